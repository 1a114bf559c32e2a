"""Pages and charts.

Commands import this package whatever their format, so it loads the rest only on use.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from umlrel.results.analysis import StyleRanking, Sweep
from umlrel.results.lifetime import Lifetime
from umlrel.results.revisions import Comparison, Optimum

if TYPE_CHECKING:
    from umlrel.reports.html.sheets import Sheet

Charted = StyleRanking | Sweep | Comparison | Optimum | Lifetime


def chart_html(answer: Charted) -> str:
    """A page with the charts, their tables and the diagnostics."""
    return _sheet(answer).page()


def chart_svg(answer: Charted) -> str:
    """The charts alone, one below the other."""
    return _sheet(answer).image()


def _sheet(answer: Charted) -> Sheet:
    # Imported here for start-up time.
    from umlrel.reports.html import comparison, lifetime, optimum, styles, sweep

    if isinstance(answer, StyleRanking):
        return styles.sheet(answer)
    if isinstance(answer, Sweep):
        return sweep.sheet(answer)
    if isinstance(answer, Comparison):
        return comparison.sheet(answer)
    if isinstance(answer, Lifetime):
        return lifetime.sheet(answer)
    return optimum.sheet(answer)
