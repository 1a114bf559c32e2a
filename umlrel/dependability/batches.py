"""Solves many parameter vectors in batches that fit in memory."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np

from umlrel.dependability.figures import Figures
from umlrel.dependability.rates import Formulas, Rates
from umlrel.results.lifetime import Measure
from umlrel.solve.circuit import Array

#: So many states, over all modules and vectors, are solved at once.
_STATES_AT_ONCE = 4_000


def in_batches(
    formulas: Formulas,
    points: Array,
    states: int,
    solve: Callable[[Rates], Iterable[tuple[Measure, Array]]],
) -> Figures:
    """The figures at all points. One vector has about so many `states`."""
    step = max(1, _STATES_AT_ONCE // states)
    columns: dict[Measure, list[Array]] = {}
    for start in range(0, points.shape[2], step):
        for measure, figures in solve(formulas.at(points[:, :, start : start + step])):
            columns.setdefault(measure, []).append(figures)
    return {measure: np.concatenate(parts, axis=1) for measure, parts in columns.items()}
