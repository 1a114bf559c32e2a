"""One large chain as a chain in discrete time, whose steps come at a uniform rate.

This is Jensen's method. The number of steps within a time has a Poisson distribution.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.sparse import csr_array, diags_array

from umlrel.solve.circuit import Array
from umlrel.solve.ctmc.chain import Chain

#: Each state has some chance to stay, so that the steps cannot go round in a cycle.
_HEADROOM = 1.05
#: What the calls of one step cost, in multiplications.
_STEP_OVERHEAD = 10_000


class Uniformised:
    """The chain has one member, and `readings` the shape (states, readings)."""

    def __init__(self, chain: Chain, readings: Array) -> None:
        rates = chain.rates[0]
        moving = (chain.sources != chain.targets) & (rates > 0)
        places = (chain.targets[moving].astype(np.int32), chain.sources[moving].astype(np.int32))
        #: A row for each target, and a column for each source.
        self.inflows = csr_array((rates[moving], places), shape=(chain.size, chain.size))
        self.exits: Array = np.ones(chain.size) @ self.inflows
        self.rate = _HEADROOM * float(self.exits.max()) or 1.0
        self._matrix = (self.inflows + diags_array(self.rate - self.exits)).tocsr() / self.rate
        self._readings = np.ascontiguousarray(readings.T)
        #: The multiplications of one step.
        self.work = int(self._matrix.nnz + readings.size + _STEP_OVERHEAD)

    def step(self, distribution: Array) -> tuple[Array, Array]:
        """The next distribution, and the readings of this one."""
        return self._matrix @ distribution, self.read(distribution)

    def read(self, distribution: Array) -> Array:
        return self._readings @ distribution

    def across(self, distribution: Array, time: float) -> tuple[Array, Array]:
        """The distribution after this time, and the readings of each step on the way."""
        first, weights = poisson(self.rate * time)
        total = np.zeros(len(distribution))
        records = []
        for count in range(first + len(weights)):
            if count >= first:
                total += weights[count - first] * distribution
            distribution, record = self.step(distribution)
            records.append(record)
        return total, np.array(records)


def most_steps(mean: float) -> int:
    """A number of steps that a Poisson count stays below, also in the rarest runs of a chain."""
    return int(mean + 10 * math.sqrt(mean)) + 100


def fewest_steps(mean: float) -> int:
    """A Poisson count is below this with a probability that no float can hold."""
    return max(int(mean - 39 * math.sqrt(mean)), 0)


def poisson(mean: float) -> tuple[int, Array]:
    """The least count that matters, and the probabilities from that on.

    They are products outward from the likeliest count, so none overflows.
    """
    first = fewest_steps(mean)
    likeliest = int(mean)
    below = np.cumprod(np.arange(likeliest, first, -1) / mean)[::-1]
    above = np.cumprod(mean / np.arange(likeliest + 1, most_steps(mean)))
    weights = np.concatenate([below, [1.0], above])
    return first, weights / weights.sum()


def averaged(records: Array, mean: float) -> Array:
    """The readings after a Poisson number of steps, from those of each step."""
    first, weights = poisson(mean)
    window = records[first : first + len(weights)]
    return weights[: len(window)] @ window


def steps_to_come(mean: float) -> Array:
    """For each number of steps, the chance that a Poisson count is greater."""
    first, weights = poisson(mean)
    at_least = np.cumsum(weights[::-1])[::-1]
    return np.concatenate([np.ones(first), at_least[1:], [0.0]])
