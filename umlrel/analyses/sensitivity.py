"""Which part to improve, and which estimate to sharpen."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from umlrel.analyses.bounds import Bounder
from umlrel.analyses.focal_elements import Propagation
from umlrel.engine.evaluator import Method, exact_point
from umlrel.engine.nominal import decisions_of, nominal_values
from umlrel.engine.numbers import Numbers
from umlrel.model.design import BoundScenario
from umlrel.model.diagnostics import Log
from umlrel.model.settings import Settings
from umlrel.model.values.expressions import Estimate, Parameter
from umlrel.results.analysis import Importance, ScenarioSensitivity
from umlrel.solve.belief import RandomSet
from umlrel.solve.boxes import Boxes
from umlrel.solve.circuit import Array, Program

#: The quantities that are a part's chance of working (1) or of failing (-1).
_PARTS = {"reliability": 1, "availability": 1, "return_reliability": 1, "coverage": 1}
_PARTS |= {"failure_probability": -1, "common_failure_probability": -1}
_OWN_NAME = ("reliability", "failure_probability", "availability", "probability", "count")

# The Hartley measure is taken again for every uncertain parameter, so it gets less than a result does.
_MAX_COMBINATIONS = 100_000
_SAMPLES = 20_000
_MAX_CELLS = 200_000_000


def sensitivity(
    file: str, scenario: BoundScenario, name: str, method: Method, settings: Settings, log: Log
) -> ScenarioSensitivity:
    nominal = nominal_values(scenario.behaviours)
    parameters = list(scenario.parameters)
    numbers = Numbers(log=log, pinned=nominal, nudged=parameters)
    outcome = method(scenario, numbers)
    program = Program(
        list(numbers.nudges.values()),
        numbers.averaged(outcome.success, outcome.stopped),
        numbers.markers.values(),
    )
    still = np.zeros((len(parameters), 1))
    success, failure = program(still)[:, 0].tolist()
    # The smaller of the two has more digits, and so have its derivatives.
    seeds = np.array([[0.0], [-1.0]] if failure <= 0.5 else [[1.0], [0.0]])
    slopes = dict(zip(parameters, program.gradient(still, seeds)[:, 0].tolist(), strict=True))
    plain = Numbers(pinned=nominal)
    _keep_sums(scenario, slopes, plain)
    room = {
        p: _PARTS[p.quantity] * _float(plain[p].rest if _PARTS[p.quantity] > 0 else plain[p].value)
        for p in parameters
        if p.quantity in _PARTS
    }
    gains = _improvements(program, seeds, parameters, room)
    if gains is None:
        message = f"'{scenario.scenario.name}' is so large that its improvement potentials are first-order estimates"
        log.warn("improvement-linear", message, scenario.scenario.element.location)
    hartley, drops, sampled, outer = _hartley(scenario, method, settings, nominal)
    element = scenario.scenario.element
    if outer:
        message = f"the Hartley figures of '{element.name}' by {name} rest on outer bounds, and may be too large"
        log.warn(
            "outer-bound",
            message,
            element.location,
            "fewer uncertain branches give a tighter result",
        )
    rows = [
        Importance(
            label,
            p.quantity,
            _float(plain[p].value),
            _finite(slopes[p] * _PARTS.get(p.quantity, 1)),
            _finite(slopes[p] * room[p] / failure if failure else 0.0) if p in room else None,
            _finite(gains[p] if gains else slopes[p] * room[p]) if p in room else None,
            drops.get(p, 0.0),
            _finite(abs(slopes[p]) * p.value.deviation) if isinstance(p.value, Estimate) else None,
        )
        for p, label in zip(parameters, _labels(parameters), strict=True)
    ]
    rows.sort(
        key=lambda row: (row.improvement_potential is None, -(row.improvement_potential or 0.0))
    )
    has_values = all(note.code != "no-values" for note in scenario.diagnostics)
    return ScenarioSensitivity(
        file,
        element.name,
        element.id,
        name,
        success,
        failure,
        hartley,
        sampled,
        tuple(rows),
        outer,
        has_values,
    )


def _float(number: object) -> float:
    assert isinstance(number, float), "nothing is free here"
    return number


def _finite(number: float) -> float | None:
    return number + 0.0 if math.isfinite(number) else None


def _labels(parameters: Sequence[Parameter]) -> list[str]:
    def label(parameter: Parameter, own: bool) -> str:
        if parameter.quantity == "variable":
            return f"${parameter.name}"
        return (
            parameter.name if own else f"{parameter.name} ({parameter.quantity.replace('_', ' ')})"
        )

    first = {
        p.name: p
        for p in sorted(parameters, key=lambda p: p.quantity in _OWN_NAME[:2])
        if p.quantity in _OWN_NAME
    }
    labels = [
        label(p, p.quantity in _OWN_NAME and p.quantity == first[p.name].quantity)
        for p in parameters
    ]
    counts = Counter(labels)
    return [
        f"{text} (line {p.source.line})" if counts[text] > 1 else text
        for text, p in zip(labels, parameters, strict=True)
    ]


def _keep_sums(scenario: BoundScenario, slopes: dict[Parameter, float], plain: Numbers) -> None:
    """A branch cannot grow alone: where none takes the remainder, the others give way in proportion."""
    raw = dict(slopes)
    for decision in decisions_of(scenario.behaviours):
        for group in (decision.weights, decision.free):
            members = [weight for weight in group if isinstance(weight, Parameter)]
            if len(members) < len(group):
                continue
            values = {member: _float(plain[member].value) for member in members}
            whole, pull = (
                sum(values.values()),
                sum(value * raw[member] for member, value in values.items()),
            )
            for member, value in values.items():
                others = whole - value
                if others > 1e-9:
                    slopes[member] = raw[member] - (pull - value * raw[member]) / others
                elif len(members) > 1:
                    slopes[member] = raw[member] - (sum(raw[m] for m in members) - raw[member]) / (
                        len(members) - 1
                    )


def _improvements(
    program: Program, seeds: Array, parameters: list[Parameter], room: dict[Parameter, float]
) -> dict[Parameter, float] | None:
    """What each part would gain by being perfect, from one batch with a vector per part."""
    if len(room) * max(len(program.steps), 4 * len(parameters)) > _MAX_CELLS:
        return None
    nudges = np.zeros((len(parameters), len(room) + 1))
    rows = {parameter: row for row, parameter in enumerate(parameters)}
    for column, (parameter, amount) in enumerate(room.items(), 1):
        nudges[rows[parameter], column] = amount
    values = (seeds * program(nudges)).sum(axis=0)
    return dict(zip(room, (values[1:] - values[0]).tolist(), strict=True))


def _hartley(
    scenario: BoundScenario, method: Method, settings: Settings, nominal: dict[Parameter, Decimal]
) -> tuple[float, dict[Parameter, float], bool, bool]:
    """The measure, its drop when each uncertain parameter is pinned, and whether these are sampled, or outer."""
    if not nominal:
        return 0.0, {}, False, False
    bounder = Bounder(scenario, method)
    propagation = Propagation(bounder, settings, _MAX_COMBINATIONS, min(_SAMPLES, settings.samples))
    pins = exact_point([nominal[parameter] for parameter in bounder.parameters])
    cases = len(pins) + 1  # the last pins nothing
    together = max(1, propagation.chunk // propagation.size)
    batches = math.ceil(propagation.size / propagation.chunk) * math.ceil(cases / together)
    measures, done = np.zeros(cases), 0
    for boxes, masses in propagation.boxes():
        for first in range(0, cases, together):
            rows = range(first, min(first + together, cases))
            pinned = Boxes(*(np.tile(ends, len(rows)) for ends in boxes))
            columns = {
                row: slice(n * len(masses), (n + 1) * len(masses)) for n, row in enumerate(rows)
            }
            for row in filter(lambda row: row < len(pins), rows):
                pinned.lower[row, :, columns[row]] = pinned.upper[row, :, columns[row]] = pins[row]
            found = propagation.solve(pinned, masses, batches)
            for row, part in columns.items():
                measures[row] += RandomSet(
                    found.worst[:, part], found.best[:, part], masses
                ).hartley()
            settings.progress(scenario.scenario.name, done := done + 1, batches)
    drops = dict(zip(bounder.parameters, (measures[-1] - measures[:-1]).tolist(), strict=True))
    return float(measures[-1]), drops, propagation.sampled, not propagation.tight
