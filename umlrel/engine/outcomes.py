"""How the outcomes of parts make the outcome of a whole. No rule here takes a small number from a subtraction."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from umlrel.model.behaviours import END, Gate
from umlrel.solve.blame import Part, series_blame
from umlrel.solve.circuit import Number, add_up, apply, is_zero
from umlrel.solve.elimination import Row, expected_gains
from umlrel.solve.operations import GEOMETRIC, POWER


class Lane(NamedTuple):
    """A quantity that adds up along a run.

    Lanes that `stop` are the ways not to get through, so with `success` they add up to 1. The
    others are only carried along: blame for a failure, or an expected cost.
    """

    name: Hashable
    stops: bool


FAILED = Lane("failed", True)
LEFT = Lane("left", True)
#: The failure again, with each part multiplied by the marker of its cause.
BLAME = Lane("blame", False)


class _OfType(NamedTuple):
    lane: Lane
    type_id: str


def typed(lane: Lane, type_id: str) -> Lane:
    """The part of FAILED or BLAME that is kept apart because a handler wants its type."""
    return Lane(_OfType(lane, type_id), lane.stops)


class Outcome(NamedTuple):
    success: Number
    lanes: dict[Lane, Number]

    def __call__(self, lane: Lane) -> Number:
        return self.lanes.get(lane, 0.0)

    @property
    def stopped(self) -> Number:
        """1 - success."""
        return add_up(amount for lane, amount in self.lanes.items() if lane.stops)


NEUTRAL = Outcome(1.0, {})


def _add_into(
    lanes: dict[Lane, Number], factor: Number, more: dict[Lane, Number]
) -> dict[Lane, Number]:
    for lane, amount in more.items():
        lanes[lane] = lanes.get(lane, 0.0) + factor * amount
    return lanes


def in_series(outcomes: Iterable[Outcome]) -> Outcome:
    success: Number = 1.0
    lanes: dict[Lane, Number] = {}
    for outcome in outcomes:
        _add_into(lanes, success, outcome.lanes)
        success = success * outcome.success
    whole = Outcome(success, lanes)
    # A product of rounded numbers near 1 drifts, and shared calls square the drift; its complement does not drift.
    if (
        isinstance(success, float)
        and success > 0.5
        and lanes
        and isinstance(stopped := whole.stopped, float)
    ):
        return Outcome(1 - stopped, lanes)
    return whole


def weighted(weights: Iterable[Number], outcomes: Iterable[Outcome]) -> Outcome:
    success: Number = 0.0
    lanes: dict[Lane, Number] = {}
    for weight, outcome in zip(weights, outcomes, strict=True):
        _add_into(lanes, weight, outcome.lanes)
        success = success + weight * outcome.success
    return Outcome(success, lanes)


def repeated(body: Outcome, count: Number) -> Outcome:
    stopped = body.stopped
    passes = apply(GEOMETRIC, body.success, stopped, count)
    return Outcome(apply(POWER, body.success, stopped, count), _add_into({}, passes, body.lanes))


def tested(body: Outcome, again: Number, done: Number) -> Outcome:
    """A test before each pass. Looping for ever counts as failure."""
    away = done + again * body.stopped
    stuck = is_zero(away)
    away = away + stuck
    return Outcome(done / away, _add_into({FAILED: stuck}, again / away, body.lanes))


def recovered(protected: Outcome, handler: Outcome) -> Outcome:
    failed = protected(FAILED)
    kept = {lane: amount for lane, amount in protected.lanes.items() if lane not in (FAILED, BLAME)}
    return Outcome(
        protected.success + failed * handler.success, _add_into(kept, failed, handler.lanes)
    )


def caught(
    protected: Outcome, handlers: Sequence[Outcome], catches: Sequence[Iterable[str]]
) -> Outcome:
    success, lanes = protected.success, dict(protected.lanes)
    amounts = [
        add_up(lanes.pop(typed(FAILED, name), 0.0) for name in sorted(names)) for names in catches
    ]
    for name in (name for names in catches for name in names):
        lanes.pop(typed(BLAME, name), None)
    for amount, handler in zip(amounts, handlers, strict=True):
        success = success + amount * handler.success
        _add_into(lanes, amount, handler.lanes)
    return Outcome(success, lanes)


def untyped(outcome: Outcome) -> Outcome:
    """The outcome where no handler is left to tell failures apart."""
    lanes: dict[Lane, Number] = {}
    for lane, amount in outcome.lanes.items():
        _add_into(lanes, 1.0, {lane.name.lane if isinstance(lane.name, _OfType) else lane: amount})
    return Outcome(outcome.success, lanes)


def together(parts: Sequence[Outcome]) -> Outcome:
    """If m parts fail at once, each takes 1/m of the failure."""
    lanes: dict[Lane, Number] = {}
    for position, part in enumerate(parts):
        down: list[Number] = [1.0]  # the chance that 0, 1, ... of the others fail
        for other in (*parts[:position], *parts[position + 1 :]):
            down = [
                a * other.success + b * other.stopped
                for a, b in zip([*down, 0.0], [0.0, *down], strict=True)
            ]
        _add_into(lanes, add_up(chance * (1 / m) for m, chance in enumerate(down, 1)), part.lanes)
    return Outcome(in_series(Outcome(part.success, {}) for part in parts).success, lanes)


def structured(parts: Sequence[Outcome], gates: Sequence[Gate], marker: Number | None) -> Outcome:
    """A block diagram, blamed as a whole if it has a marker."""
    from umlrel.solve.blocks import solve_blocks

    leaves = [as_leaf(part, marker is None) for part in parts]
    return of_blocks(solve_blocks(leaves, gates), marker)


def as_leaf(outcome: Outcome, blamed: bool = True, needs: tuple[Part, ...] = ()) -> Part:
    return Part(
        outcome.success, outcome.stopped, outcome.lanes.get(BLAME) if blamed else None, needs
    )


def of_blocks(whole: Part, marker: Number | None) -> Outcome:
    """With a marker, that takes the blame for all but the hosts that the whole cannot do without."""
    blame = whole.blame or 0.0
    if marker is not None:
        blame = series_blame(whole.needs, whole.failure * marker)
    return Outcome(whole.success, {FAILED: whole.failure, BLAME: blame})


def scoped(body: Outcome) -> Outcome:
    return Outcome(
        body.success + body(LEFT), {lane: n for lane, n in body.lanes.items() if lane != LEFT}
    )


def chained(
    states: Sequence[Outcome], transitions: Iterable[Iterable[tuple[int, Number]]]
) -> Outcome:
    """A Cheung chain: each state's outcome, and its (target, probability) pairs."""
    lanes = list(dict.fromkeys([FAILED, *(lane for state in states for lane in state.lanes)]))
    rows = []
    for state, pairs in zip(states, transitions, strict=True):
        moves: dict[int, Number] = {}
        for target, probability in pairs:
            if probability != 0.0:
                moves[target] = moves.get(target, 0.0) + state.success * probability
        finished = moves.pop(END, 0.0)
        rows.append(
            Row(moves, state.stopped + finished, [finished, *(state(lane) for lane in lanes)])
        )
    success, *amounts = expected_gains(rows, [0.0, *(float(lane == FAILED) for lane in lanes)])
    return Outcome(success, dict(zip(lanes, amounts, strict=True)))
