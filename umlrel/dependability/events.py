"""What can happen to a coupled piece: failures, shocks, repairs, switches and proof tests."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from umlrel.dependability.shapes import Flags, Shape, States
from umlrel.solve.circuit import Array

#: The rates of a bank's part, the chances of a fixed part, and those of a switch.
FactorName = Literal[
    "found",
    "hidden",
    "shock found",
    "shock hidden",
    "dormancy",
    "repair",
    "up",
    "down",
    "good",
    "bad",
]


class Factor(NamedTuple):
    """A number that depends on the parameters. `unit` is the position of a bank or a switch."""

    name: FactorName
    unit: int
    power: int = 1


class Moves(NamedTuple):
    """Transitions whose rate is their multiple times the product of the factors."""

    #: The row of each one's source.
    rows: NDArray[np.intp]
    targets: States
    multiples: Array
    factors: tuple[Factor, ...]

    def only(self, chosen: Flags) -> Moves:
        return Moves(self.rows[chosen], self.targets[chosen], self.multiples[chosen], self.factors)

    def times(self, *factors: Factor) -> Moves:
        return self._replace(factors=self.factors + factors)

    def adding(self, column: int, amount: int) -> Moves:
        targets = self.targets.copy()
        targets[:, column] += amount
        return self._replace(targets=targets)


def beginnings(shape: Shape) -> list[Moves]:
    """The states at time 0, with probabilities in place of rates. Only fixed parts can be down."""
    new = np.zeros((1, shape.width), dtype=np.int16)
    starts = [_where(new, np.ones(1))]
    for number, bank in enumerate(shape.banks):
        if bank.is_fixed:
            starts = list(_with_each_count(starts, shape, number))
    settled = []
    for start in starts:
        settled += _with_switches(shape, start, waited=None)
    return settled


def _with_each_count(starts: list[Moves], shape: Shape, bank: int) -> Iterator[Moves]:
    size = shape.banks[bank].size
    for start in starts:
        for down in range(size + 1):
            chances = Factor("up", bank, size - down), Factor("down", bank, down)
            one = start.adding(shape.failed_column(bank), down).times(*chances)
            yield one._replace(multiples=one.multiples * float(math.comb(size, down)))


def transitions(shape: Shape, states: States) -> Iterator[Moves]:
    """All that leave these states."""
    truths = shape.truths(states)
    for number in range(len(shape.banks)):
        for moves in _of_bank(shape, number, states, truths):
            if len(moves.rows):
                yield from _with_switches(shape, moves, truths)


def tested(shape: Shape, states: States, interval: float) -> States:
    """The states after a proof test, which sends every hidden failure to its repair."""
    after = states.copy()
    for number, bank in enumerate(shape.banks):
        if bank.proof_test == interval:
            after[:, shape.failed_column(number)] += after[:, shape.hidden_column(number)]
            after[:, shape.hidden_column(number)] = 0
    return after


def _where(states: States, multiples: NDArray[np.number]) -> Moves:
    """Moves that change nothing yet, from the states whose multiple is above 0."""
    rows = np.flatnonzero(multiples)
    return Moves(rows, states[rows], multiples[rows].astype(float), ())


def _of_bank(shape: Shape, number: int, states: States, truths: list[Flags]) -> Iterator[Moves]:
    bank = shape.banks[number]
    if bank.is_fixed:
        return
    yield from _failures(shape, number, states, truths)
    if bank.has_shock and number == bank.siblings[0]:
        yield _shock(shape, number, states, is_hidden=False)
        if bank.hides_failures:
            yield _shock(shape, number, states, is_hidden=True)
    if bank.is_repaired:
        yield _repairs(shape, number, states)


def _failures(shape: Shape, number: int, states: States, truths: list[Flags]) -> Iterator[Moves]:
    working = shape.working(states, number)
    active = _active(shape, number, working, truths)
    ways: list[tuple[FactorName, int]] = [("found", shape.failed_column(number))]
    if shape.banks[number].hides_failures:
        ways.append(("hidden", shape.hidden_column(number)))
    for name, column in ways:
        rate = Factor(name, number)
        of_active = _where(states, active).adding(column, 1).times(rate)
        yield from _with_changeover(shape, number, of_active)
        of_waiting = _where(states, working - active).adding(column, 1)
        yield of_waiting.times(rate, Factor("dormancy", number))


def _active(shape: Shape, number: int, working: States, truths: list[Flags]) -> States:
    demands = shape.banks[number].demands
    if not demands:
        return working
    wanted = np.zeros_like(working)
    for demand in demands:
        wanted = np.where(truths[demand.waiting], wanted, np.maximum(wanted, demand.least))
    active: States = np.minimum(working, wanted)
    return active


def _shock(shape: Shape, number: int, states: States, is_hidden: bool) -> Moves:
    after = states.copy()
    for sibling in shape.banks[number].siblings:
        column = shape.hidden_column(sibling) if is_hidden else shape.failed_column(sibling)
        after[:, column] += shape.working(states, sibling)
    strikes = (after != states).any(axis=1)
    rate = Factor("shock hidden" if is_hidden else "shock found", number)
    return _where(after, strikes.astype(float)).times(rate)


def _repairs(shape: Shape, number: int, states: States) -> Moves:
    """Too few crews take the failed parts in random order, so each gets an equal part of them."""
    bank = shape.banks[number]
    under_repair = states[:, shape.failed_column(number)].astype(float)
    if bank.crews is not None:
        columns = [shape.failed_column(sibling) for sibling in bank.siblings]
        all_failed = states[:, columns].sum(axis=1)
        under_repair *= bank.crews / np.maximum(all_failed, bank.crews)
    repairs = _where(states, under_repair).adding(shape.failed_column(number), -1)
    for position, switch in enumerate(shape.switches):
        if number in switch.banks:
            repairs.targets[:, shape.switch_column(position)] = 0
    return repairs.times(Factor("repair", number))


def _with_changeover(shape: Shape, bank: int, failures: Moves) -> list[Moves]:
    """The failure of an active replica needs a switch to the next."""
    for position, switch in enumerate(shape.switches):
        if bank in switch.banks:
            is_good = failures.targets[:, shape.switch_column(position)] == 0
            return _drawn(shape, failures, position, is_good)
    return [failures]


def _with_switches(shape: Shape, moves: Moves, waited: list[Flags] | None) -> list[Moves]:
    """Draws each switch that these moves call for, and resets each that they send back to wait.

    `waited` has the truths in the sources; at time 0 there are none. The switches are in an order
    in which none waits on a later one.
    """
    settled = [moves]
    for position, switch in enumerate(shape.switches):
        if switch.waiting is None:
            continue
        unsettled, settled = settled, []
        for one in unsettled:
            waits = shape.truths(one.targets)[switch.waiting]
            one.targets[waits, shape.switch_column(position)] = 0
            is_called = ~waits
            if waited is not None:
                is_called &= waited[switch.waiting][one.rows]
            settled += _drawn(shape, one, position, is_called)
    return settled


def _drawn(shape: Shape, moves: Moves, switch: int, is_called: Flags) -> list[Moves]:
    called = moves.only(is_called)
    outcomes = [
        moves.only(~is_called),
        called.times(Factor("good", switch)),
        called.adding(shape.switch_column(switch), 1).times(Factor("bad", switch)),
    ]
    return [outcome for outcome in outcomes if len(outcome.rows)]
