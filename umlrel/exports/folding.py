"""Which parts of a scenario a chain does not write out, but holds as one state."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple, assert_never

from umlrel.exports.worst_case import WorstCase
from umlrel.model.behaviours import (
    Behaviour,
    Call,
    Choice,
    Exposed,
    Graph,
    Leave,
    Parallel,
    PerRun,
    Recover,
    Repeat,
    Scope,
    Sequence,
    Simultaneous,
    Step,
    Structure,
    TypedFailure,
    While,
    as_bound,
    descendants,
    fold,
)
from umlrel.model.elements import Element

#: A counted loop, or a part that is used in several places, is written out up to this many states.
MOST_UNROLLED = 1000

#: The behaviours that are always one state.
Atom = Step | TypedFailure | Simultaneous | PerRun | Structure


class _Size(NamedTuple):
    states: float
    #: Why the part cannot be written out, if it cannot.
    reason: str = ""


def find_folded(case: WorstCase) -> dict[Behaviour, str]:
    """The other behaviours that become one state, and why."""
    return _Sizer(case).folded


class _Sizer:
    """Counts the states of each behaviour, bottom up."""

    def __init__(self, case: WorstCase) -> None:
        self._case = case
        self._bodies = case.scenario.bodies
        self._uses: Counter[Behaviour] = Counter()
        self._calls: Counter[Element] = Counter()
        for node in descendants(*case.scenario.behaviours):
            self._uses.update(node.parts)
            if isinstance(node, Call):
                self._calls[node.target] += 1
        self.folded: dict[Behaviour, str] = {}
        self._states: dict[Behaviour, float] = {}
        for body in case.scenario.behaviours:
            fold(body, self._count_states, self._states)

    def _count_states(self, node: Behaviour, parts: list[float]) -> float:
        states, reason = self._written_out(node, max(1.0, sum(parts)))
        if not reason and states > MOST_UNROLLED and self._is_shared(node):
            reason = f"has over {MOST_UNROLLED:,} states and is used in several places"
        if reason:
            self.folded[node] = reason
            return 1
        return states

    def _written_out(self, behaviour: Behaviour, in_parts: float) -> _Size:
        node = as_bound(behaviour)
        if isinstance(node, Atom):
            return _Size(1)
        match node:
            case Call():
                if node.target in self._case.scenario.recursive:
                    return _Size(in_parts, "is recursive")
                return _Size(self._states[self._bodies[node.target]])
            case Exposed() if self._case.value(node.count) != 1:
                return _Size(in_parts, f"is {self._case.value(node.count):,.15g}")
            case Repeat():
                count = self._case.value(node.count)
                states = in_parts * count
                if count % 1 != 0 or (count > 1 and states > MOST_UNROLLED):
                    return _Size(states, f"runs {count:,.15g} times")
                return _Size(states)
            case Sequence() | Parallel() | Choice() | Graph() | While():
                return _Size(in_parts)
            case Recover() | Scope() | Leave():
                return _Size(in_parts)
            case _:
                assert_never(node)

    def _is_shared(self, node: Behaviour) -> bool:
        return self._uses[node] > 1 or (isinstance(node, Call) and self._calls[node.target] > 1)
