"""Whom a client span was calling, when no server span answered it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence

from umlrel.estimation.counting.records import Call, Execution, Operation, Outbound
from umlrel.estimation.counting.tally import SEEN, Counts, Period, Tally
from umlrel.estimation.names import normalised
from umlrel.estimation.spans import Facts

#: Like client spans name a callee only if so large a share of their answers came from it.
_CLEAR_MAJORITY = 0.95


class Callees:
    """Like calls that were answered tell best. Then the name that the span gives its peer."""

    def __init__(self, tally: Tally, facts: Sequence[Facts]) -> None:
        self._tally = tally
        self._reporting = {one.service for one in facts}
        self._by_name: dict[str, list[str]] = defaultdict(list)
        for service in sorted(self._reporting):
            self._by_name[normalised(service)].append(service)
        #: Callers have several names for a peer, such as its host and its interface.
        self._shortest_peers: dict[str, str] = {}
        for peer in sorted({one.peer for one in facts}, key=lambda name: (len(name), name)):
            self._shortest_peers.setdefault(_peer_key(peer), peer)
        self._answers: dict[Hashable, Counter[Operation]] = defaultdict(Counter)
        for answer, counts in tally.answers.items():
            for key in _likenesses(answer.caller, answer.outbound):
                self._answers[key][answer.callee] += round(counts[SEEN].sum())
        self._found: dict[tuple[Operation, Outbound], Operation | None] = {}
        #: The operations with failed calls whose callee could not be told.
        self.in_doubt: set[Operation] = set()

    def is_silent(self, service: str) -> bool:
        return service not in self._reporting

    def operations_with_status(self, period: Period) -> set[Operation]:
        """Of those that report: the ones with an execution whose outcome is known."""
        found = set()
        for arrival, counts in self._tally.arrivals.items():
            if arrival.outcome != "unknown" and counts[SEEN, period].any():
                found.add(arrival.operation)
        return found

    def executions(self) -> Iterator[tuple[Execution, Counts]]:
        """All executions, with an operation as the callee of each call.

        A service that never reports gets an execution for each call, with that call's outcome.
        """
        for execution, counts in self._tally.executions():
            if all(isinstance(call.callee, Operation) for call in execution.calls):
                yield execution, counts
                continue
            calls = self._resolved(execution)
            yield execution._replace(calls=calls), counts
            for call in calls:
                assert isinstance(call.callee, Operation)
                if self.is_silent(call.callee.service):
                    yield Execution(call.callee, call.outcome), counts

    def _resolved(self, execution: Execution) -> tuple[Call, ...]:
        """A call with no known callee counts as a part of its caller."""
        calls: list[Call] = []
        kept_before = []
        for call in execution.calls:
            kept_before.append(len(calls))
            if isinstance(call.callee, Operation):
                calls.append(call)
            elif callee := self._callee(execution.operation, call.callee):
                is_dropped = call.is_dropped and not self.is_silent(callee.service)
                calls.append(call._replace(callee=callee, is_dropped=is_dropped))
            elif call.outcome == "failed":
                self.in_doubt.add(execution.operation)
        kept_before.append(len(calls))
        return tuple(call._replace(first_after=kept_before[call.first_after]) for call in calls)

    def _callee(self, caller: Operation, outbound: Outbound) -> Operation | None:
        if (caller, outbound) not in self._found:
            found = self._by_answers(caller, outbound) or self._by_peer(outbound)
            is_other = found is not None and found.service != caller.service
            self._found[caller, outbound] = found if is_other else None
        return self._found[caller, outbound]

    def _by_answers(self, caller: Operation, outbound: Outbound) -> Operation | None:
        for key in _likenesses(caller, outbound):
            if key not in self._answers:
                continue
            answers = self._answers[key]
            usual = max(sorted(answers), key=answers.__getitem__)
            from_its_service = [n for other, n in answers.items() if other.service == usual.service]
            if sum(from_its_service) < _CLEAR_MAJORITY * answers.total():
                return None
            is_by_peer_alone = isinstance(key, str)
            return Operation(usual.service, outbound.name) if is_by_peer_alone else usual
        return None

    def _by_peer(self, outbound: Outbound) -> Operation | None:
        if not outbound.peer:
            return None
        namesakes = self._by_name.get(_peer_key(outbound.peer), [])
        if outbound.peer in self._reporting:
            namesakes = [outbound.peer]
        if not namesakes:
            return Operation(self._shortest_peers[_peer_key(outbound.peer)], outbound.name)
        if outbound.is_producer or len(namesakes) > 1:  # nothing waits for a consumer
            return None
        return Operation(namesakes[0], outbound.name)


def _likenesses(caller: Operation, outbound: Outbound) -> list[Hashable]:
    """The ways in which two client spans can be alike, the closest first."""
    if outbound.is_producer:
        return []
    keys: list[Hashable] = [(caller, outbound), (caller.service, outbound)]
    if outbound.peer:
        keys += [(outbound.name, outbound.peer), outbound.peer]
    elif outbound.address:
        keys.append(outbound.address)
    return keys


def _peer_key(peer: str) -> str:
    """The last part of an interface names a service. That of a domain, such as "com", does not."""
    is_domain = "." in peer and peer.islower()
    return peer if is_domain else normalised(peer)
