"""Finds the drawings of a file that keeps to UML 1.3 or 1.4."""

from __future__ import annotations

from umlrel.formats.uml_xmi.uml1.drawings import Drawing
from umlrel.formats.uml_xmi.uml1.standard_graphs import read_graph
from umlrel.formats.uml_xmi.uml1.standard_interactions import read_interaction, read_stimuli
from umlrel.formats.uml_xmi.uml1.tool import GRAPHS, Tool


def read_drawings(tool: Tool) -> list[Drawing]:
    graphs = [read_graph(tool, node) for node in tool.tree.of_kind(*GRAPHS)]
    interactions = [read_interaction(tool, node) for node in tool.tree.of_kind("Interaction")]
    return [*graphs, *interactions, *read_stimuli(tool)]
