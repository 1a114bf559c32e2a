"""What dialects use to rewrite a tree. Whatever they add points at a line of the user's file."""

from __future__ import annotations

import re

from lxml import etree

from umlrel.model.diagnostics import Log
from umlrel.uml import tool_tags
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node, local_name

_TAGGED_VALUE = f"{{{tool_tags.NAMESPACE}}}TaggedValue"
_PROFILE = "{urn:umlrel:stereotypes}"


def add(
    document: Document,
    parent: Node,
    tag: str,
    uml_type: str | None,
    like: Node,
    /,
    **attributes: str | None,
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
    ids = node.get(feature, "").split()
    for child in node.iterchildren(feature):
        if key := child.get(document.idref_key):
            ids.append(key)
    return ids


def add_tagged_value(document: Document, base: str, name: str, value: str, like: Node) -> None:
    """Give the element with the id `base` a tool's tagged value.

    A tag named `umlrel` holds the same text as a comment. For a stereotype whose name is a
    number, use the name `stereotype`. With an empty `base`, a value is reported as unused.
    """
    top = _top(document)
    if tool_tags.holds_comment(name):
        body = f"umlrel: {value}"
        add(document, top, "ownedComment", "Comment", like, annotatedElement=base, body=body)
        return
    application = add(document, top, _TAGGED_VALUE, None, like, base_Element=base)
    application.set(*tool_tags.as_profile_tag(name, value))


def _top(document: Document) -> Node:
    """Where applications and comments go that belong to no element."""
    if local_name(document.root.tag) == "XMI":
        return document.root
    return document.roots[0]


def add_stereotype(document: Document, base: str, name: str, like: Node) -> None:
    """Give an element a stereotype that the tool keeps as a name. Some use a number as one."""
    name = name.strip()
    if tool_tags.may_be_number(name):
        add_tagged_value(document, base, "stereotype", name, like)
        return
    name = tool_tags.without_profile(name)
    if (base, name) in document.stereotypes:
        return
    document.stereotypes[base, name] = None
    if tool_tags.is_dam_stereotype(name):
        add(document, _top(document), _PROFILE + name, None, like, base_Element=base)


def qualify_tagged_values(document: Document) -> None:
    """Some stereotypes change what an element's tags mean, so the tags become theirs."""
    qualifiers = {base: name for base, name in document.stereotypes if name in tool_tags.QUALIFIERS}
    if not qualifiers:
        return
    for application in _top(document).iterchildren(_TAGGED_VALUE):
        if name := qualifiers.get(application.get("base_Element", "")):
            application.tag = _PROFILE + name


def doubt(document: Document, scenario: Node, cause: str, like: Node, hint: str) -> None:
    """Warn, with the scenario's result, that the export loses or contradicts a part of its flow."""
    message = f"{cause}, so the result may not match the drawing"
    notes_on(document, scenario).warn("export-doubtful", message, document.location(like), hint)


def assume(document: Document, scenario: Node, message: str, like: Node, hint: str = "") -> None:
    """Report, with the scenario's result, something that had to be guessed to recover its flow."""
    notes_on(document, scenario).assume("export-recovered", message, document.location(like), hint)


def notes_on(document: Document, scenario: Node) -> Log:
    """The log that is reported with a scenario's result."""
    return document.notes.setdefault(scenario, Log())
