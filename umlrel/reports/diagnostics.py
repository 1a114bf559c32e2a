"""Diagnostics for people, grouped so that a hundred alike read as one."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from umlrel.model.diagnostics import Diagnostic, listing
from umlrel.reports.layout import printable

_SHOWN_IN_FULL = {"assumption": 3, "warning": 3, "error": 10}
_QUOTED = re.compile(r"(?<!\w)'(.+?)'(?!\w)")
_ORDER = ("assumption", "warning", "error")


def grouped(diagnostics: Iterable[Diagnostic], everything: bool = False) -> Iterator[Diagnostic]:
    """Errors come last, where they are seen. A hint that a group shares is given once."""
    groups: dict[tuple[str, str, str], list[Diagnostic]] = {}
    for diagnostic in sorted(diagnostics, key=lambda diagnostic: _ORDER.index(diagnostic.severity)):
        groups.setdefault(
            (diagnostic.severity, diagnostic.code, diagnostic.location.file), []
        ).append(diagnostic)
    for (severity, _, _), group in groups.items():
        if len(group) > _SHOWN_IN_FULL[severity] and not everything:
            shown = _SHOWN_IN_FULL[severity] if severity == "error" else 1
            group[shown - 1 :] = [_summary(group[shown - 1], group[shown:])]
        for diagnostic, following in zip(group, [*group[1:], None], strict=True):
            repeated = following and following.hint == diagnostic.hint and severity != "error"
            yield replace(diagnostic, hint="") if repeated else diagnostic


def _summary(first: Diagnostic, others: list[Diagnostic]) -> Diagnostic:
    names = list(
        dict.fromkeys(name[1] for other in others if (name := _QUOTED.search(other.message)))
    )
    examples = f": {listing(names, 4)}" if len(names) == len(others) else ""
    return replace(first, message=f"{first.message} (and {len(others)} more alike{examples})")


def render_diagnostics(diagnostics: Iterable[Diagnostic], everything: bool = False) -> str:
    return "".join(
        f"{printable(str(diagnostic))}\n" for diagnostic in grouped(diagnostics, everything)
    )
