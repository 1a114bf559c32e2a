"""Retries, harmless failures and fallbacks, and the exposure of an execution or an attempt."""

from __future__ import annotations

from umlrel.binding.values import Values
from umlrel.model.behaviours import SKIP, Behaviour, Exposed, PerRun, Recover, Sequence, sequence
from umlrel.model.drawn import Recovery
from umlrel.model.elements import Element
from umlrel.model.values.expressions import ONE, Expression, Parameter, span


def bind_recovery(drawn: Recovery, parts: list[Behaviour], values: Values) -> Behaviour:
    chance = values.get(drawn.branch, "probability") or ONE
    body = parts[0]
    if drawn.kind == "harmless":
        return recovered(body, SKIP, drawn.branch, chance)
    if drawn.kind == "fallback":
        return recovered(body, parts[1], drawn.branch, chance)
    assert drawn.step
    attempts = values.get(drawn.step, "attempts")
    assert attempts, "a loader makes a retry only with its attempts"
    first = exposed(body, drawn.step, "exposure", values)
    later = exposed(body, drawn.step, "later_exposure", values)
    return retried(first, later, attempts, drawn.step, chance)


def recovered(
    body: Behaviour, handler: Behaviour, element: Element, chance: Expression = ONE
) -> Behaviour:
    """If the body fails, the handler runs with this chance. Messages speak of `element`."""
    return Recover((body, handler), element.name, element.location, chance=chance)


def retried(
    first: Behaviour,
    later: Behaviour,
    attempts: Parameter,
    element: Element,
    chance: Expression = ONE,
) -> Behaviour:
    """Each failed attempt but the last is followed by another with this chance."""
    count = int(span(attempts).lower)
    if count == 1:
        return first
    retries = later
    for _ in range(count - 2):
        retries = recovered(later, retries, element, chance)
    return recovered(first, retries, element, chance)


def exposed(body: Behaviour, element: Element, quantity: str, values: Values) -> Behaviour:
    """The body to the power of an element's exposure, if that has one.

    What is up or down for a whole run is the same to any power, so it stays in front.
    """
    if values.given(element, quantity) is None:
        return body
    rest = list(body.parts) if isinstance(body, Sequence) else [body]
    in_front = []
    while rest and isinstance(rest[0], PerRun):
        in_front.append(rest.pop(0))
    if not rest:  # nothing is left to scale, which is reported for a parameter file's value
        values.excuse(element, quantity)
        return body
    exposure = values.get(element, quantity)
    assert exposure
    return sequence([*in_front, Exposed((sequence(rest),), exposure, element)])
