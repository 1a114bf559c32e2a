"""A batch of continuous-time chains that have one shape, and differ in their rates."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from umlrel.solve.circuit import Array

States = NDArray[np.intp]


class Jump(NamedTuple):
    """At every multiple of `interval`, each state moves at once to its entry in `targets`."""

    interval: float
    targets: States


class Chain(NamedTuple):
    """Two transitions may join the same states. A rate may be 0, in some members or in all."""

    sources: States
    targets: States
    #: Per hour, in the shape (members of the batch, transitions).
    rates: Array
    #: The distribution at time 0, in the shape (members of the batch, states).
    start: Array
    jumps: tuple[Jump, ...] = ()

    @property
    def size(self) -> int:
        return int(self.start.shape[1])
