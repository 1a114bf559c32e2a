"""What is drawn but never ran, and what ran but is not drawn."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from umlrel.estimation.counting.records import Operation
from umlrel.estimation.drawn.comparison import Comparison
from umlrel.estimation.drawn.matching import nearest
from umlrel.estimation.drawn.witnesses import routines_by_component
from umlrel.results.estimates import Drift, DriftKind

#: A fitted probability or count below this stands for "never".
NEVER = 1e-5


def never_ran(comparison: Comparison, titles: Mapping[Operation, str]) -> list[Drift]:
    found = _with_suggestions("component", _idle_components(comparison), _new_services(comparison))
    new_requests = [titles[operation] for operation in new_operations(comparison)]
    found += _with_suggestions("scenario", _idle_scenarios(comparison), new_requests)
    for unknown, fitted in comparison.fitted.determined.items():
        for element, value in zip(unknown.elements, fitted.values, strict=True):
            if value < NEVER:
                found.append(Drift("branch", element.name))
    return found + list(_misfits(comparison, is_overdrawn=True))


def not_drawn(comparison: Comparison, titles: Mapping[Operation, str]) -> list[Drift]:
    found = _with_suggestions("component", _new_services(comparison), _idle_components(comparison))
    new_requests = [titles[operation] for operation in new_operations(comparison)]
    found += _with_suggestions("scenario", new_requests, _idle_scenarios(comparison))
    for pairing in comparison.pairings:
        running = routines_by_component(pairing.observed, comparison.matches.components)
        covered = set(pairing.drawing.components)
        for component in pairing.drawing.components:
            covered.update(comparison.matches.model.backups.get(component, ()))
        for component in running:
            if component not in covered:
                found.append(Drift("call", f"{component.name} in {pairing.drawing.scenario.name}"))
    return found + list(_misfits(comparison, is_overdrawn=False))


def _with_suggestions(kind: DriftKind, names: Iterable[str], others: list[str]) -> list[Drift]:
    return [Drift(kind, name, nearest(name, others)) for name in names]


def _idle_components(comparison: Comparison) -> list[str]:
    matches = comparison.matches
    idle = [found for found in matches.drawn_components if not matches.services_of(found)]
    return [component.name for component in idle if not component.actor]


def _new_services(comparison: Comparison) -> list[str]:
    return [
        name for name in comparison.tree.components if name not in comparison.matches.components
    ]


def _idle_scenarios(comparison: Comparison) -> list[str]:
    return [drawing.scenario.name for drawing in comparison.idle_drawings]


def new_operations(comparison: Comparison) -> list[Operation]:
    """The requests that are no drawn scenario."""
    requests = comparison.profile.requests
    return [operation for operation in requests if operation not in comparison.matches.scenarios]


def _misfits(comparison: Comparison, is_overdrawn: bool) -> Iterator[Drift]:
    scenarios = {pairing.probe: pairing.drawing.scenario.name for pairing in comparison.pairings}
    for moment, drawn in comparison.fitted.misfits:
        if (drawn > moment.observed) != is_overdrawn:
            continue
        if moment.measure == "mean":
            detail = f"drawn {drawn:.3g} times a run, and ran {round(moment.observed, 4):.3g} times"
        else:
            detail = f"drawn in {drawn:.0%} of the runs, and ran in {moment.observed:.0%}"
        yield Drift("call", f"{moment.witness} in {scenarios[moment.probe]}", detail=detail)
