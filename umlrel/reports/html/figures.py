"""Figures as pages show them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import NamedTuple

from umlrel.model.diagnostics import Location
from umlrel.reports.html.axes import Chance, Scale
from umlrel.reports.layout import (
    NO_VALUES,
    credible_column,
    credible_range,
    headline_range,
    mass,
    percent,
    probability_range,
    reliability_range,
)
from umlrel.results.analysis import Result
from umlrel.results.dossier import ENTERED
from umlrel.results.revisions import Design


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str]]
    #: The columns that hold numbers.
    numeric: Collection[str] = ()


def table_of(rows: Sequence[Mapping[str, str]], words: Collection[str]) -> Table:
    """Without the columns that would be empty. All but the columns of `words` hold numbers."""
    header = [column for column in rows[0] if any(row[column] for row in rows)] if rows else []
    return Table(
        header, [[row[column] for column in header] for row in rows], set(header) - set(words)
    )


def is_blank(result: Result) -> bool:
    """Its reliability is 1 only because nothing has a value, which must not be shown as a figure."""
    return not result.has_figure


def chance_of(result: Result | Design) -> Chance:
    if isinstance(result, Result):
        return Chance(result.headline, result.headline_failure_probability)
    return Chance(result.reliability, result.failure_probability)


def on_scale(chance: Chance, scale: Scale) -> str:
    return (
        probability_range(chance.failure_probability)
        if scale.of_failure
        else reliability_range(*chance)
    )


def both_sides(result: Result) -> dict[str, str]:
    if is_blank(result):
        return {"Reliability": NO_VALUES, "Failure probability": NO_VALUES}
    return {
        "Reliability": headline_range(result),
        "Failure probability": probability_range(result.headline_failure_probability),
    }


def credible_cell(result: Result, among: Iterable[Result]) -> dict[str, str]:
    """The credible range under its heading; empty for a result that depends on no distribution."""
    return {credible_column(among): credible_range(result.credible) if result.credible else ""}


def measure(result: Result, value: float | None) -> str:
    """A belief or a plausibility."""
    if value is None or is_blank(result):
        return ""
    if sampling := result.evidence and result.evidence.sampling:
        return f"{value:.3f} ± {sampling.error:.2g}"
    return mass(value)


def flags(result: Result) -> Iterator[str]:
    """What a reader has to know before relying on the figure."""
    if not result.has_values and not is_blank(result):
        yield "defaults alone"
    if result.mean:
        yield "mean"
    if result.priors:
        yield f"{percent(result.priors.share)} of failures from priors"
    if result.assumptions:
        yield counted(result.assumptions, "assumption")
    if result.outer or (result.evidence and result.evidence.outer):
        yield "outer bound"
    if result.evidence and result.evidence.sampling:
        yield "sampled"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def odds(failure: float, how: str) -> str:
    """How often runs fail, rounded against the design. `how` is "about" or "at most"."""
    if failure > 0.1:
        return (
            f"in {how} {Context(3, ROUND_CEILING).plus(Decimal(f'{100 * failure:.9g}')):f}% of runs"
        )
    runs = Context(3 if failure < 0.01 else 2, ROUND_FLOOR).plus(
        Context(10).divide(1, Decimal(failure))
    )
    return (
        f"{how} once in {runs:,f} runs"
        if runs < 10**12
        else f"{how} once in {runs.normalize():e} runs"
    )


def place(location: Location) -> str:
    return ENTERED if location.file == ENTERED else str(location)
