"""`prob` on a message, which real models use in three different senses."""

from __future__ import annotations

from decimal import Decimal

from umlrel.ecore.metamodel import EObject
from umlrel.model.diagnostics import Log
from umlrel.model.sources import MessageProb
from umlrel.uml.registry import RELIABILITY, ElementRegistry
from umlrel.uml.tag_values import Tag

_SENSES = {
    "execution": "the chance that the step runs",
    "reliability": "the step's reliability",
    "share": "the scenario's share, since these add up to 1",
}


def read_message_probabilities(
    logs: dict[EObject, Log], registry: ElementRegistry, chosen: MessageProb
) -> None:
    """`logs` has each interaction's own log."""
    found: dict[EObject, list[tuple[EObject, list[Tag]]]] = {}
    for interaction in logs:
        for message in interaction.message:
            step = registry.elements.get(("step", message))
            if step and (tags := registry.tags.peek(message, "probability")):
                if all(tag.origin == "comment" for tag in tags):  # our own syntax has one meaning
                    registry.put(step, tags)
                else:
                    found.setdefault(interaction, []).append((message, tags))
    sense = chosen if chosen != "auto" else "share" if _are_shares(found) else "execution"
    for interaction, messages in found.items():
        if sense == "share":
            registry.put(
                registry.element("scenario", interaction),
                [t for _, tags in messages for t in tags],
                "share",
            )
        for message, tags in messages:
            step = registry.element("step", message)
            taken = any((step, quantity) in registry.values for quantity in RELIABILITY)
            if sense == "execution" or (sense == "reliability" and not taken):
                registry.put(step, tags, "probability" if sense == "execution" else "reliability")
            if chosen == "auto":
                logs[interaction].warn(
                    "message-prob",
                    f"'{tags[0].name}' on message '{step.name}' is read as {_SENSES[sense]}",
                    tags[0].location,
                    "choose its meaning with --message-prob execution, reliability or share",
                )


def _are_shares(found: dict[EObject, list[tuple[EObject, list[Tag]]]]) -> bool:
    values = [tag.value for messages in found.values() for _, tags in messages for tag in tags]
    numbers = [value for value in values if isinstance(value, Decimal)]
    return len(found) == len(values) == len(numbers) > 1 and abs(
        sum(numbers, Decimal(-1))
    ) <= Decimal("0.01")
