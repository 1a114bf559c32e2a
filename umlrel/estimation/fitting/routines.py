"""Fits one operation, in four passes over its executions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from umlrel.estimation.counting.records import Execution, Operation
from umlrel.estimation.counting.tally import WEIGHTED, Counts
from umlrel.estimation.fitting.blame import Blame
from umlrel.estimation.fitting.call_tree import Routine, Site
from umlrel.estimation.fitting.chains import ChainCounts
from umlrel.estimation.fitting.losses import Losses
from umlrel.estimation.fitting.order import Order
from umlrel.estimation.fitting.proportions import Proportion, chance_of_difference, exposure
from umlrel.estimation.fitting.visits import Recoveries, Target, Visit

#: Retries are taken to fail as first attempts do, unless chance would so rarely part them.
_SIGNIFICANT = 0.001


class RoutineFitter:
    def __init__(self, operation: Operation, has_status: bool) -> None:
        self._routine = Routine(operation)
        self._has_status = has_status
        self._recoveries = Recoveries()
        self._blame = Blame()
        self._order = Order()
        self._losses = Losses()
        self._chain = ChainCounts()
        self._sites: dict[Target, Site] = {}
        #: Own failures out of the uncensored executions, and out of all with a known outcome.
        self._uncensored = Proportion()
        self._known = Proportion()
        #: For each site and attempt, the failures that were tried again.
        self._retried: dict[Site, dict[int, Proportion]] = defaultdict(
            lambda: defaultdict(Proportion)
        )

    def _is_left_out(self, execution: Execution) -> bool:
        """Beside executions with a status, one without would pass for a success."""
        return self._has_status and execution.outcome == "unknown"

    def learn_recoveries(self, execution: Execution, counts: Counts) -> None:
        """The first pass."""
        if not self._is_left_out(execution):
            self._recoveries.observe(execution, counts)

    def learn_order_and_losses(self, execution: Execution, counts: Counts) -> None:
        """The second pass, which needs to know what is a retry."""
        if self._is_left_out(execution):
            return
        visits = self._recoveries.visits(execution)
        self._order.observe(visits)
        self._losses.observe(visits, counts)

    def learn_blame(self, execution: Execution, counts: Counts) -> None:
        """The third pass, which needs to know what was lost."""
        if self._is_left_out(execution):
            return
        has_failed = execution.outcome == "failed"
        visits = self._recoveries.visits(execution)
        if has_failed or not any(self._losses.is_cut_off(visit) for visit in visits):
            self._blame.observe(visits, has_failed, counts)

    def count(self, execution: Execution, counts: Counts) -> None:
        """The fourth pass, which needs to know where an execution is censored."""
        self._routine.executions += counts
        if self._is_left_out(execution):
            return
        has_failed = execution.outcome == "failed"
        walk = self._chain.walk(float(counts[WEIGHTED].sum()))
        visits = self._recoveries.visits(execution)
        blame = self._blame.shares(visits) if has_failed else {}
        cut_off = {visit for visit in visits if self._has_lost_its_rescue(visit, blame)}
        for step in self._order.steps(visits):
            for visit in step:
                walk.call(visit.target)
                self._count_attempts(self._site(visit.target), visit, counts, visit in cut_off)
            for visit in step:
                if visit.has_failed and visit not in cut_off:
                    share = blame.get(visit, 0.0)
                    fatal = self._site(visit.target).fatal
                    fatal.trials += walk.uncensored * counts
                    fatal.events += walk.uncensored * share * counts
                    walk.censor(share)
        walk.finish(has_failed)

        if execution.outcome != "unknown":
            self._known.trials += counts
            self._uncensored.add(walk.uncensored * counts, has_failed)
            self._routine.rejections.add(counts, execution.outcome == "rejected")

    def _has_lost_its_rescue(self, visit: Visit, blame: Mapping[Visit, float]) -> bool:
        """A caller that failed by another call may have got over this one first."""
        if not self._losses.is_cut_off(visit):
            return False
        has_other_cause = visit.is_passed and any(blame[one] for one in blame if one is not visit)
        return not blame.get(visit) or has_other_cause

    def _site(self, target: Target) -> Site:
        if target not in self._sites:
            self._sites[target] = Site(target)
        return self._sites[target]

    def _count_attempts(self, site: Site, visit: Visit, counts: Counts, is_cut_off: bool) -> None:
        for number, has_failed in enumerate(visit.attempts):
            if number == len(site.by_attempt):
                site.by_attempt.append(Proportion())
            site.by_attempt[number].add(counts, has_failed)
        for number in range(len(visit.attempts) - 1):
            self._retried[site][number].add(counts, True)
        if visit.attempts[-1] and not is_cut_off:
            self._retried[site][len(visit.attempts) - 1].add(counts, False)
            site.fell_back.add(counts, visit.fallback is not None)
        if visit.fallback:
            site.fallback = site.fallback or Site(visit.fallback.target)
            self._count_attempts(site.fallback, visit.fallback, counts, is_cut_off=False)

    def conclude(self) -> Routine:
        routine = self._routine
        routine.chain, own_success = self._chain.conclude()
        routine.own_failures = self._own_failures(1 - own_success)
        routine.dead_ends = self._chain.dead_ends
        for stretch in routine.chain.stretches:
            routine.sites[stretch.target] = self._sites[stretch.target]
        for site in routine.all_sites():
            for number in range(site.attempts - 1):
                site.retried += self._retried[site][number]
            site.exposures = _exposures(site)
        return routine

    def _own_failures(self, chance: float) -> Proportion:
        """The failures, out of as many trials as make the chain's estimate their proportion."""
        failures = self._uncensored.events
        if not failures.any() or chance <= 0:
            return self._uncensored
        trials = float(failures[WEIGHTED].sum()) / chance
        return Proportion(failures, self._known.trials * (trials / self._known.weight))


def _exposures(site: Site) -> tuple[float, float] | None:
    """Retries need not be independent: an outage fails them too, and a cold cache does not."""
    first, *later_ones = site.by_attempt
    later = sum(later_ones, Proportion())
    if chance_of_difference(first, later) > _SIGNIFICANT:
        return None
    success = 1 - (first + later).smoothed
    return exposure(first, success), exposure(later, success)
