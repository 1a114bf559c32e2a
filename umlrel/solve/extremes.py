"""The least and the greatest reliability over boxes, where it is not monotone.

The program's outputs are success and failure. `sense` is 1 for the best case, -1 for the worst.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from umlrel.solve.boxes import Boxes, Extreme, Simplex, difference, flat
from umlrel.solve.circuit import Array, Program
from umlrel.solve.enclosures import enclose

_MAX_ROUNDS = 300
#: Policy iteration gives a search its start. Where it is not exact, it may go round among ties.
_FIRST_ROUNDS = 5
TOLERANCE = 1e-10
# Every branch keeps this much while slopes are taken, so that a decision that the present
# policy never reaches still shows which way it should go.
TRICKLE = 1e-30
# Behind many closed branches the trickle underflows, and a slope below this shows nothing.
FADED = 1e-250
#: Targets whose worth differs by no more than this part are equally good.
TIE = 1e-14
#: Up to this many boxes cost about as much as one, so they are halved again unexamined.
_FEW_BOXES = 64
#: What examining a box costs beside running the program, counted in steps.
_OVERHEAD = 50
_MAX_CELLS = 4_000_000


class Differentiable(Protocol):
    def __call__(self, inputs: Array) -> Array: ...

    def gradient(self, inputs: Array, seeds: Array) -> Array: ...


def _seeds(outputs: Array, sense: int) -> Array:
    """Weights that make the smaller output, which has more digits, the thing to maximise."""
    by_failure = outputs[1] <= 0.5
    of_success = np.where(by_failure, 0, sense)
    of_failure = np.where(by_failure, -sense, 0)
    return np.array([of_success, of_failure], dtype=float)


def _objective(seeds: Array, outputs: Array) -> Array:
    values: Array = (seeds * outputs).sum(axis=0)
    return values


def _slopes(program: Differentiable, point: Array, seeds: Array) -> tuple[Array, Array]:
    """Each parameter's slope, and the size of the terms that it is the difference of."""
    gradient = program.gradient(flat(point + TRICKLE), seeds)
    gradient = np.nan_to_num(gradient.reshape(point.shape))
    return gradient[:, 0] - gradient[:, 1], np.abs(gradient).sum(axis=1)


def _improved(
    boxes: Boxes, point: Array, slopes: Array, sizes: Array, simplices: Sequence[Simplex]
) -> Array:
    """The steepest vertex, but for the decisions that would gain only what rounding can feign."""
    moved = boxes.vertex(slopes, simplices)
    steps = difference(moved, point)
    gains = slopes * steps
    noise = TIE * sizes * np.abs(steps)
    for members, _ in simplices:
        gains[members] = gains[members].sum(axis=0)
        noise[members] = noise[members].sum(axis=0)
    return np.where((gains > noise)[:, None], moved, point)


def policy_iteration(
    program: Differentiable,
    boxes: Boxes,
    simplices: Sequence[Simplex],
    sense: int,
    rounds: int = _MAX_ROUNDS,
) -> Extreme:
    """Howard's method: improves every decision until none can gain.

    It is exact where each decision can be made on its own, as in an interval Markov chain.
    The slope of a branch is the visits to its decision times the worth of its target, so moving
    to the steepest vertex is a step of policy improvement.
    """
    policies = _Policies(program, boxes, simplices, sense)
    active = np.arange(boxes.lower.shape[2])
    for _ in range(rounds):
        active = policies.improve(active)
        if len(active) == 0:
            break
    plain = program(flat(policies.point))
    bound = np.where(agree(plain, policies.outputs), plain, policies.outputs)
    return Extreme(bound, policies.point, exact=policies.sound and len(active) == 0)


def agree(plain: Array, with_trickle: Array) -> NDArray[np.bool_]:
    """Whether each box has the same outputs without the trickle, however small they are.

    It matters only where a policy would stay for ever in a cycle that cannot fail.
    """
    is_close = np.isclose(plain, with_trickle, rtol=1e-9, atol=1e-20)
    agrees: NDArray[np.bool_] = is_close[0] & is_close[1]
    return agrees


