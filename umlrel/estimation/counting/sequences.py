"""Puts the calls of an execution in order, also where the clock is too coarse to give it.

Among calls that begin and end at one instant, a failure must stand before its retry, and the
failure that ended the execution must stand last. Otherwise the one looks harmless, and the other
looks made good.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from umlrel.estimation.counting.records import Call


class Started(NamedTuple):
    """A call, with positions among the spans of the trace."""

    position: int
    call: Call


def in_sequence(started: Sequence[Started], has_failed: bool) -> tuple[Call, ...]:
    """The calls, with positions among themselves. `has_failed` is about their caller."""
    ordered = sorted(started, key=lambda one: one.position)
    positions = [one.position for one in ordered]
    calls = [one.call for one in ordered]
    #: By the first call of an instant, the end of its calls. Its failures are the last of them.
    instants = {}
    for number, call in enumerate(calls):
        if call.outcome == "failed":
            first_after = bisect_left(positions, call.first_after)
            calls[number] = call._replace(first_after=max(first_after, number + 1))
            if first_after < number:
                instants[first_after] = number + 1
    for start, end in instants.items():
        holds_the_cause = has_failed and end == len(calls)
        for number, call in enumerate(_likeliest_order(calls[start:end], holds_the_cause), start):
            is_failed = call.outcome == "failed"
            calls[number] = call._replace(first_after=number + 1) if is_failed else call
    return tuple(calls)


def _likeliest_order(tied: Sequence[Call], holds_the_cause: bool) -> list[Call]:
    """A failure comes before a success of its callee, or else first, as before a fallback."""
    successes = [call for call in tied if call.outcome != "failed"]
    failures = defaultdict(list)
    for call in tied:
        if call.outcome == "failed":
            failures[call.callee].append(call)
    answered = {call.callee for call in successes}
    never_answered = []
    for callee in list(failures):
        if callee not in answered:
            never_answered += failures.pop(callee)
    if holds_the_cause and not never_answered:
        return list(tied)

    others = []
    for call in successes:
        others += [*failures.pop(call.callee, []), call]
    return others + never_answered if holds_the_cause else never_answered + others
