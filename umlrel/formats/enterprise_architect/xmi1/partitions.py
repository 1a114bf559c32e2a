"""Enterprise Architect's partitions, which own their steps unless a step was only drawn over one."""

from __future__ import annotations

from itertools import takewhile

from umlrel.formats.enterprise_architect.geometry import Box
from umlrel.formats.enterprise_architect.xmi1.tool import BEHAVIOURS, EaTool
from umlrel.formats.uml_xmi.uml1.drawings import Graph, Partition
from umlrel.xmi.parsing import Node

_LANES = ("ActivityPartition", "Partition")


def read_partitions(ea: EaTool, graph: Graph, diagram: Node | None) -> list[Partition]:
    lanes: dict[Node, Partition] = {}
    shown = {} if diagram is None else ea.shown[diagram]
    boxes = {lane: box for lane, box in shown.items() if box and ea.uml2_class(lane) in _LANES}
    listed = {
        member: [lane]
        for lane in ea.tree.of_kind("Partition")
        for member in ea.tree.all(lane, "contents")
    }
    for node in (
        vertex.node for vertex in graph.all_vertices() if vertex.kind in ("action", "state")
    ):
        chain = _owning(ea, node) or listed.get(node, [])
        drawn = _around(shown.get(node), boxes)
        if drawn and not chain:
            chain = [drawn[0], *_owning(ea, drawn[0])]
            graph.assume(
                f"'{ea.name(node)}' is taken to be in '{ea.name(drawn[0])}', where it is drawn",
                node,
            )
        elif drawn and chain[0] not in drawn:
            cause = f"'{ea.name(node)}' is drawn in '{ea.name(drawn[0])}' but belongs to '{ea.name(chain[0])}'"
            graph.doubt(cause, node, "drag it out of its partition and in again")
        for lane, outer in zip(chain, (*chain[1:], None), strict=False):
            lanes.setdefault(lane, Partition(lane, [], outer, ea.classifier(lane)))
        if chain:
            lanes[chain[0]].members.append(node)
    return list(lanes.values())


def _owning(ea: EaTool, node: Node) -> list[Node]:
    """The partitions up to the behaviour, whose own partition is that of the step that calls it."""
    owners = takewhile(lambda owner: ea.uml2_class(owner) not in BEHAVIOURS, ea.owners(node))
    return [owner for owner in owners if ea.uml2_class(owner) in _LANES]


def _around(step: Box | None, lanes: dict[Node, Box]) -> list[Node]:
    """The partitions that a step's centre is in, smallest first."""
    if step is None:
        return []
    x, y = (step.left + step.right) / 2, step.middle
    around = [
        lane
        for lane, box in lanes.items()
        if box.left <= x <= box.right and box.top <= y <= box.bottom
    ]
    return sorted(around, key=lambda lane: lanes[lane].area)
