"""Where in a box of parameter values a search puts its points."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from umlrel.solve.boxes import Boxes
from umlrel.solve.circuit import Array

Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

#: A node this near to each end of a line, as a part of the first step, shows the slope there.
_NEAR_END = 1e-3
#: A range whose ends differ by more than this factor also gets nodes in equal ratios.
_WIDE = 10
_WIDEST = 1e12


def pinned(boxes: Boxes, signs: NDArray[np.int_]) -> Boxes:
    """With each parameter at the end that its sign points to. At 0 it keeps its range."""
    towards = signs.reshape(-1, 1, 1)
    lower = np.where(towards > 0, boxes.upper, boxes.lower)
    upper = np.where(towards < 0, boxes.lower, boxes.upper)
    return Boxes(lower, upper)


def free_rows(boxes: Boxes) -> Indices:
    """The parameters that have a range in some box."""
    return np.flatnonzero((boxes.lower != boxes.upper).any(axis=(1, 2)))


def hull_around(boxes: Boxes) -> Boxes:
    """The one box around them all."""
    lower = np.stack([boxes.lower[:, 0].min(axis=1), boxes.lower[:, 1].max(axis=1)], axis=1)
    upper = np.stack([boxes.upper[:, 0].max(axis=1), boxes.upper[:, 1].min(axis=1)], axis=1)
    return Boxes(lower[..., None], upper[..., None])


def between(lower: Array, upper: Array, fractions: Array) -> Array:
    """Equal ends give just that value, which a whole number must keep."""
    return np.where(lower == upper, lower, (1 - fractions) * lower + fractions * upper)


def node_fractions(hull: Boxes, row: int, count: int) -> Array:
    """How far along a parameter's range each of `count` nodes lies, in ascending order."""
    lower, upper = hull.lower[row, 0, 0], hull.upper[row, 0, 0]
    ratio = upper / max(lower, upper / _WIDEST) if upper > 0 else 1.0
    inner = count - 4
    in_ratios = inner // 2 if ratio > _WIDE else 0
    even = np.linspace(0, 1, inner - in_ratios + 2)[1:-1]
    powers = ratio ** np.linspace(0, 1, in_ratios + 2)[1:-1]
    nodes = np.sort(np.concatenate([even, (powers - 1) / (ratio - 1)]))
    beside_lower = nodes[0] * _NEAR_END
    beside_upper = 1 - (1 - nodes[-1]) * _NEAR_END
    return np.concatenate([[0, beside_lower], nodes, [beside_upper, 1]])
