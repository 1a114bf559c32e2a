"""Reads the executions out of one trace.

Connected spans of one service are one execution, and the first of them gives its outcome. Error
flags on inner spans skip levels, so only executions are compared with each other.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from umlrel.estimation.counting.records import (
    Answer,
    Arrival,
    Call,
    Execution,
    Operation,
    Origin,
    Outbound,
    Record,
)
from umlrel.estimation.counting.sequences import Started, in_sequence
from umlrel.estimation.counting.trees import ROOT, Node
from umlrel.estimation.spans import Facts

_OUTBOUND = ("client", "producer")


@dataclass(slots=True, eq=False)
class _Work:
    """An execution that is being put together."""

    entry: Node
    origin: Origin
    top: Node
    upstream: frozenset[str] = frozenset()
    in_background: bool = False
    calls: list[Started] = field(default_factory=list)

    @property
    def operation(self) -> Operation:
        return _operation(self.entry.facts)

    @property
    def is_fragment(self) -> bool:
        """Whether it is only the inside of an execution whose first span is lost."""
        is_cut_off = self.origin in ("orphan", "stray")
        return is_cut_off and self.entry.facts.kind in ("internal", *_OUTBOUND)

    @property
    def fails_unexplained(self) -> bool:
        if self.entry.facts.outcome != "failed" or self.is_fragment:
            return False
        return not any(started.call.outcome == "failed" for started in self.calls)


def records_of(tops: Sequence[Node]) -> list[Record]:
    """All that the trees of one trace say."""
    has_root = any(top.parent_id == ROOT for top in tops)
    works = []
    for top in tops:
        origin = _origin(top, has_root)
        works.append(_Work(top, origin, top, in_background=origin == "message"))
    records: list[Record] = []
    for work in works:  # grows as callees are found
        works += _find_calls(work, records)
    if len(tops) > 1:
        _adopt_failed_orphans(works)
    for work in works:
        if not work.is_fragment:
            records += _finish(work)
    return records


def _origin(top: Node, has_root: bool) -> Origin:
    if _is_message(top.facts):
        return "message"
    if top.parent_id == ROOT:
        return "root"
    return "stray" if has_root else "orphan"


def _is_message(facts: Facts) -> bool:
    return facts.kind == "consumer" or facts.is_detached


def _operation(facts: Facts) -> Operation:
    return Operation(facts.service, facts.operation)


def _outbound(facts: Facts) -> Outbound:
    return Outbound(facts.operation, facts.peer, facts.address, facts.kind == "producer")


def _find_calls(work: _Work, records: list[Record]) -> list[_Work]:
    """Fill in the calls of an execution, and give the executions that they start."""
    callees = []
    for sender, receivers in _crossings(work).items():
        answers = []
        for receiver in receivers:
            if _is_message(receiver.facts) or sender.facts.kind == "producer":
                callees.append(_launch(work, sender, receiver))
            else:
                answers.append(receiver)
        if sender.facts.kind in _OUTBOUND and not answers:
            _add_unanswered(work, sender)
        for answer in answers:
            callees.append(_call(work, sender, answer, is_last=answer is answers[-1]))
            if sender.facts.kind == "client":
                outbound = _outbound(sender.facts)
                records.append(Answer(work.operation, outbound, _operation(answer.facts)))
    return callees


def _crossings(work: _Work) -> dict[Node, list[Node]]:
    """The spans at which control leaves an execution, each with the spans that take it up.

    Of nested client spans, only the innermost is a call.
    """
    service = work.entry.facts.service
    crossings: dict[Node, list[Node]] = {}
    pending: list[tuple[Node, Node | None]] = [(work.entry, None)]
    while pending:
        node, sender = pending.pop()
        if node.facts.kind == "server" or _is_outbound(node, work):
            if sender is not None and not crossings.get(sender):
                crossings.pop(sender, None)
            sender = None
        if _is_outbound(node, work):
            sender = node
            crossings[sender] = []
        for child in node.children:
            if child.facts.service == service and not _is_message(child.facts):
                pending.append((child, sender))
            else:
                crossings.setdefault(sender or node, []).append(child)
    return crossings


def _is_outbound(node: Node, work: _Work) -> bool:
    """Some tracers file the client span of a database under the database's name. It is no call."""
    if node.facts.kind not in _OUTBOUND:
        return False
    return node is not work.entry or work.origin != "called" or bool(node.children)


def _add_unanswered(work: _Work, sender: Node) -> None:
    facts = sender.facts
    is_failed = facts.outcome == "failed"
    call = Call(_outbound(facts), facts.outcome, is_failed, first_after=sender.first_after)
    work.calls.append(Started(sender.position, call))


def _launch(work: _Work, sender: Node, receiver: Node) -> _Work:
    call = Call(_operation(receiver.facts), "ok", waits=False)
    position = sender.position if sender.facts.kind in _OUTBOUND else receiver.position
    work.calls.append(Started(position, call))
    return _Work(receiver, "message", work.top, in_background=True)


def _call(work: _Work, sender: Node, answer: Node, is_last: bool) -> _Work:
    """A proxy may give one client span several answers. Only the last reached the client."""
    is_clients = sender.facts.kind == "client" and is_last
    position = sender.position if is_clients else answer.position
    callee = _operation(answer.facts)
    if is_clients and sender.facts.outcome == "failed":
        is_dropped = answer.facts.outcome != "failed"
        call = Call(callee, "failed", is_dropped, first_after=sender.first_after)
    else:
        call = Call(callee, answer.facts.outcome, first_after=answer.first_after)
    work.calls.append(Started(position, call))
    upstream = work.upstream | {work.entry.facts.service}
    return _Work(answer, "called", work.top, upstream, work.in_background)


def _adopt_failed_orphans(works: list[_Work]) -> None:
    """A lost span must not put the blame for a failed call on the caller.

    So a failed stray goes to the one execution before it that failed for no visible reason.
    """
    unexplained = [work for work in works if work.fails_unexplained]
    for stray in works:
        entry = stray.entry
        if stray.origin != "stray" or stray.is_fragment or entry.facts.outcome != "failed":
            continue
        callers = [work for work in unexplained if _could_have_called(work, stray)]
        if len(callers) == 1:
            call = Call(stray.operation, "failed", first_after=entry.first_after)
            callers[0].calls.append(Started(entry.position, call))


def _could_have_called(work: _Work, stray: _Work) -> bool:
    if work.top is stray.top or work.operation.service == stray.operation.service:
        return False
    return work.entry.position < stray.entry.position < work.entry.first_after


def _finish(work: _Work) -> list[Record]:
    operation = work.operation
    outcome = work.entry.facts.outcome
    return [
        Execution(operation, outcome, in_sequence(work.calls, outcome == "failed")),
        Arrival(operation, outcome, work.origin, work.upstream, work.in_background),
    ]
