"""When one number can stand for a part with all its replicas, and when those numbers multiply."""

from __future__ import annotations

from itertools import chain
from typing import assert_never

from umlrel.binding.repairs import redundant_parts
from umlrel.engine.traits import Traits
from umlrel.model.behaviours import (
    END,
    Behaviour,
    Call,
    Choice,
    Graph,
    Leave,
    Parallel,
    PerRun,
    Recover,
    Repeat,
    Scope,
    Sequence,
    Step,
    Structure,
    TypedFailure,
    While,
    as_bound,
    descendants,
)
from umlrel.model.design import BoundScenario, Model
from umlrel.model.elements import Element
from umlrel.model.settings import Settings
from umlrel.model.values.expressions import Parameter, walk
from umlrel.model.values.quantities import LIFETIME, REDUNDANCY, TOLERANCE, rivals
from umlrel.studies.optimize.alternatives import all_alternatives, executions, has_links
from umlrel.studies.optimize.space import Option, Space
from umlrel.studies.optimize.variants import FAILING


def stand_in_quantities(space: Space, traits: Traits) -> list[str] | None:
    """The quantity that stands for each part.

    None if some part's replicas share more with the rest of the design than the part itself would.
    """
    if not (traits.modular and _parts_stand_alone(space)):
        return None
    quantities = [_stand_in_quantity(options, traits) for options in space.options]
    return quantities if all(quantities) else None


def _parts_stand_alone(space: Space) -> bool:
    model = space.model
    parts = set(space.parts)
    if model.typed or model.failure_steps:
        return False
    # With a demand, a part that has a lifetime may fail at each execution, and not once for a run.
    if model.demands and _has_lifetimes(space):
        return False
    # These belong to a part's executions, and may reach the connectors that lead to them.
    if any(option.values.keys() & {*TOLERANCE, "exposure"} for option in chain(*space.options)):
        return False
    if any(has_links(model, other) for other in all_alternatives(model)):
        return False
    if any(part.kind != "component" for part in parts) or parts & _grouped(model):
        return False
    return _executions_are_plain(model, parts)


def _has_lifetimes(space: Space) -> bool:
    return any(option.values.keys() & rivals("mttf") for option in chain(*space.options))


def _grouped(model: Model) -> set[Element]:
    """The components that are in a group with others."""
    grouped = {*model.backups, *model.variants}
    grouped.update(*model.backups.values())
    for variants in model.variants.values():
        grouped.update(variants.managers)
    return grouped


def _executions_are_plain(model: Model, parts: set[Element]) -> bool:
    """Whether each execution of a part takes its values from that part alone, in one place."""
    telling = (*FAILING, *REDUNDANCY)
    valued = parts | {element for element, quantity in model.values if quantity in telling}
    for execution in executions(model):
        holders = set(chain(*execution.holders))
        if execution.optional or holders.isdisjoint(parts):
            continue
        if any(len(model.placements.get(holder, ())) > 1 for holder in holders):
            return False
        if holders & valued != {execution.component}:
            return False
    return True


def _stand_in_quantity(options: list[Option], traits: Traits) -> str:
    """A chance at each execution, or one for the whole run. Empty if the part needs both."""
    given: set[str] = set()
    for option in options:
        if option.types:  # each of them is an option of its own too
            continue
        if not option.values.keys() & FAILING:
            return ""
        given |= option.values.keys() & {*FAILING, "coverage"}
    if given <= {*rivals("reliability"), "coverage"}:
        return "reliability"
    if given <= set(LIFETIME) and traits.keeps_lifetimes:
        return "availability"
    return ""


def depend_over_time(
    space: Space, scenarios: list[BoundScenario], free: set[Parameter], settings: Settings
) -> bool:
    """Whether the parts that the `free` numbers stand for may share a joint law with others."""
    given = {quantity for _, quantity in space.model.values}
    has_mission = settings.mission_time or "mission_time" in given
    if "proof_test" in given and not has_mission:
        return True  # their hidden failures pile up at the same times
    if not (settings.repair or "dormancy" in given):
        return False
    for scenario in scenarios:
        nodes = descendants(*redundant_parts(scenario.independent or scenario))
        if not free.isdisjoint(walk(*chain.from_iterable(node.expressions() for node in nodes))):
            return True
    return False


def is_product(scenario: BoundScenario, traits: Traits, free: set[Parameter]) -> bool:
    """Whether the reliability is a product with a factor for each of the `free` numbers."""
    if not (traits.exact or traits.product_form):
        return False
    nodes = list(descendants(*scenario.behaviours))
    if scenario.recursive or any(isinstance(node, Leave) for node in nodes):
        return False
    has_hosts = any(isinstance(node, PerRun) for node in nodes)
    branches_multiply = traits.product_form and not has_hosts
    others = [node for node in nodes if not _multiplies(node, branches_multiply)]
    below = descendants(*others, parts=scenario.below)
    expressions = chain.from_iterable(node.expressions() for node in below)
    return free.isdisjoint(walk(*expressions))


def _multiplies(behaviour: Behaviour, branches_multiply: bool) -> bool:
    """Whether its reliability is a product of powers of those of its parts."""
    node = as_bound(behaviour)
    match node:
        case Step() | Sequence() | Parallel() | Repeat() | PerRun() | Call():
            return True
        case Structure():
            return all(rule == len(inputs) for rule, inputs in node.gates)
        case Choice() | While():
            return branches_multiply
        case Graph():
            return branches_multiply or _is_straight(node)
        case TypedFailure() | Recover() | Scope() | Leave():
            return False
        case _:
            assert_never(node)


def _is_straight(graph: Graph) -> bool:
    has_decision = any(exits.decision for exits in graph.exits)
    has_end = any(END in exits.targets for exits in graph.exits)
    return has_end and not has_decision
