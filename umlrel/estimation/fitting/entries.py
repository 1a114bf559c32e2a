"""Which executions are users' requests, and which start flows of their own."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from umlrel.estimation.counting.records import Arrival, Operation
from umlrel.estimation.counting.tally import WEIGHTED, Counts, Period, no_counts
from umlrel.estimation.fitting.proportions import Proportion

#: A service is where requests arrive if this share of its executions have no parent in the data.
#: Its orphans are then requests too, as behind a gateway that does not report.
_ENTRY_SHARE = 0.3


@dataclass(eq=False)
class Demand:
    """How often an operation was asked for, and how that went."""

    runs: Counts = field(default_factory=no_counts)
    #: Of the runs whose outcome is known.
    failed: Proportion = field(default_factory=Proportion)
    rejected: Proportion = field(default_factory=Proportion)

    def add(self, arrival: Arrival, counts: Counts) -> None:
        self.runs += counts
        if arrival.outcome != "unknown":
            self.failed.add(counts, arrival.outcome == "failed")
            self.rejected.add(counts, arrival.outcome == "rejected")

    @property
    def weight(self) -> float:
        return float(self.runs[WEIGHTED].sum())


class Profile(NamedTuple):
    """The operational profile. Operations come by their weight, the largest first."""

    entries: tuple[str, ...]
    requests: dict[Operation, Demand]
    #: The flows that messages start. No user waits for them.
    background: dict[Operation, Demand]
    #: The executions with no parent at services that are no entries. They may have lost their
    #: context. They are requests too, unless the entries were named.
    other_roots: dict[Operation, Demand]

    def within(self, period: Period) -> Profile:
        requests = _within(self.requests, period)
        return self._replace(requests=requests, background=_within(self.background, period))


def _within(demands: Mapping[Operation, Demand], period: Period) -> dict[Operation, Demand]:
    found = {}
    for operation, whole in demands.items():
        part = Demand(
            whole.runs * period, whole.failed.within(period), whole.rejected.within(period)
        )
        if part.weight:
            found[operation] = part
    return found


def find_profile(arrivals: Mapping[Arrival, Counts], named: Collection[str]) -> Profile:
    entries = set(named) or _inferred_entries(arrivals)

    def is_request(arrival: Arrival) -> bool:
        is_at_entry = arrival.operation.service in entries
        if not named:
            return arrival.origin == "root" or (arrival.origin == "orphan" and is_at_entry)
        if arrival.in_background or arrival.origin == "stray":
            return False
        return is_at_entry and entries.isdisjoint(arrival.upstream)

    def is_other_root(arrival: Arrival) -> bool:
        return arrival.origin == "root" and arrival.operation.service not in entries

    requests = _demands(arrivals, is_request)
    background = _demands(arrivals, lambda arrival: arrival.origin == "message")
    if not requests:  # a system that only handles messages
        requests = {
            operation: demand
            for operation, demand in background.items()
            if not named or operation.service in named
        }
        entries = {operation.service for operation in requests}
    for operation in requests:
        background.pop(operation, None)
    return Profile(tuple(sorted(entries)), requests, background, _demands(arrivals, is_other_root))


def _inferred_entries(arrivals: Mapping[Arrival, Counts]) -> set[str]:
    origins: dict[str, Counter[str]] = defaultdict(Counter)
    for arrival, counts in arrivals.items():
        if not arrival.in_background:
            origins[arrival.operation.service][arrival.origin] += counts[WEIGHTED].sum()
    beginnings = {service: found["root"] + found["orphan"] for service, found in origins.items()}
    entries = set()
    for service, found in origins.items():
        if beginnings[service] >= _ENTRY_SHARE * found.total():
            entries.add(service)
    return entries or {service for service, weight in beginnings.items() if weight}


def _demands(
    arrivals: Mapping[Arrival, Counts], is_wanted: Callable[[Arrival], bool]
) -> dict[Operation, Demand]:
    demands: dict[Operation, Demand] = defaultdict(Demand)
    for arrival, counts in arrivals.items():
        if is_wanted(arrival):
            demands[arrival.operation].add(arrival, counts)
    by_weight = sorted(demands, key=lambda operation: (-demands[operation].weight, operation))
    return {operation: demands[operation] for operation in by_weight}
