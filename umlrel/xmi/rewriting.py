"""What dialects use to rewrite a tree. Whatever they add points at a line of the user's file."""

from __future__ import annotations

import re

from lxml import etree

from umlrel.model.diagnostics import Log
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node, local_name

_TAGGED_VALUE = "{urn:umlrel:tagged-values}TaggedValue"


def add(
    document: Document, parent: Node, tag: str, uml_type: str | None, like: Node, /, **attributes: str | None
) -> Node:
    """A new last child, on the line of `like`. The keyword `id` sets its `xmi:id`."""
    node = etree.SubElement(parent, tag)
    if uml_type:
        retype(document, node, uml_type)
    for name, value in attributes.items():
        if value is not None:
            node.set(document.id_key if name == "id" else name, value)
    document.lines[node] = document.line(like)
    return node


def put(document: Document, node: Node, parent: Node, tag: str | None = None) -> None:
    """Move a node, unless a damaged file asks for it to be inside itself."""
    if node is not parent and node not in parent.iterancestors():
        move(document, node, parent, tag)


def storable(text: str) -> str:
    """Decoded text, with spaces for what XML cannot hold."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", " ", text)


def retype(document: Document, node: Node, uml_type: str) -> None:
    node.set(document.type_key, f"uml:{uml_type}")


def move(document: Document, node: Node, parent: Node, tag: str | None = None) -> None:
    """Make a node the last child of another, under a new tag if one is given."""
    document.lines.setdefault(node, document.line(node))
    parent.append(node)
    node.tag = tag or node.tag


def references(document: Document, node: Node, feature: str) -> list[str]:
    """The ids that a feature holds, as an attribute or as `xmi:idref` children."""
    children = (child.get(document.idref_key) for child in node.iterchildren(feature))
    return [*node.get(feature, "").split(), *filter(None, children)]


def add_tagged_value(document: Document, base: str, name: str, value: str, like: Node) -> None:
    """Give the element with the id `base` a tool's tagged value.

    A tag named `umlrel` holds the same text as a comment. For a stereotype whose name is a
    number, use the name `stereotype`.
    """
    top = document.root if local_name(document.root.tag) == "XMI" else document.roots[0]
    if name.strip().lower() == "umlrel":
        add(document, top, "ownedComment", "Comment", like, annotatedElement=base, body=f"umlrel: {value}")
    elif key := re.sub(r"[^A-Za-z0-9]+", "_", name.rpartition("/")[2]).strip("_"):
        add(document, top, _TAGGED_VALUE, None, like, base_Element=base).set(
            key if key[0].isalpha() else f"_{key}", value
        )


def doubt(document: Document, scenario: Node, cause: str, like: Node, hint: str) -> None:
    """Warn, with the scenario's result, that the export has lost or contradicts a part of its flow."""
    message = f"{cause}, so the result may not match the drawing"
    document.notes.setdefault(scenario, Log()).warn("export-doubtful", message, document.location(like), hint)


def assume(document: Document, scenario: Node, message: str, like: Node, hint: str = "") -> None:
    """Report, with the scenario's result, something that had to be guessed to recover its flow."""
    document.notes.setdefault(scenario, Log()).assume("export-recovered", message, document.location(like), hint)
