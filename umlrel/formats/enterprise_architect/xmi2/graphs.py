"""Sorts the nodes and arrows of Enterprise Architect's activities or state machines into scenarios.

Ownership says little: arrows hang off packages, and one invented behaviour holds the nodes of
all of a package's diagrams. So what arrows connect belongs together, and is named by its diagram.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from umlrel.formats.enterprise_architect.xmi2.file import EXPORT_AGAIN, Diagram, EaFile, detail
from umlrel.formats.uml_xmi.rewriting import add, assume, doubt
from umlrel.model.diagnostics import Log, listing
from umlrel.xmi.parsing import Node

# These are often left off the diagram that shows their owner.
_ON_A_BORDER = ("Pin", "ExpansionNode", "ActivityParameterNode")


class Arrow(NamedTuple):
    node: Node
    #: The source and the target, but for those that are not in the file.
    ends: list[Node]
    #: Whether it was only in the tool's section.
    recovered: bool


@dataclass
class Graph:
    members: list[Node] = field(default_factory=list)
    arrows: list[Arrow] = field(default_factory=list)


def read_arrows(export: EaFile, tag: str, kinds: dict[str, str]) -> list[Arrow]:
    """`kinds` gives the UML class for each of the tool's connector types."""
    found = dict.fromkeys(export.of_kind(*(f":{kind}" for kind in kinds.values())), False)
    for key, entry in export.connectors.items():
        if key not in export.nodes and (kind := kinds.get(detail(entry, "properties", "ea_type"))):
            ends = {
                end: detail(entry, end, export.document.idref_key) for end in ("source", "target")
            }
            node = add(
                export.document,
                export.model,
                tag,
                kind,
                entry,
                id=key,
                name=entry.get("name"),
                **ends,
            )
            export.nodes[key] = node
            found[node] = True
    arrows = []
    for node, recovered in found.items():
        present = (export.nodes.get(node.get(end, "")) for end in ("source", "target"))
        arrows.append(Arrow(node, [end for end in present if end is not None], recovered))
    return [arrow for arrow in arrows if arrow.ends]


