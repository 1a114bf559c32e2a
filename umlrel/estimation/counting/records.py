"""What traces are reduced to. Records are small and repeat often, so they can be counted."""

from __future__ import annotations

from typing import Literal, NamedTuple

from umlrel.estimation.spans import Outcome


class Operation(NamedTuple):
    service: str
    name: str

    def __str__(self) -> str:
        return f"{self.service} {self.name}".strip()


class Outbound(NamedTuple):
    """What a client or producer span says about the call that it makes."""

    name: str
    peer: str
    address: str
    is_producer: bool


class Call(NamedTuple):
    #: Only the caller's side is known of a call whose callee left no span.
    callee: Operation | Outbound
    #: As the caller saw it.
    outcome: Outcome
    #: Whether the caller saw a failure that the callee did not report.
    is_dropped: bool = False
    #: False for a message whose handling nothing waits for.
    waits: bool = True
    #: For a failed call: the position of the first call that started after it ended.
    first_after: int = 0


class Execution(NamedTuple):
    """One service handling one request or message, with its calls in the order of their starts."""

    operation: Operation
    outcome: Outcome
    calls: tuple[Call, ...] = ()


#: `root`: it has no parent. `orphan`: its parent is missing, in a trace that has no root.
#: `stray`: its parent is missing, but the trace has a root. `message`: nothing waits for it.
Origin = Literal["root", "orphan", "stray", "called", "message"]


class Arrival(NamedTuple):
    """How an execution came about. This decides whether it is a user's request."""

    operation: Operation
    outcome: Outcome
    origin: Origin
    #: The services whose executions wait for this one.
    upstream: frozenset[str] = frozenset()
    #: Whether it runs for a message, however indirectly.
    in_background: bool = False


class Answer(NamedTuple):
    """A client span that a server span answered. These say whom unanswered ones were calling."""

    caller: Operation
    outbound: Outbound
    callee: Operation


Record = Execution | Arrival | Answer
