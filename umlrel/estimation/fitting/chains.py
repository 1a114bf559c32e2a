"""The order of an operation's calls as a Markov chain, estimated as Kaplan and Meier do.

An execution that a failed call cuts short says nothing about what would have followed. It is
*censored*: it counts up to that call, and no further. Counting it to the end would make certain
calls look optional, loops look short, and the operation's own failures look rare.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from umlrel.estimation.fitting.visits import Target

#: From this occurrence on, those of a target share a state, so that a chain stays small.
MAX_OCCURRENCES = 20
_MOST_DENSE_STATES = 300
#: Less weight than this is what rounding leaves of a censored execution.
_NEGLIGIBLE = 1e-9

Vector = NDArray[np.float64]


class Stretch(NamedTuple):
    """A state: one or more calls of a target in a row, for the so-manieth time in an execution."""

    target: Target
    occurrence: int


START: Literal["start"] = "start"
END: Literal["end"] = "end"
State = Stretch | Literal["start"]
Next = Stretch | Literal["end"]
#: What can follow a call: one more of the same, or the operation's own failure.
_Move = Next | Literal["again", "fail"]
_Weights = dict[_Move, float]


@dataclass(frozen=True)
class Chain:
    """What an execution does, given that the operation itself does not fail."""

    exits: Mapping[State, Mapping[Next, float]]
    #: For each stretch, the chance of each number of calls.
    lengths: Mapping[Stretch, Mapping[int, float]]
    #: How much weight was seen to leave each state.
    evidence: Mapping[State, float]

    @cached_property
    def stretches(self) -> list[Stretch]:
        return [state for state in self.exits if state != START]

    def success(self, calls: Mapping[Target, float]) -> float:
        """The chance of reaching the end, if each call succeeds with this chance."""
        passing: dict[State, float] = {START: 1.0}
        for stretch, lengths in self.lengths.items():
            chance = calls[stretch.target]
            passing[stretch] = sum(share * chance**length for length, share in lengths.items())
        return _reaching_the_end(self.exits, passing)[START]


class Walk:
    """One execution's way through the chain, which it adds to the counts as it goes."""

    def __init__(self, moves: dict[State, list[_Weights]], weight: float) -> None:
        self._moves = moves
        self._weight = weight
        self._state: State = START
        self._length = 1
        self._occurrences: Counter[Target] = Counter()
        #: The part of the execution that is not censored so far.
        self.uncensored = 1.0

    def call(self, target: Target) -> None:
        if self._state != START and self._state.target == target:
            self._count("again")
            self._length += 1
            return
        self._occurrences[target] += 1
        stretch = Stretch(target, min(self._occurrences[target], MAX_OCCURRENCES))
        self._count(stretch)
        self._state = stretch
        self._length = 1

    def censor(self, share: float) -> None:
        self.uncensored *= 1 - share

    def finish(self, has_failed: bool) -> None:
        self._count("fail" if has_failed else END)

    def _count(self, move: _Move) -> None:
        if self.uncensored < _NEGLIGIBLE:
            return
        by_length = self._moves[self._state]
        while len(by_length) < self._length:
            by_length.append({})
        weights = by_length[self._length - 1]
        weights[move] = weights.get(move, 0.0) + self._weight * self.uncensored
        if isinstance(move, Stretch):
            self._moves.setdefault(move, [])


class ChainCounts:
    def __init__(self) -> None:
        #: For each state and each number of calls so far, the weight of each next move.
        self._moves: dict[State, list[_Weights]] = {START: []}

    def walk(self, weight: float) -> Walk:
        return Walk(self._moves, weight)

    @property
    def dead_ends(self) -> list[Target]:
        """The calls after which every execution was censored, so that what follows is unknown."""
        stretches = [state for state in self._moves if state != START]
        passed = {stretch.target for stretch in stretches if self._moves[stretch]}
        return sorted({stretch.target for stretch in stretches} - passed)

    def conclude(self) -> tuple[Chain, float]:
        """The chain, and the chance that the operation itself succeeds."""
        states: list[State] = [START, *sorted(state for state in self._moves if state != START)]
        leavings = {state: _leavings(self._moves[state]) for state in states}
        exits = {state: _by_next(leavings[state]) for state in states}
        surviving = _reaching_the_end(exits, dict.fromkeys(states, 1.0))
        own_success = surviving[START]
        if own_success < _NEGLIGIBLE:
            return Chain({START: {END: 1.0}}, {}, {START: 0.0}), 0.0
        return self._given_success(leavings, surviving), own_success

    def _given_success(
        self,
        leavings: Mapping[State, Mapping[tuple[int, Next], float]],
        surviving: Mapping[State, float],
    ) -> Chain:
        """Weighs each move by the chance of succeeding after it (Doob's h-transform)."""
        exits: dict[State, dict[Next, float]] = {}
        lengths: dict[Stretch, dict[int, float]] = {}
        reached: list[State] = [START]
        for state in reached:  # grows
            weighed = {}
            for (length, following), chance in leavings[state].items():
                onward = 1.0 if following == END else surviving[following]
                if chance * onward > _NEGLIGIBLE * surviving[state]:
                    weighed[length, following] = chance * onward / surviving[state]
            exits[state] = _by_next(weighed)
            if state != START:
                lengths[state] = _by_length(weighed)
            reached += [later for later in exits[state] if later != END and later not in reached]
        evidence = {state: _evidence(self._moves[state]) for state in reached}
        return Chain(exits, lengths, evidence)


