"""Finds the failed calls whose retry or fallback was lost from the data.

Such a call looks harmless. A few of them outnumber the calls that really fail for good, so a model
that believed them would survive a callee that is down.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from umlrel.estimation.counting.tally import Counts
from umlrel.estimation.fitting.proportions import Proportion
from umlrel.estimation.fitting.visits import AS_A_RULE, Target, Visit


class Losses:
    """For the calls of one operation."""

    def __init__(self) -> None:
        #: For each target and attempt, the failures that a retry or a fallback followed.
        self._followed: dict[tuple[Target, int], Proportion] = defaultdict(Proportion)

    def observe(self, visits: Sequence[Visit], counts: Counts) -> None:
        for visit in visits:
            for attempt, has_failed in enumerate(visit.attempts, 1):
                if has_failed:
                    is_followed = attempt < len(visit.attempts) or visit.fallback is not None
                    self._followed[visit.target, attempt].add(counts, is_followed)

    def is_cut_off(self, visit: Visit) -> bool:
        """Whether it ends in a failure that is, as a rule, followed by another try."""
        if visit.fallback or not visit.has_failed:
            return False
        return self._followed[visit.target, len(visit.attempts)].estimate >= AS_A_RULE
