"""Which graph each step runs: the one that it holds, or that of its classifier."""

from __future__ import annotations

from collections import defaultdict

from umlrel.formats.enterprise_architect.xmi1.tool import BEHAVIOURS, EaTool
from umlrel.formats.uml_xmi.uml1.drawings import Graph, Vertex
from umlrel.formats.uml_xmi.uml1.tree import Target, kind
from umlrel.xmi.parsing import Node


def link_calls(ea: EaTool, graphs: list[Graph], filled: set[Node]) -> None:
    """Set `Vertex.calls`. `filled` has the behaviours that hold nodes."""
    linker = _Linker(ea, graphs, filled)
    for graph in graphs:
        for vertex in graph.all_vertices():
            if vertex.is_step:
                linker.link(graph, vertex)


class _Linker:
    def __init__(self, ea: EaTool, graphs: list[Graph], filled: set[Node]) -> None:
        self._ea = ea
        self._filled = filled
        anchors = [graph.anchor for graph in graphs]
        # A flow's first node may be its anchor, and is not thereby something to call.
        self._callable = {anchor for anchor in anchors if anchor in ea.shown or anchor in filled}
        self._diagrams_under: dict[Node | None, list[Node]] = defaultdict(list)
        for anchor in anchors:
            if anchor in ea.shown:
                self._diagrams_under[ea.owner(anchor)].append(anchor)

    def _called_by(self, step: Node) -> Target | None:
        if step in self._filled or step in self._diagrams_under:
            return step
        return self._ea.classifier(step)

    def link(self, graph: Graph, step: Vertex) -> None:
        called = self._called_by(step.node)
        if called is None:
            return
        if isinstance(called, str) or kind(called) == "EAStub":
            cause = f"what '{step.name}' calls is not in the file, and it counts as one step"
            graph.doubt(cause, step.node, "export the package that holds it too")
            return
        diagrams = self._diagrams_under.get(called, [])
        if called in self._callable:
            step.calls = called
        elif len(diagrams) == 1 and diagrams[0] is not graph.anchor:
            step.calls = diagrams[0]
        elif diagrams or called in self._filled:
            graph.doubt(
                f"what '{step.name}' holds or calls is not one flow of its own, "
                "and it counts as one step",
                step.node,
                "draw its contents on one diagram, with no flow across its border",
            )
        elif self._ea.uml2_class(called) in BEHAVIOURS:
            step.calls = called
