"""Finds which nodes and edges make one scenario. Who owns them in the export says little about that."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from umlrel.formats.uml_xmi.rewriting import add, assume, doubt, retype
from umlrel.formats.visual_paradigm.file import MADE, VpFile
from umlrel.model.diagnostics import listing
from umlrel.xmi.parsing import Node, local_name


class Link(NamedTuple):
    """An edge or a transition, and the outermost nodes at those of its ends that can be found."""

    edge: Node
    ends: list[Node]


class Flows:
    """Nodes belong together if a link joins them, one diagram shows them, or one named behaviour owns them."""

    def __init__(self, export: VpFile, kind: str, diagram_type: str) -> None:
        self._export = export
        self._kind = kind
        self._diagram_type = diagram_type
        self._leader: dict[Node, Node] = {}
        # The exporter keeps whatever has no other owner in a behaviour without a name, across all diagrams.
        self._frames = {
            node: None
            for node in export.of_type(kind)
            if node.get("name") and export.kind(node) == kind
        }
        self._diagrams = {
            export.id(d): d for d in export.diagrams if d.get("diagramType") == diagram_type
        }
        #: The scenario that each node, link and diagram has become a part of.
        self.home: dict[Node, Node] = {}

    def frame_of(self, node: Node) -> Node | None:
        return next((above for above in node.iterancestors() if above in self._frames), None)

    def diagrams_of(self, node: Node) -> list[Node]:
        return [shape.diagram for shape in self._export.shapes(node, self._diagram_type)]

    def _find(self, node: Node) -> Node:
        while (leader := self._leader.setdefault(node, node)) is not node:
            self._leader[node] = self._leader[leader]
            node = leader
        return node

    def _join(self, first: Node, *others: Node) -> None:
        leader = self._find(first)
        for other in others:
            self._leader[self._find(other)] = leader

    def gather(self, nodes: dict[Node, list[Node]], links: list[Link]) -> None:
        """Give a home to the links, and to the nodes, each of which comes with the diagrams that show it."""
        for node, diagrams in nodes.items():
            frame = self.frame_of(node)
            self._join(node, *(diagrams if frame is None else [frame]))
        for link in links:
            self._join(link.edge, *(link.ends or self.diagrams_of(link.edge)))
        for key, owner in self._export.refined.items():
            if key in self._diagrams and owner in self._frames:
                self._join(owner, self._diagrams[key])
        groups: dict[Node, list[Node]] = defaultdict(list)
        for member in list(self._leader):
            groups[self._find(member)].append(member)
        edges = {link.edge for link in links}
        for members in groups.values():
            own = [member for member in members if member in nodes]
            if (
                own
                and (scenario := self._scenario(members, own, [m for m in members if m in edges]))
                is not None
            ):
                self.home.update(dict.fromkeys(members, scenario))
        for link in links:
            self._check(link)
        self._check_diagrams(edges)
        for holder in self._export.of_type(self._kind):
            if not holder.get("name") and holder.tag in (
                "ownedMember",
                "packagedElement",
                "ownedBehavior",
            ):
                retype(self._export.document, holder, "Package")

    def _scenario(self, members: list[Node], nodes: list[Node], edges: list[Node]) -> Node | None:
        export, document = self._export, self._export.document
        frames = [member for member in members if member in self._frames]
        diagrams = sorted((m for m in members if local_name(m.tag) == "Diagram"), key=export.id)
        steps = {node.get("behavior") for node in nodes}
        if not (frames or diagrams or edges):
            message = f"'{export.name(nodes[0])}' is on no diagram and joined to nothing, so it is left out"
            export.log.warn(
                "element-unused", message, document.location(nodes[0]), "connect it, or delete it"
            )
            return None
        if len(frames) == 1 and export.id(frames[0]) not in steps:
            scenario = frames[0]
            if any(self.frame_of(node) is None for node in nodes):
                message = f"'{export.name(scenario)}' is taken to include the nodes that are drawn with it"
                assume(document, scenario, message, scenario)
        else:
            scenario = self._make(diagrams, nodes, edges)
            if frames:
                cause = f"edges cross the border of {listing(map(export.name, frames))}, which is read as no border"
                doubt(
                    document,
                    scenario,
                    cause,
                    frames[0],
                    "connect the edges to the frame or to its parameters",
                )
        if len(diagrams) > 1:
            cause = f"the diagrams {listing(map(export.name, diagrams))} share nodes, and are read as one flow"
            doubt(document, scenario, cause, diagrams[0], "give each diagram nodes of its own")
        return scenario

    def _make(self, diagrams: list[Node], nodes: list[Node], edges: list[Node]) -> Node:
        export, document = self._export, self._export.document
        packages = (
            a
            for a in nodes[0].iterancestors()
            if export.kind(a) in ("Model", "Package") and a.get("name")
        )
        owner = next(packages, document.root)
        if diagrams:
            anchor, name = diagrams[0], export.name(diagrams[0])
            if export.kind(refined := export.refined.get(export.id(anchor), owner)) == "UseCase":
                owner = refined
            message = f"'{name}' is put together from the nodes that its diagram shows"
        else:
            anchor = (edges or nodes)[0]
            first = next((node for node in nodes if node.get("name")), anchor)
            name = f"Flow with {export.name(first)}"
            message = f"the export has no diagram for '{name}'; nodes that are joined are taken to be one scenario"
        scenario = add(
            document,
            owner,
            "ownedBehavior",
            self._kind,
            anchor,
            id=export.id(anchor) + MADE,
            name=name,
        )
        assume(document, scenario, message, anchor)
        return scenario

    def _check(self, link: Link) -> None:
        export, document = self._export, self._export.document
        if link.edge not in self.home:
            message = f"edge '{export.name(link.edge)}' joins nothing that the export holds, so it is left out"
            place, hint = document.location(link.edge), "export the whole project"
            if self.diagrams_of(link.edge):  # a drawn flow is lost with it
                export.log.warn("construct-ignored", message, place, hint)
            else:
                export.log.warn("element-unused", message, place, hint)
        elif not self.diagrams_of(link.edge) and any(map(self.diagrams_of, link.ends)):
            cause = f"the edge {' -> '.join(map(export.name, link.ends))} is in the model but on no diagram, and counts"
            doubt(
                document,
                self.home[link.edge],
                cause,
                link.edge,
                "show it on the diagram, or delete it from the model",
            )

    def _check_diagrams(self, edges: set[Node]) -> None:
        """Whatever is drawn as a line between nodes must have been read as one."""
        export = self._export
        known = {export.id(edge) for edge in edges}
        for diagram in self._diagrams.values():
            shapes = list(diagram.iter("{*}DiagramElement"))
            subjects = (export.by_id.get(shape.get("subject", "")) for shape in shapes)
            homes = dict.fromkeys(
                self.home[s] for s in (diagram, *subjects) if s is not None and s in self.home
            )
            for shape in shapes:
                kind = shape.get("preferredShapeType", "line")
                if (
                    shape.get("fromDiagramElement")
                    and shape.get("subject") not in known
                    and kind != "Anchor"
                ):
                    for home in homes:
                        cause = (
                            f"the diagram '{export.name(diagram)}' shows a {kind} that is not read"
                        )
                        doubt(
                            export.document,
                            home,
                            cause,
                            shape,
                            "if control passes along it, draw it as a flow",
                        )

    def refinements(self, node: Node) -> list[Node]:
        """The scenarios that a node has as its sub-diagrams."""
        keys = (self._export.value(link) for link in self._export.entries(node, "subdiagram"))
        return [
            self.home[d]
            for key in keys
            if (d := self._diagrams.get(key)) is not None and d in self.home
        ]
