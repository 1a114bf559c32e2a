"""The mean of a circuit over a list of states, which run through it in batches."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from umlrel.solve.averaging.body import Body
from umlrel.solve.averaging.ranking import DEAD, SINKS, UNSEEN, Ranking
from umlrel.solve.averaging.tables import without_repeats
from umlrel.solve.circuit import Array

#: How many pairs of a state and a vector run at once.
_BATCH = 8192
#: How many vectors share the work that depends on the states alone.
_BLOCK_VECTORS = 32
#: The most entries of one array over nodes and vectors.
_MAX_ENTRIES = 1 << 20
#: What a branch of the diagram costs for each vector and result.
_BRANCH_CELLS = 4
#: For more vectors than this, merging the nodes of a diagram repays its sorting.
_FEW_VECTORS = 16


class Enumeration:
    """The means over the listed states, and after them the chance of those that are `UNSEEN`.

    `if_dead` has the outputs in the states that are `DEAD`.
    """

    def __init__(
        self, body: Body, ranking: Ranking, if_dead: Sequence[float], operands: Array
    ) -> None:
        self._body = body
        self._states = ranking.states
        self._operands = operands
        self._sinks = np.zeros((SINKS, len(if_dead) + 1, 1))
        self._sinks[DEAD, :-1, 0] = if_dead
        self._sinks[UNSEEN, -1] = 1.0
        self._tree = self._diagram = ranking.diagram
        #: Where only the chances differ among the vectors, the states run just once.
        self._shared_leaves = None
        if without_repeats(operands).shape[1] == 1:
            self._shared_leaves = self._leaves(operands[:, :1])
            if operands.shape[1] > _FEW_VECTORS:
                self._diagram, self._shared_leaves = self._tree.merged(self._shared_leaves)

    @property
    def cells_to_weigh(self) -> int:
        """What `means` costs beside running the states."""
        means: int = self._sinks.shape[1] * self._operands.shape[1]
        return _BRANCH_CELLS * self._diagram.branches * means

    def means(self, chances: Sequence[Array]) -> Array:
        """A row for each result, and a column for each vector."""
        found = np.empty((self._sinks.shape[1], self._operands.shape[1]))
        for part in self._parts(max(level.shape[1] for level in self._diagram.levels)):
            leaves = self._shared_leaves
            if leaves is None:
                leaves = self._leaves(self._operands[:, part])
            found[:, part] = self._diagram.mean(leaves, [chance[:, part] for chance in chances])
        return found

    def gradient(self, chances: Sequence[Array], seeds: Array, by_chances: bool) -> Array:
        """The derivatives of the weighted results, by the operands and then by all chances.

        The latter are left at 0 unless they are asked for.
        """
        count = len(self._operands)
        found = np.zeros((count + sum(map(len, chances)), seeds.shape[1]))
        for part in self._parts(self._states.shape[1]):
            operands = self._operands[:, part]
            own_chances = [chance[:, part] for chance in chances]
            reach = self._tree.reach(own_chances)
            if count:
                found[:count, part] = self._by_operands(operands, seeds[:-1, part], reach[-1])
            if by_chances:
                leaves = (self._leaves(without_repeats(operands)) * seeds[:, part]).sum(axis=1)
                found[count:, part] = np.vstack(self._tree.slopes(leaves, own_chances, reach))
        return found

    def _parts(self, nodes: int) -> list[slice]:
        return _slices(self._operands.shape[1], _MAX_ENTRIES // (nodes + 1))

    def _leaves(self, operands: Array) -> Array:
        """By node after the last level, by result and by vector."""
        vectors = operands.shape[1]
        results = self._sinks.shape[1]
        leaves = np.zeros((SINKS + self._states.shape[1], results, vectors))
        leaves[:SINKS] = self._sinks
        if vectors > 1 and not self._body.has_kernel:
            self._fill_by_blocks(leaves[SINKS:], operands)
            return leaves
        for states, inputs in self._batches(operands):
            outputs = self._body.program(inputs).reshape(results - 1, -1, vectors)
            leaves[SINKS:][states, :-1] = outputs.swapaxes(0, 1)
        return leaves

    def _fill_by_blocks(self, leaves: Array, operands: Array) -> None:
        """Vectors and states have an axis each, so a term that needs only one is done once."""
        count, vectors = len(leaves), operands.shape[1]
        height = min(vectors, max(_BLOCK_VECTORS, _BATCH // (count + 1)))
        for part in _slices(vectors, height):
            given = [without_repeats(row).T for row in operands[:, None, part]]
            for states in _slices(count, _BATCH // height):
                drawn = self._states[:, None, states].astype(float)
                for row, output in enumerate(self._body.program.broadcast([*drawn, *given])):
                    leaves[states, row, part] = np.transpose(output)

    def _by_operands(self, operands: Array, seeds: Array, weights: Array) -> Array:
        total = np.zeros(operands.shape)
        for states, inputs in self._batches(operands):
            weighted = (seeds[:, None] * weights[states]).reshape(len(seeds), -1)
            slopes = self._body.differentiable.gradient(inputs, weighted)[len(self._states) :]
            total += slopes.reshape(len(operands), -1, operands.shape[1]).sum(axis=1)
        return total

    def _batches(self, operands: Array) -> Iterator[tuple[slice, Array]]:
        """Some states, and the program's inputs for each of them with each vector."""
        drawn, count = self._states.shape
        vectors = operands.shape[1]
        for states in _slices(count, _BATCH // vectors):
            inputs = np.empty((drawn + len(operands), states.stop - states.start, vectors))
            inputs[:drawn] = self._states[:, states, None]
            inputs[drawn:] = operands[:, None]
            yield states, inputs.reshape(len(inputs), -1)


def cells_per_state(body: Body, operands: Array) -> float:
    """What it costs to run one state with all these vectors."""
    rows = np.flatnonzero((operands != operands[:, :1]).any(axis=1))
    vectors: int = operands.shape[1]
    if not len(rows):
        return body.cells
    if body.has_kernel:
        return body.cells * vectors
    return (
        body.cells * math.ceil(vectors / _BLOCK_VECTORS) + body.cells_varying_with(rows) * vectors
    )


def _slices(count: int, size: int) -> list[slice]:
    size = max(1, size)
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]
