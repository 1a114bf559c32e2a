"""Whom the values in a remark are for, where that is not just the element that it is on."""

from __future__ import annotations

import re
from collections.abc import Iterator

from umlrel.formats.text_diagrams.diagrams import is_values
from umlrel.formats.text_diagrams.sketches import Item, Remark
from umlrel.model.values.quantities import LIMITS_OVER_TIME
from umlrel.uml.comments import VALUES_MARKER, assignments, plain_text
from umlrel.uml.stereotypes import normal
from umlrel.uml.tag_names import QUANTITY_OF

#: The values that only a whole diagram can have, and how a UML comment gives each.
OF_DIAGRAMS = {
    "share": "share = {}",
    "minreliability": "min_reliability = {}",
    "maxfailureprobability": "failure_probability = (value={}, source=req)",
    **{normal(limit): f"{limit} = {{}}" for limit in LIMITS_OVER_TIME},
}
_PROBABILITIES = {normal(name) for name in QUANTITY_OF if QUANTITY_OF[name] == "probability"}
_NAMES = {*map(normal, QUANTITY_OF), *OF_DIAGRAMS, "life"}
_LIKE_A_VALUE = re.compile(
    r"^[ \t]*+(?P<name>[^\W\d][\w /]{0,40}+)[=:][ \t]*+[\d.\[].{0,30}", re.MULTILINE
)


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


def unmarked_values(item: Item) -> Iterator[Remark]:
    """The lines that go on with an item's values in a comment that lacks the marker."""
    stated: set[str] = set()
    for remark in filter(is_values, item.remarks):
        stated.update(normal(name) for name, _ in statements(remark))
    unstated = _NAMES - stated
    for remark in item.remarks:
        if is_values(remark):
            continue
        for line in _LIKE_A_VALUE.finditer(remark.text):
            if normal(line["name"]) in unstated:
                yield remark._replace(text=line[0].strip())


def is_probability(name: str) -> bool:
    return normal(name) in _PROBABILITIES


def share_out(remark: Remark, arrow: Item, target: Item) -> None:
    """After a line that holds an arrow and its target, only a probability is the arrow's."""
    for_arrow, for_target = [], []
    for name, content in statements(remark):
        if is_probability(name):
            for_arrow.append(f"{name} = {content}")
        else:
            for_target.append(f"{name} = {content}" if name else content)
    if not for_arrow:
        target.remarks.append(remark)
    elif not for_target:
        arrow.remarks.append(remark)
    else:
        arrow.remarks.append(remark._replace(text="umlrel: " + "; ".join(for_arrow)))
        target.remarks.append(remark._replace(text="umlrel: " + "; ".join(for_target)))
