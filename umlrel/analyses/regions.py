"""The regions of a scenario whose extremes can be found apart, and then multiplied.

They are in series, and share neither a host nor a parameter whose worse end is open. A host that
every run needs ties nothing together: it is a factor of its own, and up for all the others.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from functools import partial

from umlrel.engine.endless import note_endless_cycles
from umlrel.engine.evaluator import Method
from umlrel.engine.monotonicity import EITHER, directions, influences
from umlrel.engine.series import series_parts
from umlrel.engine.traits import traits_of
from umlrel.model.behaviours import (
    SKIP,
    Behaviour,
    Call,
    Graph,
    Parallel,
    PerRun,
    Sequence,
    descendants,
    fold,
    sequence,
    with_parts,
)
from umlrel.model.design import BoundScenario
from umlrel.model.diagnostics import Log
from umlrel.model.values.expressions import Parameter
from umlrel.solve.graphs import connected


def regions_of(scenario: BoundScenario, method: Method) -> list[BoundScenario]:
    """Each as a scenario of its own. What has no open parameter is one region."""
    traits = traits_of(method)
    is_product = traits.exact and not traits.propagates_errors and not scenario.laws
    if not is_product or scenario.scenario.element in scenario.recursive:
        return [scenario]
    if _may_not_end(scenario):  # which corner the bounds leave out depends on the whole
        return [scenario]
    moves = directions(scenario.behaviours)
    undecided = {parameter for parameter, direction in moves.items() if direction == EITHER}
    scenario = _with_needed_hosts_first(scenario)
    parts = series_parts(scenario)
    ties = [_ties(part, scenario, undecided) for part in parts]

    monotone: list[int] = []
    groups = []
    for group in connected(dict(enumerate(ties))):
        if all(undecided.isdisjoint(ties[number]) for number in group):
            monotone += group
        else:
            groups.append(group)
    regions = []
    for group in filter(None, [monotone, *groups]):
        regions.append(_running(sequence(parts[number] for number in sorted(group)), scenario))
    return regions


def _may_not_end(scenario: BoundScenario) -> bool:
    notes = Log()
    note_endless_cycles(scenario, notes)
    return bool(list(notes))


def _with_needed_hosts_first(scenario: BoundScenario) -> BoundScenario:
    """The same scenario, which asks once for each host that every run needs, and never again."""
    always = partial(_always_run, scenario=scenario)
    met = descendants(*series_parts(scenario), parts=always)
    hosts = [node for node in met if isinstance(node, PerRun) and not _has_host(node.parts[0])]
    done: dict[Behaviour, Behaviour] = dict.fromkeys(hosts, SKIP)
    groups = []
    for group in scenario.groups:
        groups.append({element: fold(body, _rebuilt, done) for element, body in group.items()})
    own = scenario.scenario.element
    for group in groups:
        if own in group:
            group[own] = sequence([*hosts, group[own]])
    return replace(scenario, groups=tuple(groups))


def _always_run(node: Behaviour, scenario: BoundScenario) -> tuple[Behaviour, ...]:
    """The parts that it cannot succeed without. A part that may leave a scope is in no series."""
    if isinstance(node, Sequence | Parallel | Call):
        return scenario.below(node)
    if isinstance(node, Graph):
        return node.parts[:1]
    return ()


def _has_host(behaviour: Behaviour) -> bool:
    return any(isinstance(node, PerRun) for node in descendants(behaviour))


def _rebuilt(node: Behaviour, parts: list[Behaviour]) -> Behaviour:
    return node if tuple(parts) == node.parts else with_parts(node, parts)


def _ties(part: Behaviour, scenario: BoundScenario, undecided: set[Parameter]) -> set[Hashable]:
    """What it cannot share with another region."""
    ties: set[Hashable] = set()
    for node in descendants(part, parts=scenario.below):
        if isinstance(node, PerRun):
            ties.add(node)
        for expression in node.expressions():
            ties.update(undecided.intersection(found for found, _ in influences(expression)))
    return ties


def _running(body: Behaviour, scenario: BoundScenario) -> BoundScenario:
    """The scenario with another body, and only the behaviours that this calls."""
    nodes = descendants(body, parts=scenario.below)
    called = {node.target for node in nodes if isinstance(node, Call)}
    callees = [group for group in scenario.groups if not called.isdisjoint(group)]
    return replace(scenario, groups=(*callees, {scenario.scenario.element: body}))
