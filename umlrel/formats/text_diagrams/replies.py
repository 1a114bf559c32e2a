"""Which calls of a sequence diagram are still open, so that an arrow back is their reply."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from heapq import heappop, heappush
from typing import NamedTuple

from umlrel.formats.text_diagrams.sketches import Participant


class Call(NamedTuple):
    caller: Participant | None
    callee: Participant | None


class Change(NamedTuple):
    """What one operand does to the open calls, which go by their numbers."""

    opened: set[int]
    #: Only those that were open before it.
    closed: set[int]


class OpenCalls:
    def __init__(self) -> None:
        self._calls: list[Call] = []
        self._open: set[int] = set()
        # Heaps of negated numbers, so the latest call is on top. A closed one stays until it is
        # met there, which keeps every step cheap when alternatives open calls again.
        self._by_ends: dict[Call, list[int]] = {}
        self._change = Change(set(), set())

    def open(self, call: Call) -> None:
        self._calls.append(call)
        self._reopen(len(self._calls) - 1)

    def answer(self, call: Call) -> bool:
        """Close the latest call between these two, if there is one."""
        heap = self._by_ends.get(call, [])
        while heap:
            number = -heappop(heap)
            if number in self._open:
                self._close(number)
                return True
        return False

    @contextmanager
    def on_trial(self) -> Iterator[Change]:
        """For an operand that a run may not take. What it does is recorded, and then undone."""
        outer = self._change
        change = Change(set(), set())
        self._change = change
        yield change
        self._change = Change(set(), set())
        for number in change.opened:
            self._close(number)
        for number in change.closed:
            self._reopen(number)
        self._change = outer

    def after_one_of(self, changes: Sequence[Change]) -> None:
        """A call is open after alternatives if any of them leaves it open."""
        for number in set.intersection(*(change.closed for change in changes)):
            self._close(number)
        for change in changes:
            for number in change.opened:
                self._reopen(number)

    def _close(self, number: int) -> None:
        self._open.remove(number)
        if number in self._change.opened:
            self._change.opened.remove(number)
        else:
            self._change.closed.add(number)

    def _reopen(self, number: int) -> None:
        call = self._calls[number]
        self._open.add(number)
        self._change.opened.add(number)
        heappush(self._by_ends.setdefault(call, []), -number)
