"""A text diagram as it is written, free of its language's syntax.

A language's parser makes these. What they mean is decided once, for both languages: which dashed
arrows are replies, and which guards, comments and notes are values.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from umlrel.model.diagnostics import Location, Log


class Line(NamedTuple):
    """A line of a diagram, without its ending. An included line has the place of its own file."""

    text: str
    location: Location


class Remark(NamedTuple):
    """The text of a comment or a note, without its markers."""

    text: str
    location: Location


@dataclass(eq=False, slots=True)
class Item:
    location: Location
    #: The comments that stand just after it, and the notes that are on it.
    remarks: list[Remark] = field(default_factory=list, kw_only=True)


@dataclass(eq=False, slots=True)
class Participant(Item):
    #: As it is shown, on one line and without markup.
    name: str
    #: As arrows name it, if that differs.
    alias: str = ""
    is_actor: bool = False


@dataclass(eq=False, slots=True)
class Message(Item):
    """In the direction in which it travels. An end at the border of the diagram is None."""

    sender: Participant | None
    receiver: Participant | None
    text: str = ""
    #: A `dashed` arrow is a reply if it answers an open call. A `reply` is one for certain.
    style: Literal["call", "async", "dashed", "reply"] = "call"


@dataclass(eq=False, slots=True)
class Reference(Item):
    title: str


@dataclass(eq=False, slots=True)
class Operand(Item):
    #: As it is written, with any percentage or count.
    guard: str = ""
    items: list[Event] = field(default_factory=list)


@dataclass(eq=False, slots=True)
class Fragment(Item):
    #: As UML names it: `alt`, `opt`, `loop`, `par`, `break`, `critical` or `seq`.
    operator: str
    operands: list[Operand] = field(default_factory=list)


Event = Message | Reference | Fragment


@dataclass(eq=False, slots=True)
class Partition(Item):
    name: str
    outer: Partition | None = None
    #: A swimlane says who acts. Any other partition may only group some steps.
    is_swimlane: bool = False


NodeKind = Literal["action", "decision", "merge", "fork", "join", "initial", "final", "flow_final"]


@dataclass(eq=False, slots=True)
class Node(Item):
    kind: NodeKind
    name: str = ""
    alias: str = ""
    partition: Partition | None = None
    #: For a join, which of its branches it needs.
    condition: str = ""


StateKind = Literal[
    "state", "initial", "final", "choice", "fork", "join", "history", "entry_point", "exit_point"
]


@dataclass(eq=False, slots=True)
class State(Item):
    kind: StateKind = "state"
    name: str = ""
    alias: str = ""
    #: The states of each region, for a composite state.
    regions: list[list[State]] = field(default_factory=list)


@dataclass(eq=False, slots=True)
class Arrow(Item):
    """An edge between two nodes, or a transition between two states."""

    source: Node | State
    target: Node | State
    #: As it is written, with any percentage.
    label: str = ""


@dataclass(eq=False, slots=True)
class Sketch(Item):
    """One diagram. Its own remarks are those that stand before any element."""

    title: str = ""
    #: What the parser had to say. It counts against this diagram alone; an error makes it broken.
    log: Log = field(default_factory=Log)


@dataclass(eq=False, slots=True)
class SequenceSketch(Sketch):
    participants: list[Participant] = field(default_factory=list)
    items: list[Event] = field(default_factory=list)


@dataclass(eq=False, slots=True)
class ActivitySketch(Sketch):
    partitions: list[Partition] = field(default_factory=list)
    nodes: list[Node] = field(default_factory=list)
    arrows: list[Arrow] = field(default_factory=list)
    #: False for a flowchart that may be a picture of structure. It is read only if it has values,
    #: or is asked for.
    is_surely_a_flow: bool = True


@dataclass(eq=False, slots=True)
class StateSketch(Sketch):
    #: The states of each outermost region.
    regions: list[list[State]] = field(default_factory=list)
    arrows: list[Arrow] = field(default_factory=list)


@dataclass(eq=False, slots=True)
class OtherSketch(Sketch):
    """A diagram with no flow."""

    #: As in "class diagram".
    kind: str = ""
