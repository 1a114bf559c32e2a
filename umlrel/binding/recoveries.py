"""Retries, harmless failures and fallbacks, and the exposure of an execution or an attempt."""

from __future__ import annotations

from umlrel.binding.values import Values
from umlrel.model.behaviours import (
    SKIP,
    Behaviour,
    Exposed,
    Filter,
    PerRun,
    Recover,
    Sequence,
    Step,
    sequence,
)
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
    # Every attempt gets the same input, so what one would mask, all would.
    filters, first = _leading_filters(first)
    _, later = _leading_filters(later)
    retries = later
    for _ in range(count - 2):
        retries = recovered(later, retries, element, chance)
    return sequence([*filters, recovered(first, retries, element, chance)])


def exposed(body: Behaviour, element: Element, quantity: str, values: Values) -> Behaviour:
    """The body to the power of an element's exposure, if that has one.

    What is up or down for a whole run is the same to any power, so it stays in front. So does a
    filter.
    """
    if values.given(element, quantity) is None:
        return body
    in_front, work = _leading_filters(body)
    rest = list(work.parts) if isinstance(work, Sequence) else [work]
    while rest and isinstance(rest[0], PerRun):
        in_front.append(rest.pop(0))
    if not rest:  # nothing is left to scale, which is reported for a parameter file's value
        values.excuse(element, quantity)
        return body
    exposure = values.get(element, quantity)
    assert exposure
    return sequence([*in_front, Exposed((sequence(rest),), exposure, element)])


def _leading_filters(body: Behaviour) -> tuple[list[Behaviour], Behaviour]:
    """The filters that come before all work in a behaviour, and the behaviour without them."""
    if isinstance(body, Filter):
        return [body], SKIP
    if not isinstance(body, Sequence):
        return [], body
    filters: list[Behaviour] = []
    parts = list(body.parts)
    for position, part in enumerate(parts):
        own, parts[position] = _leading_filters(part)
        filters += own
        if not _only_connects(parts[position]):
            break
    return filters, sequence(parts) if filters else body


def _only_connects(part: Behaviour) -> bool:
    if isinstance(part, Step):
        return part.cause is not None and part.cause.kind == "connector"
    return isinstance(part, Sequence) and all(map(_only_connects, part.parts))