class Sorter:
    """`member_of` gives the outermost node of a scenario that holds an arrow's end."""

    def __init__(self, export: EaFile, kind: str, member_of: Callable[[Node], Node]) -> None:
        self._export = export
        self._document = export.document
        self._kind = kind
        self._member_of = member_of
        self._behaviours = export.of_kind(f":{kind}")
        self._hosts = {
            key: behaviour for behaviour in self._behaviours for key in export.opens(behaviour)[:1]
        }
        self._made: dict[Diagram | Node, Node] = {}

    def sort(self, nodes: list[Node], arrows: list[Arrow]) -> dict[Node, Graph]:
        """The contents of each scenario. The caller moves them there."""
        export = self._export
        erased = {arrow.node: arrow for arrow in arrows if self._erased(arrow)}
        kept = [arrow for arrow in arrows if arrow.node not in erased]
        pieces = [
            (piece, self._owner(piece), self._diagram(piece)) for piece in self._pieces(nodes, kept)
        ]
        drawn = {owner for _, owner, diagram in pieces if diagram}
        graphs: dict[Node, Graph] = defaultdict(Graph)
        for piece, owner, diagram in pieces:
            if diagram is None and export.diagrams and (owner is None or owner in drawn):
                self._leave_out(piece, owner)
                continue
            scenario = self._scenario(piece, diagram) if owner is None else owner
            graphs[scenario].members += piece.members
            graphs[scenario].arrows += piece.arrows
        for scenario, graph in graphs.items():
            self._check(scenario, graph)
            # A diagram that shows several behaviours side by side stands for none of them.
            if (diagram := self._diagram(graph)) and (
                self._made.get(diagram) is scenario or diagram.key in export.opens(scenario)
            ):
                export.scenarios[diagram.key] = scenario
        homes = {member: scenario for scenario, graph in graphs.items() for member in graph.members}
        for arrow in erased.values():
            export.leave_out(arrow.node)
            text = f"the arrow {self._ends(arrow)} is in the model, but no diagram shows it; it is left out"
            for home in (
                homes[member] for member in map(self._member_of, arrow.ends) if member in homes
            ):
                assume(
                    self._document, home, text, arrow.node, "delete it from the model, or draw it"
                )
        for behaviour in self._behaviours:
            if export.invented(behaviour) and behaviour not in graphs:
                export.dissolve(behaviour)
        return graphs

    def _ends(self, arrow: Arrow) -> str:
        return "from " + " to ".join(f"'{self._export.label(end)}'" for end in arrow.ends)

    def _showing(self, end: Node) -> list[Diagram]:
        export, owner = self._export, end.getparent()
        if owner is not None and (
            export.kind(end).endswith(_ON_A_BORDER) or end.tag == "connectionPoint"
        ):
            return export.showing(end) or export.showing(owner)
        return export.showing(end)

    def _erased(self, arrow: Arrow) -> bool:
        """Deleting from a diagram leaves the element in the model, with all its arrows."""
        showing = [self._showing(end) for end in arrow.ends]
        if any(showing) and not all(showing):
            return True
        common = [diagram for diagram in showing[0] if diagram in showing[-1]]
        return bool(common) and all(
            self._export.key(arrow.node) in diagram.hidden for diagram in common
        )

    def _pieces(self, nodes: list[Node], arrows: list[Arrow]) -> Iterator[Graph]:
        """The connected parts."""
        touching: dict[Node, list[Arrow]] = {node: [] for node in nodes}
        for arrow in arrows:
            for end in arrow.ends:
                touching.setdefault(self._member_of(end), []).append(arrow)
        order = {
            node: position
            for position, node in enumerate([*touching, *(arrow.node for arrow in arrows)])
        }
        seen: set[Node] = set()
        for start in touching:
            if start in seen:
                continue
            members, inside = [start], {}
            seen.add(start)
            for member in members:
                for arrow in touching[member]:
                    inside[arrow.node] = arrow
                    fresh = set(map(self._member_of, arrow.ends)) - seen
                    seen |= fresh
                    members += fresh
            members.sort(key=order.__getitem__)
            yield Graph(members, [inside[node] for node in sorted(inside, key=order.__getitem__)])

    def _owner(self, piece: Graph) -> Node | None:
        """The user's own behaviour that most of the piece is in, and that is not one of its steps."""
        owners = Counter(self._owner_of(member) for member in piece.members)
        return next(
            (owner for owner, _ in owners.most_common() if owner not in piece.members), None
        )

    def _owner_of(self, member: Node) -> Node | None:
        export = self._export
        for above in (*export.owners(member), *member.iterancestors()):
            if export.kind(above).endswith("Action"):  # the nodes of its own diagram
                return None
            if export.kind(above) == self._kind and not export.invented(above):
                return above
        return None

    def _diagram(self, graph: Graph) -> Diagram | None:
        counts = Counter(diagram for member in graph.members for diagram in self._showing(member))
        return max(counts, key=counts.__getitem__, default=None)

    def _scenario(self, piece: Graph, diagram: Diagram | None) -> Node:
        export, first = self._export, piece.members[0]
        if diagram is not None:
            if diagram not in self._made:
                host = self._hosts.get(diagram.key)
                if host is None or host in piece.members:
                    host = export.new_scenario(diagram, self._kind, first)
                self._made[diagram] = host
            return self._made[diagram]
        above = (node for member in piece.members for node in member.iterancestors())
        invented = next(
            (node for node in above if export.kind(node) == self._kind and export.invented(node)),
            None,
        )
        if invented is not None:
            return invented
        package = export.package_of(first)
        if package not in self._made:
            key = f"{export.key(package)}-{self._kind}"
            self._made[package] = add(
                self._document,
                package,
                "packagedElement",
                self._kind,
                first,
                id=key,
                name=package.get("name"),
            )
        return self._made[package]

    def _leave_out(self, piece: Graph, owner: Node | None) -> None:
        """What was deleted from its diagram matters only if it is a flow, in a behaviour that has a figure."""
        export = self._export
        text = f"no diagram shows {export.names(piece.members)}, so no scenario runs them"
        place = self._document.location(piece.members[0])
        hint = "delete them from the model, or draw them"
        if owner is not None and piece.arrows:
            self._document.notes.setdefault(owner, Log()).warn("unreachable", text, place, hint)
        else:
            export.log.warn("element-unused", text, place, hint)
        for node in (*piece.members, *(arrow.node for arrow in piece.arrows)):
            export.leave_out(node)

    def _check(self, scenario: Node, graph: Graph) -> None:
        export, document = self._export, self._document
        main = self._diagram(graph)
        others = {
            d: None for m in graph.members if main not in self._showing(m) for d in self._showing(m)
        }
        for arrow in (
            arrow for arrow in graph.arrows if main and export.key(arrow.node) in main.hidden
        ):
            others.update(
                (diagram, None) for diagram in self._showing(arrow.ends[0]) if diagram is not main
            )
        if main and others:
            names = listing(diagram.name for diagram in (main, *others))
            cause = f"diagrams {names} share elements or an owner, and are read as one flow"
            doubt(
                document,
                scenario,
                cause,
                main.node,
                "give each diagram its own elements, and call what they share",
            )
        if (
            not main
            and export.entry(scenario) is None
            and len(list(self._pieces(graph.members, graph.arrows))) > 1
        ):
            cause = "the file has no diagrams, and its unconnected flows, which may be several diagrams, are read as one"
            doubt(document, scenario, cause, scenario, EXPORT_AGAIN)
        members = set(graph.members)
        for frame in dict.fromkeys(self._owner_of(member) for member in graph.members):
            if frame is not None and frame in members:
                cause = f"arrows lead both to '{export.label(frame)}' and across its border; it counts as one step"
                doubt(
                    document,
                    scenario,
                    cause,
                    frame,
                    "connect the arrows either to it or to the nodes inside it",
                )
        for arrow in graph.arrows:
            if arrow.recovered:
                text = f"the arrow {self._ends(arrow)} is only in the tool's own section, and is read without its guard"
                assume(document, scenario, text, arrow.node)
            if detail(export.entry(arrow.node), "properties", "direction").startswith(
                ("Destination", "Bi-")
            ):
                cause = f"the arrow {self._ends(arrow)} has had its direction changed, and is read as it is exported"
                doubt(
                    document,
                    scenario,
                    cause,
                    arrow.node,
                    "draw it again from its source to its target",
                )
