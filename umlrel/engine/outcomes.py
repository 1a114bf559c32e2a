"""How the outcomes of parts make the outcome of a whole.

No rule here takes a small number from a subtraction.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from contextvars import ContextVar
from typing import NamedTuple

from umlrel.model.behaviours import END, Gate
from umlrel.solve.blame import Part, series_blame
from umlrel.solve.circuit import Number, add_up, apply, has_terms, is_zero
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


def whole_lane(lane: Lane) -> Lane:
    """The lane that a typed one is a part of; any other as it is."""
    return lane.name.lane if isinstance(lane.name, _OfType) else lane


class Outcome(NamedTuple):
    """The chance that a run gets through a behaviour, and what it adds to each lane there."""

    success: Number
    lanes: dict[Lane, Number]

    def __call__(self, lane: Lane) -> Number:
        return self.lanes.get(lane, 0.0)

    @property
    def stopped(self) -> Number:
        """1 - success."""
        return add_up(amount for lane, amount in self.lanes.items() if lane.stops)


NEUTRAL = Outcome(1.0, {})

#: For each state of a chain, its (target, probability) pairs.
Transitions = Iterable[Iterable[tuple[int, Number]]]
#: While `engine.coarse` sets this, it records each chain, in place of the chain's arithmetic.
WHOLE_CHAINS: ContextVar[Callable[[Sequence[Outcome], Transitions], Outcome] | None] = ContextVar(
    "whole_chains", default=None
)


def _add_into(
    lanes: dict[Lane, Number], factor: Number, more: dict[Lane, Number]
) -> dict[Lane, Number]:
    """Adds `factor` times `more` to `lanes`, and returns those."""
    for lane, amount in more.items():
        lanes[lane] = lanes.get(lane, 0.0) + factor * amount
    return lanes


def in_series(outcomes: Iterable[Outcome]) -> Outcome:
    """One after the other, for as long as they succeed."""
    success: Number = 1.0
    lanes: dict[Lane, Number] = {}
    for outcome in outcomes:
        _add_into(lanes, success, outcome.lanes)
        success = success * outcome.success
    whole = Outcome(success, lanes)
    # A product of rounded numbers near 1 drifts, and shared calls square the drift.
    # Its complement does not drift.
    if isinstance(success, float) and success > 0.5 and lanes:
        stopped = whole.stopped
        if isinstance(stopped, float):
            return Outcome(1 - stopped, lanes)
    return whole


def weighted(weights: Iterable[Number], outcomes: Iterable[Outcome]) -> Outcome:
    """One of them, each with its probability."""
    success: Number = 0.0
    lanes: dict[Lane, Number] = {}
    for weight, outcome in zip(weights, outcomes, strict=True):
        _add_into(lanes, weight, outcome.lanes)
        success = success + weight * outcome.success
    return Outcome(success, lanes)


def chosen(weights: Sequence[Number], outcomes: Sequence[Outcome]) -> Outcome:
    """As `weighted`, for weights that add up to 1 whatever the parameters are."""
    if not (WHOLE_CHAINS.get() and has_terms(weights)):
        return weighted(weights, outcomes)
    ends = [[(END, 1.0)]] * len(outcomes)
    return chained([NEUTRAL, *outcomes], [list(enumerate(weights, 1)), *ends])


def repeated(body: Outcome, count: Number) -> Outcome:
    """The body, `count` times."""
    stopped = body.stopped
    passes_begun = apply(GEOMETRIC, body.success, stopped, count)
    success = apply(POWER, body.success, stopped, count)
    return Outcome(success, _add_into({}, passes_begun, body.lanes))


def tested(body: Outcome, again: Number, done: Number) -> Outcome:
    """A test before each pass. Looping for ever counts as failure."""
    if WHOLE_CHAINS.get():
        return chained([NEUTRAL, body], [[(1, again), (END, done)], [(0, 1.0)]])
    last_round = done + again * body.stopped  # the chance that no further test follows
    endless = is_zero(last_round)
    last_round = last_round + endless  # so that it is never 0
    success = done / last_round
    passes_begun = again / last_round
    return Outcome(success, _add_into({FAILED: endless}, passes_begun, body.lanes))


def recovered(
    protected: Outcome, handler: Outcome, handled: Number = 1.0, unhandled: Number = 0.0
) -> Outcome:
    """With the chance `handled`, the handler takes over from a failure of any type."""
    lanes = {}
    for lane, amount in protected.lanes.items():
        if whole_lane(lane) not in (FAILED, BLAME):
            lanes[lane] = amount
        elif unhandled != 0.0:
            lanes[lane] = unhandled * amount
    taken_over = handled * untyped(protected)(FAILED)
    success = protected.success + taken_over * handler.success
    return Outcome(success, _add_into(lanes, taken_over, handler.lanes))


def caught(
    protected: Outcome, handlers: Sequence[Outcome], catches: Sequence[Iterable[str]]
) -> Outcome:
    """Each handler takes over from the failures of its types."""
    # All are taken out first, since no handler catches the failure of another.
    lanes = dict(protected.lanes)
    chances = [_take_out(lanes, type_ids) for type_ids in catches]
    success = protected.success
    for chance, handler in zip(chances, handlers, strict=True):
        success = success + chance * handler.success
        _add_into(lanes, chance, handler.lanes)
    return Outcome(success, lanes)


def _take_out(lanes: dict[Lane, Number], type_ids: Iterable[str]) -> Number:
    """Removes the failures of these types with their blame, and gives their probability."""
    failures = []
    for type_id in sorted(type_ids):
        failures.append(lanes.pop(typed(FAILED, type_id), 0.0))
        lanes.pop(typed(BLAME, type_id), None)
    return add_up(failures)


def untyped(outcome: Outcome) -> Outcome:
    """The outcome where no handler is left to tell failures apart."""
    lanes: dict[Lane, Number] = {}
    for lane, amount in outcome.lanes.items():
        _add_into(lanes, 1.0, {whole_lane(lane): amount})
    return Outcome(outcome.success, lanes)


def together(parts: Sequence[Outcome]) -> Outcome:
    """If m parts fail at once, each takes 1/m of the failure."""
    lanes: dict[Lane, Number] = {}
    for position, part in enumerate(parts):
        others = (*parts[:position], *parts[position + 1 :])
        chances = _how_many_fail(others)
        share = add_up(chance * (1 / m) for m, chance in enumerate(chances, 1))
        _add_into(lanes, share, part.lanes)
    all_succeed = in_series(Outcome(part.success, {}) for part in parts)
    return Outcome(all_succeed.success, lanes)


def _how_many_fail(parts: Iterable[Outcome]) -> list[Number]:
    """The chance that 0, 1, 2, ... of the parts fail."""
    chances: list[Number] = [1.0]
    for part in parts:
        pairs = zip([*chances, 0.0], [0.0, *chances], strict=True)
        chances = [same * part.success + one_fewer * part.stopped for same, one_fewer in pairs]
    return chances


def structured(parts: Sequence[Outcome], gates: Sequence[Gate], marker: Number | None) -> Outcome:
    """A block diagram, blamed as a whole if it has a marker."""
    from umlrel.solve.blocks import solve_blocks  # here, for start-up time

    leaves = [as_leaf(part, blamed=marker is None) for part in parts]
    return of_blocks(solve_blocks(leaves, gates), marker)


def as_leaf(outcome: Outcome, blamed: bool = True, needs: tuple[Part, ...] = ()) -> Part:
    """The outcome as a part of a block diagram."""
    blame = outcome.lanes.get(BLAME) if blamed else None
    return Part(outcome.success, outcome.stopped, blame, needs)


def of_blocks(whole: Part, marker: Number | None) -> Outcome:
    """A marker takes the blame for all but the hosts that the whole cannot do without."""
    blame = whole.blame or 0.0
    if marker is not None:
        blame = series_blame(whole.needs, whole.failure * marker)
    return Outcome(whole.success, {FAILED: whole.failure, BLAME: blame})


def scoped(body: Outcome) -> Outcome:
    """A run that leaves the body early has succeeded."""
    lanes = {lane: amount for lane, amount in body.lanes.items() if lane != LEFT}
    return Outcome(body.success + body(LEFT), lanes)


def lanes_of(outcomes: Iterable[Outcome]) -> list[Lane]:
    """`FAILED`, and then every other lane that one of the outcomes has."""
    lanes = [FAILED]
    for outcome in outcomes:
        lanes += outcome.lanes
    return list(dict.fromkeys(lanes))


def never_ending(lanes: Sequence[Lane]) -> list[float]:
    """The success of a run that goes on for ever, and then its amount in each lane: it fails."""
    return [0.0, *(1.0 if lane == FAILED else 0.0 for lane in lanes)]


def chained(states: Sequence[Outcome], transitions: Transitions) -> Outcome:
    """A Cheung chain of states with these outcomes."""
    if as_a_whole := WHOLE_CHAINS.get():
        transitions = [list(pairs) for pairs in transitions]
        if _varies(states, transitions):
            return as_a_whole(states, transitions)
    lanes = lanes_of(states)
    rows = []
    for state, pairs in zip(states, transitions, strict=True):
        moves: dict[int, Number] = {}
        for target, probability in pairs:
            if probability != 0.0:
                moves[target] = moves.get(target, 0.0) + state.success * probability
        finished = moves.pop(END, 0.0)
        gains = [finished, *(state(lane) for lane in lanes)]
        rows.append(Row(moves, state.stopped + finished, gains))
    success, *amounts = expected_gains(rows, never_ending(lanes))
    return Outcome(success, dict(zip(lanes, amounts, strict=True)))


def _varies(states: Sequence[Outcome], transitions: Transitions) -> bool:
    for state, pairs in zip(states, transitions, strict=True):
        if has_terms([state.success, *state.lanes.values(), *(chance for _, chance in pairs)]):
            return True
    return False
