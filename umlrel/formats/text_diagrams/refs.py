"""Makes each `ref` call the diagram of its title."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import NamedTuple

from umlrel.ecore.metamodel import EObject
from umlrel.formats.text_diagrams.diagrams import Diagram
from umlrel.formats.text_diagrams.sketches import Reference
from umlrel.model.diagnostics import Diagnostic
from umlrel.uml.builder import UmlBuilder
from umlrel.uml.builder.draft import DiagramBuilder


class Ref(NamedTuple):
    """A frame that awaits the diagram of its title."""

    reference: Reference
    element: EObject


class _Key(NamedTuple):
    """One way in which a name may match a diagram."""

    name: str
    is_title: bool
    in_any_case: bool


def link_refs(
    refs: Iterable[tuple[Diagram, Ref]],
    built: Mapping[Diagram, DiagramBuilder],
    builder: UmlBuilder,
) -> None:
    """Each ref comes with the diagram that holds it. One that matches nothing stays a step."""
    index: dict[_Key, list[Diagram]] = {}
    for diagram in built:
        for key in _keys(diagram.name, is_title=bool(diagram.sketch.title)):
            index.setdefault(key, []).append(diagram)
    for caller, (reference, element) in refs:
        callees = _callees(" ".join(reference.title.split()), index, caller)
        if len(callees) == 1:
            builder.link(element, built[callees[0]])
        elif callees:
            built[caller].log.extend([_ambiguous(reference, *callees)])


def _keys(name: str, is_title: bool) -> list[_Key]:
    return [_Key(name, is_title, False), _Key(name.casefold(), is_title, True)]


def _callees(name: str, index: dict[_Key, list[Diagram]], caller: Diagram) -> list[Diagram]:
    """The best match, or two of them. A title beats a heading, and only a title is a recursion."""
    for key in (*_keys(name, is_title=True), *_keys(name, is_title=False)):
        matches = (one for one in index.get(key, ()) if key.is_title or one is not caller)
        if found := list(islice(matches, 2)):
            return found
    return []


def _ambiguous(reference: Reference, one: Diagram, other: Diagram) -> Diagnostic:
    places = f"{one.block.location} or the one at {other.block.location}"
    message = f"ref '{reference.title}' could be the diagram at {places}"
    hint = "give each a title of its own"
    return Diagnostic("error", "ref-ambiguous", message, reference.location, hint)