def _evidence(moves: list[_Weights]) -> float:
    """The weight of the executions that went on from a state."""
    left = 0.0
    for found in moves:
        left += sum(weight for move, weight in found.items() if move not in ("again", "fail"))
    return left


def _leavings(moves: list[_Weights]) -> dict[tuple[int, Next], float]:
    """The chance of leaving a state after each number of calls, for each next one.

    This is the product-limit estimate. What is missing from 1 is the operation's own failure.
    """
    leavings: dict[tuple[int, Next], float] = {}
    staying = 1.0
    for length, found in enumerate(moves, 1):
        at_risk = sum(found.values())
        for move, weight in found.items():
            if move != "again" and move != "fail":
                leavings[length, move] = staying * weight / at_risk
        staying *= found.get("again", 0.0) / at_risk
    if staying:  # the longest stretches were all censored, and are taken to end as the others do
        usual = _by_next(leavings) or {END: 1.0}
        whole = sum(usual.values())
        for following, chance in usual.items():
            leavings[len(moves) + 1, following] = staying * chance / whole
    return leavings


def _by_next(leavings: Mapping[tuple[int, Next], float]) -> dict[Next, float]:
    """Stretches come in their order and the end last, whatever the order of the input was."""
    chances: dict[Next, float] = defaultdict(float)
    for (_, following), chance in leavings.items():
        chances[following] += chance
    order: list[Next] = [*sorted(following for following in chances if following != END), END]
    return {following: chances[following] for following in order if following in chances}


def _by_length(leavings: Mapping[tuple[int, Next], float]) -> dict[int, float]:
    chances: dict[int, float] = defaultdict(float)
    for (length, _), chance in leavings.items():
        chances[length] += chance
    return dict(sorted(chances.items()))


def _reaching_the_end(
    exits: Mapping[State, Mapping[Next, float]], passing: Mapping[State, float]
) -> dict[State, float]:
    """From each state, if it is passed with the given chance."""
    states = list(exits)
    passed = np.array([passing[state] for state in states])
    rows, columns, chances = _transitions(exits)
    ending = np.array([exits[state].get(END, 0.0) for state in states])
    solution = _solve(rows, columns, chances * passed[rows], ending * passed)
    return dict(zip(states, solution.clip(0, 1).tolist(), strict=True))


def _transitions(
    exits: Mapping[State, Mapping[Next, float]],
) -> tuple[NDArray[np.intp], NDArray[np.intp], Vector]:
    """The entries of the matrix between the states, in their order."""
    numbers = {state: number for number, state in enumerate(exits)}
    rows, columns, chances = [], [], []
    for state, onward in exits.items():
        for following, chance in onward.items():
            if following != END:
                rows.append(numbers[state])
                columns.append(numbers[following])
                chances.append(chance)
    return np.array(rows, np.intp), np.array(columns, np.intp), np.array(chances, float)


def _solve(
    rows: NDArray[np.intp], columns: NDArray[np.intp], entries: Vector, constant: Vector
) -> Vector:
    """The x with x = Ax + constant."""
    size = len(constant)
    # A cycle that only censored executions entered has no way out. This keeps it solvable.
    entries = entries * (1 - 1e-15)
    if size <= _MOST_DENSE_STATES:
        matrix = np.identity(size)
        matrix[rows, columns] -= entries
        return np.linalg.solve(matrix, constant).astype(float)
    # Importing these takes longer than most estimates do.
    from scipy.sparse import coo_array, identity
    from scipy.sparse.linalg import spsolve

    sparse = identity(size) - coo_array((entries, (rows, columns)), shape=(size, size))
    return np.asarray(spsolve(sparse.tocsc(), constant))
