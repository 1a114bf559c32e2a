"""The reliability of the operations of a call tree, as its text model gives it."""

from __future__ import annotations

from collections.abc import Sequence

from umlrel.estimation.counting.records import Operation
from umlrel.estimation.fitting.call_tree import (
    CallTree,
    Link,
    Routine,
    Site,
    callees_first,
    is_recursive,
)
from umlrel.estimation.fitting.choices import chance_of

_MAX_ROUNDS = 10_000
_SETTLED = 1e-14


class Prediction:
    """With each part at its mean. To ask "what if", override `own`, `link`, `callee` or `visit`."""

    def __init__(self, tree: CallTree) -> None:
        self._tree = tree
        self._success: dict[Operation, float] = {}

    def of(self, operation: Operation) -> float:
        """The chance that an execution succeeds."""
        if operation not in self._success:
            for group in callees_first(self._tree.reached_from([operation])):
                if group[0].operation not in self._success:
                    self._solve(group)
        return self._success[operation]

    def own(self, routine: Routine) -> float:
        """The chance that the operation itself does not fail."""
        return float(self._tree.component_means[routine.operation.service] ** routine.exposure)

    def link(self, link: Link) -> float:
        return self._tree.connector_means.get(link, 1.0)

    def callee(self, operation: Operation) -> float:
        return self._success[operation]

    def visit(self, caller: Routine, site: Site) -> float:
        """The chance that a call does not fail its caller."""
        if not site.target.waits:
            return 1.0
        failure = 1 - self._with_fallback(caller, site)
        if site.is_survived:
            failure *= 1 - self._tree.survival(site).mean
        return 1 - failure

    def attempt(self, caller: Routine, site: Site) -> float:
        callee = site.target.operation
        return self.link((caller.operation.service, callee.service)) * self.callee(callee)

    def _solve(self, group: Sequence[Routine]) -> None:
        """Operations that call each other have the least fixed point as their solution."""
        for routine in group:
            self._success[routine.operation] = 0.0
        for _ in range(_MAX_ROUNDS if is_recursive(group) else 1):
            change = 0.0
            for routine in group:
                success = self._routine(routine)
                change = max(change, abs(success - self._success[routine.operation]))
                self._success[routine.operation] = success
            if change < _SETTLED:
                return

    def _routine(self, routine: Routine) -> float:
        if not routine.sites:
            return self.own(routine)
        calls = {target: self.visit(routine, site) for target, site in routine.sites.items()}
        return self.own(routine) * routine.chain.success(calls)

    def _with_fallback(self, caller: Routine, site: Site) -> float:
        success = _with_retries(self.attempt(caller, site), site)
        if site.fallback:
            rescue = chance_of(site.fell_back).mean * self._with_fallback(caller, site.fallback)
            success += (1 - success) * rescue
        return success


def _with_retries(attempt: float, site: Site) -> float:
    if site.attempts < 2:
        return attempt
    first, later = (attempt**exposure for exposure in site.exposures or (1.0, 1.0))
    retried = chance_of(site.retried).mean
    rescue = 0.0
    for _ in range(site.most_attempts - 1):
        rescue = retried * (later + (1 - later) * rescue)
    return float(first + (1 - first) * rescue)
