"""Finds the drawings of an Astah export."""

from __future__ import annotations

from umlrel.formats.astah.interactions import read_interaction
from umlrel.formats.astah.tool import Astah
from umlrel.formats.uml_xmi.uml1.drawings import Drawing, Graph
from umlrel.formats.uml_xmi.uml1.standard_graphs import read_graph


def read_drawings(astah: Astah) -> list[Drawing]:
    drawings: list[Drawing] = []
    for node in astah.tree.of_kind("ActivityGraph", "StateMachine"):
        graph = read_graph(astah, node)
        graph.one_at_a_time = False  # Astah draws UML 2
        _report_broken_links(astah, graph)
        drawings.append(graph)
    for node in astah.tree.of_kind("Interaction"):
        drawings.append(read_interaction(astah, node))

    # The user names the diagram, and the tool names the behaviour behind it.
    titles = {shown: astah.name(diagram) for diagram, shown in astah.diagrams.items()}
    for drawing in drawings:
        drawing.name = titles.get(drawing.anchor) or drawing.name
    return drawings


def _report_broken_links(astah: Astah, graph: Graph) -> None:
    """A hyperlink on a step may be meant as a call."""
    steps = {vertex.node: vertex for vertex in graph.all_vertices() if vertex.is_step}
    for node, key in astah.hyperlinks:
        step = steps.get(node)
        if step is not None and step.calls is None and astah.tree.find(key) is None:
            graph.doubt(
                f"'{step.name}' has a link to something that is not in the file, "
                "and counts as one step",
                node,
                "export the project that holds it, or remove the link",
            )
