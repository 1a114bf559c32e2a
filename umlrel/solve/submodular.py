"""A lower bound on a submodular function of choices, as a sum with one term for each part.

The failure probability of a sum over paths is submodular: a worse option in one part adds the
less to it, the worse the other parts already are, since a run can fail only once.

Start with the best option in every part, and make one part at a time one option worse, until all
are at their worst. Book on each such *step* what it adds at that moment. Any choice takes some of
these steps, and before each of them it has taken no more than the walk had. So what is booked on
its steps is at most what they really add. This is Edmonds' greedy bound. It holds for any order of
the steps, and is exact for each choice that the walk passes.

Tables and choices are those of `umlrel.solve.knapsack`.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from umlrel.solve.circuit import Array
from umlrel.solve.knapsack import Choices

#: Which options of each part are still open.
Open = NDArray[np.bool_]
#: What rounding may have added to a step, as a part of the value after it.
_ROUNDING = 8 * np.finfo(float).eps


class Steps(NamedTuple):
    """Options in the order in which a walk reaches them. Each part's come best first."""

    parts: NDArray[np.intp]
    options: NDArray[np.intp]

    def among(self, allowed: Open) -> Steps:
        kept = allowed[self.parts, self.options]
        return Steps(self.parts[kept], self.options[kept])


def thrifty_order(merits: Array, losses: Array, prices: Array, allowed: Open) -> Steps:
    """The steps that lose least for what they save come first.

    A walk in that order passes close by the best choices, where its bound is then tight. It is
    enough for `losses` to be estimates.
    """
    ranked = []
    for part, row in enumerate(allowed):
        options = np.flatnonzero(row)
        options = options[np.argsort(-merits[part, options], kind="stable")]
        rates = _hull_rates(np.diff(losses[part, options]), -np.diff(prices[part, options]))
        for place, (option, rate) in enumerate(zip(options, [-math.inf, *rates], strict=True)):
            ranked.append((rate, part, place, option))
    _, parts, _, reached = zip(*sorted(ranked), strict=True)
    return Steps(np.array(parts), np.array(reached))


def _hull_rates(losses: Array, savings: Array) -> list[float]:
    """Each step's loss for a unit saved, along the convex hull, so that the rates never fall."""
    stretches: list[_Stretch] = []
    for loss, saving in zip(losses.tolist(), savings.tolist(), strict=True):
        stretch = _Stretch(loss, saving, 1)
        while stretches and stretches[-1].rate > stretch.rate:
            last = stretches.pop()
            stretch = _Stretch(
                last.loss + stretch.loss, last.saving + stretch.saving, last.steps + stretch.steps
            )
        stretches.append(stretch)
    rates = []
    for stretch in stretches:
        rates += [stretch.rate] * stretch.steps
    return rates


class _Stretch(NamedTuple):
    loss: float
    saving: float
    steps: int

    @property
    def rate(self) -> float:
        return self.loss / self.saving if self.saving > 0 else math.inf


class Walk:
    """`choices` are those that it passes, from the best to the worst.

    The `held` parts stay at their best, so the function need only be monotone in them.
    """

    def __init__(self, steps: Steps, allowed: Open, held: NDArray[np.bool_]) -> None:
        self._allowed = allowed
        steps = steps.among(allowed)
        _, firsts = np.unique(steps.parts, return_index=True)
        is_step = ~held[steps.parts]
        is_step[firsts] = False
        self._steps = list(zip(steps.parts[is_step], steps.options[is_step], strict=True))
        self.choices: Choices = np.empty((len(self._steps) + 1, len(allowed)), dtype=np.int16)
        self.choices[:] = steps.options[firsts]
        for number, (part, option) in enumerate(self._steps, 1):
            self.choices[number:, part] = option

    def bound(self, values: Array) -> Array:
        """From the values at its choices, what each option adds at least to the first value."""
        added = np.maximum(np.diff(values) - _ROUNDING * values[1:], 0.0)
        table = np.where(self._allowed, 0.0, np.inf)
        booked = np.zeros(len(table))
        for (part, option), amount in zip(self._steps, added.tolist(), strict=True):
            booked[part] += amount
            table[part, option] = booked[part]
        return table
