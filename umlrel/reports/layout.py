"""Tables and figures for a terminal."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

from umlrel.model.values.expressions import one_minus
from umlrel.results.analysis import Bounds, Credible, Result, Totals

NO_VALUES = "no values"


def printable(text: str) -> str:
    """Text from a model must not move the cursor or colour the terminal."""
    return (
        text
        if text.isprintable()
        else "".join(c if c.isprintable() or c == "\n" else " " for c in text)
    )


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def table(
    header: Sequence[str], rows: Sequence[Sequence[str]], right: Collection[int] = ()
) -> list[str]:
    """Indented lines with aligned columns. Nothing is wrapped or cut, so each row can be searched for."""
    cells = [[printable(cell).replace("\n", " ") for cell in row] for row in (header, *rows)]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])

    def padded(column: int, cell: str) -> str:
        gap = " " * (widths[column] - _width(cell))
        return gap + cell if column in right else cell + gap

    return [("  " + "  ".join(padded(*cell) for cell in enumerate(row))).rstrip() for row in cells]


def _rounded(number: float, digits: int, rounding: str) -> Decimal:
    # Twelve digits first, so that the noise of floats does not push an exact end outwards.
    return Context(digits, rounding).plus(Decimal(f"{number:.11e}"))


def probability(number: float, rounding: str = ROUND_HALF_EVEN) -> str:
    """Six decimals, or four significant digits for a small number."""
    if number <= 0:
        return "0"
    if number < 1e-3:
        return f"{float(_rounded(number, 4, rounding)):.3e}"
    return f"{_rounded(number, 12, rounding).quantize(Decimal('1e-6'), rounding):f}"


def _reliability(success: float, failure: float, rounding: str) -> str:
    """As many nines as it takes: a design that can fail is never shown as 1."""
    if failure == 0:
        return "1"
    if failure >= 1e-4:
        return probability(success, rounding)
    places = 2 - math.floor(math.log10(failure))
    if places > 18:
        return f"1 - {probability(failure)}"
    return f"{one_minus(Decimal(f'{failure:.11e}')).quantize(Decimal(10) ** -places, rounding):f}"


def reliability_point(success: float, failure: float) -> str:
    return _reliability(success, failure, ROUND_HALF_EVEN)


def reliability_range(success: Bounds, failure: Bounds) -> str:
    """An interval's ends are rounded outwards."""
    if failure.lower == failure.upper and success.lower == success.upper:
        return reliability_point(success.lower, failure.lower)
    lower = _reliability(success.lower, failure.upper, ROUND_FLOOR)
    return f"[{lower}, {_reliability(success.upper, failure.lower, ROUND_CEILING)}]"


def probability_range(bounds: Bounds) -> str:
    if bounds.lower == bounds.upper:
        return probability(bounds.lower)
    return f"[{probability(bounds.lower, ROUND_FLOOR)}, {probability(bounds.upper, ROUND_CEILING)}]"


def headline_range(result: Result) -> str:
    """The reliability that people see: the mean if there is one, else the envelope."""
    if not result.has_figure:
        return NO_VALUES
    return reliability_range(result.headline, result.headline_failure_probability)


def headline_failure_range(result: Result) -> str:
    return (
        probability_range(result.headline_failure_probability) if result.has_figure else NO_VALUES
    )


def credible_range(credible: Credible) -> str:
    return reliability_range(credible.reliability, credible.failure_probability)


def level_percent(level: float) -> str:
    return f"{100 * level:.10g}%"


def credible_column(results: Iterable[Result]) -> str:
    """The heading for the credible ranges of results, which all have one level."""
    levels = [result.credible.level for result in results if result.credible]
    return f"{level_percent(levels[0])} credible range" if levels else "Credible range"


def is_outer(result: Result) -> bool:
    """Whether the figure that people see may be wider than the true range."""
    if result.mean and result.evidence:
        return result.evidence.outer
    return result.outer


def split_case(result: Result) -> str:
    """For which values the failure probability is split by cause, as the end of a sentence."""
    failure = result.headline_failure_probability
    has_intervals = failure.lower < failure.upper
    if result.mean:
        return ", on average, with each interval at its worst" if has_intervals else ", on average"
    return ", in the worst case" if has_intervals else ""


def mass(value: float, digits: int = 6) -> str:
    """A belief, a plausibility or a mass. Never 1 for a figure that is not."""
    return f"{value:.{digits}g}" if value < 1 - 10.0**-digits else f"{value:.12g}"


def percent(share: float) -> str:
    """Never 0% or 100% for a figure that is not."""
    if 0 < share < 0.0005:
        return "<0.1%"
    return ">99.9%" if 0.9995 <= share < 1 - 1e-12 else f"{share:.1%}"


def part_name(kind: str, name: str) -> str:
    return name if kind == "component" else f"{name} ({kind})"


def availability_range(bounds: Bounds | None) -> str:
    """It comes without its complement, so past the digits of a float it can only be said to be near 1."""
    if bounds and bounds.upper == 1:
        least = _reliability(bounds.lower, max(1 - bounds.lower, 1e-15), ROUND_FLOOR)
        return f"at least {least.rstrip('0')}"
    return reliability_range(bounds, Bounds(1 - bounds.upper, 1 - bounds.lower)) if bounds else ""


def availability_cell(result: Result) -> str:
    if result.expected_availability:
        return f"{availability_range(result.expected_availability)} (mean)"
    return availability_range(result.availability)


def mttf_cell(result: Result) -> str:
    """Beside a mean, a range could be taken for a credible one."""
    if result.mttf is None:
        return ""
    is_envelope = result.mean and result.mttf.lower < result.mttf.upper
    return hours_range(result.mttf) + (" (envelope)" if is_envelope else "")


def amount(number: float) -> str:
    return f"{number:,.12g}"


def amount_range(bounds: Bounds | None) -> str:
    return " to ".join(dict.fromkeys(map(amount, (bounds.lower, bounds.upper)))) if bounds else ""


def totals_phrase(totals: Iterable[Totals]) -> str:
    given = (pair for total in totals for pair in (("cost", total.cost), ("weight", total.weight)))
    return ", ".join(
        f"total {name} {amount_range(bounds)}" for name, bounds in given if bounds
    ).capitalize()


def hours_range(bounds: Bounds) -> str:
    def hours(number: float, rounding: str) -> str:
        return f"{float(_rounded(number, 5, rounding)):,.10g}"

    if bounds.lower == bounds.upper:
        return f"{hours(bounds.lower, ROUND_HALF_EVEN)} h"
    return f"[{hours(bounds.lower, ROUND_FLOOR)}, {hours(bounds.upper, ROUND_CEILING)}] h"
