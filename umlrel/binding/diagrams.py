"""Keeps a component one component in a block diagram, even where it also stands in for another."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace

from umlrel.model.behaviours import Behaviour, PerRun, Sequence, Step, Structure, descendants
from umlrel.model.drawn import Execute
from umlrel.model.gates import Gates


def share_stand_ins(drawn: Structure, parts: list[Behaviour]) -> Structure:
    """If the redundant groups of a diagram's components overlap, they are opened up to share their leaves."""
    groups = [
        part for part, leaf in zip(parts, drawn.parts, strict=True) if isinstance(leaf, Execute)
    ]
    steps = (
        descendants(group, parts=lambda node: () if isinstance(node, PerRun) else node.parts)
        for group in groups
    )
    uses = Counter(
        key for found in steps for key in {_key(node) for node in found if isinstance(node, Step)}
    )
    if max(uses.values(), default=0) < 2:
        return replace(drawn, parts=tuple(parts))
    gates = Gates()
    shared: dict[Hashable, int] = {}

    def wire(structure: Structure, handles: list[int]) -> int:
        for rule, inputs in structure.gates:
            handles.append(gates.gate(rule, [handles[index] for index in inputs]))
        return handles[-1]

    def opened(part: Behaviour) -> int:
        if (key := _key(part)) not in shared:
            if isinstance(part, Structure):
                shared[key] = wire(part, [opened(inner) for inner in part.parts])
            elif isinstance(part, Sequence) and part.parts:
                shared[key] = gates.all([opened(inner) for inner in part.parts])
            else:
                shared[key] = gates.leaf(part)
        return shared[key]

    leaves = [
        opened(p) if isinstance(leaf, Execute) else gates.leaf(p)
        for p, leaf in zip(parts, drawn.parts, strict=True)
    ]
    return gates.structure(wire(drawn, leaves), drawn.block)


def _key(part: Behaviour) -> Hashable:
    return (part.block, part.label, part.nature) if isinstance(part, Step) else part
