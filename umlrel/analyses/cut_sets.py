"""Which parts, failing together, can fail a run."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import assert_never

from umlrel.model.behaviours import (
    Behaviour,
    Call,
    Choice,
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
from umlrel.solve.cut_sets import minimal_cut_sets

_Block = Step | Structure | Recover | TypedFailure
#: Ids of failure types, with "" for a failure that has none; or None for all.
Types = frozenset[str] | None


def cut_sets(scenario: BoundScenario) -> tuple[tuple[tuple[str, ...], ...], int | None]:
    """The minimal cut sets by name, over all that a run may need, and the size that they were limited to."""
    tree = _FaultTree(scenario)
    root = tree.needs(scenario.groups[-1][scenario.scenario.element])
    if root is None:
        return (), None
    structure = tree.gates.structure(root, scenario.scenario.element)
    found, limit = minimal_cut_sets(len(structure.parts), structure.gates, tree.taken, tree.never)
    ordered = sorted((sorted(cut) for cut in found), key=lambda cut: (len(cut), cut))
    return tuple(tuple(tree.names[leaf] for leaf in cut) for cut in ordered), limit


class _FaultTree:
    """None stands for something that cannot fail."""

    def __init__(self, scenario: BoundScenario) -> None:
        self._bodies = scenario.bodies
        self._handles: dict[Hashable, int | None] = {}
        typed = (
            node for node in descendants(*scenario.behaviours) if isinstance(node, TypedFailure)
        )
        self._types = frozenset(["", *(cause.type_id for node in typed for cause in node.causes)])
        self.gates = Gates()
        #: Stands for "this branch is not needed", which is taken to be false.
        self.taken = self.gates.leaf(Behaviour())
        self.names = {self.taken: ""}
        self.never = self.gates.leaf(Behaviour())

    def needs(self, behaviour: Behaviour, types: Types = None) -> int | None:
        """What keeps a behaviour from failing; with `types`, from failing in one of those ways."""
        nodes = descendants(behaviour, parts=self._in_series)
        blocks = (self._block(node, types) for node in nodes if isinstance(node, _Block))
        return self._all(blocks)

    def _all(self, blocks: Iterable[int | None]) -> int | None:
        handles = [handle for handle in dict.fromkeys(blocks) if handle is not None]
        return self.gates.all(handles) if handles else None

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

    def _block(self, block: _Block, types: Types) -> int | None:
        if isinstance(block, TypedFailure):
            wanted = types is None or any(cause.type_id in types for cause in block.causes)
            return self.needs(block.parts[0]) if wanted else None
        if isinstance(block, Recover):
            key: Hashable = (block, types)
        elif block.nature in ("aside", "disuse") or (types is not None and "" not in types):
            return self.taken if block.nature == "disuse" else None
        else:
            key = (
                (block.block, block.label, block.nature == "detection")
                if isinstance(block, Step)
                else block
            )
        if key not in self._handles:
            self._handles[key] = None  # a recursive call adds nothing new
            if isinstance(block, Recover) and block.catches:
                self._handles[key] = self._recovery(block, self._types if types is None else types)
            else:
                self._handles[key] = (
                    self._leaf(block) if isinstance(block, Step) else self._group(block)
                )
        return self._handles[key]

    def _recovery(self, block: Recover, types: frozenset[str]) -> int | None:
        protected, *handlers = block.parts
        needed = [self.needs(protected, types.difference(*block.catches))]
        for handler, names in zip(handlers, block.catches, strict=True):
            first, second = self.needs(protected, names), self.needs(handler, types)
            needed.append(
                None if first is None or second is None else self.gates.any([first, second])
            )
        return self._all(needed)

    def _leaf(self, step: Step) -> int:
        handle = self.gates.leaf(step)
        name = (
            f"{step.block.name} (undetected failure)"
            if step.nature == "detection"
            else step.block.name
        )
        self.names[handle] = (
            f"{name} ({step.label})" if step.label[:1].isalpha() else f"{name} {step.label}".strip()
        )
        return handle

    def _group(self, block: Structure | Recover) -> int | None:
        handles = [
            self.never if handle is None else handle for handle in map(self.needs, block.parts)
        ]
        for rule, inputs in block.gates if isinstance(block, Structure) else [(1, (0, 1))]:
            handles.append(self.gates.gate(rule, [handles[index] for index in inputs]))
        return handles[-1]
