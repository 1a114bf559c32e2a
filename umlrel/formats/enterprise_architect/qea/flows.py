"""Sorts the nodes and arrows of a project into activities and state machines.

Most nodes are simply in a package. So, as in an XMI 2 export, what arrows connect belongs together,
and goes to the behaviour that owns it or else to the diagram that shows it.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from umlrel.formats.enterprise_architect.pieces import connected_pieces
from umlrel.formats.enterprise_architect.qea import schema
from umlrel.formats.enterprise_architect.qea.items import Connector, Diagram, Item
from umlrel.formats.enterprise_architect.qea.links import Links
from umlrel.formats.enterprise_architect.qea.project import Project

_NODES = (*schema.ACTIONS, *schema.CONTROL_NODES, "State")
#: Any of these makes an activity of what it is connected to.
_STEPS = (*schema.ACTIONS, "Activity", "Interaction", "InteractionOccurrence")
#: These are often left off the diagram that shows their owner.
_ON_A_BORDER = (*schema.PINS, *schema.CONNECTION_POINTS, "ActivityParameter")
#: From this subtype on, an initial or final node is an activity's.
_FIRST_OF_ACTIVITIES = 100
#: By the kind of a behaviour, the nodes that hold others of it.
_CONTAINERS = {"Activity": schema.STRUCTURED, "StateMachine": ("State",)}


class Arrow(NamedTuple):
    connector: Connector
    #: These are the nodes at its ends, which for a pin is its action.
    source: Item
    target: Item


@dataclass(eq=False)
class Graph:
    #: `Activity` or `StateMachine`.
    kind: str
    #: All its nodes, at any depth.
    nodes: list[Item] = field(default_factory=list)
    #: Those that are in no other.
    members: list[Item] = field(default_factory=list)
    arrows: list[Arrow] = field(default_factory=list)

    def main_diagram(self) -> Diagram | None:
        """The one that shows most of its members."""
        counts: Counter[Diagram] = Counter()
        for member in self.members:
            counts.update(showing(member))
        return max(counts, key=lambda diagram: counts[diagram], default=None)

    def absorb(self, other: Graph) -> None:
        self.nodes += other.nodes
        self.members += other.members
        self.arrows += other.arrows


class Home(NamedTuple):
    """What the pieces of one graph have in common."""

    #: A behaviour, or else a diagram.
    anchor: Item
    kind: str


class Undrawn(NamedTuple):
    """A piece that has been deleted from its diagram, and the behaviour that it is still in."""

    piece: Graph
    owner: Item | None


class Flows:
    def __init__(self, project: Project, links: Links) -> None:
        self._links = links
        #: The arrows that have been deleted from their diagrams, and those that lack an end.
        self.erased: list[Arrow] = []
        self.loose: list[Connector] = []
        self.undrawn: list[Undrawn] = []
        self.graphs: dict[Home, Graph] = {}

        arrows = self._arrows(project)
        nodes = dict.fromkeys(project.elements(*_NODES))
        for arrow in arrows:
            nodes.update(dict.fromkeys((arrow.source, arrow.target)))
        self._kinds = _kinds(nodes, arrows)
        self._gather(self._pieces(list(nodes), arrows))

    def container_of(self, node: Item) -> Item | None:
        """The state or structured node that a node is directly in."""
        kind = self._kinds[node]
        for owner in node.owners():
            if owner.type in _CONTAINERS[kind] and self._kinds.get(owner) == kind:
                return owner
            if owner.type in (*schema.BEHAVIOURS, *_NODES):
                break
        return None

    def behaviour_of(self, node: Item) -> Item | None:
        """The activity or machine that a node is in."""
        for owner in node.owners():
            if owner.type == self._kinds[node]:
                return owner
            if owner.type in ("Action", "State"):  # the nodes of its own diagram
                break
        return None

    def _arrows(self, project: Project) -> list[Arrow]:
        arrows = []
        for connector in project.connectors:
            if connector.type not in schema.ARROWS:
                continue
            source, target = connector.source, connector.target
            if source is None or target is None:
                self.loose.append(connector)
                continue
            arrow = Arrow(connector, _node_at(source, target), _node_at(target, source))
            if _is_erased(arrow):
                self.erased.append(arrow)
            else:
                arrows.append(arrow)
        return arrows

    def _pieces(self, nodes: list[Item], arrows: list[Arrow]) -> list[Graph]:
        """What arrows and containers hold together, with its nodes in the order given."""
        containers = {node: self.container_of(node) for node in nodes}
        ties = [(arrow.source, arrow.target) for arrow in arrows]
        ties += [(node, container) for node, container in containers.items() if container]
        pieces = []
        piece_of: dict[Item, Graph] = {}
        for connected in connected_pieces(nodes, ties):
            pieces.append(Graph(self._kinds[connected[0]]))
            piece_of.update(dict.fromkeys(connected, pieces[-1]))
        for node in nodes:
            piece_of[node].nodes.append(node)
            if containers[node] is None:
                piece_of[node].members.append(node)
        for arrow in arrows:
            piece_of[arrow.source].arrows.append(arrow)
        return pieces

    def _gather(self, pieces: list[Graph]) -> None:
        """A behaviour that is drawn nowhere keeps its nodes. Elsewhere, what is undrawn is gone."""
        owners = {piece: self._owner(piece) for piece in pieces}
        diagrams = {piece: piece.main_diagram() for piece in pieces}
        drawn_owners = {owners[piece] for piece in pieces if diagrams[piece]}
        steps = set(self._kinds)
        for piece in pieces:
            anchor, diagram = owners[piece], diagrams[piece]
            if diagram is not None:
                anchor = anchor or self._anchor(diagram, piece.kind, steps)
            elif anchor is None or anchor in drawn_owners:
                self.undrawn.append(Undrawn(piece, anchor))
                continue
            self.graphs.setdefault(Home(anchor, piece.kind), Graph(piece.kind)).absorb(piece)

    def _owner(self, piece: Graph) -> Item | None:
        """The behaviour that most of a piece is in, and that is not one of its steps."""
        members = set(piece.members)
        owners = Counter(map(self.behaviour_of, piece.members))
        return next((owner for owner, _ in owners.most_common() if owner not in members), None)

    def _anchor(self, diagram: Diagram, kind: str, steps: set[Item]) -> Item:
        """The behaviour that opens a diagram, unless it is one of its steps; else the diagram."""
        opener = self._links.opener(diagram, kind)
        if opener is None or (opener in steps and opener in diagram.boxes):
            return diagram
        return opener


def showing(node: Item) -> list[Diagram]:
    if node.diagrams or node.owner is None or node.type not in _ON_A_BORDER:
        return node.diagrams
    return node.owner.diagrams


def _node_at(end: Item, opposite: Item) -> Item:
    """A pin stands for its action. From outside, so does any point on a behaviour's border."""
    owner = end.owner
    if owner is None or end.type not in _ON_A_BORDER:
        return end
    if end.type in schema.PINS and owner.type in schema.ACTIONS:
        return owner
    is_free_object = end.type == "ObjectNode" and owner.type == "Activity"
    is_crossing = owner.type in schema.BEHAVIOURS and owner not in opposite.owners()
    return owner if is_crossing and not is_free_object else end


