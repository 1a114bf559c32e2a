"""Variable elimination on a circuit: each term is a table over the draws that still matter.

A draw is averaged out of a term as soon as all that follows is linear in that term, with
coefficients that do not depend on the draw. The masks alone tell the cost, before any work.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from umlrel.solve.averaging.body import Body, cells_of
from umlrel.solve.bits import positions
from umlrel.solve.circuit import Array, Number, Term
from umlrel.solve.operations import ADD, DIVIDE, MULTIPLY, Operator

#: The most entries that all tables may have together, since a backward pass keeps them.
_MAX_ENTRIES = 1 << 25
#: Tables are broadcast along short axes, so an entry costs this many cells.
_ENTRY_CELLS = 3
#: What a step costs beside its entries.
_STEP_CELLS = 10_000


class _Table(NamedTuple):
    """It has an axis for each draw of its mask, and a last one for the vectors."""

    slot: int
    mask: int


class _Step(NamedTuple):
    operator: Operator
    sources: list[int]
    #: The shape that lines each source up with the others.
    shapes: list[tuple[int, ...]]
    #: The axis that is summed over afterwards, if any.
    summed: int | None


class Elimination:
    """The plan and its cost. Its `tables` do the work."""

    def __init__(self, body: Body) -> None:
        self._body = body
        #: The draws that each number's table keeps.
        self._kept: dict[Number, int] = {}
        self._joint = [len(draw.chances) for draw in body.draws if len(draw.chances) > 2]
        entries = cells = 0
        for term in reversed(body.terms):
            axes = 0
            for operand, mask in zip(term.operands, self._masks_read(term), strict=True):
                self._kept[operand] = self._kept.get(operand, 0) | mask
                axes |= mask
            size = self._size(axes)
            entries += size
            cells += size * (_ENTRY_CELLS + cells_of(term))
        self._entries = entries
        self._cells = math.inf if body.has_kernel or entries > _MAX_ENTRIES else cells

    def cells(self, vectors: int) -> float:
        """What it costs; infinite if it cannot be done."""
        return self._cells * vectors + _STEP_CELLS * len(self._body.terms)

    def _size(self, mask: int) -> int:
        size = 1 << (mask >> len(self._joint)).bit_count()
        for position, outcomes in enumerate(self._joint):
            if mask >> position & 1:
                size *= outcomes
        return size

    def _masks_read(self, term: Term) -> list[int]:
        """The draws that each operand must still have, when this term is made of it."""
        masks = [self._body.mask(operand) for operand in term.operands]
        kept = self._kept.get(term, 0)
        if term.operator is ADD:
            return [mask & kept for mask in masks]
        if term.operator is MULTIPLY:
            shared = masks[0] & masks[1]
            return [mask & (kept | shared) for mask in masks]
        if term.operator is DIVIDE:
            numerator, denominator = masks
            return [numerator & (kept | denominator), denominator]
        # A difference is linear too, but one minus a mean would lose a small chance's digits.
        return masks

    @cached_property
    def tables(self) -> Tables:
        tables = Tables(self._body, batch=max(1, _MAX_ENTRIES // 4 // (self._entries + 1)))
        for term in self._body.terms:
            tables.add(term, self._masks_read(term), self._kept.get(term, 0))
        tables.finish()
        return tables


class Tables:
    """The first slots hold the body's operands, and then the chances of each draw."""

    def __init__(self, body: Body, batch: int) -> None:
        self._body = body
        #: How many vectors fit in memory at once.
        self.batch = batch
        self._sizes = [len(draw.chances) for draw in body.draws]
        self._width = len(body.operands) + len(body.draws)
        #: What each slot holds from the start; None for an argument or a result.
        self._constants: list[Any] = [None] * self._width
        self._steps: dict[int, _Step] = {}
        self._averages: dict[tuple[_Table, int], _Table] = {}
        self._shapes: dict[tuple[int, int], tuple[int, ...]] = {}
        self._outputs: list[int] = []
        self._tables: dict[Number, _Table] = {}
        for slot, operand in enumerate(body.operands):
            self._tables[operand] = _Table(slot, 0)
        for position, draw in enumerate(body.draws):
            for term, values in draw.values.items():
                self._tables[term] = self._new(1 << position, np.array(values)[:, None])

    def add(self, term: Term, masks_read: Sequence[int], kept: int) -> None:
        assert term.operator
        sources = []
        for operand, mask in zip(term.operands, masks_read, strict=True):
            sources.append(self._averaged(self._table(operand), mask))
        self._tables[term] = self._averaged(self._step(term.operator, sources), kept)

    def finish(self) -> None:
        for output in self._body.outputs:
            self._outputs.append(self._averaged(self._table(output), kept=0).slot)

    def _new(self, mask: int, constant: Array | None = None) -> _Table:
        self._constants.append(constant)
        return _Table(len(self._constants) - 1, mask)

    def _table(self, number: Number) -> _Table:
        if number not in self._tables:
            self._tables[number] = self._new(0, np.array([number]))
        return self._tables[number]

    def _averaged(self, table: _Table, kept: int) -> _Table:
        """The mean of a table over all its draws but these."""
        if not table.mask & ~kept:
            return table
        for position in positions(table.mask & ~kept):
            key = (table, position)
            if key not in self._averages:
                chances = _Table(len(self._body.operands) + position, 1 << position)
                self._averages[key] = self._step(MULTIPLY, [table, chances], summed=position)
            table = self._averages[key]
        return table

    def _step(self, operator: Operator, sources: list[_Table], summed: int | None = None) -> _Table:
        mask = 0
        for source in sources:
            mask |= source.mask
        shapes = [self._shape(source.mask, mask) for source in sources]
        axis = None
        if summed is not None:
            axis = (mask % (1 << summed)).bit_count()
            mask ^= 1 << summed
        made = self._new(mask)
        self._steps[made.slot] = _Step(operator, [source.slot for source in sources], shapes, axis)
        return made

    def _shape(self, own: int, axes: int) -> tuple[int, ...]:
        """That of a table with its `own` draws, among tables that have these `axes`."""
        if (own, axes) not in self._shapes:
            sizes = [self._sizes[axis] if own >> axis & 1 else 1 for axis in positions(axes)]
            self._shapes[own, axes] = (*sizes, -1)
        return self._shapes[own, axes]

    def means(self, operands: Array, chances: Sequence[Array]) -> Array:
        """A row for each output, and a column for each vector."""
        values = self._forward(operands, chances)
        means = np.empty((len(self._outputs), operands.shape[1]))
        for row, slot in enumerate(self._outputs):
            means[row] = values[slot].ravel()
        return means

    def gradient(
        self, operands: Array, chances: Sequence[Array], seeds: Array, by_chances: bool
    ) -> Array:
        """The derivatives of the weighted means, by the operands and then by all chances.

        The latter are left at 0 unless they are asked for.
        """
        values = self._forward(operands, chances)
        vectors = operands.shape[1]
        active = self._depending_on(self._width if by_chances else len(operands))
        adjoints = {slot: np.zeros((len(values[slot]), vectors)) for slot in range(self._width)}
        for slot, seed in zip(self._outputs, seeds, strict=True):
            adjoints[slot] = adjoints.get(slot, 0.0) + seed[None]
        for slot, step in reversed(self._steps.items()):
            if slot not in active:
                continue
            result = values[slot]
            adjoint = adjoints.pop(slot).reshape(*result.shape[:-1], vectors)
            # Only a product is ever summed, and its partial derivatives do not read the result.
            partials = step.operator.partials(result, *_arguments(step, values))
            for source, shape, partial in zip(step.sources, step.shapes, partials, strict=True):
                if source in active:
                    share = _summed_to(shape, adjoint * partial)
                    adjoints[source] = adjoints.get(source, 0.0) + share
        return np.vstack([adjoints[slot] for slot in range(self._width)])

    def _depending_on(self, count: int) -> set[int]:
        """The first slots, and all that are computed from them."""
        active = set(range(count))
        for slot, step in self._steps.items():
            if not active.isdisjoint(step.sources):
                active.add(slot)
        return active

    def _forward(self, operands: Array, chances: Sequence[Array]) -> list[Any]:
        values = list(self._constants)
        values[: self._width] = [*operands[:, None], *chances]
        if operands.shape[1] > 1:
            values[: self._width] = map(without_repeats, values[: self._width])
        for slot, step in self._steps.items():
            table = step.operator.apply(*_arguments(step, values))
            values[slot] = table if step.summed is None else table.sum(step.summed, keepdims=True)
        return values


def without_repeats(columns: Array) -> Array:
    """Only the first column, if all are equal."""
    first = columns[:, :1]
    return first if (columns == first).all() else columns


def _arguments(step: _Step, values: list[Any]) -> list[Array]:
    pairs = zip(step.sources, step.shapes, strict=True)
    return [values[source].reshape(shape) for source, shape in pairs]


def _summed_to(shape: tuple[int, ...], table: Array) -> Array:
    """Undoes the broadcasting of a source of this shape, with a row for each of its entries."""
    if shape[:-1] != table.shape[:-1]:
        table = table.sum(axis=tuple(axis for axis, size in enumerate(shape) if size == 1))
    return table.reshape(-1, table.shape[-1])
