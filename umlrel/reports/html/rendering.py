"""The template engine. Whatever is not marked as our own markup is escaped."""

from __future__ import annotations

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from umlrel.model.diagnostics import NOTES, Diagnostic
from umlrel.model.version import VERSION
from umlrel.reports.html.canvas import finished, new_image
from umlrel.reports.html.charts import Chart
from umlrel.reports.html.figures import counted, place
from umlrel.reports.layout import printable

#: A chart is drawn at both widths, and the style sheet shows one, so that its text keeps its size on a phone.
WIDE, NARROW = 720, 340
#: In place of `WIDE`, for a chart that may stand beside a drawing.
BESIDE = 590


def environment(*packages: str) -> Environment:
    """It finds the templates of these packages, and then ours."""
    made = Environment(
        loader=ChoiceLoader([PackageLoader(package) for package in (*packages, __package__)]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    made.globals.update(version=VERSION, WIDE=WIDE, NARROW=NARROW, BESIDE=BESIDE)
    made.filters.update(drawn=_drawn, place=place, counted=counted, by_severity=by_severity)
    return made


def _drawn(chart: Chart, width: int) -> Markup:
    image = new_image()
    return Markup(finished(image, chart.title, width, chart.draw(image, width)))


def by_severity(diagnostics: tuple[Diagnostic, ...]) -> dict[str, list[Diagnostic]]:
    """The gravest first."""
    groups: dict[str, list[Diagnostic]] = {"error": [], "warning": [], "assumption": [], "note": []}
    for diagnostic in diagnostics:
        groups["note" if diagnostic.code in NOTES else diagnostic.severity].append(diagnostic)
    return {severity: group for severity, group in groups.items() if group}


TEMPLATES = environment()
