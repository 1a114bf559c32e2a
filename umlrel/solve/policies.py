"""Policy iteration over a stream of many boxes, each of which is much like one before it.

A box starts from the policy of the box that had its place in the last batch. That is mostly the
best one already, and one pass for the slopes proves it. This holds only where a point at which no
decision can gain is optimal, as in an interval Markov chain.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from umlrel.solve.boxes import Boxes, Simplex, flat, greedy_fill
from umlrel.solve.circuit import Array, Program
from umlrel.solve.derivatives import differentiated
from umlrel.solve.extremes import FADED, TIE, TRICKLE, agree
from umlrel.solve.in_place import InPlace

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

_MAX_ROUNDS = 20
_SUCCESS, _FAILURE = 0, 1
#: An output above this has lost too many digits of its complement to compare policies by.
_NEARLY_ONE = 0.99
#: Adding the trickle to a float above this changes nothing.
_ABSORBS_TRICKLE = TRICKLE * 2**55


class _Slopes(NamedTuple):
    """What one pass says about a policy in each box."""

    outputs: Array
    #: Of the objective, by each open parameter.
    slopes: Array
    #: The size of the terms that each slope is the difference of.
    sizes: Array


class _Batch(NamedTuple):
    """The open parameters' ranges, and the values that they were given."""

    boxes: Boxes
    policy: Array


