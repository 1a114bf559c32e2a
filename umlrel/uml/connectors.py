"""Associations, connectors and dependencies that carry a reliability."""

from __future__ import annotations

from dataclasses import replace

from umlrel.ecore.metamodel import EObject
from umlrel.model.diagnostics import Diagnostic
from umlrel.model.elements import Element
from umlrel.model.values.expressions import Invalid
from umlrel.uml.reader import UML
from umlrel.uml.registry import RELIABILITY, ElementRegistry


def read_connectors(registry: ElementRegistry) -> None:
    """To be called once every component is known."""
    for relation in registry.tags.tagged:
        if not registry.has(relation):
            continue
        pairs = [
            (source, target)
            for start, end in _ends(relation)
            if (source := _component(registry, start))
            and (target := _component(registry, end))
            and source is not target
        ]
        if not pairs:
            continue
        arrow = "->" if isinstance(relation, UML.Dependency) else "<->"
        name = relation.name or f"{pairs[0][0].name} {arrow} {pairs[0][1].name}"
        connector = registry.valued("connector", relation, RELIABILITY, name=name)
        for pair in pairs:
            rival = registry.connectors.setdefault(pair, connector)
            if rival is not connector:
                registry.connectors[pair] = _ambiguous(registry, pair, rival, connector)


def _ends(relation: EObject) -> list[tuple[EObject, EObject]]:
    if isinstance(relation, UML.Dependency):
        return [(client, supplier) for client in relation.client for supplier in relation.supplier]
    if isinstance(relation, UML.Association):
        ends = [end.type for end in relation.memberEnd]
    elif isinstance(relation, UML.Connector):
        ends = [end.partWithPort or end.role for end in relation.end]
    else:
        return []
    return [(start, end) for start in ends for end in ends if start is not end]


def _component(registry: ElementRegistry, end: EObject | None) -> Element | None:
    if role := registry.elements.get(("role", end)):
        return role.component
    if isinstance(end, UML.Port):
        end = next(registry.reader.owners(end), None)
    elif isinstance(end, UML.TypedElement):
        end = end.type
    return registry.elements.get(("host", end)) or registry.elements.get(("component", end))


def _ambiguous(
    registry: ElementRegistry, pair: tuple[Element, Element], one: Element, other: Element
) -> Element:
    """A connector whose value is an error, should control ever pass that way."""
    element = replace(other, name=f"{pair[0].name} -> {pair[1].name}")
    places = f"{one.location.in_file} and {other.location.in_file}"
    if one.location.line and other.location.line:
        places = f"lines {one.location.line} and {other.location.line}"
    problem = Diagnostic(
        "error",
        "value-conflict",
        f"two connectors with values join '{pair[0].name}' and '{pair[1].name}' ({places})",
        other.location,
        "keep the value on one, set each message's connector, or overrule them in a parameter file",
    )
    given = next(value for name in RELIABILITY if (value := registry.values.get((other, name))))
    registry.values[element, given.quantity] = replace(given, value=Invalid(problem))
    return element
