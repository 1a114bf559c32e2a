"""Whom the values in a remark are for, where that is not just the element that it is on."""

from __future__ import annotations

from collections.abc import Iterator

from umlrel.formats.text_diagrams.diagrams import is_values
from umlrel.formats.text_diagrams.sketches import Item, Remark
from umlrel.uml.comments import VALUES_MARKER, assignments, plain_text
from umlrel.uml.stereotypes import normal

#: The values that only a whole diagram can have, and how a UML comment gives each.
OF_DIAGRAMS = {
    "share": "share = {}",
    "minreliability": "min_reliability = {}",
    "maxfailureprobability": "failure_probability = (value={}, source=req)",
}


def statements(remark: Remark) -> Iterator[tuple[str, str]]:
    """The (name, value) pairs after its markers. A line of prose comes with an empty name."""
    _, *texts = VALUES_MARKER.split(plain_text(remark.text))
    return assignments("\n".join(texts))


def has_own_values(item: Item) -> bool:
    """The diagram's values may stand anywhere, and say nothing of the item before them."""
    for remark in filter(is_values, item.remarks):
        if any(name and normal(name) not in OF_DIAGRAMS for name, _ in statements(remark)):
            return True
    return False