class WarmPolicies:
    """The worst case (`sense` -1) or the best (1) in batch after batch of boxes."""

    def __init__(
        self, program: Program, moves: Indices, simplices: Sequence[Simplex], sense: int
    ) -> None:
        """`moves` has the sign of each parameter's effect, or 0 for one that is *open*."""
        self._program = program
        self._sense = sense
        self._rising = np.flatnonzero(sense * moves > 0)
        is_open = moves == 0
        for simplex in simplices:
            is_open[simplex.members] = True
        self._open = np.flatnonzero(is_open)
        # From here on, a row is a place among the open parameters.
        places = np.cumsum(is_open) - 1
        self._simplices = [Simplex(places[members], fixed) for members, fixed in simplices]
        self._is_loose = np.ones(len(self._open), dtype=bool)
        for simplex in self._simplices:
            self._is_loose[simplex.members] = False
        #: The program with its slopes, by the output that they are of.
        self._with_slopes: dict[int, InPlace] = {}
        self._last: _Batch | None = None

    def solve(self, boxes: Boxes) -> tuple[Array, Mask]:
        """Success and failure in each box, and whether they are proven to be its extreme."""
        ranges = Boxes(boxes.lower[self._open], boxes.upper[self._open])
        policy = self._start(ranges)
        point = self._point(boxes, policy)
        point += TRICKLE
        outputs, proven = self._iterate(point, ranges, policy)
        self._last = _Batch(ranges, policy)
        if min(point.min(), policy.min()) > _ABSORBS_TRICKLE:
            return outputs, proven

        plain = self._program(flat(self._point(boxes, policy)))
        return plain, proven & agree(plain, outputs)

    def _point(self, boxes: Boxes, policy: Array) -> Array:
        """A parameter that is not open is at the end that is sought."""
        point = boxes.lower.copy()
        for row in self._rising:
            point[row] = boxes.upper[row]
        point[self._open] = policy
        return point

    def _start(self, ranges: Boxes) -> Array:
        """The last batch's policies. Where a range has changed, they keep to the same side."""
        count = ranges.lower.shape[2]
        if self._last is None or self._last.policy.shape[2] < count:
            return ranges.vertex(np.zeros(ranges.lower[:, 0].shape), self._simplices)
        before = Boxes(self._last.boxes.lower[..., :count], self._last.boxes.upper[..., :count])
        policy = self._last.policy[..., :count]
        is_stale = ((before.lower != ranges.lower) | (before.upper != ranges.upper)).any(axis=1)
        if is_stale.any():
            sides = (policy[:, 0] > before.lower[:, 0]) * 1.0 - (policy[:, 0] < before.upper[:, 0])
            self._move(policy, ranges, sides, is_stale)
        return policy

    def _iterate(self, point: Array, ranges: Boxes, policy: Array) -> tuple[Array, Mask]:
        """Improves `policy` in place. Gives its outputs, and where it is proven to be the best."""
        count = point.shape[2]
        outputs = np.full((2, count), np.nan)
        proven = np.zeros(count, dtype=bool)
        first_failure = self._program(flat(point[..., :1]))[_FAILURE, 0]
        output = _FAILURE if first_failure <= 0.5 else _SUCCESS

        active = np.arange(count)
        present = policy
        for _ in range(_MAX_ROUNDS):
            found = self._slopes(point, output)
            can_gain = self._can_gain(present, ranges, found)
            is_settled = ~can_gain.any(axis=0)
            outputs[:, active] = found.outputs
            proven[active] = is_settled & _is_telling(found, output)
            if is_settled.all():
                break
            self._move(present, ranges, found.slopes, can_gain)
            if present is not policy:
                policy[..., active] = present
            left = np.flatnonzero(~is_settled)
            active = active[left]
            present, point = present.take(left, axis=2), point.take(left, axis=2)
            ranges = Boxes(ranges.lower.take(left, axis=2), ranges.upper.take(left, axis=2))
            point[self._open] = present + TRICKLE
        return outputs, proven

    def _slopes(self, point: Array, output: int) -> _Slopes:
        if output not in self._with_slopes:
            wanted = [*(2 * self._open), *(2 * self._open + 1)]
            self._with_slopes[output] = InPlace(differentiated(self._program, output, wanted))
        results = self._with_slopes[output](flat(point))
        by_value, by_complement = np.split(results[2:], 2)
        sizes = np.abs(by_value) + np.abs(by_complement)
        if (output == _SUCCESS) == (self._sense > 0):
            return _Slopes(results[:2], by_value - by_complement, sizes)
        return _Slopes(results[:2], by_complement - by_value, sizes)

    def _can_gain(self, policy: Array, ranges: Boxes, found: _Slopes) -> Mask:
        """The parameters of the decisions that would gain more than rounding can feign."""
        can_rise = (policy != ranges.upper).any(axis=1)
        can_fall = (policy != ranges.lower).any(axis=1)
        noise = TIE * found.sizes
        least, most = found.slopes - noise, found.slopes + noise
        can_gain: Mask = (can_rise & (least > 0)) | (can_fall & (most < 0))
        # Within a sum, it takes one member that rises and a less steep one that falls.
        for members, _ in self._simplices:
            rising = np.where(can_rise[members], least[members], -np.inf).max(axis=0)
            falling = np.where(can_fall[members], most[members], np.inf).min(axis=0)
            can_gain[members] = rising > falling
        return can_gain

    def _move(self, policy: Array, ranges: Boxes, slopes: Array, chosen: Mask) -> None:
        """Puts each decision that has a chosen parameter at its steepest vertex."""
        for row in np.flatnonzero(self._is_loose & chosen.any(axis=1)):
            steepest = np.where(slopes[row] > 0, ranges.upper[row], ranges.lower[row])
            np.copyto(policy[row], steepest, where=chosen[row])
        for members, fixed in self._simplices:
            sets, columns = np.nonzero(chosen[members].any(axis=0))
            rows = members[:, sets]
            filled = greedy_fill(
                slopes[rows, columns],
                np.swapaxes(ranges.lower[rows, :, columns], 1, 2),
                np.swapaxes(ranges.upper[rows, :, columns], 1, 2),
                fixed[sets],
            )
            policy[rows, :, columns] = np.swapaxes(filled, 1, 2)


def _is_telling(found: _Slopes, output: int) -> Mask:
    """Whether the slopes in each box have the digits to prove anything."""
    is_faded = (found.sizes > 0) & (found.sizes < FADED)
    is_sound = np.isfinite(found.sizes) & ~is_faded
    is_telling: Mask = is_sound.all(axis=0) & (found.outputs[output] <= _NEARLY_ONE)
    return is_telling
