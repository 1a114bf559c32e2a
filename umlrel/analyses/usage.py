"""The probability that a run in which nothing fails needs each block.

That is the probability that the run would fail if this block always did and nothing else ever did.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import NamedTuple, assert_never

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
from umlrel.model.elements import Element
from umlrel.solve.graphs import strong_components

_NEEDED = Outcome(0.0, {FAILED: 1.0})


class _Uses(NamedTuple):
    """A behaviour's outcomes, each for the case that one block alone always fails."""

    #: For any block that it lacks.
    plain: Outcome
    #: For each block that it has.
    by_block: dict[Hashable, Outcome]


def block_key(behaviour: Behaviour) -> Hashable | None:
    """What is the same for all executions of one block; None for what only arranges others."""
    node = as_bound(behaviour)
    match node:
        case Step() | Structure():
            return node.block
        case Sequence() | Parallel() | Graph() | While():
            return None
        case Choice():
            return node if _picks_loop_block(node) else None
        case TypedFailure() | Scope() | Leave() | Call():
            return None
        case Repeat():
            return node if node.block else None
        case PerRun() | Recover():
            return node
        case _:
            assert_never(node)


def _picks_loop_block(choice: Choice) -> bool:
    """Whether it only picks how many passes a loop block makes."""
    first = choice.parts[0]
    is_loop_block = isinstance(first, Repeat) and first.block is not None
    return choice.decision.kind == "loop count" and is_loop_block


def is_solved_whole(block: Behaviour) -> bool:
    """Whether a block has its exact reliability, since no diagram of its inside would do.

    Such are a recovery, a loop block with several counts, and a block that holds calls, which
    may lead back to it.
    """
    if block_key(block) is None:
        return False
    if isinstance(block, Recover | Choice):
        return True
    return any(isinstance(node, Call) for node in descendants(block))


def block_element(block: Behaviour) -> Element:
    """What any block but a recovery stands for."""
    if isinstance(block, Choice):
        block = block.parts[0]
    assert isinstance(block, Step | Structure | Repeat | PerRun) and block.block
    return block.block


