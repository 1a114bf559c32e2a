"""Fits the call tree to the executions of a period."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from umlrel.estimation.counting.records import Execution, Operation
from umlrel.estimation.counting.tally import Counts, Period
from umlrel.estimation.fitting.call_tree import CallTree, Link, Routine
from umlrel.estimation.fitting.callees import Callees
from umlrel.estimation.fitting.proportions import Proportion, chance_of_difference, exposure
from umlrel.estimation.fitting.routines import RoutineFitter
from umlrel.estimation.fitting.visits import target_of

#: A service's operations share its value, unless chance would so rarely set one of them apart.
_SIGNIFICANT = 0.001
_LATER_PASSES = (
    RoutineFitter.learn_order_and_losses,
    RoutineFitter.learn_blame,
    RoutineFitter.count,
)


def fit(callees: Callees, period: Period) -> CallTree:
    fitters: dict[Operation, RoutineFitter] = {}
    connectors: dict[Link, Proportion] = defaultdict(Proportion)
    with_status = callees.operations_with_status(period)
    for execution, counts in _executions(callees, period):
        operation = execution.operation
        if operation not in fitters:
            fitters[operation] = RoutineFitter(operation, operation in with_status)
        fitters[operation].learn_recoveries(execution, counts)
        _count_connectors(execution, counts, callees, connectors)
    for one_pass in _LATER_PASSES:
        for execution, counts in _executions(callees, period):
            one_pass(fitters[execution.operation], execution, counts)

    routines = {operation: fitters[operation].conclude() for operation in sorted(fitters)}
    _add_unseen_callees(routines)
    tree = CallTree(routines, {}, dict(sorted(connectors.items())))
    _pool_by_service(tree)
    return tree


def _executions(callees: Callees, period: Period) -> Iterator[tuple[Execution, Counts]]:
    if period.all():
        yield from callees.executions()
        return
    for execution, counts in callees.executions():
        within = counts * period
        if within.any():
            yield execution, within


def _count_connectors(
    execution: Execution, counts: Counts, callees: Callees, connectors: dict[Link, Proportion]
) -> None:
    for call in execution.calls:
        callee = target_of(call).operation.service
        if call.waits and call.outcome != "unknown" and not callees.is_silent(callee):
            connectors[execution.operation.service, callee].add(counts, call.is_dropped)


def _add_unseen_callees(routines: dict[Operation, Routine]) -> None:
    """An operation that was called, but never answered, is taken to call nothing."""
    for routine in list(routines.values()):
        for site in routine.all_sites():
            routines.setdefault(site.target.operation, Routine(site.target.operation))


def _pool_by_service(tree: CallTree) -> None:
    by_service = defaultdict(list)
    for operation in sorted(tree.routines):
        by_service[operation.service].append(tree.routines[operation])
    for service, routines in by_service.items():
        tree.components[service] = _pooled(routines)
    for service, routines in by_service.items():
        _set_exposures(routines, tree.component_means[service])


def _pooled(routines: Sequence[Routine]) -> Proportion:
    return sum((routine.own_failures for routine in routines), Proportion())


def _set_exposures(routines: Sequence[Routine], service_success: float) -> None:
    """Sets apart, one by one, the operations that clearly fail more often than the rest."""
    alike = list(routines)
    while outlier := _outlier(alike):
        alike.remove(outlier)
        outlier.exposure = exposure(outlier.own_failures, service_success)
    if len(alike) < len(routines):
        shared = exposure(_pooled(alike), service_success)
        for routine in alike:
            routine.exposure = shared


def _outlier(routines: Sequence[Routine]) -> Routine | None:
    whole = _pooled(routines)
    chances = {}
    for routine in routines:
        own = routine.own_failures
        if own.estimate > whole.estimate:
            chances[routine] = chance_of_difference(own, whole - own)
    if not chances:
        return None
    clearest = min(chances, key=chances.__getitem__)
    return clearest if chances[clearest] * len(routines) < _SIGNIFICANT else None
