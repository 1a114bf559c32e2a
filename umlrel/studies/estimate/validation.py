"""The estimate's check on itself: a fit to the earlier half, against what the later half did.

On the traces that it was fitted to, a call tree is right almost by construction.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from umlrel.estimation.counting.records import Operation
from umlrel.estimation.counting.tally import BLOCKS, SEEN, WEIGHTED, WHOLE, Period
from umlrel.estimation.fitting.entries import Demand, Profile
from umlrel.estimation.fitting.proportions import Proportion, clopper_pearson
from umlrel.results.estimates import ScenarioEstimate

#: A half with fewer requests than this says too little.
_FEWEST_REQUESTS = 40
#: The two disagree if chance would part them less often than one minus this, and if they differ by
#: more than so much of the failure probability.
_LEVEL = 0.999
_TOLERANCE = 0.1


class Split(NamedTuple):
    fitted: Period
    observed: Period

    @property
    def is_held_out(self) -> bool:
        return not self.fitted.all()


def split_in_time(profile: Profile) -> Split:
    """Each half has about half of the requests. If there are no halves, both are the whole."""
    by_block = np.zeros(BLOCKS)
    for demand in profile.requests.values():
        by_block += demand.failed.trials[SEEN]
    middles = np.cumsum(by_block) - by_block / 2
    earlier = middles < by_block.sum() / 2
    if min(by_block[earlier].sum(), by_block[~earlier].sum()) < _FEWEST_REQUESTS:
        return Split(WHOLE, WHOLE)
    return Split(earlier, ~earlier)


def checked(
    name: str, demands: Iterable[Demand], predicted: float | None, split: Split
) -> ScenarioEstimate:
    requests = 0
    failed = Proportion()
    rejected = Proportion()
    for demand in demands:
        requests += round(demand.runs[SEEN].sum())
        failed += demand.failed
        rejected += demand.rejected
    if not failed:
        return ScenarioEstimate(name, requests, None, None, None, None)
    later = failed.within(split.observed)
    return ScenarioEstimate(
        name,
        requests,
        failed.seen_events,
        rejected.seen_events,
        observed=1 - later.estimate if later else None,
        predicted=predicted,
        disagrees=_disagree(predicted, failed.within(split.fitted), later),
    )


def _disagree(predicted: float | None, earlier: Proportion, later: Proportion) -> bool:
    """Both halves have a sampling error."""
    if predicted is None or not (earlier and later):
        return False
    size = 1 / (1 / earlier.independent_size + 1 / later.independent_size)
    lower, upper = clopper_pearson(later.estimate, size, _LEVEL)
    expected = 1 - predicted
    is_far = abs(expected - later.estimate) > _TOLERANCE * max(expected, later.estimate)
    return is_far and not lower <= expected <= upper


def mixed(
    predictions: Mapping[Operation, float], requests: Mapping[Operation, Demand], period: Period
) -> float | None:
    """The predictions, weighted by the requests of a period. None if one of them is missing."""
    success = 0.0
    whole = 0.0
    for operation, demand in requests.items():
        weight = float(demand.failed.trials[WEIGHTED] @ period)
        if weight and operation not in predictions:
            return None
        if weight:
            success += weight * predictions[operation]
            whole += weight
    return success / whole if whole else None
