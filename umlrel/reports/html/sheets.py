"""The charts of one command, as a page or as an image."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from umlrel.model.diagnostics import Diagnostic, listing
from umlrel.reports.html.canvas import LINE, Element, finished, label, new_image, shape, wrapped
from umlrel.reports.html.charts import Chart
from umlrel.reports.html.figures import Table, is_blank
from umlrel.reports.html.rendering import TEMPLATES, WIDE, by_severity
from umlrel.reports.layout import counted, sampling_of
from umlrel.results.analysis import Result

_MARGIN = 24


@dataclass(frozen=True)
class Panel:
    title: str
    charts: Sequence[Chart] = ()
    notes: Sequence[str] = ()
    tables: Sequence[Table] = ()


@dataclass(frozen=True)
class Sheet:
    title: str
    lead: str
    panels: Sequence[Panel]
    diagnostics: tuple[Diagnostic, ...]

    @property
    def caveat(self) -> str:
        """How many diagnostics there are, notes aside; empty if there are none."""
        groups = by_severity(self.diagnostics)
        groups.pop("note", None)
        if not groups:
            return ""
        counts = [counted(len(group), severity) for severity, group in groups.items()]
        return f"These figures come with {listing(counts, quote='')}"

    def page(self) -> str:
        return TEMPLATES.get_template("sheet.html").render(sheet=self)

    def image(self) -> str:
        """An image travels without its diagnostics, so it says that there are some."""
        image = new_image()
        shape(image, "style", "").text = TEMPLATES.get_template("chart.css").render()
        shape(image, "rect", "paper", width="100%", height="100%")
        y = _write(image, self.title, _MARGIN - 4, "title", 1.6)
        y = _write(image, self.lead, y + 4, "soft")
        if self.caveat:
            y = _write(image, f"{self.caveat}; --format html lists them.", y + 4, "caveat", 1.1)
        for panel in self.panels:
            is_only_tables = panel.tables and not panel.charts
            if not is_only_tables:
                y = _draw_panel(image, panel, y)
        return finished(image, self.title, WIDE + 2 * _MARGIN, y + _MARGIN) + "\n"


def _draw_panel(image: Element, panel: Panel, y: float) -> float:
    """Draws it below `y`, without its tables, and returns where it ends."""
    y = _write(image, panel.title, y + 18, "heading", 1.25)
    for chart in panel.charts:
        group = shape(image, "g", "", transform=f"translate({_MARGIN} {y + 14:.0f})")
        y += 14 + chart.draw(group, WIDE)
    for note in panel.notes:
        y = _write(image, note, y, "soft")
    return y


def _write(image: Element, text: str, y: float, kind: str, size: float = 1) -> float:
    """Writes below `y`, and returns the last baseline. `size` is that of the font of `kind`."""
    for line in wrapped(text, WIDE / size):
        y += LINE * size
        label(image, line, _MARGIN, y, kind)
    return y


def remarks(results: Iterable[Result]) -> Iterator[str]:
    """What the marks of a chart cannot say."""
    found = list(results)
    if any(map(is_blank, found)):
        yield "Where nothing has a value, there is no figure to draw."
    if any(not result.has_values and not is_blank(result) for result in found):
        yield "Some figures come from defaults alone."
    if any(result.headline.lower != result.headline.upper for result in found):
        yield "A span reaches from the worst case to the best."
    if any(result.mean for result in found):
        yield "Where values are distributions, the figure is the mean."
    if any(result.outer for result in found):
        yield "Some spans are outer bounds, and may be wider than the true range."
    errors = [sampling.error for sampling in map(sampling_of, found) if sampling]
    if errors:
        yield f"Beliefs and plausibilities come from samples, and may be off by {max(errors):.2g}."
