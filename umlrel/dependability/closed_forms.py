"""What needs no chain: banks of independent parts, and parts that are used one after another."""

from __future__ import annotations

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from umlrel.dependability.banks import Working
from umlrel.dependability.curves import Status
from umlrel.dependability.rates import Rates, logarithm, to_the_power
from umlrel.model.lives import Part, Switch
from umlrel.solve import life_sums
from umlrel.solve.circuit import Array

#: Stands for the logarithm of 0, so that 0 times it is 0.
_NEVER = -1e6
#: A longer mean life is beyond a float.
_LOG_OF_LONGEST_LIFE = 690


class Independent(NamedTuple):
    """A bank whose parts fail, and are repaired, each on its own."""

    working: Working
    #: False to ask only about each part's first failure.
    with_repair: bool


class ColdStandby(NamedTuple):
    """Parts that do not age until the one before them fails, and are never repaired."""

    parts: tuple[Part, ...]
    #: The switch to each part but the first; None for one that always works.
    switches: tuple[Switch | None, ...]


class IndependentCurves:
    intervals: Collection[float] = ()

    def __init__(self, bank: Independent, rates: Rates) -> None:
        self._working = bank.working
        self._part = bank.working.bank.part
        self._is_repaired = bank.with_repair and self._part.life.is_repaired
        self._rates = rates
        self.shortest_time = 0.0  # a failure rate that ages may start out infinite
        if not self._part.life.ages:
            fastest = float(self._two_rates().sum(axis=0).max()) * bank.working.bank.size
            self.shortest_time = 1 / fastest if fastest else np.inf

    def at(self, times: Array) -> Status:
        return self._of_bank(self._of_part(times))

    def long_run(self, phases: Array) -> Status:
        if self._part.life.ages:
            one = self._renewed()
        else:
            one = self._of_part(np.array([np.inf]))
        shape = (self._rates.count, len(phases))
        return Status(*(np.broadcast_to(row, shape) for row in self._of_bank(one)))

    def _two_rates(self) -> Array:
        """Those of failure and of repair, in the shape (2, vectors, 1)."""
        rates = np.zeros((2, self._rates.count, 1))
        if self._part.life.law == "exponential":
            rates[0, :, 0] = self._rates.failure_rate(self._part)
        if self._is_repaired:
            rates[1, :, 0] = self._rates.of_part(self._part, "repair")
        return rates

    def _of_part(self, times: Array) -> Status:
        part, rates = self._part, self._rates
        zero = np.zeros((rates.count, len(times)))
        if part.life.law == "fixed":
            up, down = rates.of_part(part, "up"), rates.of_part(part, "down")
            return Status(zero + up[:, None], zero + down[:, None], zero)
        if part.life.ages:
            assert not self._is_repaired, "an ageing life under repair has only a long run"
            up, down = life_sums.survival(law_of(part, rates), times)
            return Status(*to_the_power(up, down, rates.value(part.own.found)[:, None]), zero)

        failure, repair = self._two_rates()
        # Where nothing happens, any repair rate gives the same.
        repair = np.where(failure + repair == 0, 1.0, repair)
        both = failure + repair
        with np.errstate(over="ignore"):
            exponent = -both * times
        up = (repair + failure * np.exp(exponent)) / both
        down = -np.expm1(exponent) * failure / both
        return Status(up, down, failure * up)

    def _renewed(self) -> Status:
        """In the long run only the mean of a life counts, as in any alternating renewal process."""
        if not self._is_repaired:
            return _down_for_good(self._rates.count, 1)
        life = _mean_life(self._part, self._rates)[:, None]
        repair_time = self._rates.repair_time(self._part)[:, None]
        cycle = life + repair_time
        return Status(life / cycle, repair_time / cycle, 1 / cycle)

    def _of_bank(self, one: Status) -> Status:
        """The binomial law. A failure takes the bank down if just enough of its parts work."""
        size, least = self._working.bank.size, self._working.least
        if size == 1:
            return one
        log_up = np.maximum(logarithm(one.up, one.down), _NEVER)
        log_down = np.maximum(logarithm(one.down, one.up), _NEVER)

        def exactly(count: int, among: int) -> Array:
            ways = math.log(math.comb(among, count))
            chance: Array = np.exp(ways + count * log_up + (among - count) * log_down)
            return chance

        up, down = np.zeros((2, *one.up.shape))
        for count in range(size + 1):
            side = up if count >= least else down
            side += exactly(count, size)
        return Status(up, down, size * one.frequency * exactly(least - 1, size - 1))


class ColdStandbyCurves:
    intervals: Collection[float] = ()
    shortest_time = 0.0

    def __init__(self, standby: ColdStandby, rates: Rates) -> None:
        self._count = rates.count
        self._laws = [own_law(part, rates) for part in standby.parts]
        self._switches = []
        for switch in standby.switches:
            chance = np.ones(rates.count) if switch is None else rates.value(switch.coverage)
            self._switches.append(chance)

    def at(self, times: Array) -> Status:
        """Nothing asks for the frequency but in the long run."""
        up, down = life_sums.cold_standby(self._laws, self._switches, times)
        return Status(up, down, np.zeros_like(up))

    def long_run(self, phases: Array) -> Status:
        return _down_for_good(self._count, len(phases))


def _down_for_good(vectors: int, times: int) -> Status:
    zero = np.zeros((vectors, times))
    return Status(zero, zero + 1, zero)


def law_of(part: Part, rates: Rates) -> life_sums.Law:
    """That of a single copy, before any common cause takes its share."""
    assert part.life.law != "fixed"
    return life_sums.Law(part.life.law, *map(rates.value, part.life.numbers))


def own_law(part: Part, rates: Rates) -> life_sums.Law:
    """With the failure rate that a common cause leaves. No lognormal law has that."""
    law = law_of(part, rates)
    share = np.maximum(rates.value(part.own.found), 1e-30)
    if part.life.law == "exponential":
        return law._replace(first=law.first * share)
    if part.life.law == "weibull":
        assert law.second is not None
        return law._replace(second=law.second * share ** (-1 / law.first))
    return law


def _mean_life(part: Part, rates: Rates) -> Array:
    law = own_law(part, rates)
    assert law.second is not None
    if part.life.law == "weibull":
        log_gamma = np.vectorize(math.lgamma)
        logarithms = np.log(law.second) + log_gamma(1 + 1 / law.first)
    else:
        logarithms = np.log(law.first) + law.second**2 / 2
    mean: Array = np.exp(np.minimum(logarithms, _LOG_OF_LONGEST_LIFE))
    return mean
