"""Where Enterprise Architect draws things, and so which operand holds what."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Hashable, Mapping
from itertools import accumulate
from typing import Generic, NamedTuple, TypeVar

Key = TypeVar("Key", bound=Hashable)

_SETTING = re.compile(r"(?:^|;)\s*(\w+)=(-?[0-9]{1,9})(?=;|$)")
_COMPARTMENT = re.compile(r"Name=(.*?);Size=([0-9]{1,9});", re.DOTALL)
#: By how many pixels the heights of a frame's operands may miss that of the frame.
_SLACK = 2


class Box(NamedTuple):
    """In pixels, with y growing downwards. A message is a box of no height."""

    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def area(self) -> float:
        return self.width * self.height

    @property
    def middle(self) -> float:
        """The y of its centre."""
        return (self.top + self.bottom) / 2

    def holds_centre_of(self, other: Box) -> bool:
        """A centre on the border of two neighbours is in the right or the lower one."""
        x = (other.left + other.right) / 2
        return self.left <= x < self.right and self.top <= other.middle < self.bottom


class Compartment(NamedTuple):
    """An operand of a frame, whose name is its guard, or a region of a state."""

    name: str
    height: int


def _numbers(settings: str, *names: str) -> list[int] | None:
    """From a list such as `Left=10;Top=20;`. None unless it has all of these."""
    found = dict(_SETTING.findall(settings))
    if not all(name in found for name in names):
        return None
    return [int(found[name]) for name in names]


def shape_box(geometry: str) -> Box | None:
    """From `Left=..;Top=..;Right=..;Bottom=..;`."""
    numbers = _numbers(geometry, "Left", "Top", "Right", "Bottom")
    if numbers is None:
        return None
    left, top, right, bottom = numbers
    return Box(left, abs(top), right, abs(bottom))


def message_box(points: str) -> Box | None:
    """From `sequence_points`, where y is negative, or zero until the diagram is laid out."""
    numbers = _numbers(points, "PtStartX", "PtEndX", "PtStartY")
    if numbers is None:
        return None
    start, end, y = numbers
    if y == 0:
        return None
    return Box(min(start, end), abs(y), max(start, end), abs(y))


def compartments(xrefs: str) -> list[Compartment]:
    """From the top down. The tool lists them from the bottom up."""
    found = []
    for part in reversed(xrefs.split("@PAR;")[1:]):
        if match := _COMPARTMENT.match(part):
            found.append(Compartment(name=match[1], height=int(match[2])))
    return found


class Frame(NamedTuple):
    """A combined fragment, with the heights of its operands from the top down."""

    box: Box
    heights: tuple[int, ...]

    @property
    def adds_up(self) -> bool:
        """Whether the borders between operands are the same from the top and from the bottom."""
        return len(self.heights) < 2 or abs(sum(self.heights) - self.box.height) <= _SLACK

    def operand_of(self, item: Box) -> int | None:
        """The number of the operand that an item's middle is in. On a border, it is the lower one.

        Frames are often narrower than their messages, so reaching into one is enough. Resizing a
        frame leaves the stored heights as they were; the last operand takes up the difference.
        """
        box = self.box
        is_level = box.top <= item.middle <= box.bottom
        reaches_in = item.left <= box.right and item.right >= box.left
        if not (is_level and reaches_in):
            return None
        borders = list(accumulate(self.heights[:-1]))
        return bisect_right(borders, item.middle - box.top)


class Place(NamedTuple, Generic[Key]):
    """A frame, and the number of one of its operands."""

    frame: Key
    operand: int


class Nesting(Generic[Key]):
    """The frame and operand that each item and frame of one diagram is drawn in."""

    def __init__(self, frames: Mapping[Key, Frame], items: Mapping[Key, Box]) -> None:
        self._frames = frames
        #: None for what is in no frame.
        self.place: dict[Key, Place[Key] | None] = {}
        #: The items in frames that overlap, and are not one inside an operand of the other.
        self.ambiguous: list[Key] = []
        by_size = sorted(frames, key=lambda key: (frames[key].box.height, frames[key].box.width))
        for position, key in enumerate(by_size):
            around = self._around(frames[key].box, by_size[position + 1 :])
            self.place[key] = next(iter(around), None)
        for key, box in items.items():
            around = self._around(box, by_size)
            self.place[key] = next(iter(around), None)
            if around != self._places_outwards(key):
                self.ambiguous.append(key)

    def _around(self, box: Box, frames: list[Key]) -> list[Place[Key]]:
        places = []
        for key in frames:
            operand = self._frames[key].operand_of(box)
            if operand is not None:
                places.append(Place(key, operand))
        return places

    def _places_outwards(self, key: Key) -> list[Place[Key]]:
        """An item's place, then that of its frame, and so on."""
        places = []
        while place := self.place[key]:
            places.append(place)
            key = place.frame
        return places
