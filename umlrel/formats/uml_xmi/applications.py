"""Stereotype applications as XMI stores them: beside the model, each pointing at its base."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache, partial

from lxml import etree

from umlrel.model.patterns import lazy_pattern
from umlrel.uml.front_end import Application, TaggedValue
from umlrel.uml.stereotypes import MARKERS, is_known_tag
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node, local_name

_UML_ITSELF = lazy_pattern(r"\{[^}]*(eclipse\.org/uml2/[\d.]+/UML|omg\.org/(spec/)?UML[\d./]*)\}")
#: Up to this many, it is quicker to read them all than to screen them.
FEW_APPLICATIONS = 200
_CHILDREN_IN_NAMESPACES = etree.XPath("*[namespace-uri()]")


def read_applications(document: Document, for_analysis: bool = False) -> list[Application]:
    """Those of a file. Most are a tool's own bookkeeping, which an analysis has no need of."""
    nodes = list(application_nodes(document))
    if for_analysis and len(nodes) > FEW_APPLICATIONS:
        from umlrel.formats.uml_xmi.screening import may_matter  # here, for start-up time

        nodes = list(filter(may_matter, nodes))
    applications = []
    for node in nodes:
        bases = base_references(document, node)
        if not bases and not _gives_values(node):  # such as a diagram's layout, which is large
            continue
        namespace = str(node.tag).removeprefix("{").partition("}")[0]
        application = Application(
            stereotype=local_name(node.tag),
            bases=tuple(bases),
            tags=_tags(document, node),
            location=document.location(node),
            profile=namespace,
        )
        applications.append(application)
    return applications


def application_nodes(document: Document) -> Iterator[Node]:
    """Applications stand beside the model; some tools put them just inside it."""
    for root in document.roots:
        if is_of_a_profile(document, root):
            yield root
        if len(root):
            yield from filter(partial(is_of_a_profile, document), _CHILDREN_IN_NAMESPACES(root))


def is_of_a_profile(document: Document, node: Node) -> bool:
    """Whether an element is in a namespace that is neither UML's nor XMI's."""
    return _is_of_a_profile(str(node.tag), document.xmi)


@lru_cache(maxsize=1024)
def _is_of_a_profile(tag: str, xmi: str) -> bool:
    return tag.startswith("{") and not tag.startswith(xmi) and not _UML_ITSELF.match(tag)


def base_references(document: Document, application: Node) -> list[str]:
    bases = [text for key, text in application.items() if key.startswith("base_")]
    for child in application:
        if str(child.tag).startswith("base_"):
            bases.append(_reference(document, child))
    return list(dict.fromkeys(filter(None, bases)))


def _gives_values(node: Node) -> bool:
    """Whether an element is surely an application, though it has no base."""
    names = [*node.attrib, *(child.tag for child in node)]
    return local_name(node.tag) in MARKERS or any(is_known_tag(str(name)) for name in names)


def _tags(document: Document, node: Node) -> tuple[TaggedValue, ...]:
    """The tags of an application, or the fields of a tag."""
    place = document.location(node)
    tags = []
    for name, text in node.items():
        if is_tag(name):
            tags.append(TaggedValue(name, text, place, inline=True))
    for child in node:
        if is_tag(child.tag):
            tags.append(_child_tag(document, child))
    return tuple(tags)


def _child_tag(document: Document, node: Node) -> TaggedValue:
    name, place = str(node.tag), document.location(node)
    if text := _reference(document, node) or (node.text or "").strip():
        return TaggedValue(name, text, place)
    return TaggedValue(name, "", place, _tags(document, node))


def _reference(document: Document, node: Node) -> str:
    return node.get("href") or node.get(document.idref_key) or ""


def is_tag(name: object) -> bool:
    """False for what XMI itself puts on an application, such as its id and its base."""
    return isinstance(name, str) and "}" not in name and not name.startswith("base_")
