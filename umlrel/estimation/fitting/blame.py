"""Whether a failed call is what made its caller fail.

A call's *fatality* is the excess risk that its failure brings: how much more often the caller fails
after it than after the same call with nothing failing.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from umlrel.estimation.counting.tally import Counts
from umlrel.estimation.fitting.proportions import Proportion, chance_of_difference
from umlrel.estimation.fitting.visits import Target, Visit

_SIGNIFICANT = 0.01


class Blame:
    """For the calls of one operation. Each proportion is that of the callers which failed."""

    def __init__(self) -> None:
        self._with_no_failure: dict[Target, Proportion] = defaultdict(Proportion)
        self._failing_alone: dict[Target, Proportion] = defaultdict(Proportion)
        self._failing_with_others: dict[Target, Proportion] = defaultdict(Proportion)
        self._shares: dict[Target, float] = {}

    def observe(self, visits: Sequence[Visit], has_failed: bool, counts: Counts) -> None:
        failing = {visit.target for visit in visits if visit.has_failed}
        if not failing:
            for target in {visit.target for visit in visits}:
                self._with_no_failure[target].add(counts, has_failed)
        found = self._failing_alone if len(failing) == 1 else self._failing_with_others
        for target in failing:
            found[target].add(counts, has_failed)

    def shares(self, visits: Sequence[Visit]) -> dict[Visit, float]:
        """For a caller that failed: the chance that each failed call was the cause."""
        shares = {}
        has_later_cause = False
        for visit in reversed(visits):
            if not visit.has_failed:
                continue
            if visit.target not in self._shares:
                self._shares[visit.target] = self._share(visit.target)
            can_be_survived = self._after_failure(visit.target).estimate < 1
            was_survived = can_be_survived and visit.last.is_passed and has_later_cause
            shares[visit] = 0.0 if was_survived else self._shares[visit.target]
            has_later_cause = has_later_cause or shares[visit] > 0
        return shares

    def _after_failure(self, target: Target) -> Proportion:
        return self._failing_alone[target] or self._failing_with_others[target]

    def _share(self, target: Target) -> float:
        after_failure = self._after_failure(target)
        otherwise = self._with_no_failure[target]
        risk = after_failure.estimate
        baseline = otherwise.estimate
        if risk == 1:
            return 1.0
        if risk <= baseline:
            return 0.0
        is_usually_survived = risk < 0.5
        if is_usually_survived and chance_of_difference(after_failure, otherwise) > _SIGNIFICANT:
            return 0.0
        fatality = (risk - baseline) / (1 - baseline)
        return fatality / risk
