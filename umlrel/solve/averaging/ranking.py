"""The likeliest states of the draws, as a decision diagram with a level for each draw.

Every way through it ends in a listed state, in `DEAD` or in `UNSEEN`. So the chance of what is
left out is a sum like any other, and no small number is taken from a subtraction.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from umlrel.solve.averaging.zeros import Flags, Zeros
from umlrel.solve.circuit import Array
from umlrel.solve.expectation import Draw

#: The first two nodes of each level: a run cannot succeed; the states were not looked at.
DEAD, UNSEEN = 0, 1
SINKS = 2
#: The most branches that may leave one level.
_MAX_BRANCHES = 1 << 23
#: States that take no more than this part of the room are all worth keeping.
_FEW = 0.005

#: A row for each outcome and a column for each node, with the node of the next level.
_Level = NDArray[np.int32]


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
        """The chance of each node but the sinks, level by level. No nodes may be merged."""
        found = [np.ones((1, chances[0].shape[1]))]
        for level, chance in zip(self.levels, chances, strict=True):
            following = np.empty((max(level.max() + 1, SINKS), chance.shape[1]))
            following[level[:, SINKS:]] = chance[:, None] * found[-1]
            found.append(following[SINKS:])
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
        kept, names = _distinct(leaves.reshape(len(leaves), -1).T)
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


def _distinct(table: NDArray[np.generic]) -> tuple[NDArray[np.intp], NDArray[np.int32]]:
    """One of each set of equal columns, and the place of every column among those.

    The sinks keep their places.
    """
    others = table[:, SINKS:]
    order = np.lexsort(others)
    in_order = others[:, order]
    is_new = np.ones(len(order), dtype=bool)
    is_new[1:] = (in_order[:, 1:] != in_order[:, :-1]).any(axis=0)
    names = np.arange(table.shape[1], dtype=np.int32)
    names[SINKS + order] = SINKS + np.cumsum(is_new) - 1
    return np.concatenate([np.arange(SINKS), SINKS + order[is_new]]), names


class Ranking(NamedTuple):
    diagram: Diagram
    #: A row for each input of the draws, and a column for each listed state.
    states: Flags
    #: Whether states were left out for want of room, and not just as negligible.
    is_cut_short: bool


def likeliest(
    draws: Sequence[Draw], chances: Sequence[Array], most: int, allowance: float, zeros: Zeros
) -> Ranking:
    """At `most` so many states, by a beam search. Those in which `zeros` holds need no room.

    Unless they are few, the rarest are left out anyway, up to a total chance of `allowance`.
    """
    states = np.ones((0, 1), dtype=bool)
    weights = np.ones(1)
    levels = []
    is_cut_short = False
    later_sizes = [len(chance) for chance in chances[1:]] + [1]
    for draw, chance, later_size in zip(draws, chances, later_sizes, strict=True):
        outcomes = np.array(list(draw.values.values()), dtype=bool)
        is_dead = zeros.after_each(states, outcomes)
        branches = np.outer(chance, weights).ravel()
        kept = _ranked(branches, is_dead.ravel())
        rarest = np.searchsorted(np.cumsum(branches[kept[::-1]]), allowance / len(draws))
        kept = kept[: max(len(kept) - int(rarest), int(most * _FEW))]
        room = min(most, _MAX_BRANCHES // later_size)
        is_cut_short |= len(kept) > room
        kept = kept[:room]

        levels.append(_level(is_dead, kept))
        taken, parents = np.divmod(kept, max(1, len(weights)))
        states = np.vstack([states.take(parents, axis=1), outcomes.take(taken, axis=1)])
        weights = branches[kept]
    return Ranking(Diagram(levels), states, is_cut_short)


def _ranked(weights: Array, is_dead: Flags) -> NDArray[np.intp]:
    """The branches that live, likeliest first."""
    alive = np.flatnonzero(~is_dead)
    # Each outcome's branches are in order already, and a stable sort only merges such runs.
    return alive[np.argsort(-weights[alive], kind="stable")]


def _level(is_dead: Flags, kept: NDArray[np.intp]) -> _Level:
    targets = np.where(is_dead, np.int32(DEAD), np.int32(UNSEEN))
    np.put(targets, kept, SINKS + np.arange(len(kept)))
    sinks = np.tile(np.arange(SINKS, dtype=np.int32), (len(is_dead), 1))
    return np.hstack([sinks, targets])
