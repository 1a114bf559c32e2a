"""Branch and reduce: proves an extreme from the slopes around the best point so far.

The slopes say how much a box can gain over that point. A parameter whose move is sure to lose can
then move only until it has lost that much, so the box shrinks, which tightens the slopes in turn.
Boxes are halved only when this stalls.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from umlrel.solve.boxes import Boxes, Extreme, Simplex, difference
from umlrel.solve.circuit import Array, Program
from umlrel.solve.conditioned import Conditioned
from umlrel.solve.extremes import TOLERANCE, Incumbents, Pieces, halved
from umlrel.solve.spans import Span

_MAX_ROUNDS = 60
#: The cubes with undecided draws may weigh this part of the failure probability.
_NEGLIGIBLE = 1e-5
_MAX_CUBES = 4096
#: A step on this many cells takes twice as long as on one. A cell is a box in a cube.
_CELLS_PER_STEP = 500
#: The most cells of one pass, and the fewest that are worth one.
_MAX_CELLS, _FEW_CELLS = 4096, 64
#: Where there are so many boxes that each can have only fewer cubes than this, none is examined.
_FEWEST_CUBES = 64
#: A box that keeps more than this part of its doubt is halved.
_STALLED = 0.6
#: A gap below this part of the objective is worth only some of the work, unless it falls.
_CLOSE = 1e-4
#: A gap that so many rounds have not moved is one that halving cannot close.
_PATIENCE = 8
_TINY = 1e-300
#: Slopes carry rounding errors, so a gap of this size counts as closed, unless it shows in
#: the first six digits.
_NOISE, _SIX_DIGITS = 1e-12, 1e-6


def can_afford(circuit: Conditioned, count: int, work: float) -> bool:
    """Whether `work` is enough to examine this many boxes."""
    return _cells_for(circuit, work) >= count * min(_FEWEST_CUBES, circuit.states)


def _cells_for(circuit: Conditioned, work: float) -> int:
    return int(work / (circuit.cost + 1) * _CELLS_PER_STEP)


def branch_and_reduce(
    program: Program,
    circuit: Conditioned,
    boxes: Boxes,
    simplices: Sequence[Simplex],
    sense: int,
    work: float,
) -> Extreme:
    """`program` gives the mean success and failure of the `circuit`. `work` counts steps."""
    best = Incumbents(program, boxes, simplices, sense)
    count = boxes.lower.shape[2]
    most_cubes = np.clip(_cells_for(circuit, work) // (4 * count), _FEWEST_CUBES, _MAX_CUBES)
    table = circuit.cubes(best.point, _NEGLIGIBLE * np.abs(best.values).min(), most_cubes)
    search = _Search(best, circuit, table, simplices, sense)
    cubes = table.shape[1]
    batch = max(_MAX_CELLS // cubes, 1)

    scales = np.maximum(np.abs(best.values), _TINY)
    spent = 0.0
    gaps: list[float] = []
    pieces = Pieces(boxes, np.arange(count), np.full(count, np.inf), boxes.widths)
    for _ in range(_MAX_ROUNDS + count // batch):
        # Those that were never examined come first, and then those that may gain the most.
        order = np.argsort(best.values[pieces.owners] - pieces.ceilings, kind="stable")
        chosen, waiting = pieces.taken(order[:batch]), pieces.taken(order[batch:])
        spent += circuit.cost * (1 + len(chosen.owners) * cubes / _CELLS_PER_STEP)
        pieces = search.promising(waiting.joined(search.examine(chosen)))
        leads = (pieces.ceilings - best.values[pieces.owners]) / scales[pieces.owners]
        gaps.append(leads.max(initial=0.0))
        if _is_over(gaps, spent / work):
            break
    return best.extreme(pieces)


def _is_over(gaps: list[float], part_spent: float) -> bool:
    """`gaps` has each round's widest, as a part of the objective."""
    gap = gaps[-1]
    if gap == 0 or gap == np.inf:  # all are settled, or some were never examined
        return gap == 0
    if len(gaps) > _PATIENCE and gap >= gaps[-1 - _PATIENCE]:
        return True
    has_stalled = len(gaps) > 2 and gap > _STALLED * gaps[-3]
    return part_spent >= (1 / 3 if gap <= _CLOSE and has_stalled else 1)


class _Linear(NamedTuple):
    """A linear function that the objective does not exceed in each box."""

    #: Each sum's multiplier is taken off its members' slopes, so that each side can be read alone.
    slopes: Array
    ceilings: Array


