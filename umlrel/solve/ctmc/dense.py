"""A batch of small chains, held as full matrices: without jumps, and with them."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from umlrel.solve.circuit import Array
from umlrel.solve.ctmc.chain import Chain, States
from umlrel.solve.ctmc.flow import Flow
from umlrel.solve.ctmc.powers import Powers, normalised
from umlrel.solve.ctmc.timetable import Places, Timetable


class DenseSolver:
    """For chains without jumps."""

    def __init__(self, chain: Chain, readings: Array) -> None:
        self._flow = Flow(chain)
        self._start = chain.start[:, None, :]
        self._readings = readings

    def at(self, times: Array) -> Array:
        return self._flow.from_start(self._start, times) @ self._readings

    def long_run(self, phases: Array) -> Array:
        limit = self._start @ self._flow.steps.limit @ self._readings
        return np.repeat(limit, len(phases), axis=1)

    def mean_time(self, reading: int) -> Array:
        gains = self._flow.step_gains(self._readings[:, :, [reading]])
        return self._flow.steps.endless_sum(self._start, gains)


class DenseJumpSolver:
    """From the start of one period to that of the next, the chain is one in discrete time."""

    def __init__(self, chain: Chain, readings: Array, timetable: Timetable) -> None:
        self._flow = Flow(chain)
        self._timetable = timetable
        self._start = chain.start[:, None, :]
        self._readings = readings
        self._across = {length: self._flow.matrices(length) for length in timetable.lengths}

    def at(self, times: Array) -> Array:
        return self._read(self._timetable.places(times))

    def long_run(self, phases: Array) -> Array:
        return self._read(self._timetable.late_places(phases))

    def mean_time(self, reading: int) -> Array:
        values = self._readings[:, :, [reading]]
        within = {length: self._flow.gains(values, length) for length in self._across}
        gains = np.zeros(values.shape)
        for length, targets in reversed(self._timetable.stretches):
            gains = within[length] + self._across[length] @ gains[:, targets]
        return self._periods.endless_sum(self._start, gains)

    def _read(self, places: Places) -> Array:
        counts, which = np.unique(places.periods, return_inverse=True)
        starts = self._periods.after(np.repeat(self._start, len(counts), axis=1), counts)
        rows = starts[:, which]
        for number, later in enumerate(self._stretch_ends(starts), start=1):
            if number > places.stretches.max():
                break
            here = places.stretches == number
            rows[:, here] = later[:, which[here]]
        return self._flow.after(rows, places.elapsed) @ self._readings

    def _stretch_ends(self, rows: Array) -> Iterator[Array]:
        """The distributions just after each jump of a period, from those at its start."""
        for length, targets in self._timetable.stretches:
            rows = _jumped(rows @ self._across[length], targets)
            yield rows

    @cached_property
    def _periods(self) -> Powers:
        for matrices in self._stretch_ends(np.eye(self._start.shape[2])):
            whole = matrices
        return Powers(normalised(whole))


def _jumped(rows: Array, targets: States) -> Array:
    return rows @ np.eye(len(targets))[targets]
