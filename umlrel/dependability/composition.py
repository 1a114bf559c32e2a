"""The curves of a whole plan, from those of its independent modules."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Sequence

import numpy as np

from umlrel.dependability.closed_forms import (
    ColdStandby,
    ColdStandbyCurves,
    Independent,
    IndependentCurves,
)
from umlrel.dependability.curves import ChainCurves, Curves, Status
from umlrel.dependability.pieces import Piece
from umlrel.dependability.plans import Plan
from umlrel.dependability.rates import Rates
from umlrel.solve.circuit import Array
from umlrel.solve.diagrams import Diagram, Gate
from umlrel.solve.modules import Module, modules


class PlanCurves:
    def __init__(self, plan: Plan, rates: Rates) -> None:
        self._count = len(plan.modules)
        self._steps = _steps(plan)
        #: Each with the positions of its modules, whose vectors it has one after another.
        self.batches: list[tuple[Curves, list[int]]] = []
        alike: dict[Hashable, dict[int, Piece]] = {}
        for position, module in enumerate(plan.modules):
            if isinstance(module, Independent):
                self.batches.append((IndependentCurves(module, rates), [position]))
            elif isinstance(module, ColdStandby):
                self.batches.append((ColdStandbyCurves(module, rates), [position]))
            else:
                alike.setdefault((module.shape, module.ending), {})[position] = module
        for pieces in alike.values():
            self.batches.append((_stacked(list(pieces.values()), rates), list(pieces)))

        intervals: set[float] = set()
        for curves, _ in self.batches:
            intervals.update(curves.intervals)
        self.intervals: Collection[float] = sorted(intervals)
        self.shortest_time = min(curves.shortest_time for curves, _ in self.batches)

    def at(self, times: Array) -> Status:
        return self._composed(lambda curves: curves.at(times))

    def long_run(self, phases: Array) -> Status:
        return self._composed(lambda curves: curves.long_run(phases))

    def _composed(self, status_of: Callable[[Curves], Status]) -> Status:
        known: dict[int, Status] = {}
        for curves, positions in self.batches:
            rows = [row.reshape(len(positions), -1, row.shape[1]) for row in status_of(curves)]
            known.update(zip(positions, map(Status, *rows), strict=True))
        whole = known[0]
        for step in self._steps:
            inputs = [known[one] for one in step.inputs]
            if step.diagram is None:
                whole = _in_series(inputs)
            else:
                whole = _by_diagram(step.diagram, inputs)
            known[step.number] = whole
        return whole


def _stacked(pieces: list[Piece], rates: Rates) -> ChainCurves:
    chains = [piece.chain(rates) for piece in pieces]
    batch = chains[0]._replace(
        rates=np.concatenate([chain.rates for chain in chains]),
        start=np.concatenate([chain.start for chain in chains]),
    )
    return ChainCurves(batch, pieces[0].space.is_up)


def _steps(plan: Plan) -> list[Module]:
    """The gates, numbered after the modules, as decision diagrams over independent inputs."""
    numbers = dict(plan.logic.leaves)
    gates: list[Gate] = []
    for formula in plan.logic.below(plan.root):
        if formula in plan.logic.gates:
            rule, inputs = plan.logic.gates[formula]
            numbers[formula] = len(plan.modules) + len(gates)
            gates.append((rule, [numbers[one] for one in inputs]))
    return list(modules(len(plan.modules), gates))


def _in_series(inputs: Sequence[Status]) -> Status:
    whole = Status(np.ones(1), np.zeros(1), np.zeros(1))
    for one in inputs:
        whole = Status(
            up=whole.up * one.up,
            down=whole.down + whole.up * one.down,
            frequency=whole.frequency * one.up + whole.up * one.frequency,
        )
    return whole


def _by_diagram(diagram: Diagram, inputs: Sequence[Status]) -> Status:
    """An input's failure takes the whole down with its Birnbaum importance."""
    zero, one = np.zeros(1), np.ones(1)
    nodes = [Status(zero, one, zero), Status(one, zero, zero)]
    for position, if_up, if_down in diagram:
        part, high, low = inputs[position], nodes[if_up], nodes[if_down]
        importance = np.where(low.down < 0.5, low.down - high.down, high.up - low.up)
        of_others = part.up * high.frequency + part.down * low.frequency
        node = Status(
            up=part.up * high.up + part.down * low.up,
            down=part.up * high.down + part.down * low.down,
            frequency=of_others + part.frequency * np.maximum(importance, 0.0),
        )
        nodes.append(node)
    return nodes[-1]
