"""The probability that a run in which nothing fails needs each block.

That is the probability that the run would fail if this block always did and nothing else ever did.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import assert_never

from umlrel.engine.numbers import Numbers
from umlrel.engine.outcomes import FAILED, NEUTRAL, Outcome, in_series
from umlrel.engine.walker import Walker
from umlrel.model.behaviours import (
    END,
    Behaviour,
    Call,
    Choice,
    Exits,
    Graph,
    Leave,
    Parallel,
    PerRun,
    Recover,
    Repeat,
    Scope,
    Sequence,
    Step,
    Structure,
    TypedFailure,
    While,
    as_bound,
    descendants,
    fold,
)
from umlrel.model.design import BoundScenario
from umlrel.solve.graphs import strong_components

_NEEDED = Outcome(0.0, {FAILED: 1.0})

#: A behaviour's outcome for a block that it lacks, and for each block that it has.
_Uses = tuple[Outcome, dict[Hashable, Outcome]]


def block_key(behaviour: Behaviour) -> Hashable | None:
    """What is the same for all executions of one block; None for a behaviour that only arranges others."""
    node = as_bound(behaviour)
    match node:
        case Step() | Structure():
            return node.block
        case Sequence() | Parallel() | Choice() | Graph() | While():
            return None
        case TypedFailure() | Scope() | Leave() | Call():
            return None
        case Repeat():
            return node if node.block else None
        case PerRun() | Recover():
            return node
        case _:
            assert_never(node)


class Usage(Walker):
    fails = True

    def __init__(self, scenario: BoundScenario, numbers: Numbers) -> None:
        super().__init__(scenario, numbers)
        self._bodies = scenario.bodies
        self._uses: dict[Behaviour, _Uses] = {}
        self._failing: Hashable = None
        #: The behaviour that gives each block its reliability.
        self.blocks: dict[Hashable, Behaviour] = {}

    def of(self, behaviour: Behaviour) -> dict[Hashable, Outcome]:
        """For each block in a behaviour, an outcome that fails if the block is needed."""
        if not self.scenario.recursive:
            return fold(behaviour, self._merge, self._uses, self._entered)[1]
        found = {}
        for key in self._reachable(behaviour):
            self._failing = key
            self.solve()
            found[key] = self.outcome(behaviour)
        return found

    def _reachable(self, behaviour: Behaviour) -> dict[Hashable, None]:
        nodes = descendants(behaviour, parts=self._entered)
        return dict.fromkeys(key for node in nodes if (key := self._note(node)) is not None)

    def _note(self, behaviour: Behaviour) -> Hashable | None:
        nature = getattr(behaviour, "nature", "call")
        key = None if nature == "aside" else block_key(behaviour)
        if key is not None and (key not in self.blocks or nature == "call"):
            self.blocks[key] = behaviour
        return key

    def _entered(self, behaviour: Behaviour) -> tuple[Behaviour, ...]:
        return (
            (self._bodies[behaviour.target],)
            if isinstance(behaviour, Call)
            else self.parts(behaviour)
        )

    def parts(self, behaviour: Behaviour) -> tuple[Behaviour, ...]:
        return behaviour.parts if block_key(behaviour) is None else ()

    def step(self, step: Step) -> Outcome:
        return NEUTRAL

    def combine(self, behaviour: Behaviour, parts: list[Outcome]) -> Outcome:
        if block_key(behaviour) is None:
            return super().combine(behaviour, parts)
        return _NEEDED if self._note(behaviour) is self._failing is not None else NEUTRAL

    def _merge(self, behaviour: Behaviour, parts: list[_Uses]) -> _Uses:
        if block_key(behaviour) is not None:
            key = self._note(behaviour)
            return NEUTRAL, {} if key is None else {key: _NEEDED}
        if isinstance(behaviour, Call):
            return parts[0]
        if isinstance(behaviour, Graph):
            return _in_series(
                [
                    self._each(piece, [parts[s] for s in states])
                    for piece, states in _pieces(behaviour)
                ]
            )
        if isinstance(behaviour, Sequence | Parallel) and all(
            plain is NEUTRAL for plain, _ in parts
        ):
            return _in_series(parts)
        return self._each(behaviour, parts)

    def _each(self, behaviour: Behaviour, parts: list[_Uses]) -> _Uses:
        """One solve for each set of blocks that are used alike."""
        plain = [outcome for outcome, _ in parts]
        places: dict[Hashable, list[tuple[int, Outcome]]] = {}
        for position, (_, blocks) in enumerate(parts):
            for key, outcome in blocks.items():
                places.setdefault(key, []).append((position, outcome))
        solved: dict[Hashable, Outcome] = {}
        result = {}
        for key, changes in places.items():
            pattern = tuple((position, id(outcome)) for position, outcome in changes)
            if pattern not in solved:
                changed = dict(changes)
                solved[pattern] = self.combine(
                    behaviour, [changed.get(p, o) for p, o in enumerate(plain)]
                )
            result[key] = solved[pattern]
        without = self.combine(behaviour, plain)
        leaves_early = any(
            lane != FAILED and amount != 0.0 for lane, amount in without.lanes.items()
        )
        return without if leaves_early else NEUTRAL, result


def _in_series(parts: list[_Uses]) -> _Uses:
    merged: dict[Hashable, Outcome] = {}
    for _, blocks in parts:
        for key, outcome in blocks.items():
            merged[key] = in_series([merged[key], outcome]) if key in merged else outcome
    return NEUTRAL, merged


def _pieces(graph: Graph) -> Iterator[tuple[Graph, list[int]]]:
    """A chain cut wherever every run passes one state and never returns, so that each solve stays small."""
    entry, states = 0, []
    ahead: set[int] = set()
    for component in reversed(
        strong_components([[t for t in targets if t != END] for targets, _ in graph.exits])
    ):
        states += component
        ahead.update(target for state in component for target in graph.exits[state].targets)
        ahead.difference_update(component)
        if len(ahead) <= 1:
            states.sort(key=lambda state: state != entry)
            index = {state: position for position, state in enumerate(states)}
            exits = (
                Exits(
                    tuple(index.get(t, END) for t in graph.exits[s].targets),
                    graph.exits[s].decision,
                )
                for s in states
            )
            yield Graph((), tuple(exits)), states
            entry, states = next(iter(ahead), END), []
