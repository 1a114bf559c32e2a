"""Replaces a UML 1.x tree with the UML 2 tree that says the same."""

from __future__ import annotations

import re

from umlrel.formats.uml_xmi.finishing import finish
from umlrel.formats.uml_xmi.links import Link, follow_links
from umlrel.formats.uml_xmi.result_comments import RESULT_TAG
from umlrel.formats.uml_xmi.rewriting import add_stereotype, add_tagged_value
from umlrel.formats.uml_xmi.uml1.drawings import Drawing, Graph, Interaction
from umlrel.formats.uml_xmi.uml1.graphs import build_graph
from umlrel.formats.uml_xmi.uml1.interactions import build_exchange
from umlrel.formats.uml_xmi.uml1.leftovers import report_leftovers
from umlrel.formats.uml_xmi.uml1.output import Output
from umlrel.formats.uml_xmi.uml1.relations import convert_deployment, convert_ends
from umlrel.formats.uml_xmi.uml1.tool import Tool
from umlrel.formats.uml_xmi.uml1.tree import Target, kind
from umlrel.xmi.parsing import Node

_NUMERIC = re.compile(r"[^0-9]{0,15}[0-9][0-9.,eE%\s\])}-]*")


def convert(tool: Tool, drawings: list[Drawing]) -> None:
    holders = {drawing.holder for drawing in drawings}
    # What has a result but no longer a flow becomes an empty diagram, whose result is removed.
    drawings += [
        Drawing(node, tool.name(node))
        for node, tags in tool.tags.items()
        if node not in holders and any(tag.name == RESULT_TAG for tag in tags)
    ]
    output = Output(tool, (drawing.holder for drawing in drawings))
    for drawing in drawings:
        if isinstance(drawing, Graph):
            build_graph(output, drawing)
        elif isinstance(drawing, Interaction):
            build_exchange(output, drawing)
        else:
            output.scenario(drawing, "Activity")
        output.report(drawing)
    report_leftovers(output, drawings)
    follow_links(tool.document, _links(output))
    convert_deployment(output)
    _stereotypes(output)
    _tags(output)
    for note, text, targets in tool.notes():
        _note(output, note, text, targets)
    convert_ends(output)
    finish(tool.document, tool.log)
    tool.document.refresh()


def _links(output: Output) -> list[Link]:
    links = []
    for old, holder in output.tool.links():
        if holder in output.scenarios:
            links += [Link(node, output.scenarios[holder]) for node in output.made.get(old, ())]
    return links


def _stereotypes(output: Output) -> None:
    """Only those that can matter, since an element is converted for each."""
    for old, name in dict.fromkeys(output.tool.stereotypes()):
        if re.fullmatch("Da[A-Z][A-Za-z]+", name) or _NUMERIC.fullmatch(name):
            nodes = output.counterparts(old)
        elif name.lower() == "actor":
            nodes = output.made.get(old, [])
        else:
            continue
        for node in nodes:
            add_stereotype(output.document, output.key(node), name, old)


def _tags(output: Output) -> None:
    tool = output.tool
    for old, tags in tool.tags.items():
        for tag in filter(tool.gives_a_value, tags):
            if tag.name != "documentation":
                for node in output.counterparts(old):
                    add_tagged_value(
                        output.document, output.key(node), tag.name, tag.value, tag.node
                    )
            elif kind(old) != "Comment":  # there it is the note's own text
                _note(output, tag.node, tag.value, [old])
    for tag in filter(tool.gives_a_value, tool.unowned_tags()):
        add_tagged_value(output.document, "", tag.name, tag.value, tag.node)


def _note(output: Output, note: Node, text: str, targets: list[Target]) -> None:
    marked = "umlrel" in text.lower()
    if not (marked or _NUMERIC.fullmatch(text.strip())):
        return
    keys = [
        key
        for target in targets
        for key in (
            [target] if isinstance(target, str) else map(output.key, output.counterparts(target))
        )
    ]
    if keys:
        annotated = " ".join(dict.fromkeys(keys))
        output.add(
            output.document.root,
            "ownedComment",
            "Comment",
            note,
            annotatedElement=annotated,
            body=text,
        )
    elif marked:
        message = "this note is attached to nothing, so its values are not used"
        output.tool.log.warn(
            "value-ignored", message, output.document.location(note), "attach it to its element"
        )
