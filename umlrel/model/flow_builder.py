"""Assembles a token flow from the nodes and edges of a diagram, keeping what a run can reach."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import NamedTuple

from umlrel.model.behaviours import SKIP, Behaviour
from umlrel.model.diagnostics import Location
from umlrel.model.drawn import Flow, FlowEdge, FlowNode
from umlrel.model.elements import Element


class Arc(NamedTuple):
    """An edge that leaves a node for `target`."""

    target: Hashable
    branch: Element | None = None
    connector: Element | None = None
    guarded: bool = False
    name: str = ""


def build_flow(
    name: str,
    location: Location,
    starts: list[Arc],
    describe: Callable[[Hashable], tuple[FlowNode, Behaviour, list[Arc]]],
) -> tuple[Flow, set[Hashable]]:
    """The flow, and the nodes that it reaches.

    Starts run together unless they have probabilities. `describe` gives a node, what it runs and
    the edges that leave it.
    """
    nodes = [FlowNode("action", f"start of {name}", location)]
    parts: list[Behaviour] = [SKIP]
    edges: list[FlowEdge] = []
    index: dict[Hashable, int] = {}
    leaving = [starts]
    for source, arcs in enumerate(leaving):  # grows as nodes are reached
        for key, branch, connector, guarded, edge_name in arcs:
            target = index.get(key)
            if target is None:
                target = index[key] = len(nodes)
                node, part, onward = describe(key)
                nodes.append(node)
                parts.append(part)
                leaving.append(onward)
            edges.append(FlowEdge(source, target, branch, connector, guarded, edge_name))
    return Flow(tuple(parts), tuple(nodes), tuple(edges)), set(index)


def branch_names(source: str, target: str, *labels: str | None) -> tuple[str, tuple[str, ...]]:
    """A branch's name, "In stock? -> Ship", and its other names, from labels such as its guard."""
    tidied = [" ".join(label.split()) for label in labels if label and label.strip()]
    ends = [target, *tidied] if target else tidied
    name, *other_names = [f"{source} -> {end}" for end in dict.fromkeys(ends)]
    return name, (*other_names, *tidied)
