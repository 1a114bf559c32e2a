"""The likeliest states of the draws, as a decision diagram with a level for each draw.

Every way through it ends in a listed state, in `DEAD` or in `UNSEEN`. So the chance of what is
left out is a sum like any other, and no small number is taken from a subtraction.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from umlrel.solve.averaging.body import Body
from umlrel.solve.averaging.signatures import Signatures, Tags
from umlrel.solve.averaging.zeros import Flags, Zeros
from umlrel.solve.circuit import Array, Number

#: The first two nodes of each level: a run cannot succeed; the states were not looked at.
DEAD, UNSEEN = 0, 1
SINKS = 2
#: The most branches that may leave one level.
_MAX_BRANCHES = 1 << 23
#: States that take no more than this part of the room are all worth keeping.
_FEW = 0.005

#: A row for each outcome and a column for each node, with the node of the next level.
_Level = NDArray[np.int32]
_Indices = NDArray[np.intp]


class Diagram(NamedTuple):
    """`chances` are those of each draw, with a row per outcome and a column per vector."""

    levels: list[_Level]

    @property
    def branches(self) -> int:
        return sum(level.size for level in self.levels)

    def mean(self, leaves: Array, chances: Sequence[Array]) -> Array:
        """`leaves` has a row for each node after the last level, and its last axis for vectors."""
        values = leaves
        for level, chance in zip(reversed(self.levels), reversed(chances), strict=True):
            values = _one_level_up(level, chance, values)
        root: Array = values[SINKS]
        return root

    def reach(self, chances: Sequence[Array]) -> list[Array]:
        """The chance of each node but the sinks, level by level."""
        vectors = chances[0].shape[1]
        found: list[Array] = [np.ones((1, vectors))]
        for level, chance in zip(self.levels, chances, strict=True):
            entries = level[:, SINKS:, None] * np.intp(vectors) + np.arange(vectors)
            arriving = chance[:, None] * found[-1]
            size = (level.max() + 1) * vectors
            following = np.bincount(entries.ravel(), arriving.ravel(), size).astype(float)
            found.append(following.reshape(-1, vectors)[SINKS:])
        return found

    def slopes(self, leaves: Array, chances: Sequence[Array], reach: list[Array]) -> list[Array]:
        """The derivatives of the mean by the chances."""
        found = []
        values = leaves
        for position in reversed(range(len(self.levels))):
            level = self.levels[position]
            found.append((values[level[:, SINKS:]] * reach[position]).sum(axis=1))
            values = _one_level_up(level, chances[position], values)
        return found[::-1]

    def merged(self, leaves: Array) -> tuple[Diagram, Array]:
        """With equal leaves as one, and then equal nodes, as in a reduced decision diagram."""
        kept, names = _distinct(np.array([_codes(result) for result in leaves[:, :, 0].T]))
        leaves = leaves[kept]
        levels = []
        for level in reversed(self.levels):
            renamed = names[level]
            kept, names = _distinct(renamed)
            levels.append(renamed[:, kept])
        return Diagram(levels[::-1]), leaves


def _one_level_up(level: _Level, chance: Array, values: Array) -> Array:
    total: Array = values.take(level[0], axis=0) * chance[0]
    for outcome in range(1, len(level)):
        total += values.take(level[outcome], axis=0) * chance[outcome]
    return total


def _distinct(table: NDArray[np.integer]) -> tuple[_Indices, _Level]:
    """One of each set of equal columns, and the place of every column among those.

    The sinks keep their places.
    """
    keys = np.zeros(table.shape[1] - SINKS, dtype=np.int64)
    for row in table[:, SINKS:]:
        if keys.max(initial=0) >> 31:  # there is no room in a key for another row
            keys = _codes(keys)
        keys = keys << 31 | row
    codes = _codes(keys)
    kept = np.empty(codes.max(initial=-1) + 1, dtype=np.intp)
    kept[codes] = np.arange(len(codes))
    sinks = np.arange(SINKS)
    return np.append(sinks, SINKS + kept), np.append(sinks, SINKS + codes).astype(np.int32)


def _codes(values: NDArray[np.number]) -> _Indices:
    """Small whole numbers that are equal where the values are."""
    return np.unique(values, return_inverse=True)[1]


class Ranking(NamedTuple):
    diagram: Diagram
    #: A row for each input of the draws, and a column for each listed state.
    states: Flags
    #: Whether states were left out for want of room, and not just as negligible.
    is_cut_short: bool


class _Beam(NamedTuple):
    """States of the first draws, each of which stands for all that are like it."""

    states: Flags
    weights: Array
    signatures: Tags


class Ranker:
    """A beam search through the draws. States in which `vital` is 0 are `DEAD`."""

    def __init__(self, body: Body, vital: Number) -> None:
        self._zeros = Zeros(body.inputs, vital)
        self._signatures = Signatures(body)
        #: For each draw, a row for each of its inputs and a column for each outcome.
        self._outcomes = [np.array(list(draw.values.values()), dtype=bool) for draw in body.draws]

    def likeliest(self, chances: Sequence[Array], most: int, allowance: float) -> Ranking:
        """At `most` so many states.

        Unless they are few, the rarest are left out anyway, up to a total chance of `allowance`.
        """
        beam = _Beam(np.ones((0, 1), dtype=bool), np.ones(1), np.zeros(1, dtype=np.uint64))
        levels = []
        is_cut_short = False
        later_sizes = [len(chance) for chance in chances[1:]] + [1]
        for outcomes, chance, later_size in zip(self._outcomes, chances, later_sizes, strict=True):
            is_dead = self._zeros.after_each(beam.states, outcomes)
            weights = np.outer(chance, beam.weights).ravel()
            kept = _ranked(weights, is_dead.ravel())
            rarest = np.searchsorted(np.cumsum(weights[kept[::-1]]), allowance / len(chances))
            kept = kept[: max(len(kept) - int(rarest), int(most * _FEW))]
            room = min(most, _MAX_BRANCHES // later_size)
            is_cut_short |= len(kept) > room
            kept = kept[:room]

            beam, nodes = _alike_as_one(self._followed(beam, outcomes, kept, weights[kept]))
            levels.append(_level(is_dead, kept, nodes))
        return Ranking(Diagram(levels), beam.states, is_cut_short)

    def _followed(self, beam: _Beam, outcomes: Flags, branches: _Indices, weights: Array) -> _Beam:
        """The states that these branches lead to."""
        taken, parents = np.divmod(branches, max(1, len(beam.weights)))
        states = np.vstack([beam.states.take(parents, axis=1), outcomes.take(taken, axis=1)])
        signatures = beam.signatures[parents]
        self._signatures.update(signatures, states, drawn=len(outcomes))
        return _Beam(states, weights, signatures)


def _ranked(weights: Array, is_dead: Flags) -> _Indices:
    """The branches that live, likeliest first."""
    alive = np.flatnonzero(~is_dead)
    # Each outcome's branches are nearly in order already, and a stable sort merges such runs.
    return alive[np.argsort(-weights[alive], kind="stable")]


def _alike_as_one(beam: _Beam) -> tuple[_Beam, _Indices]:
    """The first of each set of like states stands for it. Also gives each state's new place."""
    own_places = np.arange(len(beam.weights))
    in_order = np.sort(beam.signatures)
    is_new = np.concatenate([[True], in_order[1:] != in_order[:-1]])
    if is_new.all():
        return beam, own_places
    order = np.argsort(beam.signatures)
    firsts = np.empty_like(order)
    firsts[order] = np.minimum.reduceat(order, np.flatnonzero(is_new))[np.cumsum(is_new) - 1]
    is_first = firsts == own_places
    places = (np.cumsum(is_first) - 1)[firsts]
    weights = np.bincount(places, beam.weights).astype(float)
    return _Beam(beam.states.compress(is_first, axis=1), weights, beam.signatures[is_first]), places


def _level(is_dead: Flags, kept: _Indices, nodes: _Indices) -> _Level:
    targets = np.where(is_dead, np.int32(DEAD), np.int32(UNSEEN))
    np.put(targets, kept, SINKS + nodes)
    sinks = np.tile(np.arange(SINKS, dtype=np.int32), (len(is_dead), 1))
    return np.hstack([sinks, targets])
