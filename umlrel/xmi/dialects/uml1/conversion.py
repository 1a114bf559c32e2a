"""Replaces a UML 1.x tree with the UML 2 tree that says the same."""

from __future__ import annotations

import re

from umlrel.xmi.dialects.uml1.drawings import Drawing, Exchange, Graph
from umlrel.xmi.dialects.uml1.exchanges import build_exchange
from umlrel.xmi.dialects.uml1.graphs import build_graph
from umlrel.xmi.dialects.uml1.output import Output
from umlrel.xmi.dialects.uml1.relations import convert_deployment, convert_ends
from umlrel.xmi.dialects.uml1.source import Target, kind
from umlrel.xmi.dialects.uml1.tool import Tool
from umlrel.xmi.parsing import Node
from umlrel.xmi.result_comments import RESULT_TAG
from umlrel.xmi.rewriting import add_tagged_value

_PROFILE = "{urn:umlrel:stereotypes}"
# DAM stereotypes that change what an element's tags mean.
_QUALIFIERS = ("DaConnector", "DaComponent")
_NUMERIC = re.compile(r"[^0-9]{0,15}[0-9][0-9.,eE%\s\])}-]*")


def convert(tool: Tool) -> None:
    drawings = tool.drawings()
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
        elif isinstance(drawing, Exchange):
            build_exchange(output, drawing)
        else:
            output.scenario(drawing, "Activity")
        output.report(drawing)
    convert_deployment(output)
    _tags(output, _stereotypes(output))
    for note, text, targets in tool.notes():
        _note(output, note, text, targets)
    convert_ends(output)
    tool.document.refresh()


def _stereotypes(output: Output) -> dict[Node, str]:
    """Applies those that can matter, and returns the one that qualifies each element's tags."""
    qualifiers = {}
    for old, name in dict.fromkeys(output.tool.stereotypes()):
        if name in _QUALIFIERS:
            qualifiers[old] = name
        elif re.fullmatch("Da[A-Z][A-Za-z]+", name):
            for node in output.counterparts(old):
                output.add(output.document.root, _PROFILE + name, None, old, base_Element=output.key(node))
        elif _NUMERIC.fullmatch(name):
            for node in output.counterparts(old):
                add_tagged_value(output.document, output.key(node), "stereotype", name, old)
    return qualifiers


def _tags(output: Output, qualifiers: dict[Node, str]) -> None:
    tool, root = output.tool, output.document.root
    for old, tags in tool.tags.items():
        for tag in (tag for tag in tags if tag.name != RESULT_TAG and tag.value.strip() and tool.is_users(tag)):
            if tag.name == "documentation":
                if kind(old) != "Comment":  # there it is the note's own text
                    _note(output, tag.node, tag.value, [old])
                continue
            for node in output.counterparts(old):
                last = root[-1]
                add_tagged_value(output.document, output.key(node), tag.name, tag.value, tag.node)
                if old in qualifiers and root[-1] is not last and root[-1].tag != "ownedComment":
                    root[-1].tag = _PROFILE + qualifiers[old]


def _note(output: Output, note: Node, text: str, targets: list[Target]) -> None:
    marked = "umlrel" in text.lower()
    if not (marked or _NUMERIC.fullmatch(text.strip())):
        return
    keys = [
        key
        for target in targets
        for key in ([target] if isinstance(target, str) else map(output.key, output.counterparts(target)))
    ]
    if keys:
        annotated = " ".join(dict.fromkeys(keys))
        output.add(output.document.root, "ownedComment", "Comment", note, annotatedElement=annotated, body=text)
    elif marked:
        message = "this note is attached to nothing, so its values are not used"
        output.tool.log.warn("value-ignored", message, output.document.location(note), "attach it to its element")
