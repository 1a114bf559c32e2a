"""What a drawing says: which partition or operand holds what, and in which order things happen.

The readers of Enterprise Architect's and StarUML's files ask here, so that one drawing has one
meaning. A `Key` is whatever a reader knows its elements by. Ties are broken by position, never by
a file's order.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Generic, NamedTuple, TypeVar

Key = TypeVar("Key", bound=Hashable)

#: The most frames or swimlanes on one diagram. Each is compared with all else that is there.
MAX_OUTLINES = 500
#: By how many pixels two lines may differ, and still count as one.
_SLACK = 2


class Box(NamedTuple):
    """In pixels, with y growing downwards. A message is a box of no height."""

    left: float
    top: float
    right: float
    bottom: float

    @staticmethod
    def of_shape(left: float, top: float, right: float, bottom: float) -> Box:
        """Enterprise Architect stores y with either sign."""
        return Box(left, abs(top), right, abs(bottom))

    @staticmethod
    def of_message(start_x: float, end_x: float, y: float) -> Box | None:
        """In Enterprise Architect, its y is zero until the diagram has been laid out."""
        if y == 0:
            return None
        return Box(min(start_x, end_x), abs(y), max(start_x, end_x), abs(y))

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

    def is_level_with(self, other: Box) -> bool:
        """Whether its middle is between the other's top and bottom."""
        return other.top <= self.middle <= other.bottom

    def reaches_into(self, other: Box) -> bool:
        """Whether the two have an x in common."""
        return self.left <= other.right and self.right >= other.left


# Partitions


def drawn_around(
    step: Key, outlines: Collection[Key], diagrams: Iterable[Mapping[Key, Box | None]]
) -> list[Key]:
    """The partitions or regions that hold a step's centre on some diagram, the smallest first."""
    around: dict[Key, Box] = {}
    for boxes in diagrams:
        step_box = boxes.get(step)
        if step_box is None:
            continue
        for outline in outlines:
            box = boxes.get(outline)
            if box is not None and box.holds_centre_of(step_box):
                around[outline] = box
    return sorted(around, key=lambda outline: (around[outline].area, around[outline]))


def innermost(partitions: Sequence[Key], owners: Callable[[Key], Iterable[Key]]) -> list[Key]:
    """Those that own none of the others."""
    outer: set[Key] = set()
    for partition in partitions:
        outer.update(owners(partition))
    return [partition for partition in partitions if partition not in outer]


# Frames


class Frame(NamedTuple):
    """A combined fragment, with the heights of its operands from the top down."""

    box: Box
    heights: tuple[float, ...]

    @property
    def adds_up(self) -> bool:
        """Whether the borders between operands are the same from the top and from the bottom."""
        return len(self.heights) < 2 or abs(sum(self.heights) - self.box.height) <= _SLACK

    @property
    def borders(self) -> list[float]:
        """The y of each line between two operands.

        Resizing a frame leaves the stored heights as they were, and the last operand takes up
        the difference.
        """
        return [self.box.top + depth for depth in accumulate(self.heights[:-1])]

    def operand_of(self, item: Box) -> int | None:
        """The number of the operand that an item's middle is in. On a border, it is the lower one.

        Frames are often narrower than their messages, so reaching into one is enough.
        """
        if item.is_level_with(self.box) and item.reaches_into(self.box):
            return bisect_right(self.borders, item.middle)
        return None

    def cuts(self, item: Box) -> bool:
        """Whether its top, its bottom or a border between operands runs through an item."""
        if not item.reaches_into(self.box):
            return False
        lines = (self.box.top, *self.borders, self.box.bottom)
        return any(item.top + _SLACK < y < item.bottom - _SLACK for y in lines)


class Place(NamedTuple, Generic[Key]):
    """A frame, and the number of one of its operands."""

    frame: Key
    operand: int


class Nesting(Generic[Key]):
    """The operand that each item and frame of one diagram is in: that of the smallest frame."""

    def __init__(self, frames: Mapping[Key, Frame], items: Mapping[Key, Box]) -> None:
        self._frames = frames
        self._boxes = {**items, **{key: frame.box for key, frame in frames.items()}}
        self._by_size = sorted(frames, key=self._size)
        #: None for what is in no frame.
        self.place = {key: next(iter(self._around(key)), None) for key in self._boxes}
        #: The items in frames that overlap, and are not one inside an operand of the other.
        self.ambiguous = [key for key in items if self._is_ambiguous(key)]

    def straddles(self, key: Key) -> bool:
        """Whether a frame or a ref is only partly inside an operand."""
        box = self._boxes[key]
        return any(self._frames[frame].cuts(box) for frame in self._possible_frames(key))

    def beside(self, key: Key) -> list[Key]:
        """The frames that would hold something, if they were wider."""
        box = self._boxes[key]
        outlines = {frame: self._boxes[frame] for frame in self._possible_frames(key)}
        return [
            frame
            for frame, outline in outlines.items()
            if box.is_level_with(outline) and not box.reaches_into(outline)
        ]

    def _size(self, frame: Key) -> tuple[float, float, Box]:
        box = self._boxes[frame]
        return box.height, box.width, box

    def _possible_frames(self, key: Key) -> list[Key]:
        """The smallest first. A frame can only be in a larger one."""
        if key in self._frames:
            return self._by_size[self._by_size.index(key) + 1 :]
        return self._by_size

    def _around(self, key: Key) -> list[Place[Key]]:
        places = []
        for frame in self._possible_frames(key):
            operand = self._frames[frame].operand_of(self._boxes[key])
            if operand is not None:
                places.append(Place(frame, operand))
        return places

    def _is_ambiguous(self, key: Key) -> bool:
        around = self._around(key)
        outlines = {self._boxes[place.frame] for place in around}
        if len(outlines) < len(around):  # one frame lies exactly on another
            return True
        return around != self._places_outwards(key)

    def _places_outwards(self, key: Key) -> list[Place[Key]]:
        """An item's place, then that of its frame, and so on."""
        places = []
        while place := self.place[key]:
            places.append(place)
            key = place.frame
        return places


# Time. Messages come in the order of their numbers, and the drawing puts the shapes between them.


def first_out_of_order(messages: Iterable[Key], boxes: Mapping[Key, Box]) -> tuple[Key, Key] | None:
    """Two successive messages of which the later is drawn higher, if there are such."""
    drawn = [message for message in messages if message in boxes]
    for earlier, later in pairwise(drawn):
        if boxes[later].top < boxes[earlier].top:
            return earlier, later
    return None


def in_drawn_order(
    messages: Sequence[Key], shapes: Iterable[Key], boxes: Mapping[Key, Box]
) -> list[Key]:
    """The messages as they are, and each frame or ref before the first that is not above it."""
    before = defaultdict(list)
    for shape in sorted(shapes, key=lambda shape: (boxes[shape].top, boxes[shape])):
        top = boxes[shape].top
        below = (message for message in messages if boxes[message].top >= top)
        before[next(below, None)].append(shape)
    return interleaved(messages, before)


def interleaved(messages: Iterable[Key], before: Mapping[Key | None, list[Key]]) -> list[Key]:
    """The messages, each after the shapes that go before it. Those before None go last."""
    items: list[Key] = []
    for message in messages:
        items += before.get(message, ())
        items.append(message)
    return items + before.get(None, [])
