"""The calls that analyse many variants of a design.

Each imports its work in its body, for start-up time.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Unpack

from umlrel.api.options import OptimumOptions, Options, StyleOptions
from umlrel.results.analysis import StyleRanking, Sweep
from umlrel.runs.inputs import Given, Inputs, Quantity, check_keywords, several, written_out
from umlrel.runs.run import Run

if TYPE_CHECKING:
    from umlrel.results.revisions import Comparison, Optimum


def sweep(
    model: Given | Sequence[Given],
    vary: Mapping[str, str | Sequence[Quantity]],
    **options: Unpack[Options],
) -> Sweep:
    """The results over a grid.

    `vary` gives one or two names their values, as a list or as "from:to:count".
    """
    from umlrel.studies import sweep as sweeps

    check_keywords(options, Options)
    return sweeps.sweep(Inputs(options).one(model), vary, Run(options))


def optimize(model: Given | Sequence[Given], **options: Unpack[OptimumOptions]) -> Optimum:
    """The best replicas and alternatives: most reliable on a budget, or cheapest for a target."""
    from umlrel.studies.optimize.optimum import find_optimum

    check_keywords(options, OptimumOptions)
    return find_optimum(Inputs(options).one(model), Run(options), dict(options))


def compare(designs: Sequence[Given], **options: Unpack[Options]) -> Comparison:
    """Designs against the first.

    Each model is a design, or else each of the parameter files that follow it is.
    """
    from umlrel.studies.compare import comparison

    check_keywords(options, Options)
    return comparison.compare(written_out(several(designs)), dict(options))


def rank_styles(
    components: int | Iterable[int] | None = None,
    methods: str | Sequence[str] = (),
    **options: Unpack[StyleOptions],
) -> StyleRanking:
    """The eight architectural styles at each size, by each method."""
    from umlrel.studies.styles import rank

    check_keywords(options, StyleOptions)
    return rank(components, methods, options)
