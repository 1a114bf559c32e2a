"""A chain whose states also remember which of some requirements have ever been false."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from umlrel.dependability.state_spaces import StateSpace
from umlrel.solve.ctmc.chain import Jump
from umlrel.solve.errors import UnsolvableError

MAX_STATES = 20_000


class Remembering(NamedTuple):
    space: StateSpace
    #: For each state and each requirement, whether that has been true so far.
    has_lasted: NDArray[np.bool_]


def remembering(space: StateSpace, is_true: NDArray[np.bool_]) -> Remembering:
    """`is_true` has a row for each state, and a column for each requirement."""
    if not is_true.size:
        return Remembering(space, is_true)
    return _Product(space, is_true).explored()


class _Product:
    """A state is one of the old, with the set of requirements that have lapsed."""

    def __init__(self, space: StateSpace, is_true: NDArray[np.bool_]) -> None:
        self._space = space
        self._requirements = range(is_true.shape[1])
        self._false_in = [frozenset(np.flatnonzero(~row).tolist()) for row in is_true]
        self._states: list[tuple[int, frozenset[int]]] = []
        self._numbers: dict[tuple[int, frozenset[int]], int] = {}

    def explored(self) -> Remembering:
        space = self._space
        leaving: list[list[int]] = [[] for _ in space.states]
        for move, source in enumerate(space.sources.tolist()):
            leaving[source].append(move)

        starts = [self._entered(state, frozenset()) for state in space.starts.tolist()]
        sources, targets, moves = [], [], []
        after_jumps: list[list[int]] = [[] for _ in space.jumps]
        for number, (state, lapsed) in enumerate(self._states):  # grows as states are found
            for move in leaving[state]:
                sources.append(number)
                targets.append(self._entered(int(space.targets[move]), lapsed))
                moves.append(move)
            for after, jump in zip(after_jumps, space.jumps, strict=True):
                after.append(self._entered(int(jump.targets[state]), lapsed))

        old = [state for state, _ in self._states]
        jumps = zip(space.jumps, after_jumps, strict=True)
        product = space._replace(
            states=space.states[old],
            is_up=space.is_up[old],
            sources=np.array(sources, dtype=np.intp),
            targets=np.array(targets, dtype=np.intp),
            rates=space.rates._replace(
                product_of_each=space.rates.product_of_each[moves],
                multiples=space.rates.multiples[moves],
            ),
            starts=np.array(starts, dtype=np.intp),
            jumps=tuple(Jump(jump.interval, np.array(after)) for jump, after in jumps),
        )
        return Remembering(product, self._has_lasted())

    def _entered(self, state: int, lapsed: frozenset[int]) -> int:
        key = state, lapsed | self._false_in[state]
        if key not in self._numbers:
            if len(self._states) == MAX_STATES:
                raise UnsolvableError(f"more than {MAX_STATES:,} states")
            self._numbers[key] = len(self._states)
            self._states.append(key)
        return self._numbers[key]

    def _has_lasted(self) -> NDArray[np.bool_]:
        has_lasted = np.ones((len(self._states), len(self._requirements)), dtype=bool)
        for row, (_, lapsed) in zip(has_lasted, self._states, strict=True):
            row[list(lapsed)] = False
        return has_lasted
