"""The chain of a scenario as a networkx graph."""

from __future__ import annotations

from collections.abc import Sequence

import networkx

from umlrel.exports.entry import ExportOptions, method_for, only_scenario, solving
from umlrel.exports.independence import case_and_chain
from umlrel.model.design import Model
from umlrel.model.diagnostics import Log
from umlrel.runs import lookup
from umlrel.runs.inputs import several


def chain_graph(model: Model, options: ExportOptions) -> networkx.DiGraph[str]:
    """The chain that the PRISM export holds, with a node for each state."""
    log = Log(model.diagnostics)
    method = method_for("a graph", ["cheung"], several(options.get("methods")))
    scenario = only_scenario(model, options, log)
    with solving(scenario):
        case, chain = case_and_chain(scenario, lookup.method(method), log)

    nodes = _unique([state.name for state in chain.states])
    graph: networkx.DiGraph[str] = networkx.DiGraph(
        name=chain.name,
        start=nodes[chain.start],
        reliability=chain.success,
        failure_probability=chain.failure,
        worst_case=bool(case.uncertain),
        diagnostics=tuple(log),
    )
    graph.add_nodes_from(nodes)
    for node, state in zip(nodes, chain.states, strict=True):
        for target, probability in state.moves.items():
            graph.add_edge(node, nodes[target], probability=probability)
    return graph


def _unique(names: Sequence[str]) -> list[str]:
    """The names, with a number after any that has come before."""
    unique: dict[str, None] = {}
    last_numbers: dict[str, int] = {}
    for name in names:
        candidate = name
        while candidate in unique:
            last_numbers[name] = last_numbers.get(name, 1) + 1
            candidate = f"{name} ({last_numbers[name]})"
        unique[candidate] = None
    return list(unique)
