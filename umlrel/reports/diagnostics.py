"""Diagnostics for people, grouped so that a hundred alike read as one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from umlrel.model.diagnostics import Diagnostic, listing
from umlrel.model.patterns import lazy_pattern
from umlrel.reports.layout import printable

_SHOWN_IN_FULL = {"assumption": 3, "warning": 3, "error": 10}
_QUOTED = lazy_pattern(r"(?<!\w)'(.+?)'(?!\w)")
_ORDER = ("assumption", "warning", "error")


def grouped(diagnostics: Iterable[Diagnostic], everything: bool = False) -> Iterator[Diagnostic]:
    """Errors come last, where they are seen. A hint that a group shares is given once."""
    groups: dict[tuple[str, str, str], list[Diagnostic]] = {}
    for diagnostic in sorted(diagnostics, key=lambda diagnostic: _ORDER.index(diagnostic.severity)):
        kind = (diagnostic.severity, diagnostic.code, diagnostic.location.file)
        groups.setdefault(kind, []).append(diagnostic)
    for group in groups.values():
        if not everything:
            group = _shortened(group)
        for diagnostic, following in pairwise(group):
            if diagnostic.severity != "error" and following.hint == diagnostic.hint:
                yield replace(diagnostic, hint="")
            else:
                yield diagnostic
        yield group[-1]


def _shortened(group: list[Diagnostic]) -> list[Diagnostic]:
    """A long group is cut to its first errors, or else to one. The last stands for the rest."""
    severity = group[0].severity
    most = _SHOWN_IN_FULL[severity]
    if len(group) <= most:
        return group
    shown = most if severity == "error" else 1
    *first, last = group[:shown]
    return [*first, _summary(last, group[shown:])]


def _summary(last_shown: Diagnostic, others: list[Diagnostic]) -> Diagnostic:
    """The others are named if each quotes a name of its own."""
    matches = [_QUOTED.search(other.message) for other in others]
    names = dict.fromkeys(match[1] for match in matches if match)
    examples = f": {listing(names, 4)}" if len(names) == len(others) else ""
    message = f"{last_shown.message} (and {len(others)} more alike{examples})"
    return replace(last_shown, message=message)


def render_diagnostics(diagnostics: Iterable[Diagnostic], everything: bool = False) -> str:
    shown = grouped(diagnostics, everything)
    return "".join(f"{printable(str(diagnostic))}\n" for diagnostic in shown)
