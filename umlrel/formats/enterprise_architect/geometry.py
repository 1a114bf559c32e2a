"""Where Enterprise Architect draws things, and so which operand holds what.

The reader of XMI 1.x shares `Box`, but has its own rules for borders and overlaps, in `uml1/ea_exchanges.py`.
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping
from itertools import accumulate
from typing import Generic, NamedTuple, TypeVar

Key = TypeVar("Key", bound=Hashable)


class Box(NamedTuple):
    """In pixels, with y growing downwards. A message is a box of no height."""

    left: float
    top: float
    right: float
    bottom: float

    @property
    def middle(self) -> float:
        return (self.top + self.bottom) / 2

    @property
    def size(self) -> tuple[float, float]:
        """Height and width."""
        return self.bottom - self.top, self.right - self.left

    @property
    def area(self) -> float:
        return (self.right - self.left) * (self.bottom - self.top)

    def holds_centre_of(self, other: Box) -> bool:
        return (
            self.left <= (other.left + other.right) / 2 < self.right
            and self.top <= other.middle < self.bottom
        )


def _numbers(text: str, *names: str) -> list[int] | None:
    found = dict(re.findall(r"(?:^|;)\s*(\w+)=(-?[0-9]{1,9})(?=;|$)", text))
    return [int(found[name]) for name in names] if all(name in found for name in names) else None


def shape_box(geometry: str) -> Box | None:
    """From `Left=..;Top=..;Right=..;Bottom=..;`."""
    numbers = _numbers(geometry, "Left", "Top", "Right", "Bottom")
    return Box(numbers[0], abs(numbers[1]), numbers[2], abs(numbers[3])) if numbers else None


def message_box(points: str) -> Box | None:
    """From `sequence_points`, whose heights are negative, and zero for a message that was never laid out."""
    numbers = _numbers(points, "PtStartX", "PtEndX", "PtStartY")
    if not numbers or not numbers[2]:
        return None
    return Box(min(numbers[:2]), abs(numbers[2]), max(numbers[:2]), abs(numbers[2]))


def operands(xrefs: str) -> list[tuple[str, int]]:
    """The guard and height of each operand from the top down. The file lists them from the bottom up."""
    found = (
        re.match(r"Name=(.*?);Size=([0-9]{1,9});", part, re.DOTALL)
        for part in xrefs.split("@PAR;")[1:]
    )
    return [(match[1], int(match[2])) for match in found if match][::-1]


class Frame(NamedTuple):
    """A combined fragment, with the heights of its operands from the top down."""

    box: Box
    heights: tuple[int, ...]

    @property
    def adds_up(self) -> bool:
        """Whether the borders between operands are the same when measured from the top and from the bottom."""
        return len(self.heights) < 2 or abs(sum(self.heights) - self.box.size[0]) <= 2

    def operand_of(self, item: Box) -> int | None:
        """Frames are often narrower than their messages, so reaching into one is enough.

        Resizing a frame leaves the stored heights as they were; the last operand takes up the difference.
        """
        box = self.box
        if not (
            box.top <= item.middle <= box.bottom
            and item.left <= box.right
            and item.right >= box.left
        ):
            return None
        return sum(box.top + border <= item.middle for border in accumulate(self.heights[:-1]))


class Nesting(Generic[Key]):
    """The frame and operand that each item and frame of one diagram is drawn in."""

    def __init__(self, frames: Mapping[Key, Frame], items: Mapping[Key, Box]) -> None:
        ordered = sorted(frames.items(), key=lambda pair: pair[1].box.size)
        #: None for what is in no frame.
        self.place: dict[Key, tuple[Key, int] | None] = {}
        #: The items that lie in frames which overlap, and are not one inside an operand of the other.
        self.ambiguous: list[Key] = []
        for position, (key, frame) in enumerate(ordered):
            self.place[key] = next(iter(self._around(frame.box, ordered[position + 1 :])), None)
        for key, box in items.items():
            around = self._around(box, ordered)
            self.place[key] = next(iter(around), None)
            if around != self._chain(key):
                self.ambiguous.append(key)

    def _around(self, box: Box, frames: list[tuple[Key, Frame]]) -> list[tuple[Key, int]]:
        return [
            (key, operand)
            for key, frame in frames
            if (operand := frame.operand_of(box)) is not None
        ]

    def _chain(self, key: Key) -> list[tuple[Key, int]]:
        chain = []
        while place := self.place[key]:
            chain.append(place)
            key = place[0]
        return chain
