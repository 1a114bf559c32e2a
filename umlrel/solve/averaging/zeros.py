"""The states of the draws in which a number is 0 by the form of its circuit alone.

A product is 0 if one factor is, and a sum if all its terms are. That holds for all values of the
parameters and of the draws that are still open, so such a state need not be followed further.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from umlrel.solve.circuit import Number, Term, terms_below
from umlrel.solve.operations import ADD, DIVIDE, MULTIPLY, POWER

Flags = NDArray[np.bool_]


class Zeros:
    """Tests many states at once: each is one bit of a Python integer."""

    def __init__(self, inputs: Sequence[Term], number: Number) -> None:
        self._width = len(inputs)
        #: Whether both of two earlier slots must be 0, or either; and those slots.
        self._gates: list[tuple[bool, int, int]] = []
        #: Only for the numbers that can be known to be 0.
        self._slots: dict[Number, int] = {term: slot for slot, term in enumerate(inputs)}
        for term in terms_below([number], inputs):
            self._add(term)
        self._output = self._slots.get(number)

    def _add(self, term: Term) -> None:
        deciding = _deciding_operands(term)
        slots = [self._slots[operand] for operand in deciding if operand in self._slots]
        needs_all = term.operator is ADD
        if not slots or (needs_all and len(slots) < len(deciding)):
            return
        if slots[0] == slots[-1]:
            self._slots[term] = slots[0]
            return
        self._slots[term] = self._width + len(self._gates)
        self._gates.append((needs_all, slots[0], slots[1]))

    def after_each(self, states: Flags, outcomes: Flags) -> Flags:
        """Whether the number is 0, with a row for each outcome and a column for each state.

        `states` has a row for each of the first inputs, and `outcomes` for each of the next.
        """
        count = states.shape[1]
        found = np.zeros((outcomes.shape[1], count), dtype=bool)
        if self._output is None:
            return found
        everywhere = (1 << count) - 1
        packed = np.packbits(states, axis=1, bitorder="little")
        settled = [everywhere ^ int.from_bytes(row.tobytes(), "little") for row in packed]
        still_open = [0] * (self._width - len(states) - len(outcomes))
        for row, values in enumerate(outcomes.T):
            if not values.all():
                drawn = [0 if value else everywhere for value in values]
                bits = self._through_gates([*settled, *drawn, *still_open])[self._output]
                found[row] = _unpacked(bits, count)
        return found

    def _through_gates(self, zero: list[int]) -> list[int]:
        for needs_both, left, right in self._gates:
            zero.append(zero[left] & zero[right] if needs_both else zero[left] | zero[right])
        return zero


def _deciding_operands(term: Term) -> tuple[Number, ...]:
    if term.operator is ADD or term.operator is MULTIPLY:
        return term.operands
    if term.operator is DIVIDE:
        return term.operands[:1]
    if term.operator is POWER:
        chance, _, count = term.operands
        if isinstance(count, float) and count > 0:
            return (chance,)
    return ()


def _unpacked(bits: int, count: int) -> NDArray[np.uint8]:
    packed = np.frombuffer(bits.to_bytes((count + 7) // 8, "little"), dtype=np.uint8)
    return np.unpackbits(packed, count=count, bitorder="little")
