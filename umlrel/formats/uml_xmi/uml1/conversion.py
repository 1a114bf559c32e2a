"""Replaces a UML 1.x tree with the UML 2 tree that says the same."""

from __future__ import annotations

import re

from umlrel.formats.uml_xmi.finishing import finish
from umlrel.formats.uml_xmi.links import Link, follow_links
from umlrel.formats.uml_xmi.rewriting import add_stereotype, add_tagged_value
from umlrel.formats.uml_xmi.uml1.drawings import Drawing, Graph, Interaction
from umlrel.formats.uml_xmi.uml1.graphs import build_graph
from umlrel.formats.uml_xmi.uml1.interactions import build_interaction
from umlrel.formats.uml_xmi.uml1.leftovers import report_leftovers
from umlrel.formats.uml_xmi.uml1.output import Output
from umlrel.formats.uml_xmi.uml1.relations import connect_relations, convert_deployment
from umlrel.formats.uml_xmi.uml1.tool import Note, Tool
from umlrel.formats.uml_xmi.uml1.tree import kind
from umlrel.results.annotations import RESULT_TAG
from umlrel.uml.tool_tags import is_dam_stereotype

#: A number, perhaps after a short label, as in `p = 0.25`.
_NUMERIC = re.compile(r"[^0-9]{0,15}[0-9][0-9.,eE%\s\])}-]*")


def convert(tool: Tool, drawings: list[Drawing]) -> None:
    """Give the tool's document a new tree: first the scenarios, then what gives them values."""
    drawings = drawings + _emptied_drawings(tool, drawings)
    output = Output(tool, anchors=[drawing.anchor for drawing in drawings])
    for drawing in drawings:
        _build_scenario(output, drawing)
    report_leftovers(output, drawings)
    follow_links(tool.document, _links(output))

    convert_deployment(output)
    _convert_stereotypes(output)
    _convert_tags(output)
    for note in tool.notes():
        _convert_note(output, note)
    connect_relations(output)

    finish(tool.document, tool.log)
    tool.document.refresh()


def _emptied_drawings(tool: Tool, drawings: list[Drawing]) -> list[Drawing]:
    """An empty diagram for what has a result but no flow, so that its result gets removed."""
    anchors = {drawing.anchor for drawing in drawings}
    emptied = []
    for node, tags in tool.tags.items():
        if node not in anchors and any(tag.name == RESULT_TAG for tag in tags):
            emptied.append(Drawing(node, tool.name(node)))
    return emptied


def _build_scenario(output: Output, drawing: Drawing) -> None:
    if isinstance(drawing, Graph):
        build_graph(output, drawing)
    elif isinstance(drawing, Interaction):
        build_interaction(output, drawing)
    else:
        output.scenario(drawing, "Activity")
    output.report_remarks(drawing)


def _links(output: Output) -> list[Link]:
    """The hyperlinks that lead to a scenario, between elements of the new tree."""
    links = []
    for old, anchor in output.tool.links():
        if anchor in output.scenarios:
            links += [Link(node, output.scenarios[anchor]) for node in output.made.get(old, ())]
    return links


def _convert_stereotypes(output: Output) -> None:
    """Only those that can matter, since an element is converted for each."""
    for old, name in dict.fromkeys(output.tool.stereotypes()):
        if is_dam_stereotype(name) or _NUMERIC.fullmatch(name):
            nodes = output.counterparts(old)
        elif name.lower() == "actor":
            nodes = output.made.get(old, [])
        else:
            continue
        for node in nodes:
            add_stereotype(output.document, output.key(node), name, old)


def _convert_tags(output: Output) -> None:
    tool = output.tool
    for old, tags in tool.tags.items():
        for tag in filter(tool.gives_a_value, tags):
            if tag.name != "documentation":
                for key in output.counterpart_keys(old):
                    add_tagged_value(output.document, key, tag.name, tag.value, tag.node)
            elif kind(old) != "Comment":  # there it is the note's own text
                _convert_note(output, Note(tag.node, tag.value, [old]))
    for tag in filter(tool.gives_a_value, tool.unowned_tags()):
        # With no element, the value is reported as unused.
        add_tagged_value(output.document, "", tag.name, tag.value, tag.node)


def _convert_note(output: Output, note: Note) -> None:
    """Only a note that may hold a value, since an element is converted for each."""
    is_marked = "umlrel" in note.text.lower()
    if not is_marked and not _NUMERIC.fullmatch(note.text.strip()):
        return
    keys = []
    for target in note.targets:
        if isinstance(target, str):
            keys.append(target)
        else:
            keys += output.counterpart_keys(target)
    if keys:
        output.add(
            output.document.root,
            "ownedComment",
            "Comment",
            note.node,
            annotatedElement=" ".join(dict.fromkeys(keys)),
            body=note.text,
        )
    elif is_marked:
        output.tool.log.warn(
            "value-ignored",
            "this note is attached to nothing, so its values are not used",
            output.document.location(note.node),
            "attach it to its element",
        )
