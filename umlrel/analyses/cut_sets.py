"""Which parts, failing together, can fail a run."""

from __future__ import annotations

from collections.abc import Hashable

from umlrel.model.behaviours import Behaviour, Call, Recover, Step, Structure, descendants
from umlrel.model.design import BoundScenario
from umlrel.model.gates import Gates
from umlrel.solve.cut_sets import minimal_cut_sets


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
        self._bodies = {element: body for group in scenario.groups for element, body in group.items()}
        self._handles: dict[Hashable, int | None] = {}
        self.gates = Gates()
        #: Stands for "this branch is not needed", which is taken to be false.
        self.taken = self.gates.leaf(Behaviour())
        self.names = {self.taken: ""}
        self.never = self.gates.leaf(Behaviour())

    def needs(self, behaviour: Behaviour) -> int | None:
        nodes = descendants(behaviour, parts=self._in_series)
        blocks = (self._block(node) for node in nodes if isinstance(node, Step | Structure | Recover))
        handles = [handle for handle in dict.fromkeys(blocks) if handle is not None]
        return self.gates.all(handles) if handles else None

    def _in_series(self, behaviour: Behaviour) -> tuple[Behaviour, ...]:
        if isinstance(behaviour, Call):
            return (self._bodies[behaviour.target],)
        return () if isinstance(behaviour, Structure | Recover) else behaviour.parts

    def _block(self, block: Step | Structure | Recover) -> int | None:
        if not isinstance(block, Recover) and block.nature in ("aside", "disuse"):
            return self.taken if block.nature == "disuse" else None
        key = (block.block, block.label, block.nature == "detection") if isinstance(block, Step) else block
        if key not in self._handles:
            self._handles[key] = None  # a recursive call adds nothing new
            self._handles[key] = self._leaf(block) if isinstance(block, Step) else self._group(block)
        return self._handles[key]

    def _leaf(self, step: Step) -> int:
        handle = self.gates.leaf(step)
        name = f"{step.block.name} (undetected failure)" if step.nature == "detection" else step.block.name
        self.names[handle] = f"{name} ({step.label})" if step.label[:1].isalpha() else f"{name} {step.label}".strip()
        return handle

    def _group(self, block: Structure | Recover) -> int | None:
        handles = [self.never if handle is None else handle for handle in map(self.needs, block.parts)]
        for rule, inputs in block.gates if isinstance(block, Structure) else [(1, (0, 1))]:
            handles.append(self.gates.gate(rule, [handles[index] for index in inputs]))
        return handles[-1]
