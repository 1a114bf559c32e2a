"""The least and the greatest reliability over boxes, where it is not monotone.

The program's outputs are success and failure. `sense` is 1 for the best case and -1 for the worst.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from umlrel.solve.boxes import Boxes, Extreme, Simplex, difference, flat
from umlrel.solve.circuit import Array, Program
from umlrel.solve.enclosures import enclose

_MAX_ROUNDS = 300
_TOLERANCE = 1e-10
# Every branch keeps this much while slopes are taken, so that a decision that the present
# policy never reaches still shows which way it should go.
_TRICKLE = 1e-30
_FADED = 1e-250
#: Targets whose worth differs by no more than this part are equally good.
TIE = 1e-14
_FEW_BOXES = 256
_MAX_CELLS = 4_000_000


class Differentiable(Protocol):
    def __call__(self, inputs: Array) -> Array: ...

    def gradient(self, inputs: Array, seeds: Array) -> Array: ...


def _seeds(outputs: Array, sense: int) -> Array:
    """Weights that make the smaller output, which has more digits, the thing to maximise."""
    by_failure = outputs[1] <= 0.5
    return np.array([sense * ~by_failure, -sense * by_failure], dtype=float)


def _slopes(program: Differentiable, point: Array, seeds: Array) -> tuple[Array, Array]:
    """Each parameter's slope, and the size of the terms that it is the difference of."""
    gradient = np.nan_to_num(program.gradient(flat(point + _TRICKLE), seeds).reshape(point.shape))
    return gradient[:, 0] - gradient[:, 1], np.abs(gradient).sum(axis=1)


def _improved(
    boxes: Boxes, point: Array, slopes: Array, sizes: Array, simplices: Sequence[Simplex]
) -> Array:
    """The steepest vertex, but for the decisions that would gain no more than rounding can feign."""
    moved = boxes.vertex(slopes, simplices)
    steps = difference(moved, point)
    gains, noise = slopes * steps, TIE * sizes * np.abs(steps)
    for members, _ in simplices:
        gains[members], noise[members] = gains[members].sum(axis=0), noise[members].sum(axis=0)
    return np.where((gains > noise)[:, None], moved, point)


def policy_iteration(
    program: Differentiable,
    boxes: Boxes,
    simplices: Sequence[Simplex],
    sense: int,
    rounds: int = _MAX_ROUNDS,
) -> Extreme:
    """Exact where every decision can be made on its own, as in an interval Markov chain, once none can gain.

    The slope of a branch is the visits to its decision times the worth of its target, so moving
    to the steepest vertex is a step of policy iteration.
    """
    point = boxes.centre(simplices)
    outputs = program(flat(point + _TRICKLE))
    active, exact = np.arange(point.shape[2]), True
    widths = boxes.widths
    for _ in range(rounds):
        seeds, present = _seeds(outputs[:, active], sense), point[:, :, active]
        slopes, sizes = _slopes(program, present, seeds)
        moved = _improved(boxes.columns(active), present, slopes, sizes, simplices)
        changed = (moved != present).any(axis=(0, 1))
        # Behind many closed branches the trickle underflows, and a decision no longer shows which way it should go.
        exact &= not ((sizes > 0) & (sizes < _FADED) & (widths[:, active] > 0))[:, ~changed].any()
        active, seeds, moved = active[changed], seeds[:, changed], moved[:, :, changed]
        if not len(active):
            break
        reached = program(flat(moved + _TRICKLE))
        before, after = (seeds * outputs[:, active]).sum(axis=0), (seeds * reached).sum(axis=0)
        better = after >= before - 1e-9 * np.abs(before)
        point[:, :, active[better]], outputs[:, active[better]] = (
            moved[:, :, better],
            reached[:, better],
        )
        active, exact = active[better], exact and bool(better.all())
        if not len(active):
            break
    plain = program(flat(point))
    # They differ only where a policy would stay for ever in a cycle that cannot fail.
    return Extreme(
        np.where(np.abs(plain - outputs).max(axis=0) < 1e-9, plain, outputs),
        point,
        exact and not len(active),
    )


