"""The DOT language, and the colours and captions that all drawings share."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from umlrel.exports.names import Key, one_line
from umlrel.exports.worst_case import WorstCase
from umlrel.reports.layout import percent, reliability_point

#: Each contribution's share of the failures, from 0 to 1.
Shares = Mapping[Key, float]

INK, FAINT = "#1f2933", "#6b7580"
FONT = "Helvetica,Arial,sans-serif"
# Oranges that darken steadily, so the order needs no sense of hue. Each is for the shares below its limit.
_SCALE = (
    (0.01, "#fff5eb"),
    (0.05, "#fee6ce"),
    (0.15, "#fdd0a2"),
    (0.3, "#fdae6b"),
    (0.5, "#fd8d3c"),
)
_DARKEST = "#a63603"
_LINE, _MOST_LINES, _LONGEST_TOOLTIP = 26, 3, 400


class Look(NamedTuple):
    """A box: its lines, and the attributes for its colours and tooltip."""

    lines: list[str]
    attributes: dict[str, object]


def look(name: str, notes: Iterable[str], keys: Sequence[Key], shares: Shares | None) -> Look:
    notes = [note for note in notes if note]
    fill = "white"
    if shares is not None and (share := sum(shares.get(key, 0.0) for key in keys)) > 0:
        fill = next((colour for limit, colour in _SCALE if share < limit), _DARKEST)
        notes += [f"{percent(share)} of failures", *["(sum of its parts)"] * (len(keys) > 1)]
    lines = [line for text in (name, *notes) for line in wrapped(text)]
    tooltip = "; ".join(filter(None, [name, *notes]))
    return Look(
        lines,
        {"fillcolor": fill, "fontcolor": "white" if fill == _DARKEST else INK, "tooltip": tooltip},
    )


def wrapped(text: str, width: int = _LINE) -> list[str]:
    return textwrap.wrap(one_line(text), width, max_lines=_MOST_LINES, placeholder="…")


def chance(probability: float) -> str:
    return f"{probability:.4g}" if probability < 0.9995 else f"{probability:.15g}"


def reliability(success: float, failure: float) -> str:
    text = reliability_point(success, failure)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


class Caption(NamedTuple):
    title: str
    notes: list[str]


def caption(case: WorstCase, kind: str, shares: Shares | None, *given: str) -> Caption:
    notes = list(given)
    if case.uncertain:
        notes.append("Ranges are at their worst case, and distributions at their mean.")
    if shares:
        notes.append(
            "Darker is a larger share of the failures. A part shows its whole share at each place."
        )
    figure = f"reliability {reliability(case.success, case.failure)}"
    if not case.failure and any(note.code == "no-values" for note in case.scenario.diagnostics):
        figure = "no values"
    return Caption(f"{case.scenario.scenario.name}: {kind}, {figure}", notes)


def legend() -> tuple[tuple[str, str], ...]:
    """Each colour, after the shares that it stands for."""
    limits = [f"{limit:.0%}" for limit, _ in _SCALE]
    spans = [
        f"under {limits[0]}",
        *(f"{a[:-1]} to {b}" for a, b in pairwise(limits)),
        f"{limits[-1]} or more",
    ]
    return tuple(zip(spans, [*(colour for _, colour in _SCALE), _DARKEST], strict=True))


def _escaped(text: str) -> str:
    """Graphviz reads backslashes and entities in a label."""
    return text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")


def attributes(**values: object) -> str:
    """A list is the lines of a label."""

    def quoted(key: str, value: object) -> str:
        lines = [one_line(str(line)) for line in (value if isinstance(value, list) else [value])]
        if key == "tooltip":  # its backslashes are read twice
            lines = [lines[0][:_LONGEST_TOOLTIP].replace("\\", "\\\\")]
        return "\\n".join(map(_escaped, lines))

    return ", ".join(f'{key}="{quoted(key, value)}"' for key, value in values.items())


class Document(NamedTuple):
    caption: Caption
    statements: list[str]
    settings: dict[str, object]

    def text(self, captioned: bool = True) -> str:
        text = {"fontname": FONT, "fontcolor": INK}
        whole = attributes(
            labelloc="t",
            labeljust="l",
            fontsize=11,
            bgcolor="white",
            pad=0.2,
            **text,
            **self.settings,
        )
        if captioned:
            label = [
                line
                for part in (self.caption.title, *self.caption.notes)
                for line in wrapped(part, 90)
            ]
            # Each line is set flush left, and a blank one keeps the caption off the drawing.
            whole += (
                ', label="' + "".join(f"{_escaped(one_line(line))}\\l" for line in label) + ' \\l"'
            )
        box = attributes(
            shape="box", style="filled", fillcolor="white", color=FAINT, fontsize=11, **text
        )
        edge = attributes(color=FAINT, fontsize=10, arrowsize=0.7, **text)
        lines = [f"graph [{whole}]", f"node [{box}]", f"edge [{edge}]", *self.statements]
        return "digraph {\n" + "".join(f"  {line}\n" for line in lines) + "}\n"


def document(label: Caption, statements: Iterable[str], **settings: object) -> Document:
    return Document(label, list(statements), settings)
