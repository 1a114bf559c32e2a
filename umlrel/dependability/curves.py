"""The status of something over time, and that of a chain whose states are up or down."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple, Protocol

import numpy as np

from umlrel.dependability.shapes import Flags
from umlrel.solve.circuit import Array
from umlrel.solve.ctmc.chain import Chain
from umlrel.solve.ctmc.solution import Solution


class Status(NamedTuple):
    """Each array has the shape (vectors, times)."""

    up: Array
    down: Array
    #: The expected number of times per hour that it goes down.
    frequency: Array


class Paced(Protocol):
    """Something that changes over time."""

    #: The intervals of its proof tests.
    intervals: Collection[float]
    #: Nothing in it changes much in less than so many hours.
    shortest_time: float


class Curves(Paced, Protocol):
    """Something that is up or down, at a batch of parameter vectors."""

    def at(self, times: Array) -> Status:
        """At the time of a proof test, just before that."""
        ...

    def long_run(self, phases: Array) -> Status:
        """At these times after all its proof tests have come together, far in the future."""
        ...


class ChainCurves:
    """The curves of a batch of chains."""

    def __init__(self, chain: Chain, is_up: Flags) -> None:
        self.intervals: Collection[float] = [jump.interval for jump in chain.jumps]
        fastest = float(chain.rates.max(initial=0.0))
        self.shortest_time = 1 / fastest if fastest else np.inf

        readings = np.zeros((*chain.start.shape, len(Status._fields)))
        readings[:, :, 0] = is_up
        readings[:, :, 1] = ~is_up
        goes_down = is_up[chain.sources] & ~is_up[chain.targets]
        np.add.at(readings[:, :, 2].T, chain.sources[goes_down], chain.rates[:, goes_down].T)
        self._solution = Solution(chain, readings)

    def at(self, times: Array) -> Status:
        return Status(*np.moveaxis(self._solution.at(times), -1, 0))

    def long_run(self, phases: Array) -> Status:
        return Status(*np.moveaxis(self._solution.long_run(phases), -1, 0))

    def time_up(self) -> Array:
        """The expected time in the states that are up, over all the future."""
        return self._solution.mean_time(0)
