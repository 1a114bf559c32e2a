"""Slope arithmetic: how far a circuit's outputs can move from their values at a centre.

For every point of a box, f(point) - f(centre) lies in the sum of slope * (point - centre) over
the inputs. Slopes are tighter than derivatives, since they use the centre's own values.

Arrays have a row for each box, and a column for each state of the hosts. Either may be missing.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from umlrel.solve import operations as op
from umlrel.solve.chain_slopes import ChainSlopes
from umlrel.solve.circuit import Kernel, KernelCall, Pick, Program
from umlrel.solve.enclosures import rule_for
from umlrel.solve.fixed_point import Newton
from umlrel.solve.operations import Operator
from umlrel.solve.spans import (
    UNKNOWN,
    ZERO,
    Enclosed,
    Span,
    minus,
    plus,
    steady,
    times,
    within,
)
from umlrel.solve.whole_chains import WholeChain

_MAX_ITERATIONS = 200
#: The first guess at a bound for an unknown that is no probability.
_VAST = 1e9
#: An iteration has ended when it changes no more than this part.
_SETTLED = 1e-14

#: The operations whose enclosure is quicker to find without that of their derivatives.
_QUICK: dict[Operator, Callable[[Span, Span], Span]] = {
    op.ADD: plus,
    op.SUBTRACT: minus,
    op.MULTIPLY: times,
}
#: From the adjoints of an operation's results, those of its operands.
_Shares = Callable[[Sequence[Span]], list[Span]]


class Slopes:
    """One pass through a program. `tolerance` is that of the iterations inside chains."""

    def __init__(self, program: Program, inputs: Sequence[Enclosed], tolerance: float) -> None:
        self._program = program
        self._tolerance = tolerance
        constants = [steady(Span(value, value)) for value in program.constants[program.width :]]
        self._values = [*inputs, *constants]
        #: The results of each kernel, by its slot.
        self._results: dict[int, list[Enclosed]] = {}
        #: The way back through each step that varies, by its slot.
        self._shares: dict[int, _Shares] = {}
        with np.errstate(all="ignore"):
            for operator, operands, target in program.steps:
                self._step(operator, operands, target)
        self.outputs = [self._values[slot] for slot in program.outputs]

    def by_input(self, seeds: Sequence[Span]) -> list[Span]:
        """The slopes of the outputs weighted by `seeds`.

        Those of an input that is the same in all host states are summed over these.
        """
        adjoints: dict[int, Span] = {}
        of_kernels = {slot: [ZERO] * len(found) for slot, found in self._results.items()}
        with np.errstate(all="ignore"):
            self._add(adjoints, self._program.outputs, seeds)
            for operator, operands, target in reversed(self._program.steps):
                own = of_kernels.get(target) or [adjoints.pop(target, ZERO)]
                if all(adjoint is ZERO for adjoint in own):
                    continue
                if isinstance(operator, Pick):
                    of_kernels[operands[0]][operator.row] = own[0]
                else:
                    self._add(adjoints, operands, self._shares[target](own))
        return [adjoints.get(slot, ZERO) for slot in range(self._program.width)]

    def _add(self, adjoints: dict[int, Span], slots: list[int], shares: Sequence[Span]) -> None:
        for slot, share in zip(slots, shares, strict=True):
            value = self._values[slot]
            if share is ZERO or not value.varies:
                continue
            # The sooner host states are summed, the more their shares can cancel.
            if _states_in(value.box) == 1 and _states_in(share) > 1:
                share = Span(*(end.sum(axis=1, keepdims=True) for end in share))
            adjoints[slot] = plus(adjoints.get(slot, ZERO), share)

    def _step(self, operator: Operator, slots: list[int], target: int) -> None:
        if isinstance(operator, Pick):
            self._values[target] = self._results[slots[0]][operator.row]
            return
        operands = [self._values[slot] for slot in slots]
        if isinstance(operator, KernelCall):
            found = _through_kernel(operator.kernel, operands, self._tolerance)
            self._results[target], self._shares[target] = found.results, found.shares
            return
        centre = _enclosure(operator, [operand.centre for operand in operands])
        if not any(operand.varies for operand in operands):
            self._values[target] = steady(centre)
            return
        box, slopes = rule_for(operator)(*[operand.box for operand in operands])
        if operator is op.MULTIPLY:  # ab - AB = B (a - A) + a (b - B)
            slopes = [operands[1].centre, operands[0].box]
        self._values[target] = Enclosed(box, centre)
        self._shares[target] = partial(_scaled, slopes)


def _states_in(span: Span) -> int:
    return np.shape(span.lower)[-1] if np.ndim(span.lower) else 1


def _scaled(slopes: list[Span], adjoints: Sequence[Span]) -> list[Span]:
    return [times(adjoints[0], slope) for slope in slopes]


def _enclosure(operator: Operator, operands: list[Span]) -> Span:
    if all(operand.lower is operand.upper for operand in operands):
        value = operator.apply(*[operand.lower for operand in operands])
        return Span(value, value)
    if operator in _QUICK:
        return _QUICK[operator](*operands)
    span, _ = rule_for(operator)(*operands)
    return span


def _through_kernel(
    kernel: Kernel, operands: list[Enclosed], tolerance: float
) -> ChainSlopes | _Recursion | _Opaque:
    if isinstance(kernel, WholeChain):
        return ChainSlopes(kernel, operands, tolerance)
    if isinstance(kernel, Newton):
        return _Recursion(kernel, operands, tolerance)
    return _Opaque(kernel, operands)


class _Opaque:
    """Of any other kernel only the results are known, and only where no operand has a range."""

    def __init__(self, kernel: Kernel, operands: list[Enclosed]) -> None:
        self._count = len(operands)
        centres = [UNKNOWN] * kernel.results
        if all(np.array_equal(*operand.centre) for operand in operands):
            rows = np.array(np.broadcast_arrays(*[operand.centre.lower for operand in operands]))
            found = kernel.forward(rows.reshape(len(rows), -1))
            centres = [Span(row, row) for row in found.reshape(-1, *rows.shape[1:])]
        self.results = list(map(steady, centres))
        if any(operand.varies for operand in operands):
            self.results = [Enclosed(Span(np.nan, np.nan), centre) for centre in centres]

    def shares(self, adjoints: Sequence[Span]) -> list[Span]:
        return [UNKNOWN] * self._count


class _Recursion:
    """A fixed point lies in the image of any box that holds it, so iterating narrows that box."""

    def __init__(self, kernel: Newton, operands: list[Enclosed], tolerance: float) -> None:
        self._kernel = kernel
        self._tolerance = tolerance
        centres = self._enclose([steady(operand.centre) for operand in operands], None)
        self.results = list(map(steady, centres))
        if any(operand.varies for operand in operands):
            self.results = list(map(Enclosed, self._enclose(operands, centres), centres))
        self._last = Slopes(kernel.program, [*self.results, *operands], tolerance)

    def _enclose(self, operands: list[Enclosed], centres: list[Span] | None) -> list[Span]:
        """The unknowns over the box; or, if their `centres` are not known yet, those."""

        def images(spans: list[Span]) -> list[Span]:
            unknowns = map(Enclosed, spans, centres) if centres else map(steady, spans)
            found = Slopes(self._kernel.program, [*unknowns, *operands], self._tolerance)
            return [output.box for output in found.outputs]

        spans = self._first_spans(images)
        precision = self._tolerance / 1000 if centres else _SETTLED
        for _ in range(_MAX_ITERATIONS):
            previous = spans
            spans = list(map(within, images(spans), spans))
            if all(_is_settled(*pair, precision) for pair in zip(spans, previous, strict=True)):
                break
        return spans

    def _first_spans(self, images: Callable[[list[Span]], list[Span]]) -> list[Span]:
        """A sum that is below a bound stays below it for good, if one iteration leaves it there."""
        is_chance = self._kernel.probabilities
        guesses = [Span(0.0, 1.0 if flag else _VAST) for flag in is_chance]
        pairs = zip(images(guesses), is_chance, strict=True)
        if all(flag or np.all(image.upper <= _VAST) for image, flag in pairs):
            return guesses
        return [Span(0.0, 1.0 if flag else np.inf) for flag in is_chance]

    def shares(self, adjoints: Sequence[Span]) -> list[Span]:
        """The sum of the shares at each depth of the recursion, until they have died out."""
        size = self._kernel.results
        total = [ZERO] * (self._kernel.program.width - size)
        negligible = _SETTLED * _magnitude(adjoints)
        for _ in range(_MAX_ITERATIONS):
            found = self._last.by_input(adjoints)
            adjoints = found[:size]
            total = list(map(plus, total, found[size:]))
            if _magnitude(adjoints) <= negligible:
                return total
        return [UNKNOWN] * len(total)


def _is_settled(span: Span, previous: Span, precision: float) -> bool:
    moved = (span.lower - previous.lower) + (previous.upper - span.upper)
    return not np.any(moved > precision * np.maximum(span.upper, 1.0))


def _magnitude(spans: Sequence[Span]) -> Any:
    return np.max([np.max(np.maximum(-span.lower, span.upper)) for span in spans])