class _Policies:
    """One point in each box, and its outputs."""

    def __init__(
        self, program: Differentiable, boxes: Boxes, simplices: Sequence[Simplex], sense: int
    ) -> None:
        self._program = program
        self._boxes = boxes
        self._simplices = simplices
        self._sense = sense
        self._is_free = boxes.widths > 0
        self.point = boxes.centre(simplices)
        self.outputs = program(flat(self.point + TRICKLE))
        #: Whether every box that has stopped did so because nothing could gain.
        self.sound = True

    def improve(self, active: NDArray[np.intp]) -> NDArray[np.intp]:
        """One step in each of these boxes. Returns those that have moved."""
        seeds = _seeds(self.outputs[:, active], self._sense)
        present = self.point[:, :, active]
        slopes, sizes = _slopes(self._program, present, seeds)
        moved = _improved(self._boxes.columns(active), present, slopes, sizes, self._simplices)
        changed = (moved != present).any(axis=(0, 1))
        faded = (sizes > 0) & (sizes < FADED) & self._is_free[:, active]
        if faded[:, ~changed].any():
            self.sound = False
        if not changed.any():
            return active[:0]
        return self._move(active[changed], moved[:, :, changed], seeds[:, changed])

    def _move(self, active: NDArray[np.intp], moved: Array, seeds: Array) -> NDArray[np.intp]:
        """Takes each new point that is no worse than the old, and returns those boxes."""
        reached = self._program(flat(moved + TRICKLE))
        before = _objective(seeds, self.outputs[:, active])
        after = _objective(seeds, reached)
        better = after >= before - 1e-9 * np.abs(before)
        if not better.all():
            self.sound = False
        taken: NDArray[np.intp] = active[better]
        self.point[:, :, taken] = moved[:, :, better]
        self.outputs[:, taken] = reached[:, better]
        return taken


class Pieces(NamedTuple):
    """Parts of the given boxes that may hold a better point than the best so far."""

    boxes: Boxes
    #: The given box that each is a part of.
    owners: NDArray[np.intp]
    #: What the objective cannot exceed in each.
    ceilings: Array
    #: Each side's part in the looseness of that ceiling.
    doubts: Array

    def taken(self, chosen: NDArray[np.intp] | NDArray[np.bool_]) -> Pieces:
        boxes = self.boxes.columns(chosen)
        return Pieces(boxes, self.owners[chosen], self.ceilings[chosen], self.doubts[:, chosen])

    def joined(self, others: Pieces) -> Pieces:
        pairs = zip([*self.boxes, *self[1:]], [*others.boxes, *others[1:]], strict=True)
        lower, upper, owners, ceilings, doubts = [np.concatenate(pair, axis=-1) for pair in pairs]
        return Pieces(Boxes(lower, upper), owners, ceilings, doubts)


class Incumbents:
    """The best point so far in each of the given boxes, and the objective's `values` there."""

    def __init__(
        self, program: Program, boxes: Boxes, simplices: Sequence[Simplex], sense: int
    ) -> None:
        self._program = program
        self.point = policy_iteration(program, boxes, simplices, sense, _FIRST_ROUNDS).point
        self._outputs = program(flat(self.point))
        self.seeds = _seeds(self._outputs, sense)
        self.values = _objective(self.seeds, self._outputs)
        self._slopes: Array | None = None

    def objective(self, successes: Array, owners: NDArray[np.intp]) -> Array:
        return _objective(self.seeds[:, owners], np.array([successes, 1 - successes]))

    def slopes(self) -> Array:
        """Of the objective, at these points."""
        if self._slopes is None:
            self._slopes, _ = _slopes(self._program, self.point, self.seeds)
        return self._slopes

    def consider(self, points: Array, owners: NDArray[np.intp]) -> Array:
        """The objective at these points. Any that beats its owner's best takes its place."""
        outputs = self._outputs[:, owners]
        is_new = (points != self.point[:, :, owners]).any(axis=(0, 1))
        outputs[:, is_new] = self._program(flat(points[:, :, is_new]))
        values = _objective(self.seeds[:, owners], outputs)
        better = np.flatnonzero(values > self.values[owners])
        # In rising order, so that the best of each owner is written last.
        better = better[np.argsort(values[better])]
        self.values[owners[better]] = values[better]
        self.point[:, :, owners[better]] = points[:, :, better]
        self._outputs[:, owners[better]] = outputs[:, better]
        if len(better):
            self._slopes = None
        return values

    def extreme(self, left: Pieces) -> Extreme:
        """The best points, with an outer bound where pieces are left."""
        top = self.values.copy()
        np.maximum.at(top, left.owners, left.ceilings)
        # The objective is plus or minus one of the two outputs.
        value = np.clip(top * self.seeds.sum(axis=0), 0.0, 1.0)
        outer = np.where(self.seeds != 0, value, 1 - value)
        bound = np.where(top > self.values, outer, self._outputs)
        doubts = left.doubts.max(axis=1, initial=0.0)
        return Extreme(bound, self.point, exact=len(left.owners) == 0, doubts=doubts)


