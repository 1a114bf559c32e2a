"""One large chain, held as a sparse matrix: without jumps, and with them.

`work` is the number of multiplications that a solver may spend.
"""

from __future__ import annotations

import math
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from umlrel.solve.circuit import Array
from umlrel.solve.ctmc.chain import Chain
from umlrel.solve.ctmc.orbit import TOO_SLOW, Orbit, Tail
from umlrel.solve.ctmc.timetable import Places, Timetable
from umlrel.solve.ctmc.uniformised import (
    Uniformised,
    averaged,
    fewest_steps,
    most_steps,
    steps_to_come,
)
from umlrel.solve.errors import UnsolvableError

if TYPE_CHECKING:
    from umlrel.solve.ctmc.limits import Limits

#: A change dies away to the last digits in no fewer than this many of its mean times.
_MEAN_TIMES = 15


class SparseSolver:
    """For a chain without jumps."""

    def __init__(self, chain: Chain, readings: Array, work: float) -> None:
        self._start = chain.start[0]
        self._readings = readings[0]
        self._chain = Uniformised(chain, self._readings)
        self._max_steps = int(work / self._chain.work)
        ends = self._chain.exits == 0
        self._orbit = Orbit(self._chain.step, self._start, ends, self._max_steps)

    def at(self, times: Array) -> Array:
        means = self._chain.rate * times
        steps = most_steps(means.max())
        if steps > self._max_steps and self._has_slow_states():
            raise UnsolvableError(TOO_SLOW)
        self._orbit.reach(steps)
        records = np.array(self._orbit.records)
        tail = self._orbit.tail
        if tail is None:
            return np.array([[averaged(records, mean) for mean in means]])
        # The mean of factor^count, over a Poisson count, is exp(-mean x (1 - factor)). The runs
        # that it weighs most have mean x factor steps, and those must all lie in the tail.
        factor = math.exp(-tail.decay)
        is_late = np.array([fewest_steps(mean * factor) >= len(records) for mean in means])
        worth = -math.expm1(-tail.decay) / tail.decay if tail.decay else 1.0
        values = np.empty((len(means), records.shape[1]))
        values[is_late] = self._in_tail(tail, means[is_late] * worth - len(records))
        more = np.arange(most_steps(means[~is_late].max(initial=0)) - len(records))
        records = np.concatenate([records, self._in_tail(tail, more.astype(float))])
        for index in np.flatnonzero(~is_late):
            values[index] = averaged(records, means[index])
        return values[None]

    def long_run(self, phases: Array) -> Array:
        tail = self._settled()
        if tail is None:
            values = self._limits.long_run(self._readings)
        else:
            values = self._in_tail(tail, np.array([np.inf]))[0]
        return np.tile(values, (1, len(phases), 1))

    def mean_time(self, reading: int) -> Array:
        values = self._readings[:, reading]
        tail = self._settled()
        if tail is None:
            return np.array([self._limits.mean_time(values)])
        steps = sum(record[reading] for record in self._orbit.records)
        steps += _tail_total(tail, values, tail.record[reading])
        return np.array([steps / self._chain.rate])

    def _in_tail(self, tail: Tail[Array], steps: Array) -> Array:
        kept, lost = tail.shares(steps)
        read = self._chain.read
        return kept * tail.record + read(tail.ended) + lost * read(tail.bound)

    def _settled(self) -> Tail[Array] | None:
        if not self._has_slow_states():
            with suppress(UnsolvableError):
                self._orbit.reach(math.inf)
        return self._orbit.tail

    def _has_slow_states(self) -> bool:
        """Whether two states are left so seldom that the balance between them takes too long."""
        exits = np.sort(self._chain.exits[self._chain.exits > 0])
        if self._orbit.tail or len(exits) < 2:
            return False
        return bool(_MEAN_TIMES * self._chain.rate / exits[1] > self._max_steps)

    @cached_property
    def _limits(self) -> Limits:
        # Imported here, since scipy's graph routines are slow to load and seldom needed.
        from umlrel.solve.ctmc.limits import Limits

        return Limits(self._chain.inflows, self._start)


class SparseJumpSolver:
    """A step of the orbit is a whole period. It records the readings of each stretch's steps."""

    def __init__(self, chain: Chain, readings: Array, timetable: Timetable, work: float) -> None:
        self._readings = readings[0]
        self._chain = Uniformised(chain, self._readings)
        self._timetable = timetable
        self._means = [self._chain.rate * length for length, _ in self._timetable.stretches]
        period_work = self._chain.work * sum(map(most_steps, self._means))
        ends = self._chain.exits == 0
        for jump in chain.jumps:
            ends &= jump.targets == np.arange(chain.size)
        self._orbit = Orbit(self._period, chain.start[0], ends, int(work / period_work))

    def at(self, times: Array) -> Array:
        return self._read(self._timetable.places(times))

    def long_run(self, phases: Array) -> Array:
        return self._read(self._timetable.late_places(phases))

    def mean_time(self, reading: int) -> Array:
        self._orbit.reach(math.inf)
        tail = self._orbit.tail
        assert tail is not None
        total = sum(self._integral(record, reading) for record in self._orbit.records)
        last = self._integral(tail.record, reading)
        return np.array([total + _tail_total(tail, self._readings[:, reading], last)])

    def _period(self, distribution: Array) -> tuple[Array, list[Array]]:
        records = []
        for length, targets in self._timetable.stretches:
            before, record = self._chain.across(distribution, length)
            distribution = np.bincount(targets, before, len(before)).astype(float)
            records.append(record)
        return distribution, records

    def _read(self, places: Places) -> Array:
        self._orbit.reach(places.periods.max() + 1)
        return np.array([[self._read_one(*place) for place in zip(*places, strict=True)]])

    def _read_one(self, period: float, stretch: int, elapsed: float) -> Array:
        mean = self._chain.rate * elapsed
        records = self._orbit.records
        if period < len(records):
            return averaged(records[int(period)][stretch], mean)
        tail = self._orbit.tail
        assert tail is not None
        kept, lost = tail.shares(np.array([period - len(records)]))
        ended = self._chain.read(tail.ended + lost[0] * tail.bound)
        return float(kept[0, 0]) * averaged(tail.record[stretch], mean) + ended

    def _integral(self, records: list[Array], reading: int) -> float:
        """That of a reading over the period that has these records."""
        steps = 0.0
        for mean, record in zip(self._means, records, strict=True):
            steps += float(steps_to_come(mean) @ record[:, reading])
        return steps / self._chain.rate


def _tail_total(tail: Tail[Any], values: Array, first: float) -> float:
    """The sum over a tail of what its first step gains, from states that have these values."""
    if (tail.ended + tail.bound) @ values > 0:
        return math.inf
    if not tail.decay:
        return math.inf if first else 0.0
    return first / -math.expm1(-tail.decay)
