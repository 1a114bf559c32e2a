"""The result of one scenario by one method."""

from __future__ import annotations

from umlrel.analyses.bounds import corners
from umlrel.analyses.evaluator import Evaluator, Method
from umlrel.model.design import BoundScenario
from umlrel.model.diagnostics import Log
from umlrel.model.results import BlockDiagram, Bounds, Contribution, Result
from umlrel.solve.circuit import Array
from umlrel.solve.errors import UnsolvableError


def assess(file: str, scenario: BoundScenario, name: str, method: Method, log: Log) -> Result:
    element = scenario.scenario.element
    parameters, points = corners(scenario)
    evaluator = Evaluator(scenario, method, parameters, log)
    success, failure = evaluator.at(points)
    worst = points[:, :, :1]
    diagram = None
    if (blocks := evaluator.blocks(worst)) or scenario.scenario.kind == "block diagram":
        from umlrel.analyses.cut_sets import cut_sets

        diagram = BlockDiagram(tuple(blocks), *cut_sets(scenario))
    return Result(
        file,
        element.name,
        element.id,
        scenario.scenario.kind,
        name,
        _bounds(success),
        _bounds(failure),
        _contributions(scenario, evaluator, worst, log),
        sum(diagnostic.severity == "assumption" for diagnostic in scenario.diagnostics),
        all(diagnostic.code != "no-values" for diagnostic in scenario.diagnostics),
        element.location,
        diagram=diagram,
    )


def reliability_bounds(scenario: BoundScenario, method: Method) -> tuple[Bounds, Bounds]:
    """Success and failure, and nothing else."""
    parameters, points = corners(scenario)
    success, failure = Evaluator(scenario, method, parameters).at(points)
    return _bounds(success), _bounds(failure)


def _bounds(values: Array) -> Bounds:
    return Bounds(float(values.min()), float(values.max()))


def _contributions(scenario: BoundScenario, evaluator: Evaluator, point: Array, log: Log) -> tuple[Contribution, ...]:
    try:
        blame = evaluator.blame(point)
    except UnsolvableError as problem:
        element = scenario.scenario.element
        log.warn(
            "contributions-skipped", f"where '{element.name}' fails is not worked out: {problem}", element.location
        )
        return ()
    found = [Contribution(*cause, share) for cause, share in blame.items() if share > 0]
    return tuple(sorted(found, key=lambda contribution: -contribution.failure_probability))
