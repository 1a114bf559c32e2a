"""Tells which states of the first draws are alike, whatever the later ones turn out to be.

A circuit sees its draws only through *narrow* terms, such as whether a pair of replicas is up.
Two states that leave each of those the same function of the open draws are alike: it does not
matter which host of a pair is down, or which hosts are up in a rack that is down.

A state's *signature* is the exclusive or of a random tag for each such function (Zobrist hashing).
"""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from umlrel.solve.averaging.body import Body
from umlrel.solve.averaging.zeros import Flags
from umlrel.solve.bits import positions
from umlrel.solve.circuit import KernelCall, Number, Program, Term

#: A narrow term has at most this many inputs, so that a byte holds their values.
_NARROW = 6

Tags = NDArray[np.uint64]


class _Change(NamedTuple):
    """How the tag of some narrow terms changes when their next input is drawn."""

    #: Their inputs up to that one. The first is the highest bit of an index into `tags`.
    rows: list[int]
    tags: Tags


class Signatures:
    def __init__(self, body: Body) -> None:
        self._random = random.Random(0)
        #: By the row of the input that is drawn.
        self._changes: dict[int, list[_Change]] = defaultdict(list)
        for mask, terms in _narrow_terms(body).items():
            rows = list(positions(mask))
            self._add(rows, _truth_table([body.inputs[row] for row in rows], terms))

    def _add(self, rows: list[int], table: list[bytes]) -> None:
        tags = self._tags(table)
        for count in range(len(rows), 0, -1):
            before = self._tags(zip(tags[0::2], tags[1::2], strict=True))
            change = np.array(tags, np.uint64) ^ np.repeat(np.array(before, np.uint64), 2)
            self._changes[rows[count - 1]].append(_Change(rows[:count], change))
            tags = before

    def _tags(self, functions: Iterable[Hashable]) -> list[int]:
        """Equal functions get the same tag."""
        tags: dict[Hashable, int] = defaultdict(lambda: self._random.getrandbits(64))
        return [tags[function] for function in functions]

    def update(self, signatures: Tags, states: Flags, drawn: int) -> None:
        """Takes in the last `drawn` rows of the states."""
        bits = states.view(np.uint8)
        for newest in range(len(states) - drawn, len(states)):
            for rows, tags in self._changes[newest]:
                index = bits[rows[0]]
                for row in rows[1:]:
                    index = index + index + bits[row]
                signatures ^= tags.take(index)


def _narrow_terms(body: Body) -> dict[int, list[Number]]:
    """Those that the rest of the circuit reads, by their inputs, with a bit for each of those."""
    masks: dict[Number, int] = {term: 1 << row for row, term in enumerate(body.inputs)}
    read = list(body.outputs)
    for term in body.terms:
        mask = _inputs_if_narrow(term, masks)
        if mask:
            masks[term] = mask
        else:
            read += term.operands
    groups = defaultdict(list)
    for number in dict.fromkeys(read):
        if number in masks:
            groups[masks[number]].append(number)
    return groups


def _inputs_if_narrow(term: Term, masks: dict[Number, int]) -> int | None:
    """A term that depends on a parameter is not narrow, since its values are not known yet."""
    mask = 0
    for operand in term.operands:
        if operand in masks:
            mask |= masks[operand]
        elif isinstance(operand, Term):
            return None
    if mask.bit_count() > _NARROW or isinstance(term.operator, KernelCall):
        return None
    return mask


def _truth_table(inputs: list[Term], terms: list[Number]) -> list[bytes]:
    """The terms' values for each setting of the inputs, of which the last changes fastest."""
    settings = np.indices([2] * len(inputs), dtype=float).reshape(len(inputs), -1)
    return [column.tobytes() for column in Program(inputs, terms)(settings).T]
