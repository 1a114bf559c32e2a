"""Actors in sequence and communication diagrams, which are exported as lifelines with a mark."""

from __future__ import annotations

from umlrel.formats.uml_xmi.actors import Actors
from umlrel.formats.visual_paradigm.file import VpFile
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node


def marked_lifelines(export: VpFile) -> list[Node]:
    """Those that say that they are actors, or that are drawn as one."""
    lifelines: list[Node] = []
    for interaction in export.of_type("Interaction"):
        lifelines += interaction.iterchildren("lifeline")
    if not lifelines:
        return []
    drawn = set()
    for shape in export.document.root.iter("{*}DiagramElement"):
        if shape.get("preferredShapeType", "").endswith("Actor"):
            drawn.add(shape.get("subject"))
    return [one for one in lifelines if export.entries(one, "actor") or export.id(one) in drawn]


def mark(document: Document, lifelines: list[Node]) -> None:
    """Make actors of the lifelines, once the tree has its final form."""
    if not lifelines:
        return
    document.refresh()
    actors = Actors(document)
    for lifeline in lifelines:
        actors.mark(lifeline)
