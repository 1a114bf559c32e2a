"""What a failure is blamed on: the rows of "where it fails"."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from umlrel.model.behaviours import (
    Behaviour,
    Cause,
    Graph,
    PerRun,
    Step,
    Structure,
    While,
    descendants,
    parts_outside_hosts,
)
from umlrel.model.design import BoundScenario

#: Takes the runs that count as failed because they loop for ever.
ENDLESS = Cause("loop", "A run that never ends")
#: Takes the failures in states of the hosts that there was no time to split by cause.
UNSPLIT = Cause("unsplit", "Many hosts down at once")


class Causes:
    """A redundant group answers for its members, but not for hosts or what has a row of its own."""

    def __init__(self, nodes: Sequence[Behaviour]) -> None:
        """`nodes` are all the behaviours of a scenario, outer ones first."""
        #: The cause of the outermost group that answers for each behaviour.
        self._groups: dict[Behaviour, Cause] = {}
        groups = [node for node in nodes if isinstance(node, Structure) and node.cause]
        if not groups:
            return
        places: Counter[Behaviour] = Counter()
        for node in nodes:
            places.update(node.parts)
        for group in groups:
            assert group.cause
            for node in descendants(group, parts=parts_outside_hosts):
                if places[node] == 1:  # a lifetime that others need too is its owner's
                    self._groups.setdefault(node, group.cause)

    def of(self, part: Step | PerRun) -> Cause | None:
        if own := own_row(part):
            return own
        if part.cause and part.cause.kind == "component":
            return self._groups.get(part, part.cause)
        return part.cause

    def of_group(self, group: Structure) -> Cause | None:
        return self._groups.get(group, group.cause)

    def sole(self, group: Structure) -> Cause | None:
        """That of a group whose every failure is its own, such as plain replicas."""
        if group.cause is None:
            return None
        cause = self.of_group(group)
        for node in descendants(group, parts=parts_outside_hosts):
            if isinstance(node, Step | PerRun) and self.of(node) != cause:
                return None
        return cause


def own_row(part: Behaviour) -> Cause | None:
    """That of a common cause or of a missed switch, named as in the cut sets."""
    step = part.parts[0] if isinstance(part, PerRun) else part
    if not isinstance(step, Step):
        return None
    if step.nature == "detection":
        return Cause("component", f"{step.block.name} (undetected failure)")
    if step.cause and step.common_cause:
        return step.cause._replace(name=f"{step.cause.name} (common cause)")
    return None


def can_loop(scenario: BoundScenario) -> bool:
    """Whether a run can go round for ever."""
    return any(isinstance(node, Graph | While) for node in descendants(*scenario.behaviours))
