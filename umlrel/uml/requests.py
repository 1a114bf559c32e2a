"""DAM's service requests, as the shares of the scenarios that are requested."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from decimal import Decimal
from math import prod

from umlrel.ecore.metamodel import EObject
from umlrel.model.diagnostics import Log
from umlrel.model.values.expressions import (
    ONE,
    Expression,
    Operation,
    Parameter,
    Value,
    show,
    total,
)
from umlrel.uml.reader import UML, UmlReader
from umlrel.uml.tag_values import Tag
from umlrel.uml.tags import Tags

#: One user's part of a service's share: the chance of that user, and that they ask for the service.
_Term = tuple[Tag, Tag]


def read_requests(tags: Tags, reader: UmlReader, log: Log) -> None:
    """Give each requested service the share: sum over its users of accessProb x serviceProb."""
    users = [element for element in tags.tagged if tags.named(element, "serviceProb")]
    terms: dict[EObject, list[_Term]] = defaultdict(list)
    for user in users:
        chances = tags.named(user, "serviceProb")
        services = _services(tags, user)
        if len(services) != len(chances) or len(tags.named(user, "accessProb")) > 1:
            continue
        access = next(iter(tags.named(user, "accessProb")), None)
        if access is None:
            access = _unstated_access(tags, user, users, reader, log)
        tags.take(tags.references(user, "request"))
        for service, chance in zip(services, chances, strict=True):
            if service is not None:
                terms[service].append((access, chance))
    for service, its_terms in terms.items():
        _give_share(tags, service, its_terms, reader.name(service))


def _services(tags: Tags, user: EObject) -> list[EObject | None]:
    requests = tags.references(user, "request")
    if not requests and isinstance(user, UML.Interaction):
        return [user]
    return [request.referent for request in requests]


def _unstated_access(
    tags: Tags, user: EObject, users: list[EObject], reader: UmlReader, log: Log
) -> Tag:
    """Users with no accessProb have equal parts of what the others leave."""
    first = tags.named(user, "serviceProb")[0]
    # A request that is applied to a diagram stands for no user of its own.
    people = [other for other in users if not isinstance(other, UML.Interaction)]
    if user not in people or len(people) == 1:
        return Tag("accessProb", ONE, first.location, first.origin)
    stated = [tag for other in people for tag in tags.named(other, "accessProb")]
    left = ONE - sum(tag.value for tag in stated if isinstance(tag.value, Decimal) and not tag.unit)
    part = left / max(len(people) - len(stated), 1)
    message = f"'{reader.name(user)}' has no accessProb; it is taken to be {show(round(part, 6))}"
    log.assume("access-equal", message, first.location, "give every user an accessProb")
    return Tag("accessProb", part, first.location, first.origin)


def _give_share(tags: Tags, service: EObject, terms: list[_Term], name: str) -> None:
    share = _share(terms, name)
    own = tags.peek(service, "share") + tags.peek(service, "probability")
    if own and not all(_agree(tag.value, share) for tag in own):
        return
    for term in terms:
        tags.take(list(term))
    if not own:
        tags.add(
            service,
            replace(terms[0][1], name="request/serviceProb", value=share, unit="", statistic=""),
        )


def _agree(one: Value, other: Value) -> bool:
    return (
        isinstance(one, Decimal)
        and isinstance(other, Decimal)
        and abs(one - other) < Decimal("1e-9")
    )


def _share(terms: list[_Term], name: str) -> Expression:
    products: list[Expression] = []
    for term in terms:
        factors = tuple(_factor(tag, name) for tag in term)
        numbers = [factor for factor in factors if isinstance(factor, Decimal)]
        products.append(prod(numbers, start=ONE) if len(numbers) == 2 else Operation("*", factors))
    numbers = [product for product in products if isinstance(product, Decimal)]
    return sum(numbers, Decimal(0)) if len(numbers) == len(products) else total(products)


def _factor(tag: Tag, name: str) -> Expression:
    if isinstance(tag.value, Decimal) and 0 <= tag.value <= 1 and not tag.unit:
        return tag.value
    return Parameter(f"{name} ({tag.name})", "probability", tag.value, tag.location, tag.unit)