class _Search:
    def __init__(
        self,
        best: Incumbents,
        circuit: Conditioned,
        table: NDArray[np.intp],
        simplices: Sequence[Simplex],
        sense: int,
    ) -> None:
        self._best = best
        self._circuit = circuit
        self._table = table
        self._simplices = simplices
        self._sense = sense

    def promising(self, pieces: Pieces) -> Pieces:
        """Those that may hold something better than the best so far."""
        best = self._best.values[pieces.owners]
        size = np.abs(best)
        tolerance = np.maximum(TOLERANCE * size, np.minimum(_NOISE, _SIX_DIGITS * size))
        return pieces.taken(pieces.ceilings > best + tolerance + _TINY)

    def examine(self, pieces: Pieces) -> Pieces:
        """What is left of them, smaller and with lower ceilings."""
        boxes, feasible = pieces.boxes.tightened(self._simplices)
        boxes, owners, ceilings, _ = pieces._replace(boxes=boxes).taken(feasible)
        if len(owners) == 0:
            return pieces.taken(feasible)
        centres = boxes.vertex(self._best.slopes()[:, owners], self._simplices)
        at_centres = self._best.consider(centres, owners)
        success, slopes = self._circuit.enclose(boxes, centres, self._table)
        if self._sense < 0:
            slopes = Span(-slopes.upper, -slopes.lower)
        direct = self._best.objective(success.upper if self._sense > 0 else success.lower, owners)

        with np.errstate(all="ignore"):
            linear = self._linear_bound(boxes, centres, at_centres, slopes)
            self._best.consider(self._summit(boxes, centres, linear), owners)
            reduced = _reduced(boxes, linear, self._best.values[owners])
            doubts = _doubts(reduced, slopes)
            has_stalled = ~(doubts.sum(axis=0) < _STALLED * _doubts(boxes, slopes).sum(axis=0))
        ceilings = np.fmin(np.fmin(direct, linear.ceilings), ceilings)
        left = Pieces(reduced, owners, ceilings, doubts)
        stalled = self.promising(left.taken(has_stalled))
        return left.taken(~has_stalled).joined(self._branched(stalled))

    def _linear_bound(
        self, boxes: Boxes, centres: Array, at_centres: Array, slopes: Span
    ) -> _Linear:
        """The most that a side can add is convex in its position, and so lies below its chord."""
        below, above = difference(centres, boxes.lower), difference(boxes.upper, centres)
        at_lower = np.where(below > 0, -below * slopes.lower, 0.0)
        at_upper = np.where(above > 0, above * slopes.upper, 0.0)
        widths = below + above
        chords = np.where(widths > 0, (at_upper - at_lower) / widths, 0.0)
        multipliers = np.zeros(chords.shape)
        for members, _ in self._simplices:
            multipliers[members] = _multiplier(chords[members], below[members], above[members])
        gains = np.maximum(at_lower + multipliers * below, at_upper - multipliers * above)
        return _Linear(chords - multipliers, at_centres + gains.sum(axis=0))

    def _summit(self, boxes: Boxes, centres: Array, linear: _Linear) -> Array:
        """The point that is most likely to beat the centre."""
        summits = boxes.vertex(np.nan_to_num(linear.slopes), self._simplices)
        return np.where(np.isfinite(linear.ceilings), summits, centres)

    def _branched(self, pieces: Pieces) -> Pieces:
        """Halved at least once, and again while that costs next to nothing."""
        while len(pieces.owners):
            boxes, doubts = halved(pieces.boxes, pieces.doubts)
            pieces = Pieces(boxes, np.tile(pieces.owners, 2), np.tile(pieces.ceilings, 2), doubts)
            if len(pieces.owners) * self._table.shape[1] >= _FEW_CELLS:
                break
        return pieces


def _multiplier(slopes: Array, below: Array, above: Array) -> Array:
    """The Lagrange multiplier of each sum. Any number gives a bound, and one slope the least."""
    gains = []
    for candidate in slopes:
        reduced = slopes - candidate
        gains.append(np.maximum(-reduced * below, reduced * above).sum(axis=0))
    return np.take_along_axis(slopes, np.argmin(gains, axis=0)[None], axis=0)


def _reduced(boxes: Boxes, linear: _Linear, best: Array) -> Boxes:
    """Without the ends at which the linear bound is below the best so far."""
    reach = np.maximum(linear.ceilings - best, 0.0) / np.abs(linear.slopes)
    shrinks = reach < boxes.widths
    step = np.stack([reach, -reach], axis=1)  # a complement moves the other way
    lower = np.where((shrinks & (linear.slopes > 0))[:, None], boxes.upper - step, boxes.lower)
    upper = np.where((shrinks & (linear.slopes < 0))[:, None], boxes.lower + step, boxes.upper)
    return Boxes(lower, upper)


def _doubts(boxes: Boxes, slopes: Span) -> Array:
    """Each side's part in the looseness of the bound; where slopes say nothing, its width."""
    widths = boxes.widths
    doubts = np.where(widths > 0, (slopes.upper - slopes.lower) * widths, 0.0)
    informative = np.isfinite(doubts).all(axis=0) & (doubts.max(axis=0) > 0)
    return np.where(informative, doubts, widths)
