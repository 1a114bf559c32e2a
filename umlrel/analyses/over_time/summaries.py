"""Sums up the outcome of a measure as the `Figure` that people and requirements read."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from umlrel.analyses.over_time.ends import Ends, Outcome
from umlrel.analyses.reliability import bounds_of
from umlrel.analyses.spread import assured_tail
from umlrel.model.settings import Settings
from umlrel.results.analysis import Bounds
from umlrel.results.lifetime import UNBOUNDED, Figure, Mass
from umlrel.solve.belief import Curve, RandomSet
from umlrel.solve.circuit import Array

#: The rows of an end.
_VALUE, _COMPLEMENT = 0, 1


def figure_of(outcome: Outcome, moment: int, settings: Settings, is_listed: bool) -> Figure:
    """With its complement. Only a figure that `is_listed` gets its focal elements."""
    least, greatest, outer = outcome.envelope
    envelope = np.array([least[:, moment, 0], greatest[:, moment, 0]])
    spread = {}
    if outcome.has_distributions:
        spread = _spread(random_set(outcome, moment), envelope, settings)
    listed = None
    if outcome.focal and is_listed:
        from umlrel.analyses.evidence import for_listing  # here, for start-up time

        listed, _ = for_listing(random_set(outcome, moment), outcome.has_distributions)

    def figure(row: int) -> Figure:
        whole = bounds_of(envelope[:, row])
        ranges = {name: bounds_of(ends[:, row]) for name, ends in spread.items()}
        return Figure(
            whole.lower,
            whole.upper,
            outer=bool(outer[moment]),
            mean=ranges.get("mean"),
            credible=ranges.get("credible"),
            assured=ranges.get("assured"),
            focal_elements=_masses(listed, row) if listed else (),
        )

    return replace(figure(_VALUE), complement=figure(_COMPLEMENT))


def random_set(outcome: Outcome, moment: int) -> RandomSet:
    """Without evidence or distributions, the envelope is the one focal element."""
    ends: Ends = outcome.focal or outcome.envelope
    return RandomSet(ends.least[:, moment], ends.greatest[:, moment], outcome.masses)


def scaled(figure: Figure, factor: float) -> Figure:
    """The same figure in another unit, in which it has no complement."""

    def times(bounds: Bounds | None) -> Bounds | None:
        return bounds and Bounds(bounds.lower * factor, bounds.upper * factor)

    masses = [
        Mass(one.lower * factor, one.upper * factor, one.mass) for one in figure.focal_elements
    ]
    return Figure(
        figure.lower * factor,
        figure.upper * factor,
        outer=figure.outer,
        mean=times(figure.mean),
        credible=times(figure.credible),
        assured=times(figure.assured),
        focal_elements=tuple(masses),
    )


def _spread(draws: RandomSet, envelope: Array, settings: Settings) -> dict[str, Array]:
    """The mean and the two ranges. Each has a row for each end, with its complement beside it."""
    least = Curve(draws.worst, draws.masses)
    greatest = Curve(draws.best, draws.masses)

    def between(tail: float) -> Array:
        return np.array([least.quantile(tail), greatest.quantile(1 - tail)])

    both = np.array([draws.worst, draws.best])
    is_endless = both.max(axis=2) >= UNBOUNDED
    tail = assured_tail(settings.confidence, len(draws.masses))
    return {
        "mean": np.where(is_endless, UNBOUNDED, both.mean(axis=2)),
        "credible": between((1 - settings.credible) / 2),
        "assured": envelope if tail is None else between(tail),
    }


def _masses(listed: RandomSet, row: int) -> tuple[Mass, ...]:
    lowers, uppers = np.sort([listed.worst[row], listed.best[row]], axis=0).tolist()
    return tuple(map(Mass, lowers, uppers, listed.masses.tolist()))