def branch_and_bound(
    program: Program, boxes: Boxes, simplices: Sequence[Simplex], sense: int, work: float
) -> Extreme:
    """Halves boxes until their enclosures meet the best point found, or `work` operations are spent."""
    search = _Search(program, boxes, simplices, sense)
    rounds = min(_MAX_ROUNDS, max(1, int(work / (len(program.steps) + 50))))
    owners = np.arange(boxes.lower.shape[2])
    for remaining in reversed(range(rounds)):
        boxes, feasible = boxes.tightened(simplices)
        boxes, owners = boxes.columns(feasible), owners[feasible]
        boxes, owners, ceilings, doubts = search.examine(boxes, owners)
        if not len(owners) or not remaining or len(owners) * (len(program.steps) + 50) > _MAX_CELLS:
            break
        while True:
            boxes, doubts = _halved(boxes, doubts)
            owners = np.tile(owners, 2)
            if len(owners) > _FEW_BOXES // 4:
                break
    top = search.best.copy()
    np.maximum.at(top, owners, ceilings)
    # The objective is plus or minus one of the two outputs.
    value = np.clip(top * search.seeds.sum(axis=0), 0.0, 1.0)
    bound = np.where(search.seeds != 0, value, 1 - value)
    return Extreme(
        np.where(top > search.best, bound, search.outputs), search.point, not len(owners)
    )


class _Search:
    def __init__(
        self, program: Program, boxes: Boxes, simplices: Sequence[Simplex], sense: int
    ) -> None:
        self._program = program
        self._simplices = simplices
        self._loose = np.ones((len(boxes.lower), 1), dtype=bool)
        for simplex in simplices:
            self._loose[simplex.members] = False
        self.point = policy_iteration(program, boxes, simplices, sense).point
        self.outputs = program(flat(self.point))
        self.seeds = _seeds(self.outputs, sense)
        self.best = (self.seeds * self.outputs).sum(axis=0)

    def _try(self, points: Array, owners: NDArray[np.intp]) -> Array:
        outputs = self._program(flat(points))
        values: Array = (self.seeds[:, owners] * outputs).sum(axis=0)
        better = np.flatnonzero(values > self.best[owners])
        better = better[
            np.argsort(values[better])
        ]  # so that the best of each owner is written last
        self.best[owners[better]] = values[better]
        self.point[:, :, owners[better]], self.outputs[:, owners[better]] = (
            points[:, :, better],
            outputs[:, better],
        )
        return values

    def examine(
        self, boxes: Boxes, owners: NDArray[np.intp]
    ) -> tuple[Boxes, NDArray[np.intp], Array, Array]:
        """The boxes that may hold something better, their ceilings, and each side's part in the doubt."""
        seeds = self.seeds[:, owners]
        direct, gradient = enclose(
            self._program, flat(np.minimum(*boxes)), flat(np.maximum(*boxes)), seeds
        )
        least, most = (
            gradient.lower[0::2] - gradient.upper[1::2],
            gradient.upper[0::2] - gradient.lower[1::2],
        )
        # A side along which the objective can only rise, or only fall, shrinks to that end.
        rises, falls = ((self._loose & sure)[:, None] for sure in (least >= 0, most <= 0))
        boxes = Boxes(
            np.where(rises, boxes.upper, boxes.lower),
            np.where(falls & ~rises, boxes.lower, boxes.upper),
        )
        with np.errstate(invalid="ignore", over="ignore"):
            slopes, widths = np.nan_to_num((least + most) / 2, posinf=0, neginf=0), boxes.widths
            centre, vertex = boxes.centre(self._simplices), boxes.vertex(slopes, self._simplices)
            self._try(vertex, owners)
            doubts = np.where(widths > 0, (most - least) / 2 * widths, 0.0)
            linear = self._try(centre, owners) + (slopes * difference(vertex, centre) + doubts).sum(
                axis=0
            )
        ceilings = np.fmin(np.fmin(direct.upper, linear), np.maximum(seeds.sum(axis=0), 0))
        best = self.best[owners]
        kept = ceilings > best + _TOLERANCE * np.abs(best) + 1e-300
        informative = np.isfinite(doubts).all(axis=0) & (doubts.max(axis=0) > 0)
        return (
            boxes.columns(kept),
            owners[kept],
            ceilings[kept],
            np.where(informative, doubts, widths)[:, kept],
        )


def _halved(boxes: Boxes, doubts: Array) -> tuple[Boxes, Array]:
    side = np.arange(len(doubts))[:, None] == doubts.argmax(axis=0)
    middle = (boxes.lower + boxes.upper) / 2
    lower = np.concatenate([boxes.lower, np.where(side[:, None], middle, boxes.lower)], axis=2)
    upper = np.concatenate([np.where(side[:, None], middle, boxes.upper), boxes.upper], axis=2)
    return Boxes(lower, upper), np.tile(np.where(side, doubts / 2, doubts), 2)
