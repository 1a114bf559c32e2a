"""The diagrams of a UML 1.x file, once a tool's way of storing them is undone.

Every `node` here is an element of the old tree, which gives a part its id, its line and its tags.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from umlrel.formats.uml_xmi.uml1.tree import Target
from umlrel.xmi.parsing import Node

#: How deep references and geometry may nest things. Whatever reads the result recurses.
MAX_DEPTH = 60


class Remark(NamedTuple):
    """A doubt or an assumption, which is kept until the drawing has become a scenario."""

    doubtful: bool
    text: str
    node: Node
    hint: str


@dataclass(eq=False)
class Drawing:
    """One diagram, which becomes one scenario."""

    #: The element whose id is the scenario's, and that carries its result.
    anchor: Node
    name: str
    remarks: list[Remark] = field(default_factory=list, kw_only=True)

    def doubt(self, cause: str, node: Node, hint: str) -> None:
        """Warn that the file has lost or contradicts a part of this flow."""
        self.remarks.append(Remark(doubtful=True, text=cause, node=node, hint=hint))

    def assume(self, message: str, node: Node, hint: str = "") -> None:
        """Report something that had to be guessed to recover this flow."""
        self.remarks.append(Remark(doubtful=False, text=message, node=node, hint=hint))


@dataclass(eq=False)
class Vertex:
    """A node of an activity, or a state."""

    node: Node
    #: action, state, region, object, final, choice, bar (a fork or join), unknown,
    #: or a kind of pseudostate.
    kind: str
    name: str
    children: list[Vertex] = field(default_factory=list)
    calls: Target | None = None

    @property
    def is_step(self) -> bool:
        """Whether it does work, and does not just steer control or hold data."""
        return self.kind in ("action", "state")


@dataclass(eq=False)
class Transition:
    """An arrow of an activity or a state machine."""

    node: Node
    source: Target | None
    target: Target | None
    guard: str = ""
    weight: str = ""
    carries_data: bool = False
    internal: bool = False

    @property
    def ends(self) -> list[Node]:
        """The source and the target, but for those that are not in the file."""
        return [end for end in (self.source, self.target) if isinstance(end, Node)]


@dataclass(eq=False)
class Partition:
    """A swimlane."""

    node: Node
    members: list[Node]
    outer: Node | None = None
    represents: Target | None = None


@dataclass(eq=False)
class Graph(Drawing):
    """An activity or a state machine, which UML 1 stores alike."""

    is_activity: bool = True
    vertices: list[Vertex] = field(default_factory=list)
    transitions: list[Transition] = field(default_factory=list)
    partitions: list[Partition] = field(default_factory=list)
    #: In UML 1 an action takes one of its transitions at a time; in UML 2 it takes them all.
    one_at_a_time: bool = True

    def all_vertices(self) -> list[Vertex]:
        """The vertices at every depth, breadth first."""
        vertices = list(self.vertices)
        for vertex in vertices:  # the list grows as it is read
            vertices += vertex.children
        return vertices


@dataclass(eq=False)
class Message:
    """An arrow between two lifelines. An end that is None is outside the diagram."""

    node: Node
    sender: Target | None
    receiver: Target | None
    name: str
    reply: bool = False
    operation: Node | None = None
    condition: str = ""
    repeated: bool = False


@dataclass(eq=False)
class Operand:
    """One compartment of a fragment."""

    guard: str
    items: list[Item] = field(default_factory=list)
    node: Node | None = None


@dataclass(eq=False)
class Fragment:
    """A frame such as `alt` or `loop`."""

    node: Node
    operator: str
    operands: list[Operand]


@dataclass(eq=False)
class Reference:
    """A `ref` frame, which runs another diagram."""

    node: Node
    #: The anchor of that diagram, if it is known.
    refers_to: Node | None


Item = Message | Fragment | Reference


@dataclass(eq=False)
class Interaction(Drawing):
    """A sequence or collaboration diagram, with its items in the order of time."""

    items: list[Item] = field(default_factory=list)
