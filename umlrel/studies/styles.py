"""Ranks the architectural styles, by analysing a model that has a scenario for each."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cache

from umlrel.model.design import Model, Scenario
from umlrel.model.diagnostics import Location, Log, UmlrelError, error
from umlrel.model.elements import Element
from umlrel.model.styles import OPTIONS, STYLES, Style
from umlrel.model.values.expressions import Parameter
from umlrel.parameters.entries import parameter
from umlrel.results.analysis import StyleRank, StyleRanking
from umlrel.runs.inputs import several
from umlrel.runs.run import Run


def rank(
    components: int | Iterable[int] | None,
    methods: str | Sequence[str],
    options: Mapping[str, object],
) -> StyleRanking:
    log = Log()
    ranks = []
    for size in [components] if components is None or isinstance(components, int) else components:
        given = {
            name: _given(name, value)
            for name, value in {**options, "components": size}.items()
            if value is not None
        }
        analysis = Run({"methods": several(methods)}).analyze([_model(given, log)])
        if not analysis.ok:
            raise UmlrelError(*analysis.diagnostics)
        for method in dict.fromkeys(result.method for result in analysis.results):
            found = [result for result in analysis.results if result.method == method]
            whole = sum(result.reliability.lower for result in found) or 1.0
            count = int(OPTIONS["components"].default or 0) if size is None else size
            for result in found:
                success, failure = result.reliability.lower, result.failure_probability.lower
                ranks.append(
                    StyleRank(
                        result.scenario, count, method, success, failure, 1000 * success / whole
                    )
                )
    return StyleRanking(tuple(ranks), tuple(log))


def _given(name: str, value: object) -> Parameter:
    place = Location(f"--{name.replace('_', '-')}")
    made = parameter(name, OPTIONS[name].quantity, str(value).strip(), place)
    if not isinstance(made.value, Decimal):
        raise error(
            "value-unreadable",
            "ranks need one number",
            place,
            "for an interval, put the style in a text model",
        )
    return made


def _model(given: dict[str, Parameter], log: Log) -> Model:
    element = cache(lambda label: Element("component", label, Location()))
    style = Style(given, Location(), element, log)
    scenarios = tuple(
        Scenario(Element("scenario", name, Location()), "style", style.behaviour(name))
        for name in STYLES
    )
    return Model("styles", "", scenarios, (), style.values)
