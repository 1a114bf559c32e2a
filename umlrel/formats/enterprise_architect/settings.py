"""Reads the texts in which the tool keeps geometry, such as `Left=10;Top=20;`."""

from __future__ import annotations

import re
from typing import NamedTuple

from umlrel.formats.drawings.geometry import Box

_SETTING = re.compile(r"(?:^|;)\s*(\w+)=(-?[0-9]{1,9})(?=;|$)")
_COMPARTMENT = re.compile(r"Name=(.*?);Size=([0-9]{1,9});", re.DOTALL)
_COMPARTMENT_START = "@PAR;"


class Compartment(NamedTuple):
    """An operand of a frame, whose name is its guard, or a region of a state."""

    name: str
    height: int


def _numbers(settings: str, *names: str) -> list[int] | None:
    """None unless the text has all of these."""
    found = dict(_SETTING.findall(settings))
    if not all(name in found for name in names):
        return None
    return [int(found[name]) for name in names]


def shape_box(geometry: str) -> Box | None:
    """From a shape's `geometry`."""
    numbers = _numbers(geometry, "Left", "Top", "Right", "Bottom")
    if numbers is None:
        return None
    return Box.of_shape(*numbers)


def message_box(points: str) -> Box | None:
    """From a message's `sequence_points`."""
    numbers = _numbers(points, "PtStartX", "PtEndX", "PtStartY")
    if numbers is None:
        return None
    return Box.of_message(*numbers)


def compartments(xrefs: str) -> list[Compartment]:
    """Those that can be read, from the top down. The tool lists them from the bottom up."""
    found = []
    for part in reversed(xrefs.split(_COMPARTMENT_START)[1:]):
        if match := _COMPARTMENT.match(part):
            found.append(Compartment(name=match[1], height=int(match[2])))
    return found


def compartment_count(xrefs: str) -> int:
    """How many are listed, whether or not they can be read."""
    return xrefs.count(_COMPARTMENT_START)
