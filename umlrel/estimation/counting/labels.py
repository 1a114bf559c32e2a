"""Numbers the distinct facts of all spans, and keeps their number small."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from umlrel.estimation.counting.paths import with_ids_hidden
from umlrel.estimation.counting.rows import Rows
from umlrel.estimation.spans import Facts
from umlrel.model.diagnostics import Location, Log, error

MAX_SERVICES = 2_000
#: How many operations a service may have, and how many peers and addresses it may call.
MAX_NAMES = 1_000
OTHER = "(other)"


class Labels:
    def __init__(self, log: Log) -> None:
        self._log = log
        #: By the facts, and for those with a blank status also by their file.
        self._numbers: dict[tuple[Facts, str], int] = {}
        self._spans: Counter[int] = Counter()
        self._services: set[str] = set()
        self._names: dict[tuple[str, str], set[str]] = defaultdict(set)
        self._files_with_status: set[str] = set()

    def relabel(self, rows: Rows, facts: Sequence[Facts], file: str) -> None:
        """Change the rows' labels from positions in `facts` to numbers that all rows share."""
        numbers = [self._number(one, file) for one in facts]
        spans = np.bincount(rows["label"], minlength=len(facts))
        for number, count in zip(numbers, spans.tolist(), strict=True):
            self._spans[number] += count
        rows["label"] = np.array(numbers, np.int32)[rows["label"]]

    def settled(self) -> list[Facts]:
        """The facts of each label, with what could only be decided once everything was read."""
        facts = [self._with_outcome(one, file) for one, file in self._numbers]
        spans = [self._spans[number] for number in range(len(facts))]
        return with_ids_hidden(facts, spans)

    def _with_outcome(self, facts: Facts, file: str) -> Facts:
        """A blank status means success only in a file that states some other."""
        if facts.outcome != "blank":
            return facts
        return facts._replace(outcome="ok" if file in self._files_with_status else "unknown")

    def _number(self, facts: Facts, file: str) -> int:
        if facts.outcome not in ("blank", "unknown"):
            self._files_with_status.add(file)
        scope = file if facts.outcome == "blank" else ""
        if (facts, scope) not in self._numbers:
            facts = self._within_limits(facts, file)
        return self._numbers.setdefault((facts, scope), len(self._numbers))

    def _within_limits(self, facts: Facts, file: str) -> Facts:
        self._services.add(facts.service)
        if len(self._services) > MAX_SERVICES:
            message = f"the traces name more than {MAX_SERVICES:,} services"
            hint = "name a service for what it is, not for each of its instances"
            raise error("limit-services", message, Location(file), hint)
        if not self._has_room(facts.service, "operations", facts.operation):
            facts = facts._replace(operation=self._coarser(facts, file))
        if not self._has_room(facts.service, "peers", facts.peer):
            self._warn_of_too_many(facts.service, "peers", file)
            facts = facts._replace(peer=OTHER)
        if not self._has_room(facts.service, "addresses", facts.address):
            facts = facts._replace(address="")
        # An adaptive sampler gives nearly every trace a weight of its own.
        return facts._replace(weight=float(f"{facts.weight:.3g}"))

    def _coarser(self, facts: Facts, file: str) -> str:
        """The name of an operation for which there is no room: the start of its path, if it can."""
        self._warn_of_too_many(facts.service, "operations", file)
        method, *segments = facts.operation.split("/")
        if facts.is_from_path and len(segments) > 1:
            shortened = f"{method}/{segments[0]}/{OTHER}"
            if self._has_room(facts.service, "starts of paths", shortened):
                return shortened
        return OTHER

    def _has_room(self, service: str, noun: str, name: str) -> bool:
        names = self._names[service, noun]
        if len(names) < MAX_NAMES or not name:
            names.add(name)
        return name in names

    def _warn_of_too_many(self, service: str, noun: str, file: str) -> None:
        message = f"'{service}' has more than {MAX_NAMES:,} {noun}; the rest count as '{OTHER}'"
        hint = "keep ids out of the names of spans, and record http.route"
        self._log.warn("names-merged", message, Location(file), hint)
