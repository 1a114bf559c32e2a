"""The diagrams of a UML 1.x file, once a tool's way of storing them is undone. Nodes are those of the old tree."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from umlrel.formats.uml_xmi.uml1.tree import Target
from umlrel.xmi.parsing import Node

#: How deep references and geometry may nest things. Whatever reads the result recurses.
MAX_DEPTH = 60


class Remark(NamedTuple):
    doubtful: bool
    text: str
    node: Node
    hint: str


@dataclass(eq=False)
class Drawing:
    #: The element whose id is the scenario's, and that carries its result.
    holder: Node
    name: str
    remarks: list[Remark] = field(default_factory=list, kw_only=True)

    def doubt(self, cause: str, node: Node, hint: str) -> None:
        self.remarks.append(Remark(True, cause, node, hint))

    def assume(self, message: str, node: Node, hint: str = "") -> None:
        self.remarks.append(Remark(False, message, node, hint))


@dataclass(eq=False)
class Vertex:
    node: Node
    #: action, state, region, object, final, choice, bar (a fork or join), unknown, or a kind of pseudostate.
    kind: str
    name: str
    children: list[Vertex] = field(default_factory=list)
    calls: Target | None = None


@dataclass(eq=False)
class Transition:
    node: Node
    source: Target | None
    target: Target | None
    guard: str = ""
    weight: str = ""
    carries_data: bool = False
    internal: bool = False


@dataclass(eq=False)
class Partition:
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
    lanes: list[Partition] = field(default_factory=list)
    #: In UML 1 an action takes one of its transitions at a time; in UML 2 it takes them all.
    one_at_a_time: bool = True

    def everything(self) -> list[Vertex]:
        found = list(self.vertices)
        for vertex in found:
            found += vertex.children
        return found


@dataclass(eq=False)
class Message:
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
    guard: str
    items: list[Item] = field(default_factory=list)
    node: Node | None = None


@dataclass(eq=False)
class Fragment:
    node: Node
    operator: str
    operands: list[Operand]


@dataclass(eq=False)
class Reference:
    node: Node
    holder: Node | None


Item = Message | Fragment | Reference


@dataclass(eq=False)
class Interaction(Drawing):
    """A sequence or collaboration diagram."""

    items: list[Item] = field(default_factory=list)
