"""The figures over time as CSV, with a row for each figure at each time."""

from __future__ import annotations

from collections.abc import Iterator

from umlrel.reports.csv import Cell, sheet
from umlrel.results.analysis import Bounds
from umlrel.results.lifetime import TIMED, Figure, Lifetime, LifetimeResult

_COLUMNS = (
    *("model", "scenario", "id", "qualified_name", "figure", "time_hours"),
    *("lower", "upper", "outer", "mean_lower", "mean_upper"),
    *("credible_level", "credible_lower", "credible_upper", "assumptions", "note"),
)
_Row = dict[str, Cell]


def lifetime_csv(lifetime: Lifetime) -> str:
    """A scenario that could not be analysed has one row, with its error."""
    rows: list[_Row] = []
    for result in lifetime.results:
        about: _Row = {
            "model": result.model,
            "scenario": result.scenario,
            "id": result.id,
            "qualified_name": result.qualified_name,
            "assumptions": result.assumptions,
        }
        rows += [about | row for row in _rows(result)]
    for failure in lifetime.failures:
        about = {"model": failure.model, "scenario": failure.scenario}
        note = f"error: {failure.diagnostics[0].message}"
        rows.append(about | {"id": failure.location.element, "note": note})
    return sheet(_COLUMNS, [list(map(row.get, _COLUMNS)) for row in rows])


def _rows(result: LifetimeResult) -> Iterator[_Row]:
    """The figures of the result, and then those of its curve at the other times."""
    mission = result.mission_time_hours
    for key, figure in result.figures.items():
        if figure:
            yield _row(key, mission if key in TIMED else None, figure, result)
    if sil := result.sil:
        note = f"In {sil.mode}. {sil.note}"
        yield {"figure": "sil", "lower": sil.assured, "upper": sil.at_best, "note": note}
    if result.threshold is not None:
        yield {
            "figure": "belief_to_plausibility",
            "time_hours": mission,
            "lower": result.belief,
            "upper": result.plausibility,
            "note": f"Of reliability >= {result.threshold}",
        }
    for point in result.curve:
        for key, figure in point.figures.items():
            if figure and point.time_hours != mission:
                yield _row(key, point.time_hours, figure, result)


def _row(key: str, time: float | None, figure: Figure, result: LifetimeResult) -> _Row:
    return {
        "figure": key,
        "time_hours": time,
        **_ends("", figure),
        "outer": str(figure.outer).lower(),
        **_ends("mean_", figure.mean),
        "credible_level": result.credible_level if figure.credible else None,
        **_ends("credible_", figure.credible),
    }


def _ends(prefix: str, bounds: Bounds | None) -> _Row:
    if bounds is None:
        return {}
    return {f"{prefix}lower": bounds.lower, f"{prefix}upper": bounds.upper}
