"""Results as CSV. Names stay text: a spreadsheet must not run one as a formula."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence

from umlrel.model.results import Result

Cell = str | float | None


def figures(result: Result) -> list[tuple[str, Cell]]:
    cells: list[tuple[str, Cell]] = [("scenario", result.scenario), ("method", result.method)]
    for name, bounds in (("reliability", result.reliability), ("failure_probability", result.failure_probability)):
        cells += [(f"{name}_lower", bounds.lower), (f"{name}_upper", bounds.upper)]
    if result.threshold is not None:
        cells += [("belief", result.belief), ("plausibility", result.plausibility)]
    return cells


def sheet(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows([_inert(cell) for cell in row] for row in (header, *rows))
    return output.getvalue()


def _inert(cell: Cell) -> Cell:
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@", "'")) else cell
