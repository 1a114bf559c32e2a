"""When the search may skip designs, because a better part cannot make the whole worse."""

from __future__ import annotations

from collections.abc import Sequence

from umlrel.engine.traits import Traits
from umlrel.model.behaviours import Recover, descendants
from umlrel.model.design import BoundScenario
from umlrel.model.settings import Settings
from umlrel.model.values.quantities import LIFETIME, TOLERANCE
from umlrel.studies.optimize.alternatives import all_alternatives, has_connectors
from umlrel.studies.optimize.means import all_values, has_distributions, has_evidence
from umlrel.studies.optimize.space import Space


def is_monotone(
    space: Space, scenarios: Sequence[BoundScenario], traits: Traits, settings: Settings
) -> bool:
    """Whether a design with a perfect part is at least as good as with any of its options."""
    model = space.model
    # Under handlers for some failure types, a part that fails less can make a run fail more.
    if any(map(_has_typed_handlers, scenarios)):
        return False
    if _may_mask(space, traits):
        return False
    # A perfect part still pays for its connectors, which an alternative can change.
    has_paths = any(source.kind == "host" for source, _ in model.connectors)
    for other in all_alternatives(model):
        if has_connectors(model, other):
            return False
        if any((other, quantity) in model.values for quantity in TOLERANCE):
            return False
        if has_paths and (other in model.placements or other in model.backups):
            return False
    # Evidence counts by its masses beside a distribution, and by its worst case without one.
    values = all_values(model, settings)
    if has_evidence(values) and has_distributions(values):
        return False
    # The approximations count a host inside a group otherwise than one before it.
    return traits.exact or not _regroups_hosts(space)


def _may_mask(space: Space, traits: Traits) -> bool:
    """A part that fails more often may then be the better one, for the errors that it masks."""
    quantities = (quantity for _, quantity in space.model.values)
    return traits.propagates_errors and "error_propagation" in quantities


def _has_typed_handlers(scenario: BoundScenario) -> bool:
    nodes = descendants(*scenario.behaviours)
    return any(isinstance(node, Recover) and node.catches for node in nodes)


def _regroups_hosts(space: Space) -> bool:
    model = space.model
    if any(len(places) > 1 for places in model.placements.values()):
        return True
    if space.mix and any(other in model.placements for other in all_alternatives(model)):
        return True
    return any(other in model.backups for other in all_alternatives(model))


def rises_with_replicas(space: Space, traits: Traits) -> bool:
    """Whether one more replica never harms."""
    if _may_mask(space, traits):  # a replica of another type may pass on more
        return False
    for element, quantity in space.model.values:
        if quantity == "coverage":
            return False
        # A second replica makes a group, in which such a method draws a lifetime at each execution.
        if not traits.keeps_lifetimes and quantity in LIFETIME and element.kind != "host":
            return False
    return True
