"""Which parts, failing together, can fail a run."""

from __future__ import annotations

from collections.abc import Generator, Hashable, Iterable
from typing import assert_never

from umlrel.model.behaviours import (
    Behaviour,
    Call,
    Choice,
    Gate,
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
)
from umlrel.model.design import BoundScenario
from umlrel.model.gates import Gates
from umlrel.model.values.expressions import span
from umlrel.solve.cut_sets import minimal_cut_sets

_Block = Step | Structure | Recover | TypedFailure
#: Ids of failure types; or None for all.
Types = frozenset[str] | None
#: Builds a handle. It yields each part whose `needs` it wants, since calls may nest too deeply
#: for recursion.
_Building = Generator[tuple[Behaviour, Types], int | None, int | None]
#: The type id of a failure that has none.
_UNTYPED = ""


def cut_sets(scenario: BoundScenario) -> tuple[tuple[tuple[str, ...], ...], int | None]:
    """The minimal cut sets by name, over all that a run may need; and any limit on their size."""
    tree = _FaultTree(scenario)
    root = tree.needs(scenario.body)
    if root is None:
        return (), None
    structure = tree.gates.structure(root, scenario.scenario.element)
    found, limit = minimal_cut_sets(len(structure.parts), structure.gates, tree.taken, tree.never)
    cuts = [sorted(cut) for cut in found]
    cuts.sort(key=lambda cut: (len(cut), cut))
    return tuple(tree.names_of(cut) for cut in cuts), limit


class _FaultTree:
    """Its methods give handles of `gates`, where None stands for something that cannot fail."""

    def __init__(self, scenario: BoundScenario) -> None:
        self._bodies = scenario.bodies
        self._handles: dict[Hashable, int | None] = {}
        self._all_types = _failure_types(scenario)
        self.gates = Gates()
        #: Stands for "this branch is not needed", which is taken to be false.
        self.taken = self.gates.leaf(Behaviour())
        #: Stands for an input that never fails.
        self.never = self.gates.leaf(Behaviour())
        self._names = {self.taken: ""}

    def names_of(self, leaves: list[int]) -> tuple[str, ...]:
        return tuple(self._names[leaf] for leaf in leaves)

    def needs(self, behaviour: Behaviour, types: Types = None) -> int | None:
        """What keeps a behaviour from failing; with `types`, from failing in one of those ways."""
        under_way = [self._series(behaviour, types)]
        handle = None
        while under_way:
            try:
                part, its_types = under_way[-1].send(handle)
            except StopIteration as finished:
                under_way.pop()
                handle = finished.value
            else:
                under_way.append(self._series(part, its_types))
                handle = None
        return handle

    def _series(self, behaviour: Behaviour, types: Types) -> _Building:
        blocks = []
        for node in descendants(behaviour, parts=self._in_series):
            if isinstance(node, _Block):
                handle = yield from self._block(node, types)
                blocks.append(handle)
        return self._all(blocks)

    def _all(self, blocks: Iterable[int | None]) -> int | None:
        handles = [handle for handle in dict.fromkeys(blocks) if handle is not None]
        if not handles:
            return None
        return self.gates.all(handles)

    def _in_series(self, behaviour: Behaviour) -> tuple[Behaviour, ...]:
        """The parts of which each may be needed, down to the next blocks."""
        node = as_bound(behaviour)
        match node:
            case Step() | Structure() | Recover() | TypedFailure():
                return ()
            case Call():
                return (self._bodies[node.target],)
            case Sequence() | Parallel() | Choice() | Graph() | Repeat() | While():
                return node.parts
            case PerRun() | Scope() | Leave():
                return node.parts
            case _:
                assert_never(node)

    def _block(self, block: _Block, types: Types) -> _Building:
        if isinstance(block, TypedFailure):
            if types is None or any(cause.type_id in types for cause in block.causes):
                return (yield block.parts[0], None)
            return None
        if not isinstance(block, Recover):
            if block.nature == "disuse":
                return self.taken
            wants_untyped = types is None or _UNTYPED in types
            if block.nature == "aside" or not wants_untyped:
                return None
        key = _identity(block, types)
        if key not in self._handles:
            self._handles[key] = None  # a recursive call adds nothing new
            self._handles[key] = yield from self._build(block, types)
        return self._handles[key]

    def _build(self, block: Step | Structure | Recover, types: Types) -> _Building:
        if isinstance(block, Step):
            handle = self.gates.leaf(block)
            self._names[handle] = _name(block)
            return handle
        if isinstance(block, Structure):
            return (yield from self._group(block.parts, block.gates))
        if not block.catches:
            return (yield from self._recovery(block, types))
        if types is None:
            types = self._all_types
        return (yield from self._typed_recovery(block, types))

    def _recovery(self, block: Recover, types: Types) -> _Building:
        """It fails if its handler fails too, or does not run."""
        protected, handler = block.parts
        chance = span(block.chance)
        needed = []
        if chance.lower < 1:
            unhandled = yield protected, types
            needed.append(unhandled)
        if chance.upper > 0:
            not_raised = yield protected, None
            handled = yield handler, types
            if not_raised is not None and handled is not None:
                needed.append(self.gates.any([not_raised, handled]))
        return self._all(needed)

    def _typed_recovery(self, block: Recover, types: frozenset[str]) -> _Building:
        """It fails by a type that no handler catches, or by one that does and then its handler."""
        protected, *handlers = block.parts
        uncaught = yield protected, types.difference(*block.catches)
        needed = [uncaught]
        for handler, caught in zip(handlers, block.catches, strict=True):
            not_raised = yield protected, caught
            handled = yield handler, types
            if not_raised is not None and handled is not None:
                needed.append(self.gates.any([not_raised, handled]))
        return self._all(needed)

    def _group(self, parts: Iterable[Behaviour], gates: Iterable[Gate]) -> _Building:
        handles = []
        for part in parts:
            handle = yield part, None
            handles.append(self.never if handle is None else handle)
        for rule, inputs in gates:
            handles.append(self.gates.gate(rule, [handles[index] for index in inputs]))
        return handles[-1]


def _failure_types(scenario: BoundScenario) -> frozenset[str]:
    types = {_UNTYPED}
    for node in descendants(*scenario.behaviours):
        if isinstance(node, TypedFailure):
            types.update(cause.type_id for cause in node.causes)
    return frozenset(types)


def _identity(block: Step | Structure | Recover, types: Types) -> Hashable:
    """Equal for all that is one event of the tree, such as every execution of one replica."""
    if isinstance(block, Step):
        return block.block, block.label, block.nature == "detection"
    if isinstance(block, Recover):
        return block, types
    return block


def _name(step: Step) -> str:
    """As in "Pump #2" and "Pump (common cause)"."""
    name = step.block.name
    if step.nature == "detection":
        name += " (undetected failure)"
    if step.label[:1].isalpha():
        return f"{name} ({step.label})"
    return f"{name} {step.label}".strip()
