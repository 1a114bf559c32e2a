"""The parts of a call tree, as they stand in the summary."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from umlrel.estimation.counting.tally import SEEN
from umlrel.estimation.fitting.call_tree import CallTree, Routine, Site
from umlrel.estimation.fitting.proportions import Proportion
from umlrel.model.elements import Element
from umlrel.results.estimates import (
    Attempt,
    ComponentEstimate,
    ConnectorEstimate,
    Estimated,
    Recovery,
)


def _success(failures: Proportion) -> Estimated:
    lower, upper = failures.interval()
    return Estimated(1 - failures.estimate, 1 - upper, 1 - lower)


def components(tree: CallTree, matched: Mapping[str, Element]) -> tuple[ComponentEstimate, ...]:
    routines = defaultdict(list)
    for routine in tree.routines.values():
        routines[routine.operation.service].append(routine)
    estimates = []
    for name, failures in tree.components.items():
        estimate = ComponentEstimate(
            name,
            executions=round(sum(routine.executions[SEEN].sum() for routine in routines[name])),
            failures=failures.seen_events,
            reliability=_success(failures) if failures else None,
            rejections=sum(routine.rejections.seen_events for routine in routines[name]),
            component=matched[name].name if name in matched else None,
        )
        estimates.append(estimate)
    return tuple(estimates)


def connectors(tree: CallTree) -> tuple[ConnectorEstimate, ...]:
    estimates = []
    for link, found in tree.connectors.items():
        estimate = ConnectorEstimate(*link, found.seen_trials, found.seen_events, _success(found))
        estimates.append(estimate)
    return tuple(estimates)


def recoveries(tree: CallTree) -> tuple[Recovery, ...]:
    """Of every call that was seen to fail."""
    found = []
    for routine in tree.routines.values():
        for site in routine.sites.values():
            if site.by_attempt[0].estimate:
                found.append(_recovery(routine, site))
    return tuple(found)


def _recovery(routine: Routine, site: Site) -> Recovery:
    return Recovery(
        caller=str(routine.operation),
        callee=str(site.target.operation),
        attempts=tuple(Attempt(one.seen_trials, one.seen_events) for one in site.by_attempt),
        fallback=str(site.fallback.target.operation) if site.fallback else None,
        failures=site.fatal.seen_trials,
        survived=site.fatal.seen_trials - site.fatal.seen_events,
    )