def branch_and_bound(
    program: Program, boxes: Boxes, simplices: Sequence[Simplex], sense: int, work: float
) -> Extreme:
    """Halves boxes until their enclosures meet the best point, or `work` operations are spent."""
    search = _Search(program, boxes, simplices, sense)
    cost = len(program.steps) + _OVERHEAD
    rounds = min(_MAX_ROUNDS, int(work / cost))
    pieces = search.examine(boxes, np.arange(boxes.lower.shape[2]))
    for _ in range(rounds - 1):
        count = len(pieces.owners)
        if count == 0 or count * cost > _MAX_CELLS:
            break
        pieces = search.examine(*_branched(pieces))
    return search.best.extreme(pieces)


class _Search:
    """Bounds boxes by the enclosures of the program and of its gradient."""

    def __init__(
        self, program: Program, boxes: Boxes, simplices: Sequence[Simplex], sense: int
    ) -> None:
        self._program = program
        self._simplices = simplices
        #: The parameters that are in no sum.
        self._loose = np.ones((len(boxes.lower), 1), dtype=bool)
        for simplex in simplices:
            self._loose[simplex.members] = False
        self.best = Incumbents(program, boxes, simplices, sense)

    def examine(self, boxes: Boxes, owners: NDArray[np.intp]) -> Pieces:
        """Bounds the objective in each box, and keeps those that may hold something better."""
        boxes, feasible = boxes.tightened(self._simplices)
        boxes = boxes.columns(feasible)
        owners = owners[feasible]
        seeds = self.best.seeds[:, owners]
        lower, upper = flat(np.minimum(*boxes)), flat(np.maximum(*boxes))
        direct, gradient = enclose(self._program, lower, upper, seeds)
        # A complement falls as its parameter rises.
        least = gradient.lower[0::2] - gradient.upper[1::2]
        most = gradient.upper[0::2] - gradient.lower[1::2]
        boxes = self._monotonicity_test(boxes, least, most)
        with np.errstate(invalid="ignore", over="ignore"):
            linear, doubts = self._mean_value_form(boxes, owners, least, most)
        # Success is at most 1, and minus failure at most 0.
        trivial = np.maximum(seeds.sum(axis=0), 0)
        ceilings = np.fmin(np.fmin(direct.upper, linear), trivial)
        best = self.best.values[owners]
        kept = ceilings > best + TOLERANCE * np.abs(best) + 1e-300
        informative = np.isfinite(doubts).all(axis=0) & (doubts.max(axis=0) > 0)
        doubts = np.where(informative, doubts, boxes.widths)
        return Pieces(boxes.columns(kept), owners[kept], ceilings[kept], doubts[:, kept])

    def _monotonicity_test(self, boxes: Boxes, least: Array, most: Array) -> Boxes:
        """A side along which the objective can only rise, or only fall, shrinks to its best end."""
        rises = (self._loose & (least >= 0))[:, None]
        falls = (self._loose & (most <= 0))[:, None]
        lower = np.where(rises, boxes.upper, boxes.lower)
        upper = np.where(falls & ~rises, boxes.lower, boxes.upper)
        return Boxes(lower, upper)

    def _mean_value_form(
        self, boxes: Boxes, owners: NDArray[np.intp], least: Array, most: Array
    ) -> tuple[Array, Array]:
        """A ceiling from the centre and the range of each slope, and each side's doubt in it."""
        slopes = np.nan_to_num((least + most) / 2, posinf=0, neginf=0)
        widths = boxes.widths
        centre = boxes.centre(self._simplices)
        vertex = boxes.vertex(slopes, self._simplices)
        self.best.consider(vertex, owners)
        at_centre = self.best.consider(centre, owners)
        doubts = np.where(widths > 0, (most - least) / 2 * widths, 0.0)
        rise = (slopes * difference(vertex, centre) + doubts).sum(axis=0)
        return at_centre + rise, doubts


def _branched(pieces: Pieces) -> tuple[Boxes, NDArray[np.intp]]:
    """The pieces halved at least once, with their owners."""
    boxes, owners, _, doubts = pieces
    while True:
        boxes, doubts = halved(boxes, doubts)
        owners = np.tile(owners, 2)
        if len(owners) > _FEW_BOXES:
            return boxes, owners


def halved(boxes: Boxes, doubts: Array) -> tuple[Boxes, Array]:
    """Each box cut across its most doubtful side: all lower halves, then all upper ones."""
    side = np.arange(len(doubts))[:, None] == doubts.argmax(axis=0)
    middle = (boxes.lower + boxes.upper) / 2
    raised = np.where(side[:, None], middle, boxes.lower)
    lowered = np.where(side[:, None], middle, boxes.upper)
    lower = np.concatenate([boxes.lower, raised], axis=2)
    upper = np.concatenate([lowered, boxes.upper], axis=2)
    return Boxes(lower, upper), np.tile(np.where(side, doubts / 2, doubts), 2)
