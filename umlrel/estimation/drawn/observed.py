"""What the call tree says about the requests of one drawn scenario."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import cached_property

from umlrel.estimation.counting.records import Operation
from umlrel.estimation.counting.tally import SEEN
from umlrel.estimation.drawn.probe import DISTANCE, Measure
from umlrel.estimation.fitting.call_tree import CallTree, Link, Routine, Site
from umlrel.estimation.fitting.entries import Demand
from umlrel.estimation.fitting.prediction import Prediction


class Observed:
    def __init__(self, tree: CallTree, requests: Mapping[Operation, Demand]) -> None:
        self._tree = tree
        self.requests = requests
        self.weight = sum(demand.weight for demand in requests.values())
        self.size = sum(float(demand.runs[SEEN].sum()) for demand in requests.values())

    @cached_property
    def routines(self) -> list[Routine]:
        return self._tree.reached_from(self.requests)

    @cached_property
    def is_cut_short(self) -> bool:
        """Whether a call always failed, so that not seeing a later one says nothing."""
        return any(routine.dead_ends for routine in self.routines)

    def sites_calling(self, operations: Collection[Operation]) -> list[Site]:
        sites = []
        for routine in self.routines:
            sites += [site for site in routine.all_sites() if site.target.operation in operations]
        return sites

    def can_recover_from(self, operations: Collection[Operation]) -> bool:
        """Whether any call that leads to these operations makes up for a failure."""
        for routine in self.routines:
            for site in routine.all_sites():
                recovers = site.attempts > 1 or site.fallback or site.is_survived
                if recovers or not site.target.waits:
                    callees = [one.target.operation for one in site.with_fallbacks()]
                    below = self._tree.reached_from(callees)
                    if any(one.operation in operations for one in below):
                        return True
        return False

    def measure(self, operations: Collection[Operation], measure: Measure) -> float:
        """Of the executions of these operations in a request in which nothing fails."""
        distance = DISTANCE[measure]
        return self.unrecovered_failure(operations, distance) / distance

    def unrecovered_failure(self, operations: Collection[Operation], failure: float) -> float:
        """How often a request would fail if only these failed, and nothing made up for it."""
        return 1 - self._success(_Unrecovered(self._tree, operations, 1 - failure))

    def harm(self, operations: Collection[Operation], failure: float) -> float:
        """The share of the requests that these operations really fail, if they fail so often."""
        with_them = self._success(_Changed(self._tree, operations, 1 - failure))
        without = self._success(_Changed(self._tree, operations, 1.0))
        return 1 - with_them / without if without else 1.0

    def _success(self, prediction: Prediction) -> float:
        success = 0.0
        for operation, demand in self.requests.items():
            success += demand.weight * prediction.of(operation)
        return success / self.weight


class _Changed(Prediction):
    """Some operations have another reliability."""

    def __init__(self, tree: CallTree, operations: Collection[Operation], success: float) -> None:
        super().__init__(tree)
        self._changed = dict.fromkeys(operations, success)

    def own(self, routine: Routine) -> float:
        return self._changed.get(routine.operation, super().own(routine))


class _Unrecovered(_Changed):
    """Only they fail, every call is made once, and every failure is fatal."""

    def own(self, routine: Routine) -> float:
        return self._changed.get(routine.operation, 1.0)

    def link(self, link: Link) -> float:
        return 1.0

    def visit(self, caller: Routine, site: Site) -> float:
        return self.attempt(caller, site)
