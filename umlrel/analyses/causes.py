"""What a failure is blamed on: the rows of "where it fails"."""

from __future__ import annotations

from umlrel.model.behaviours import Behaviour, Cause, Graph, Once, Step, Structure, While, descendants
from umlrel.model.design import BoundScenario

#: Takes the runs that count as failed because they loop for ever.
ENDLESS = Cause("loop", "A run that never ends")


def cause_of(part: Step | Once) -> Cause | None:
    """A common cause and a missed switch have rows of their own, named as in the cut sets."""
    if isinstance(part, Step) and part.nature == "detection":
        return Cause("component", f"{part.block.name} (undetected failure)")
    step = part.parts[0] if isinstance(part, Once) else part
    if part.cause and isinstance(step, Step) and step.label == "common cause":
        return part.cause._replace(name=f"{part.cause.name} (common cause)")
    return part.cause


def sole_cause(group: Structure) -> Cause | None:
    """That of a group whose every failure is its own, such as plain replicas."""
    if group.cause is None:
        return None
    for node in descendants(group, parts=_outside_hosts):
        if isinstance(node, Step | Once) and cause_of(node) != group.cause:
            return None
    return group.cause


def _outside_hosts(node: Behaviour) -> tuple[Behaviour, ...]:
    return () if isinstance(node, Once) else node.parts


def can_loop(scenario: BoundScenario) -> bool:
    return any(isinstance(node, Graph | While) for node in descendants(*scenario.behaviours))
