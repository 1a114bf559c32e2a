"""The result of one scenario by one method."""

from __future__ import annotations

import numpy as np

from umlrel.analyses.evaluator import Evaluator, Method, exact_point
from umlrel.analyses.monotonicity import EITHER, RISES, directions
from umlrel.model.design import BoundScenario
from umlrel.model.diagnostics import Log, error
from umlrel.model.expressions import span
from umlrel.model.results import Bounds, Contribution, Result
from umlrel.solve.errors import UnsolvableError


def assess(file: str, scenario: BoundScenario, name: str, method: Method, log: Log) -> Result:
    element = scenario.scenario.element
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
    try:
        evaluator = Evaluator(scenario, method, moves, log)
        success, failure = evaluator.at(np.concatenate([worst, best], axis=2))
        blame = evaluator.blame(worst)
    except UnsolvableError as problem:
        raise error(
            "unsolvable", f"cannot solve '{element.name}': {problem}", element.location, "simplify that part"
        ) from None
    contributions = [Contribution(*cause, share) for cause, share in blame.items() if share > 0]
    return Result(
        file,
        element.name,
        element.id,
        scenario.scenario.kind,
        name,
        Bounds(float(success.min()), float(success.max())),
        Bounds(float(failure.min()), float(failure.max())),
        tuple(sorted(contributions, key=lambda contribution: -contribution.failure_probability)),
        sum(diagnostic.severity == "assumption" for diagnostic in scenario.diagnostics),
        all(diagnostic.code != "no-values" for diagnostic in scenario.diagnostics),
        element.location,
    )
