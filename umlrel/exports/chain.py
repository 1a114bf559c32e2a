"""The explicit absorbing chain of a scenario, whose chance of success is its `cheung` figure."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, cast

from umlrel.engine.outcomes import Lane, Outcome
from umlrel.exports.control import Control, Place, Target
from umlrel.exports.names import title
from umlrel.exports.worst_case import WorstCase
from umlrel.model.behaviours import Behaviour, Repeat, fold
from umlrel.model.diagnostics import Log, error, listing
from umlrel.solve.elimination import Row, expected_gains
from umlrel.solve.graphs import predecessors_of, strong_components

MOST_STATES = 50_000
SUCCESS, FAILURE = 0, 1


class State(NamedTuple):
    name: str
    #: The probability of each next state.
    moves: dict[int, float]


@dataclass(frozen=True)
class Chain:
    """The first two states are `SUCCESS` and `FAILURE`, which absorb."""

    name: str
    states: tuple[State, ...]
    start: int
    success: float
    failure: float


class _Known(NamedTuple):
    """A bit for each host that a run has met, and for those of them that are down."""

    met: int
    down: int


#: How a part ends (None for success), with what probability.
_Ends = list[tuple[Lane | None, float]]


def derive_chain(case: WorstCase, log: Log) -> Chain:
    """A host is drawn when a run first needs it, and is part of the state for as long as it may be needed again."""
    start, states = _Explorer(case, log).explore()
    _end_endless_runs(states)
    success, failure = _solve(states, start)
    case.require(success, failure, "chain")
    return Chain(case.scenario.scenario.name, tuple(states), start, case.success, case.failure)


class _Explorer:
    def __init__(self, case: WorstCase, log: Log) -> None:
        self._case = case
        self._control = Control(case, log)
        self._hosts = list(case.hosts)
        self._numbers: dict[tuple[Place, _Known], int] = {}
        self._pending: list[tuple[Place, _Known]] = []
        self._outcomes: dict[Behaviour, Outcome] = {}
        self._ends: dict[tuple[Behaviour, _Known, int], list[tuple[int, _Ends]]] = {}

    def explore(self) -> tuple[int, list[State]]:
        start = self._number(self._control.start(), _Known(0, 0))
        states = [State("success", {SUCCESS: 1.0}), State("failure", {FAILURE: 1.0})]
        for place, known in self._pending:  # grows as states are found
            if self._control.is_whole(place.behaviour):
                name, ways = title(place.behaviour), list(self._execute(place, known))
            else:
                name, branches = self._control.branches(place)
                ways = [(chance, target, known) for chance, target in branches]
            moves: dict[int, float] = {}
            for chance, target, learnt in ways:
                number = self._number(target, learnt)
                moves[number] = moves.get(number, 0.0) + chance
            # Files hold rows that add up to 1, so those are what the last check has to solve.
            largest = max(moves, key=moves.__getitem__)
            moves[largest] = 1 - math.fsum(
                chance for number, chance in moves.items() if number != largest
            )
            states.append(State(name + self._circumstances(place, known), moves))
        return start, states

    def _number(self, target: Target, known: _Known) -> int:
        if isinstance(target, bool):
            return SUCCESS if target else FAILURE
        needed = self._control.needed(target)
        key = (target, _Known(known.met & needed, known.down & needed))
        if key not in self._numbers:
            if len(self._pending) + 2 >= MOST_STATES:
                element = self._case.scenario.scenario.element
                hosts = (
                    f", with its {len(self._hosts)} hosts and lifetimes as state"
                    if self._hosts
                    else ""
                )
                raise error(
                    "export-limit",
                    f"the chain of '{element.name}' has more than {MOST_STATES:,} states{hosts}",
                    element.location,
                    "export a smaller scenario; 'umlrel analyze' has no such limit",
                )
            self._numbers[key] = len(self._pending) + 2
            self._pending.append(key)
        return self._numbers[key]

    def _execute(self, place: Place, known: _Known) -> Iterator[tuple[float, Target, _Known]]:
        inside = self._control.hosts[place.behaviour]
        # A host that nothing later needs is averaged out here and now.
        drawn = inside & ~known.met & (place.frame.hosts if place.frame else 0)
        key = (place.behaviour, _Known(known.met & inside, known.down & inside), drawn)
        if key not in self._ends:
            self._ends[key] = self._work_out(*key)
        targets: dict[Lane | None, Target] = {}
        for down, ends in self._ends[key]:
            for lane, chance in ends:
                if lane not in targets:
                    targets[lane] = self._control.after(place.frame, lane)
                yield chance, targets[lane], _Known(known.met | drawn, known.down | down)

    def _work_out(self, behaviour: Behaviour, known: _Known, drawn: int) -> list[tuple[int, _Ends]]:
        """For each set of the `drawn` hosts that may be down, the chances of that and each end."""
        case = self._case
        outcome = fold(behaviour, case.walker.combine, self._outcomes)
        lanes = [lane for lane in outcome.lanes if lane.stops]
        fresh = [self._hosts[bit] for bit in _bits(drawn)]
        given = {self._hosts[bit]: not known.down >> bit & 1 for bit in _bits(known.met)}
        chances = [
            cast(tuple[float, float], case.numbers.draws[case.hosts[host]]) for host in fresh
        ]
        found = []
        for way, figures in case.table(
            [outcome.success, *(outcome(lane) for lane in lanes)], fresh, given
        ).items():
            weight = math.prod(
                up if is_up else down for is_up, (up, down) in zip(way, chances, strict=True)
            )
            ends = [
                (lane, weight * figure)
                for lane, figure in zip([None, *lanes], figures, strict=True)
            ]
            downs = sum(1 << bit for bit, is_up in zip(_bits(drawn), way, strict=True) if not is_up)
            found.append((downs, [end for end in ends if end[1] > 0]))
        return found

    def _circumstances(self, place: Place, known: _Known) -> str:
        passes, frame = [], place.frame
        while frame:
            if isinstance(frame.behaviour, Repeat):
                passes.append(str(frame.position + 1))
            frame = frame.outer
        notes = [f"pass {'.'.join(reversed(passes))}"] if passes else []
        for word, mask in (("up", known.met & ~known.down), ("down", known.down)):
            if mask:
                notes.append(
                    f"{word}: {listing((self._hosts[bit].cause.name for bit in _bits(mask)), quote='')}"
                )
        return f" [{'; '.join(notes)}]" if notes else ""


def _bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def _end_endless_runs(states: list[State]) -> None:
    """A run that never ends counts as a failure, so that the two labels add up to 1."""
    senders = predecessors_of([state.moves for state in states])
    ending = {state for group in strong_components(senders, (SUCCESS, FAILURE)) for state in group}
    for number, state in enumerate(states):
        if number not in ending:
            states[number] = State(f"{state.name} (never ends)", {FAILURE: 1.0})


def _solve(states: list[State], start: int) -> list[float]:
    # The solver starts in row 0, so all states move up by one.
    rows = [
        Row({start + 1: 1.0}, 0.0, [0.0, 0.0]),
        Row({}, 1.0, [1.0, 0.0]),
        Row({}, 1.0, [0.0, 1.0]),
    ]
    rows += [
        Row({target + 1: chance for target, chance in s.moves.items()}, 0.0, [0.0, 0.0])
        for s in states[2:]
    ]
    return cast(list[float], expected_gains(rows, [0.0, 1.0]))
