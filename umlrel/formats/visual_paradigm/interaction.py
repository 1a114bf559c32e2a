"""One sequence diagram while it is rebuilt."""

from __future__ import annotations

from typing import NamedTuple

from umlrel.xmi.parsing import Node

#: The fragments that are drawn as a box across lifelines.
BOXES = ("InteractionUse", "CombinedFragment")


class Interaction(NamedTuple):
    """An interaction's element, and the parts of it that have been found."""

    node: Node
    #: Each comes before those inside it.
    operands: list[Node]
    #: Each message's sequence number as it is drawn, such as "1.2"; or "".
    numbers: dict[Node, str]
    #: Each message's events, the sending first.
    events: dict[Node, list[Node]]
