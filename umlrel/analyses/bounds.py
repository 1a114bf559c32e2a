"""The parameter values at which reliability is least and greatest."""

from __future__ import annotations

import numpy as np

from umlrel.analyses.evaluator import exact_point
from umlrel.analyses.monotonicity import EITHER, RISES, directions
from umlrel.model.design import BoundScenario
from umlrel.model.diagnostics import error
from umlrel.model.expressions import Parameter, span
from umlrel.solve.circuit import Array


def corners(scenario: BoundScenario) -> tuple[list[Parameter], Array]:
    """The uncertain parameters, and a point array of the worst case and the best."""
    moves = directions(scenario.behaviours) if any(parameter.uncertain for parameter in scenario.parameters) else {}
    for parameter, direction in moves.items():
        if direction == EITHER:
            raise error(
                "interval-unsupported",
                f"the {parameter.label} is an interval, but reliability can both rise and fall with it",
                parameter.source,
                "give a single number; intervals are for reliabilities and loop counts",
            )
    worst = exact_point([span(p).lower if way == RISES else span(p).upper for p, way in moves.items()])
    best = exact_point([span(p).upper if way == RISES else span(p).lower for p, way in moves.items()])
    return list(moves), np.concatenate([worst, best], axis=2)
