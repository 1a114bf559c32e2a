"""Ranks the architectural styles, by analysing a model that has a scenario for each."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cache

from umlrel.model.design import Model, Scenario
from umlrel.model.diagnostics import Location, Log, UmlrelError, error
from umlrel.model.elements import Element
from umlrel.model.styles import OPTIONS, STYLES, Style
from umlrel.model.values.expressions import Parameter
from umlrel.parameters.entries import parameter
from umlrel.results.analysis import Result, StyleRank, StyleRanking
from umlrel.runs.inputs import several
from umlrel.runs.run import Run

_DEFAULT_SIZE = int(OPTIONS["components"].default or 0)


def rank(
    components: int | Iterable[int] | None,
    methods: str | Sequence[str],
    options: Mapping[str, object],
) -> StyleRanking:
    """Every style, at each number of components, by each method."""
    sizes: Iterable[int | None]
    if components is None or isinstance(components, int):
        sizes = [components]
    else:
        sizes = components
    log = Log()
    ranks: list[StyleRank] = []
    for size in sizes:
        given = _figures({**options, "components": size})
        analysis = Run({"methods": several(methods)}).analyze([_model(given, log)])
        if not analysis.ok:
            raise UmlrelError(*analysis.diagnostics)
        count = _DEFAULT_SIZE if size is None else size
        for method in dict.fromkeys(result.method for result in analysis.results):
            results = [result for result in analysis.results if result.method == method]
            ranks += _ranked(results, count)
    return StyleRanking(tuple(ranks), tuple(log))


def _ranked(results: list[Result], components: int) -> Iterator[StyleRank]:
    """A style's rank is its part, in thousandths, of the sum of all the reliabilities."""
    whole = sum(result.reliability.lower for result in results) or 1.0
    for result in results:
        yield StyleRank(
            style=result.scenario,
            components=components,
            method=result.method,
            reliability=result.reliability.lower,
            failure_probability=result.failure_probability.lower,
            rank=1000 * result.reliability.lower / whole,
        )


def _figures(options: Mapping[str, object]) -> dict[str, Parameter]:
    """The options that were given, each as one number."""
    figures = {}
    for name, value in options.items():
        if value is None:
            continue
        place = Location(f"--{name.replace('_', '-')}")
        figures[name] = parameter(name, OPTIONS[name].quantity, str(value).strip(), place)
        if not isinstance(figures[name].value, Decimal):
            hint = "for an interval, put the style in a text model"
            raise error("value-unreadable", "ranks need one number", place, hint)
    return figures


def _model(given: dict[str, Parameter], log: Log) -> Model:
    element = cache(lambda label: Element("component", label, Location()))
    style = Style(given, Location(), element, log)
    scenarios = tuple(
        Scenario(Element("scenario", name, Location()), "style", style.behaviour(name))
        for name in STYLES
    )
    return Model("styles", "", scenarios, (), style.values)
