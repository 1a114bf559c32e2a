"""Names for the cases of a check, in formats whose readers merge those that are named alike."""

from __future__ import annotations

from collections.abc import Sequence

from umlrel.reports.markup import xml_text
from umlrel.results.verdicts import Case


def distinct_names(cases: Sequence[Case]) -> list[str]:
    """Each case's title, numbered where another case of its model has the same."""
    taken = set()
    names = []
    for case in cases:
        name = title = case.title or case.model
        number = 1
        while (case.model, xml_text(name)) in taken:
            number += 1
            name = f"{title} ({number})"
        taken.add((case.model, xml_text(name)))
        names.append(name)
    return names
