"""When the search may skip designs, because a better part cannot make the whole worse."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

from umlrel.model.behaviours import Recover, descendants
from umlrel.model.design import BoundScenario
from umlrel.model.settings import Settings
from umlrel.model.values.quantities import LIFETIME
from umlrel.studies.optimize.alternatives import has_connectors
from umlrel.studies.optimize.means import all_values, has_distributions, has_evidence
from umlrel.studies.optimize.space import Space


def is_monotone(
    space: Space, scenarios: Sequence[BoundScenario], method: str, settings: Settings
) -> bool:
    """Whether a design with a perfect part is at least as good as with any of that part's options."""
    model = space.model
    # Under handlers for some failure types, a part that fails less can make a run fail more.
    for scenario in scenarios:
        if any(
            isinstance(node, Recover) and node.catches for node in descendants(*scenario.behaviours)
        ):
            return False
    # A perfect part still pays for its connectors, which an alternative can change.
    has_paths = any(source.kind == "host" for source, _ in model.connectors)
    for other in chain(*model.alternatives.values()):
        if has_connectors(model, other):
            return False
        if has_paths and (other in model.placements or other in model.backups):
            return False
    # Evidence counts by its masses beside a distribution, and by its worst case without one.
    values = all_values(model, settings)
    if has_evidence(values) and has_distributions(values):
        return False
    # The approximations count a host inside a group otherwise than one before it.
    return method == "cheung" or not _regroups_hosts(space)


def _regroups_hosts(space: Space) -> bool:
    model = space.model
    if any(len(places) > 1 for places in model.placements.values()):
        return True
    return any(other in model.backups for other in chain(*model.alternatives.values()))


def rises_with_replicas(space: Space, method: str) -> bool:
    """Whether one more replica never harms."""
    for element, quantity in space.model.values:
        if quantity == "coverage":
            return False
        # Within a group, 'visits' draws a lifetime anew at each execution.
        if method == "visits" and quantity in LIFETIME and element.kind != "host":
            return False
    return True
