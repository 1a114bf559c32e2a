"""Explores the states that a coupled piece can reach, many at a time."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from umlrel.dependability import events
from umlrel.dependability.events import Factor, Moves
from umlrel.dependability.shapes import Flags, Shape, States
from umlrel.dependability.symmetry import put_in_order
from umlrel.solve.circuit import Array
from umlrel.solve.ctmc.chain import Jump
from umlrel.solve.errors import UnsolvableError

MAX_STATES = 300_000
#: How many states are expanded at once, times their width squared, which bounds the memory.
_CELLS = 1 << 24

#: What follows when the piece goes down: it goes on `free`; or it stays down for good, `frozen` in
#: the state that it has then, or `merged` into one.
Ending = Literal["free", "frozen", "merged"]
_Indices = NDArray[np.intp]
#: One number for each state. They are Python's own integers where 63 bits are too few.
_Keys = NDArray[Any]


class TooManyStates(UnsolvableError):
    def __init__(self) -> None:
        super().__init__(f"more than {MAX_STATES:,} states")


class Weights(NamedTuple):
    """Rates or probabilities, each a multiple of one of a few products of factors."""

    products: tuple[tuple[Factor, ...], ...]
    product_of_each: _Indices
    multiples: Array


class StateSpace(NamedTuple):
    states: States
    is_up: Flags
    sources: _Indices
    targets: _Indices
    rates: Weights
    #: The states at time 0, where one may come more than once, and their probabilities.
    starts: _Indices
    chances: Weights
    jumps: tuple[Jump, ...]


@lru_cache(maxsize=64)
def explored(shape: Shape, ending: Ending) -> StateSpace:
    """Raises `TooManyStates`."""
    if _fewest_states(shape, ending) > MAX_STATES:
        raise TooManyStates
    return _Explorer(shape, ending).space()


def _fewest_states(shape: Shape, ending: Ending) -> int:
    """As many as can be told without a search."""
    if ending != "free" or shape.symmetries:
        return math.prod(bank.size + 1 for bank in shape.banks if bank.is_fixed)
    count = 1
    for bank in shape.banks:
        columns = 2 if bank.hides_failures else 1
        count *= math.comb(bank.size + columns, columns)
    return count


def most_states(shape: Shape) -> int:
    """As many as there are if every one can be reached."""
    return _fewest_states(shape, "free") << len(shape.switches)


class _Found(NamedTuple):
    """`Moves`, with keys in place of states."""

    sources: _Keys
    targets: _Keys
    multiples: Array
    factors: tuple[Factor, ...]


class _Explorer:
    """A breadth-first search."""

    def __init__(self, shape: Shape, ending: Ending) -> None:
        self._shape = shape
        self._ending = ending
        self._intervals = sorted({bank.proof_test for bank in shape.banks if bank.proof_test})
        self._place_values = _place_values(shape)
        self._all_failed = np.zeros(shape.width, dtype=np.int16)
        for number, bank in enumerate(shape.banks):
            self._all_failed[shape.failed_column(number)] = bank.size
        # A good switch to a spare that cannot fail would keep the piece up without any bank.
        for number in range(len(shape.switches)):
            self._all_failed[shape.switch_column(number)] = 1
        #: Sorted.
        self._seen = self._keys(np.zeros((0, shape.width), dtype=np.int16))
        self._states: list[States] = []
        self._pending: list[States] = []

    def space(self) -> StateSpace:
        no_source = self._keys(self._all_failed[None])
        starts = self._follow(no_source, events.beginnings(self._shape))
        moves: list[_Found] = []
        while self._pending:
            moves += self._expand(self._next_states())

        states = np.concatenate(self._states)
        states = states[np.argsort(self._keys(states))]
        is_up = self._shape.is_up(states)
        return StateSpace(
            states=states,
            is_up=is_up,
            sources=self._indices([one.sources for one in moves]),
            targets=self._indices([one.targets for one in moves]),
            rates=_weights(moves),
            starts=self._indices([one.targets for one in starts]),
            chances=_weights(starts),
            jumps=tuple(self._jump(states, is_up, interval) for interval in self._intervals),
        )

    def _next_states(self) -> States:
        most = max(1, _CELLS // self._shape.width**2)
        states = self._pending.pop(0)
        if len(states) > most:
            self._pending.insert(0, states[most:])
        return states[:most]

    def _expand(self, states: States) -> list[_Found]:
        if self._ending != "free":
            states = states[self._shape.is_up(states)]
        for interval in self._intervals:
            self._admit(events.tested(self._shape, states, interval))
        return self._follow(self._keys(states), list(events.transitions(self._shape, states)))

    def _follow(self, sources: _Keys, moves: list[Moves]) -> list[_Found]:
        if not moves:
            return []
        keys = self._admit(np.concatenate([one.targets for one in moves]))
        borders = np.cumsum([len(one.rows) for one in moves])[:-1]
        found = []
        for one, targets in zip(moves, np.split(keys, borders), strict=True):
            found.append(_Found(sources[one.rows], targets, one.multiples, one.factors))
        return found

    def _admit(self, states: States) -> _Keys:
        """The key of each state. Those that are new are kept to be expanded."""
        put_in_order(self._shape, states)
        if self._ending == "merged":
            states[~self._shape.is_up(states)] = self._all_failed
        keys = self._keys(states)
        distinct, first = np.unique(keys, return_index=True)
        places = np.searchsorted(self._seen, distinct)
        is_new = places == np.searchsorted(self._seen, distinct, side="right")
        if is_new.any():
            self._seen = np.insert(self._seen, places[is_new], distinct[is_new])
            self._states.append(states[first[is_new]])
            self._pending.append(self._states[-1])
        if len(self._seen) > MAX_STATES:
            raise TooManyStates
        return keys

    def _keys(self, states: States) -> _Keys:
        keys: _Keys = states.astype(self._place_values.dtype) @ self._place_values
        return keys

    def _indices(self, keys: list[_Keys]) -> _Indices:
        return np.searchsorted(self._seen, np.concatenate([self._seen[:0], *keys]))

    def _jump(self, states: States, is_up: Flags, interval: float) -> Jump:
        after = events.tested(self._shape, states, interval)
        put_in_order(self._shape, after)
        if self._ending != "free":
            after[~is_up] = states[~is_up]
        return Jump(interval, self._indices([self._keys(after)]))


def _place_values(shape: Shape) -> _Keys:
    """A state's key is its columns as the digits of one number, so that all new is 0."""
    radices = []
    for bank in shape.banks:
        radices += [bank.size + 1, bank.size + 1 if bank.hides_failures else 1]
    radices += [2] * len(shape.switches)
    values = [math.prod(radices[:column]) for column in range(len(radices))]
    return np.array(values, dtype=np.int64 if math.prod(radices) < 2**63 else object)


def _weights(moves: list[_Found]) -> Weights:
    numbers: dict[tuple[Factor, ...], int] = {}
    of_moves = [numbers.setdefault(one.factors, len(numbers)) for one in moves]
    counts = [len(one.multiples) for one in moves]
    product_of_each = np.repeat(np.array(of_moves, dtype=np.intp), counts)
    multiples = np.concatenate([np.zeros(0), *(one.multiples for one in moves)])
    return Weights(tuple(numbers), product_of_each, multiples)