def _is_erased(arrow: Arrow) -> bool:
    """Deleting from a diagram leaves the element in the model, with all its arrows."""
    at_source, at_target = showing(arrow.source), showing(arrow.target)
    if not (at_source and at_target):
        return bool(at_source or at_target)
    if not arrow.connector.hidden_on:
        return False
    common = set(at_source).intersection(at_target)
    return bool(common) and common <= arrow.connector.hidden_on


def _kinds(nodes: Iterable[Item], arrows: list[Arrow]) -> dict[Item, str]:
    """The kind of behaviour that each node is a part of. The tool lets any arrow join any nodes."""
    arrow_types = defaultdict(set)
    for arrow in arrows:
        arrow_types[arrow.source].add(arrow.connector.type)
    kinds: dict[Item, str] = {}
    for piece in connected_pieces(nodes, [(arrow.source, arrow.target) for arrow in arrows]):
        types = {node.type for node in piece}
        for node in piece:
            types |= arrow_types[node]
        is_machine = _is_machine(types, piece[0])
        kinds.update(dict.fromkeys(piece, "StateMachine" if is_machine else "Activity"))
    return kinds


def _is_machine(types: set[str], first: Item) -> bool:
    """`types` are those of a piece's nodes and arrows."""
    if not types.isdisjoint(_STEPS):
        return False
    if not types.isdisjoint(("State", "StateFlow", "ProtocolTransition")):
        return True
    if not types.isdisjoint(schema.ARROWS):
        return False
    if first.type == "StateNode":
        return first.subtype < _FIRST_OF_ACTIVITIES
    is_among_states = any(diagram.shows == "Statechart" for diagram in first.diagrams)
    return is_among_states or first.type in schema.CONNECTION_POINTS
