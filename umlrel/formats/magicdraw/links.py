"""MagicDraw's hyperlinks, which are a stereotype's tags and lead to a diagram or an element."""

from __future__ import annotations

from umlrel.formats.uml_xmi.links import Link, follow_links
from umlrel.formats.uml_xmi.rewriting import doubt, references
from umlrel.formats.uml_xmi.xmi2 import BEHAVIOURS, behaviour_around, label
from umlrel.model.patterns import lazy_pattern
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node

_TAGS = ("hyperlinkModel", "hyperlinkModelActive")
_FLOW_DIAGRAM = lazy_pattern("Activity|Sequence|Communication|State|Interaction")


def read_hyperlinks(document: Document) -> None:
    """Follow the links from elements to the behaviours that detail them."""
    applications = list(document.root.iterchildren("{*}HyperlinkOwner"))
    if not applications:
        return
    document.refresh()
    shown = _behaviours_shown(document)
    links = []
    for application in applications:
        source = document.find(application.get("base_Element", ""))
        if source is None:
            continue
        _check_other_files(document, application, source)
        for key in _targets(document, application):
            target = document.find(shown.get(key, key))
            if target is not None:
                links.append(Link(source, target))
    follow_links(document, links)


def _targets(document: Document, application: Node) -> list[str]:
    keys = []
    for tag in _TAGS:
        keys += references(document, application, tag)
    return keys


def _behaviours_shown(document: Document) -> dict[str, str]:
    """The id of what each diagram of a flow belongs to, by the diagram's id."""
    shown = {}
    for diagram in document.root.iter("ownedDiagram", "mdElement"):  # the latter in early versions
        key = document.id_of(diagram)
        owner = diagram.get("context") or diagram.get("ownerOfDiagram")
        if key and owner and _shows_a_flow(diagram):
            shown[key] = owner
    return shown


def _shows_a_flow(diagram: Node) -> bool:
    """False for a table or a class diagram that is only filed under a behaviour."""
    views = diagram.iter("{*}DiagramRepresentationObject")
    kinds = [view.get("umlType", "") for view in views]
    kinds += [stated.text or "" for stated in diagram.iter("diagramType")]
    return not kinds or any(map(_FLOW_DIAGRAM.search, kinds))


def _check_other_files(document: Document, application: Node, source: Node) -> None:
    """A link into another project is not followed, and may lead to a step's detail."""
    scenario = behaviour_around(document, source)
    kind = document.type_of(source) or ""
    is_step = kind.endswith("Action") or kind == "State"
    if scenario is None or not is_step:
        return
    if source.get("behavior") or source.get("submachine"):
        return
    for link in application.iterchildren(*_TAGS):
        if link.get("href") and document.type_of(link) in (None, "Diagram", *BEHAVIOURS):
            cause = f"'{label(document, source)}' has a link into another project, which is not run"
            doubt(document, scenario, cause, source, "to run a diagram, draw a call")
