"""Activity diagrams, whose nodes are exported as pseudostates and actions that belong to a package."""

from __future__ import annotations

from umlrel.formats.uml_xmi.rewriting import add, assume, doubt, put, references, retype
from umlrel.formats.uml_xmi.xmi2 import STRUCTURED, extend_references
from umlrel.formats.visual_paradigm.file import VpFile
from umlrel.formats.visual_paradigm.flows import Flows, Link
from umlrel.xmi.parsing import Node

_MARKERS = (
    "initialNode",
    "activityFinalNode",
    "flowFinalNode",
    "decisionNode",
    "mergeNode",
    "forkNode",
    "joinNode",
)
# For an export without the vendor's sections. A decision with one way out is a merge.
_KINDS = {
    "initial": "InitialNode",
    "final": "ActivityFinalNode",
    "junction": "DecisionNode",
    "choice": "DecisionNode",
    "fork": "ForkNode",
    "join": "JoinNode",
}
_ENDS = ("source", "target")


def rebuild(export: VpFile) -> None:
    _Activities(export).rebuild()


def _is_node(kind: str) -> bool:
    return kind in STRUCTURED or (
        kind.endswith(("Action", "Node")) and kind not in ("Node", "ExpansionNode")
    )


class _Activities:
    def __init__(self, export: VpFile) -> None:
        self._export = export
        self._document = export.document
        self._flows = Flows(export, "Activity", "ActivityDiagram")
        self._edges = export.of_type("ControlFlow", "ObjectFlow")
        self._nodes = dict.fromkeys([*self._control_nodes(), *export.where(_is_node)])
        #: The calls that stand for an activity where it is drawn as a step, by its id and the diagram.
        self._calls: dict[str, dict[Node | None, Node]] = {}

    def _control_nodes(self) -> list[Node]:
        ends = {edge.get(end) for edge in self._edges for end in _ENDS}
        found = []
        for node in self._export.of_type("Pseudostate"):
            markers = [
                str(entry.tag) for entry in self._export.entries(node) if entry.tag in _MARKERS
            ]
            kind = (
                markers[0][0].upper() + markers[0][1:]
                if markers
                else _KINDS.get(node.get("kind", "initial"))
            )
            if kind and (markers or self._export.id(node) in ends):
                retype(self._document, node, kind)
                found.append(node)
        return found

    def rebuild(self) -> None:
        export, flows = self._export, self._flows
        outermost = self._nest()
        # An edge may end at a pin, or at a node inside a structured one.
        top = {export.id(part): node for node in outermost for part in node.iter("*")}
        top.pop("", None)
        links = [Link(edge, self._ends(edge, top)) for edge in self._edges]
        shown = {node: flows.diagrams_of(node) for node in outermost}
        for calls in self._calls.values():
            shown.update(
                {call: [] if diagram is None else [diagram] for diagram, call in calls.items()}
            )
        lanes = self._lanes()
        flows.gather(shown, links)
        for tag, parts in (("node", list(shown)), ("edge", self._edges)):
            for part in (part for part in parts if part in flows.home):
                put(self._document, part, flows.home[part], tag)
        homes = {
            node: flows.home[unit]
            for unit in shown
            if unit in flows.home
            for node in unit.iter("*")
        }
        self._place_groups(lanes, homes)
        self._refine(homes)
        self._mark_opaque()

    def _listed(self, group: Node) -> list[str]:
        return [
            key
            for feature in ("containedNode", "node")
            for key in references(self._document, group, feature)
        ]

    def _nest(self) -> list[Node]:
        """Put the contents of structured nodes in them, and give the nodes that are in none."""
        export = self._export
        frames = dict.fromkeys(export.of_type(*STRUCTURED))
        for frame in frames:
            for inner in map(export.by_id.get, self._listed(frame)):
                if inner is not None and inner in self._nodes:
                    put(self._document, inner, frame, "node")
        outermost = []
        for node in self._nodes:
            if (
                around := next((above for above in node.iterancestors() if above in frames), None)
            ) is None:
                outermost.append(node)
            else:
                put(self._document, node, around, "node")
        return outermost

    def _ends(self, edge: Node, top: dict[str, Node]) -> list[Node]:
        export, flows = self._export, self._flows
        found = [
            top.get(key, export.by_id.get(key)) for key in (edge.get(end, "") for end in _ENDS)
        ]
        ends = []
        for feature, end, other in zip(_ENDS, found, reversed(found), strict=True):
            if end is None:
                continue
            # From outside, an activity's parameter is a pin of the step that runs it.
            frame = flows.frame_of(end) if export.kind(end) == "ActivityParameterNode" else None
            if frame is not None and other is not None and frame not in other.iterancestors():
                ends.append(self._call(frame, edge, feature))
            elif export.kind(end) == "Activity":
                ends.append(self._call(end, edge, feature))
            elif edge.get(feature) in top:
                ends.append(end)
        return ends

    def _call(self, activity: Node, edge: Node, feature: str) -> Node:
        key = self._export.id(activity)
        calls = self._calls.setdefault(key, {})
        # An edge that is on no diagram still meets the step.
        diagram = next(
            iter([*self._flows.diagrams_of(edge), *self._flows.diagrams_of(activity)]), None
        )
        if diagram not in calls and (owner := activity.getparent()) is not None:
            attributes = {
                "id": f"{key}-call{len(calls) + 1}",
                "name": activity.get("name"),
                "behavior": key,
            }
            calls[diagram] = add(
                self._document, owner, "node", "CallBehaviorAction", activity, **attributes
            )
        edge.set(feature, self._export.id(calls[diagram]))
        return calls[diagram]

    def _lanes(self) -> dict[Node, list[Node]]:
        """The nodes of each partition and region, taken before they move."""
        export, lanes = self._export, {}
        for group in export.of_type("ActivityPartition", "InterruptibleActivityRegion"):
            held: list[Node] = []
            for key in (*self._listed(group), *map(export.id, group)):
                if key in self._calls:
                    held += self._calls[key].values()
                elif (node := export.by_id.get(key)) is not None:
                    inside = node.iter("*") if export.kind(node) == "Activity" else [node]
                    held += [part for part in inside if part in self._nodes]
            lanes[group] = held
        return lanes

    def _place_groups(self, lanes: dict[Node, list[Node]], homes: dict[Node, Node]) -> None:
        export = self._export
        partitions = {group for group in lanes if export.kind(group) == "ActivityPartition"}
        placed = set()
        for group, nodes in lanes.items():
            outer = (
                [above for above in group.iterancestors() if above in partitions]
                if group in partitions
                else []
            )
            if outer:
                put(self._document, group, outer[0], "subpartition")
            for node in (node for node in nodes if node in homes):
                if group in partitions:
                    extend_references(node, "inPartition", export.id(group))
                if (whole := [group, *outer][-1]) not in placed:
                    placed.add(whole)
                    put(self._document, whole, homes[node], "group")
            for link in group.findall("containedNode") + group.findall("node"):
                if link.get(self._document.idref_key):
                    group.remove(link)

    def _refine(self, homes: dict[Node, Node]) -> None:
        """An action is detailed by giving it a sub-diagram."""
        export = self._export
        for node in (node for node in self._nodes if node in homes and not node.get("behavior")):
            details = [flow for flow in self._flows.refinements(node) if flow is not homes[node]]
            if len(details) == 1 and export.kind(node) in ("CallBehaviorAction", "OpaqueAction"):
                retype(self._document, node, "CallBehaviorAction")
                node.set("behavior", export.id(details[0]))
                message = f"'{export.name(node)}' is taken to run its sub-diagram '{export.name(details[0])}'"
                assume(self._document, homes[node], message, node)
            elif export.has_detail(node):
                cause = f"'{export.name(node)}' counts as one step, without its sub-diagrams"
                doubt(
                    self._document,
                    homes[node],
                    cause,
                    node,
                    "to run one, make it the behaviour of the action",
                )
        for key, calls in self._calls.items():
            activity = export.by_id.get(key)
            if (
                activity is not None
                and export.has_detail(activity)
                and activity.find("node") is None
            ):
                cause = f"'{export.name(activity)}' counts as one step, without its sub-diagrams"
                for call in (call for call in calls.values() if call in homes):
                    doubt(
                        self._document,
                        homes[call],
                        cause,
                        activity,
                        "export its activity diagram with the model",
                    )

    def _mark_opaque(self) -> None:
        """An activity that is only a named step, or a state's or transition's action, is no empty diagram."""
        for activity in self._export.of_type("Activity"):
            step = self._export.id(activity) in self._calls or activity.tag in (
                "entry",
                "exit",
                "doActivity",
                "effect",
            )
            if step and activity.find("node") is None:
                retype(self._document, activity, "OpaqueBehavior")
