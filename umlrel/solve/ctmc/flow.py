"""The matrix exponential of a batch of small chains, between their jumps.

A time is a whole number of short steps and a part of one. A step or a part is a Taylor series of
the uniformised chain, whose terms are all positive. The whole steps are powers of one step.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from umlrel.solve.circuit import Array
from umlrel.solve.ctmc.chain import Chain
from umlrel.solve.ctmc.powers import NEGLIGIBLE, Powers, normalised

_LAST_DIGIT = 1e-16
#: No term of the series after this many is above the least float.
_MAX_TERMS = 180


class Flow:
    def __init__(self, chain: Chain) -> None:
        rates = _rate_matrices(chain)
        exits = rates.sum(axis=2)
        # A power of two divides times exactly. No state is left in more than half of the steps,
        # so the subtraction below loses nothing.
        self._step = math.ldexp(0.5, -math.frexp(exits.max())[1])
        self._identity = np.broadcast_to(np.eye(chain.size), rates.shape)
        self._uniformised = rates * self._step
        self._uniformised += self._identity * (1 - exits * self._step)[:, :, None]
        self.steps = Powers(self._within_step(self._identity, np.ones(chain.size)))

    def from_start(self, start: Array, times: Array) -> Array:
        """The distributions (members, times, states) that follow from one (members, 1, states)."""
        parts, counts = np.modf(times / self._step)
        terms = np.concatenate(list(_taylor_terms(start, self._uniformised)), axis=1)
        weights = parts[:, None] ** np.arange(terms.shape[1]) * np.exp(-parts)[:, None]
        return self.steps.after(weights @ terms, counts)

    def after(self, rows: Array, times: Array) -> Array:
        """Each of the distributions (members, times, states) after its own time."""
        parts, counts = np.modf(times / self._step)
        return self.steps.after(self._within_step(rows, parts), counts)

    def matrices(self, time: float) -> Array:
        """The chances to be in each state after this time, from each state."""
        return normalised(self.after(self._identity, np.full(self._identity.shape[1], time)))

    def gains(self, reading: Array, time: float) -> Array:
        """The integral of a reading (members, states, 1) up to this time, from each state."""
        part, count = math.modf(time / self._step)
        last = self._gains_within_step(reading, part)
        return self.steps.partial_sum(self.step_gains(reading), count, last)

    def step_gains(self, reading: Array) -> Array:
        return self._gains_within_step(reading, 1.0)

    def _within_step(self, rows: Array, parts: Array) -> Array:
        total = np.zeros(rows.shape)
        for order, term in enumerate(_taylor_terms(rows, self._uniformised)):
            total += term * (parts**order)[:, None]
        return normalised(total)

    def _gains_within_step(self, reading: Array, part: float) -> Array:
        # The integral of x^k exp(-x) up to the part is its value there times a positive series.
        total = np.zeros(reading.swapaxes(1, 2).shape)
        later = np.arange(1, 25)
        for order, term in enumerate(
            _taylor_terms(reading.swapaxes(1, 2), self._uniformised.swapaxes(1, 2))
        ):
            total += term * part**order * np.cumprod(part / (order + later)).sum()
        return total.swapaxes(1, 2) * math.exp(-part) * self._step


def _taylor_terms(rows: Array, matrices: Array) -> Iterator[Array]:
    """rows x matrices^k / k!, until no entry of their sum changes, however small it is."""
    term = rows
    total = rows + NEGLIGIBLE
    for order in range(1, _MAX_TERMS):
        yield term
        term = term @ matrices
        term /= order
        if (term <= _LAST_DIGIT * total).all():
            return
        total += term


def _rate_matrices(chain: Chain) -> Array:
    """The rates between different states, in the shape (members, states, states)."""
    matrices = np.zeros((len(chain.start), chain.size, chain.size))
    moving = chain.sources != chain.targets
    places = chain.sources[moving] * chain.size + chain.targets[moving]
    np.add.at(matrices.reshape(len(matrices), -1).T, places, chain.rates[:, moving].T)
    return matrices
