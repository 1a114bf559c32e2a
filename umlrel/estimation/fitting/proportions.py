"""How often something happened out of how often it could, and how sure that is.

Intervals follow Korn and Graubard: Clopper and Pearson's, for an effective number of trials that
allows for sampling weights and for failures that come in bursts.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.special import betaincinv, chdtrc, stdtrit

from umlrel.estimation.counting.tally import SEEN, SQUARED, WEIGHTED, Counts, Period, no_counts

T = TypeVar("T")

LEVEL = 0.95
#: With fewer blocks of time than this, the spread between them says nothing.
_FEWEST_BLOCKS = 5


class Beta(NamedTuple):
    alpha: float
    beta: float

    @property
    def mean(self) -> float:
        return self.alpha / (self.alpha + self.beta)


@dataclass(eq=False)
class Proportion:
    events: Counts = field(default_factory=no_counts)
    trials: Counts = field(default_factory=no_counts)

    def add(self, counts: Counts, happened: bool) -> None:
        self.trials += counts
        if happened:
            self.events += counts

    def __add__(self, other: Proportion) -> Proportion:
        return Proportion(self.events + other.events, self.trials + other.trials)

    def __sub__(self, other: Proportion) -> Proportion:
        events = (self.events - other.events).clip(min=0)
        return Proportion(events, (self.trials - other.trials).clip(min=0))

    def __bool__(self) -> bool:
        return bool(self.trials[WEIGHTED].sum() > 1e-9)

    def within(self, period: Period) -> Proportion:
        return Proportion(self.events * period, self.trials * period)

    @property
    def seen_events(self) -> int:
        return round(float(self.events[SEEN].sum()))

    @property
    def seen_trials(self) -> int:
        return round(float(self.trials[SEEN].sum()))

    @property
    def weight(self) -> float:
        """The trials that the seen ones stand for."""
        return float(self.trials[WEIGHTED].sum())

    @property
    def estimate(self) -> float:
        if not self:
            return 0.0
        return min(float(self.events[WEIGHTED].sum()) / self.weight, 1.0)

    @property
    def smoothed(self) -> float:
        """The mean under Jeffreys's prior, which is never 0 or 1."""
        size = self.independent_size
        return (self.estimate * size + 0.5) / (size + 1)

    @property
    def independent_size(self) -> float:
        """The number of unweighted trials that would say as much, if trials were independent."""
        if not self:
            return 0.0
        p = self.estimate
        squares = float(self.trials[SQUARED].sum())
        if p in (0, 1):
            return self.weight**2 / squares  # Kish's effective sample size
        of_events = min(float(self.events[SQUARED].sum()), squares)
        variance = (of_events * (1 - p) ** 2 + (squares - of_events) * p**2) / self.weight**2
        return min(p * (1 - p) / variance, self.weight)

    @property
    def effective_size(self) -> float:
        """The same, with the spread between blocks of time as the measure of the variance."""
        size = self.independent_size
        blocks = int(np.count_nonzero(self.trials[WEIGHTED]))
        if blocks < _FEWEST_BLOCKS:
            return size
        p = self.estimate
        residuals = self.events[WEIGHTED] - p * self.trials[WEIGHTED]
        variance = blocks / (blocks - 1) * float(residuals @ residuals) / self.weight**2
        if 0 < p < 1 and variance > 0:
            size = min(size, p * (1 - p) / variance)
        # The variance is itself estimated, from only so many blocks.
        trials = max(self.seen_trials, blocks)
        return size * (_t_quantile(trials - 1) / _t_quantile(blocks - 1)) ** 2

    def interval(self) -> tuple[float, float]:
        return clopper_pearson(self.estimate, self.effective_size, LEVEL)

    def of_success(self, parts: int) -> Beta:
        """The chance of no event, as one of so many estimated parts of a system."""
        return success_among_parts(self.estimate, self.effective_size, parts)


def success_among_parts(failure_share: float, trials: float, parts: int) -> Beta:
    """Together, the parts' priors hold one imaginary failure. One each would sink the system."""
    failures = failure_share * trials
    return Beta(trials - failures + 1, failures + 1 / parts)


def _t_quantile(degrees_of_freedom: int) -> float:
    return float(stdtrit(degrees_of_freedom, (1 + LEVEL) / 2))


def clopper_pearson(p: float, size: float, level: float) -> tuple[float, float]:
    tail = (1 - level) / 2
    events = p * size
    others = size - events
    lower = float(betaincinv(events, others + 1, tail)) if events > 0 else 0.0
    upper = float(betaincinv(events + 1, others, 1 - tail)) if others > 0 else 1.0
    return lower, upper


def chance_of_difference(first: Proportion, second: Proportion) -> float:
    """How often chance alone would set two proportions with the same rate so far apart."""
    samples = []
    for one in (first, second):
        events = one.estimate * one.independent_size
        samples.append({True: events, False: one.independent_size - events})
    return chance_of_same_shares(*samples)


def chance_of_same_shares(*samples: Mapping[T, float]) -> float:
    """The p-value of the G-test that two samples of counts come from the same shares."""
    by_kind: dict[T, float] = defaultdict(float)
    for sample in samples:
        for kind, count in sample.items():
            by_kind[kind] += count
    whole = sum(by_kind.values())
    g = 0.0
    for sample in samples:
        size = sum(sample.values())
        for kind, count in sample.items():
            if count > 0:
                g += 2 * count * math.log(count * whole / (size * by_kind[kind]))
    return float(chdtrc(max(len(by_kind) - 1, 1), max(g, 0.0)))


def exposure(part: Proportion, whole_success: float) -> float:
    """The power of `whole_success` that is the part's chance of success."""
    return math.log1p(-part.smoothed) / math.log(whole_success)
