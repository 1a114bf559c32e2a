"""The tags about what passes between steps: the sizes of messages, and errors.

Few analyses need them, so a doubt about one is an error if it is needed, and nothing otherwise.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from umlrel.ecore.metamodel import EObject
from umlrel.model.behaviours import Behaviour, descendants
from umlrel.model.diagnostics import Diagnostic, Log
from umlrel.model.drawn import Transfer
from umlrel.model.elements import Element
from umlrel.model.values.expressions import Parameter
from umlrel.model.values.quantities import UP_OR_DOWN, rivals
from umlrel.uml.connectors import joined_by
from umlrel.uml.failure_modes import added
from umlrel.uml.metamodel import UML
from umlrel.uml.reconciling import reconcile
from umlrel.uml.registry import ElementRegistry
from umlrel.uml.tag_names import ENDS, QUANTITY_OF
from umlrel.uml.tag_values import Tag, invalid_for

_Pair = tuple[Element, Element]
_Gaps = dict[Element, tuple[Diagnostic, ...]]
_EXECUTING = ("component", "role", "step")
_PROPAGATION = "error_propagation"
_ERROR = "error_probability"


def read_sizes(registry: ElementRegistry) -> None:
    """To be called once every element is known."""
    tags = registry.tags
    for element, sources in _described(registry):
        is_connector = element.kind == "connector"
        if is_connector:
            registry.put(element, tags.peek_all(sources, ("per_size",)))
        is_of_a_message = is_connector and ("step", sources[0]) in registry.elements
        if element.kind in _EXECUTING or (is_connector and not is_of_a_message):
            sizes = tags.take(tags.peek_all(sources, ("message_size",)))
            _file(registry, element, "message_size", sizes)


def read_propagations(registry: ElementRegistry, flows: list[Behaviour]) -> dict[_Pair, Element]:
    """Files those of steps and components, and gives what holds those of pairs of components."""
    ends_of_steps: dict[Element, _Pair] = {}
    for node in descendants(*flows):
        if isinstance(node, Transfer) and node.source and node.target and node.carriers:
            ends_of_steps[node.carriers[0]] = node.source, node.target

    for element, sources in _described(registry):
        if element.kind in _EXECUTING:
            chances = []
            for source in sources:
                chances += _take_for(registry, source, ends_of_steps.get(element))
            _file(registry, element, _PROPAGATION, chances)
    return _read_paths(registry)


def _read_paths(registry: ElementRegistry) -> dict[_Pair, Element]:
    """An `errorProp` on an association, connector or dependency."""
    by_pair: dict[_Pair, list[Tag]] = {}
    for relation in registry.tags.tagged:
        for pair in joined_by(relation, registry):
            if all(end.kind == "component" for end in pair):
                by_pair.setdefault(pair, []).extend(_take_for(registry, relation, pair))
    paths = {}
    for (source, target), chances in by_pair.items():
        if not chances:
            continue
        name = f"errors from {source.name} to {target.name}"
        path = paths[source, target] = Element("connector", name, chances[0].location)
        registry.elements["connector", path] = path
        _file(registry, path, _PROPAGATION, chances)
    return paths


def _take_for(registry: ElementRegistry, source: EObject, pair: _Pair | None) -> list[Tag]:
    """An object's propagations, but for those that name other ends than this pair."""
    tags = registry.tags
    found = []
    for chance in tags.peek(source, _PROPAGATION):
        named = []
        fits = True
        for position, field in enumerate(ENDS):
            for end in tags.named(source, field):
                if end.mode is chance.mode:
                    named.append(end)
                    fits = fits and pair is not None and _stands_for(end, pair[position], registry)
        if fits:
            tags.take([chance, *named])
            found.append(chance)
    return found


def _stands_for(end: Tag, component: Element, registry: ElementRegistry) -> bool:
    if end.referent is not None:
        return registry.elements.get(("component", end.referent)) is component
    return end.text in (component.name, component.qualified_name)


def read_error_chances(registry: ElementRegistry, gaps: _Gaps) -> _Gaps:
    """Files DAM's `error/probability` where it leaves a gap, and gives the gaps that it is in."""
    chances = registry.tags.error_chances()
    found = {}
    for (_, source), element in registry.elements.items():
        if source not in chances or element not in gaps:
            continue
        own = [gap for gap in gaps[element] if gap.message.lower().startswith("error/probability")]
        if own:
            _file_errors(registry, element, chances[source])
            found[element] = tuple(own)
    return found


def read_errors_beside_lives(registry: ElementRegistry) -> None:
    """A lifetime says whether a part is up, and not whether its output is right. So both count."""
    tags = registry.tags
    chances = tags.error_chances()
    for element, sources in _described(registry):
        source = sources[0]
        if source not in chances or element.kind not in _EXECUTING:
            continue
        given = {QUANTITY_OF.get(tag.name) for tag in tags.taken_on(source)}
        if given.isdisjoint(UP_OR_DOWN) or given.intersection(rivals("reliability")):
            continue
        _file_errors(registry, element, chances[source])
        for chance in chances[source]:
            tags.take_unread(source, chance.name, chance.location)


def _file_errors(registry: ElementRegistry, element: Element, chances: list[Tag]) -> None:
    """Several are several errors, which add up; or else they are the bounds of one."""
    if len(chances) == 1 or any(chance.statistic in ("min", "max") for chance in chances):
        _file(registry, element, _ERROR, chances)
    else:
        registry.values[element, _ERROR] = added(_parameters(element, _ERROR, chances))


def _parameters(element: Element, quantity: str, tags: list[Tag]) -> list[Parameter]:
    return [Parameter(element.name, quantity, tag.value, tag.location, tag.unit) for tag in tags]


def _described(registry: ElementRegistry) -> Iterator[tuple[Element, list[EObject]]]:
    """Each element, with the UML objects whose tags describe it."""
    for (kind, source), element in registry.elements.items():
        if isinstance(source, str):  # a component that is known by name alone
            continue
        sources = registry.carriers.get(element, [source])
        if kind == "component" and isinstance(source, UML.TypedElement):  # a redundant part
            has_own = registry.has(source, ["message_size", _PROPAGATION])
            sources = [source if has_own else source.type]
        yield element, sources


def _file(registry: ElementRegistry, element: Element, quantity: str, tags: list[Tag]) -> None:
    if not tags:
        return
    doubts = Log()
    parameter = reconcile(_parameters(element, quantity, tags), tags, doubts)
    if doubt := next(iter(doubts), None):
        parameter = replace(parameter, value=invalid_for(doubt))
    registry.values[element, quantity] = parameter