class Usage(Walker):
    """Finds the blocks of a behaviour, and the use of each."""

    fails = True

    def __init__(self, scenario: BoundScenario, numbers: Numbers) -> None:
        super().__init__(scenario, numbers)
        self._uses: dict[Behaviour, _Uses] = {}
        #: The block that always fails in the present walk of a recursive scenario.
        self._failing: Hashable = None
        #: The behaviour that gives each block its reliability.
        self.blocks: dict[Hashable, Behaviour] = {}

    def of(self, behaviour: Behaviour) -> dict[Hashable, Outcome]:
        """For each block in a behaviour, an outcome that fails if the block is needed."""
        if not self.scenario.recursive:
            return fold(behaviour, self._merge, self._uses, self._entered).by_block
        # A recursion has a fixed point for each block, so each takes a walk of its own.
        uses = {}
        for key in self._blocks_in(behaviour):
            self._failing = key
            self.solve()
            uses[key] = self.outcome(behaviour)
        return uses

    def _blocks_in(self, behaviour: Behaviour) -> list[Hashable]:
        keys = map(self._register, descendants(behaviour, parts=self._entered))
        return [key for key in dict.fromkeys(keys) if key is not None]

    def _register(self, behaviour: Behaviour) -> Hashable | None:
        """The key of its block, if it counts as one. A call, not a return, speaks for a block."""
        nature = behaviour.nature if isinstance(behaviour, Step | Structure) else "call"
        key = block_key(behaviour)
        if key is None or nature == "aside":
            return None
        if nature == "call" or key not in self.blocks:
            self.blocks[key] = behaviour
        return key

    def _entered(self, behaviour: Behaviour) -> tuple[Behaviour, ...]:
        """As `parts`, but a call is followed."""
        if isinstance(behaviour, Call):
            return self.scenario.below(behaviour)
        return self.parts(behaviour)

    def parts(self, behaviour: Behaviour) -> tuple[Behaviour, ...]:
        if block_key(behaviour) is None:
            return behaviour.parts
        return ()

    def step(self, step: Step) -> Outcome:
        return NEUTRAL

    def combine(self, behaviour: Behaviour, parts: list[Outcome]) -> Outcome:
        if block_key(behaviour) is None:
            return super().combine(behaviour, parts)
        key = self._register(behaviour)
        if key is not None and key is self._failing:
            return _NEEDED
        return NEUTRAL

    def _merge(self, behaviour: Behaviour, parts: list[_Uses]) -> _Uses:
        """As `combine`, but for all blocks at once."""
        if block_key(behaviour) is not None:
            key = self._register(behaviour)
            if key is None:
                return _Uses(NEUTRAL, {})
            return _Uses(NEUTRAL, {key: _NEEDED})
        if isinstance(behaviour, Call):
            return parts[0]
        if isinstance(behaviour, Graph):
            pieces = []
            for piece, states in _pieces(behaviour):
                pieces.append(self._solve_each(piece, [parts[state] for state in states]))
            return _in_series(pieces)
        is_series = isinstance(behaviour, Sequence | Parallel)
        if is_series and all(part.plain is NEUTRAL for part in parts):
            return _in_series(parts)
        return self._solve_each(behaviour, parts)

    def _solve_each(self, behaviour: Behaviour, parts: list[_Uses]) -> _Uses:
        """One solve for each set of blocks that are used alike."""
        plain = [part.plain for part in parts]
        # For each block, the outcomes of the parts that have it, by their position.
        changes: dict[Hashable, dict[int, Outcome]] = {}
        for position, part in enumerate(parts):
            for key, outcome in part.by_block.items():
                changes.setdefault(key, {})[position] = outcome

        solved: dict[Hashable, Outcome] = {}
        by_block = {}
        for key, changed in changes.items():
            pattern = tuple((position, id(outcome)) for position, outcome in changed.items())
            if pattern not in solved:
                outcomes = list(plain)
                for position, outcome in changed.items():
                    outcomes[position] = outcome
                solved[pattern] = self.combine(behaviour, outcomes)
            by_block[key] = solved[pattern]

        without_any = self.combine(behaviour, plain)
        if _leaves_early(without_any):
            return _Uses(without_any, by_block)
        return _Uses(NEUTRAL, by_block)


def _leaves_early(outcome: Outcome) -> bool:
    return any(lane != FAILED and amount != 0.0 for lane, amount in outcome.lanes.items())


def _in_series(parts: list[_Uses]) -> _Uses:
    """For parts that a run never leaves early."""
    by_block: dict[Hashable, Outcome] = {}
    for part in parts:
        for key, outcome in part.by_block.items():
            if key in by_block:
                outcome = in_series([by_block[key], outcome])
            by_block[key] = outcome
    return _Uses(NEUTRAL, by_block)


def _pieces(graph: Graph) -> Iterator[tuple[Graph, list[int]]]:
    """A chain cut wherever every run passes one state and never returns, to keep each solve small.

    Each piece comes with the numbers that its states have in the whole.
    """
    successors = []
    for exits in graph.exits:
        successors.append([target for target in exits.targets if target != END])
    entry = 0
    states: list[int] = []
    ahead: set[int] = set()
    for component in reversed(strong_components(successors)):
        states += component
        for state in component:
            ahead.update(graph.exits[state].targets)
        ahead.difference_update(component)
        if len(ahead) <= 1:
            states.sort(key=lambda state: state != entry)  # the entry comes first
            yield _restricted(graph, states), states
            entry = next(iter(ahead), END)
            states = []


def _restricted(graph: Graph, states: list[int]) -> Graph:
    """The transitions among these states, where leaving them is the end. It has no parts."""
    numbers = {state: number for number, state in enumerate(states)}
    exits = []
    for state in states:
        targets, decision = graph.exits[state]
        exits.append(Exits(tuple(numbers.get(target, END) for target in targets), decision))
    return Graph((), tuple(exits))
