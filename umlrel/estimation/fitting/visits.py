"""Folds the calls of an execution into visits: a call with its retries and its fallback."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from umlrel.estimation.counting.records import Call, Execution, Operation
from umlrel.estimation.counting.tally import WEIGHTED, Counts
from umlrel.estimation.fitting.proportions import Proportion, chance_of_difference

_SIGNIFICANT = 0.01
#: What holds in this share of the cases is the rule. The rest may be spans that were lost.
AS_A_RULE = 0.8


class Target(NamedTuple):
    """What a call site calls."""

    operation: Operation
    waits: bool = True


@dataclass(slots=True, eq=False)
class Visit:
    target: Target
    #: Whether each attempt failed.
    attempts: list[bool]
    #: What was called in its place, after the last attempt had failed.
    fallback: Visit | None = None
    #: Whether the caller started another call after this one had failed.
    is_passed: bool = False

    @property
    def has_failed(self) -> bool:
        return self.last.attempts[-1]

    @property
    def last(self) -> Visit:
        return self.fallback.last if self.fallback else self


def target_of(call: Call) -> Target:
    assert isinstance(call.callee, Operation)
    return Target(call.callee, call.waits)


@dataclass
class _Evidence:
    """What came after the calls of one target."""

    again_after_failure: Proportion = field(default_factory=Proportion)
    again_after_success: Proportion = field(default_factory=Proportion)
    #: The same, with any calls in between.
    later_after_failure: Proportion = field(default_factory=Proportion)
    later_after_success: Proportion = field(default_factory=Proportion)
    #: Whether a failure of it was ever survived without another call of it.
    is_survived_alone: bool = False
    #: The weight of its calls, by the target whose failure came just before; None for any other.
    preceded_by: Counter[Target | None] = field(default_factory=Counter)
    #: The weight of the executions that called it, by their outcome.
    outcomes: Counter[str] = field(default_factory=Counter)


class Recoveries:
    """Learns which calls of one operation are retried, and which stand in for others."""

    def __init__(self) -> None:
        self._evidence: dict[Target, _Evidence] = defaultdict(_Evidence)

    def observe(self, execution: Execution, counts: Counts) -> None:
        calls = execution.calls
        targets = [target_of(call) for call in calls]
        repeats = _repeats(calls, targets)
        repeated = set(repeats.values())
        weight = counts[WEIGHTED].sum()
        last_calls = {target: position for position, target in enumerate(targets)}
        for position, (call, target) in enumerate(zip(calls, targets, strict=True)):
            evidence = self._evidence[target]
            if call.outcome == "failed":
                evidence.again_after_failure.add(counts, position in repeats)
                evidence.later_after_failure.add(counts, last_calls[target] >= call.first_after)
                if position not in repeats and execution.outcome != "failed":
                    evidence.is_survived_alone = True
            else:
                is_again = targets[position + 1 : position + 2] == [target]
                evidence.again_after_success.add(counts, is_again)
                evidence.later_after_success.add(counts, last_calls[target] > position)
            if position not in repeated:
                evidence.preceded_by[_failed_just_before(position, calls, targets)] += weight
                evidence.outcomes[execution.outcome] += weight

    @cached_property
    def _retried(self) -> set[Target]:
        at_once = {target for target, found in self._evidence.items() if _is_retried(found)}
        return at_once | self._retried_later

    @cached_property
    def _retried_later(self) -> set[Target]:
        return {target for target, found in self._evidence.items() if _is_retried_later(found)}

    @cached_property
    def _fallbacks(self) -> dict[Target, Target]:
        """For each target that has one, the target that stands in for it."""
        fallbacks: dict[Target, Target] = {}
        for target in sorted(self._evidence):
            if primary := self._stands_in_for(target, self._evidence[target]):
                fallbacks.setdefault(primary, target)
        return fallbacks

    def _stands_in_for(self, target: Target, evidence: _Evidence) -> Target | None:
        """A fallback is called on one other's failure, and usually saves the caller."""
        ((primary, after_its_failure),) = evidence.preceded_by.most_common(1)
        if primary is None or primary == target or not target.waits:
            return None
        if 2 * evidence.outcomes["failed"] >= evidence.outcomes.total():
            return None
        # After a call that seldom succeeds, there is no telling a fallback from the next step.
        successes = self._evidence[primary].again_after_success.weight
        calls = evidence.preceded_by.total()
        exceptions = calls - after_its_failure
        return primary if exceptions < (1 - AS_A_RULE) * min(calls, successes) else None

    def visits(self, execution: Execution) -> list[Visit]:
        """To be asked once everything has been observed."""
        calls = execution.calls
        targets = [target_of(call) for call in calls]
        repeats = _repeats(calls, targets, self._retried_later)
        #: By the position of a call, the visit that it belongs to.
        claimed: dict[int, Visit] = {}
        visits = []
        for position, (call, target) in enumerate(zip(calls, targets, strict=True)):
            visit = claimed.get(position)
            if visit is None:
                visit = Visit(target, [])
                visits.append(visit)
            visit.attempts.append(call.outcome == "failed")
            if call.outcome != "failed":
                continue
            visit.is_passed = call.first_after < len(calls)
            if position in repeats and target in self._retried:
                claimed[repeats[position]] = visit
            elif self._falls_back(target, targets, position + 1):
                visit.fallback = claimed[position + 1] = Visit(targets[position + 1], [])
        return visits

    def _falls_back(self, target: Target, targets: Sequence[Target], position: int) -> bool:
        return position < len(targets) and self._fallbacks.get(target) == targets[position]


def _repeats(
    calls: Sequence[Call], targets: Sequence[Target], patient: Collection[Target] = ()
) -> dict[int, int]:
    """For each failed call that was made again as soon as it had ended: that other call.

    For the `patient` targets, other calls may lie in between.
    """
    repeats: dict[int, int] = {}
    taken: set[int] = set()
    for position, call in enumerate(calls):
        if call.outcome != "failed":
            continue
        for later in range(call.first_after, len(calls)):
            if later in taken:  # the retry of a call that ran beside this one
                continue
            if targets[later] == targets[position]:
                repeats[position] = later
                taken.add(later)
                break
            if targets[position] not in patient:
                break
    return repeats


def _failed_just_before(
    position: int, calls: Sequence[Call], targets: Sequence[Target]
) -> Target | None:
    if position == 0:
        return None
    previous = calls[position - 1]
    has_failed = previous.outcome == "failed" and previous.first_after == position
    return targets[position - 1] if has_failed else None


def _is_retried(evidence: _Evidence) -> bool:
    """A call that follows its own failure is a retry, unless it is a loop that carries on."""
    after_failure = evidence.again_after_failure
    after_success = evidence.again_after_success
    if not after_failure.estimate:
        return False
    if not evidence.is_survived_alone or not after_success.estimate:
        return True
    return _is_clearly_likelier(after_failure, after_success)


def _is_retried_later(evidence: _Evidence) -> bool:
    """Whether other calls come before a retry, such as one for a fresh token."""
    after_failure = evidence.later_after_failure
    after_success = evidence.later_after_success
    at_once = evidence.again_after_failure
    if after_failure.estimate <= at_once.estimate or not after_success:
        return False
    if not after_success.estimate:
        return True
    return not at_once.estimate and _is_clearly_likelier(after_failure, after_success)


def _is_clearly_likelier(first: Proportion, second: Proportion) -> bool:
    return first.estimate > second.estimate and chance_of_difference(first, second) < _SIGNIFICANT
