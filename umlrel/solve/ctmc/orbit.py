"""The distributions of a large chain, step by step, until they keep their shape.

From then on, the states that can be left hold a quasi-stationary distribution: a step scales all
of them by one factor, and passes the rest to the states that cannot be left, the ends.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from umlrel.solve.circuit import Array
from umlrel.solve.ctmc.powers import NEGLIGIBLE
from umlrel.solve.errors import UnsolvableError

Record = TypeVar("Record")

#: The shape has settled when the factors by which a step scales the states are this near.
_SETTLED = 1e-12
#: The most that the bound on the shape's relative error may be.
_TOLERANCE = 1e-7
#: Below this, a probability is disturbed by those that were rounded to 0.
_TELLING = 1e-250
#: The share of the steps after which their trend must promise to settle in time.
_TRIAL = 0.04
#: The steps that the proof of a shape may take, for each that led to it.
_PROOF_STEPS = 20

TOO_SLOW = (
    "it is too large for its mix of fast and slow changes, as when some parts are repaired in "
    "hours and others only at a test, or never"
)


class Tail(NamedTuple, Generic[Record]):
    """The distribution after n more steps is `live` x kept + `ended` + `bound` x (1 - kept).

    There, kept is exp(-decay x n).
    """

    live: Array
    ended: Array
    #: Where the live probability is bound to end.
    bound: Array
    decay: float
    #: What a step from `live` alone records.
    record: Record

    def shares(self, steps: Array) -> tuple[Array, Array]:
        """Columns with kept and 1 - kept."""
        exponents = -self.decay * steps if self.decay else np.zeros(len(steps))
        return np.exp(exponents)[:, None], -np.expm1(exponents)[:, None]


class _Look(NamedTuple):
    steps: int
    #: How far apart the factors of the last step were.
    spread: float
    #: The probability of not being at an end.
    live: float


class Orbit(Generic[Record]):
    """`step` gives the next distribution, and a record of what is to be kept of this one."""

    def __init__(
        self,
        step: Callable[[Array], tuple[Array, Record]],
        start: Array,
        ends: NDArray[np.bool_],
        max_steps: int,
    ) -> None:
        self.records: list[Record] = []
        #: What follows the recorded steps, once that is known.
        self.tail: Tail[Record] | None = None
        self._step = step
        self._now = start
        self._ends = ends
        self._max_steps = max_steps
        self._looks: list[_Look] = []
        self._next_proof = 0

    def reach(self, steps: float) -> None:
        """Goes on until this many steps are recorded, or the tail is known."""
        while self.tail is None and len(self.records) < steps:
            if steps > self._max_steps and not self._may_settle():
                raise UnsolvableError(TOO_SLOW)
            # A look at the shape costs about as much as a step, so it is taken ever more seldom.
            for _ in range(1 + math.isqrt(len(self.records)) // 2):
                before = self._now
                self._now, record = self._step(before)
                self.records.append(record)
            self._now[self._now < NEGLIGIBLE] = 0
            self._look_for_tail(before)

    def _may_settle(self) -> bool:
        """Whether, by their trends, the shape settles or the live states empty in time."""
        taken = len(self.records)
        if taken >= self._max_steps:
            return False
        if taken < max(_TRIAL * self._max_steps, 4):
            return True
        then = self._looks[len(self._looks) * 2 // 3]
        now = self._looks[-1]
        settling = _repeats(then.spread, now.spread, _SETTLED)
        emptying = _repeats(then.live, now.live, _TELLING)
        return min(settling, emptying) * (now.steps - then.steps) <= 2 * self._max_steps

    def _look_for_tail(self, before: Array) -> None:
        taken = len(self.records)
        telling = ~self._ends & (np.maximum(before, self._now) > _TELLING)
        spread = _spread(before[telling], self._now[telling])
        self._looks.append(_Look(taken, spread, float(self._now[telling].sum())))
        if spread > _SETTLED or (taken < self._next_proof and telling.any()):
            return
        tail = self._tail(np.where(telling, self._now, 0.0))
        # For so many steps, the factors cannot move the shape by more than is tolerated.
        safe_steps = _TOLERANCE / (4 * max(spread, 1e-15))
        is_empty_by_then = tail.decay * safe_steps > -math.log(NEGLIGIBLE)
        proof_steps = min(safe_steps, _PROOF_STEPS * taken, self._max_steps - taken)
        if is_empty_by_then or self._forgets(tail, int(proof_steps)):
            self.tail = tail
        self._next_proof = 4 * taken

    def _tail(self, live: Array) -> Tail[Record]:
        later, record = self._step(live)
        ended = self._now * self._ends
        lost = later[self._ends].sum()
        if lost == 0:
            return Tail(live, ended, np.zeros(len(live)), 0.0, record)
        kept = max(later[~self._ends].sum(), NEGLIGIBLE)
        bound = later * self._ends / lost * live.sum()
        return Tail(live, ended, bound, math.log1p(lost / kept), record)

    def _forgets(self, tail: Tail[Record], steps: int) -> bool:
        """Whether, within these steps, half of each state's probability comes by way of one hub.

        That is Doeblin's condition, and rules out a change too slow to be seen in one step. The
        shape is then off by at most 4 x steps x the spread of the factors.
        """
        telling = tail.live > 0
        half = tail.live[telling] / 2
        hub = np.argmax(tail.live)
        others = tail.live.copy()
        for _ in range(steps + 1):
            others[hub] = 0
            if (others[telling] <= half).all():
                return True
            others = self._step(others)[0] * telling * math.exp(tail.decay)
        return False


def _repeats(then: float, now: float, goal: float) -> float:
    """How often a fall by the same factor must be repeated to get to the goal."""
    if not goal < now < then < math.inf:
        return math.inf
    return math.log(now / goal) / math.log(then / now)


def _spread(before: Array, after: Array) -> float:
    """How far apart the factors are by which a step scaled the states, relative to the least."""
    if not len(before):
        return 0.0
    if not (before.all() and after.all()):
        return math.inf
    factors = after / before
    return float(factors.max()) / float(factors.min()) - 1
