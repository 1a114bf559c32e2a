"""What a behaviour makes of a correct input and of a wrong one, and how such passages combine.

An outcome's `success` is a correct output. Its plain lanes end the run, as for any method. A run
that goes on with a wrong value is in the lane of its first error, in the state `WRONG`, until that
error is masked or something ends the run. So its type and its blame go along with it.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from umlrel.engine import outcomes
from umlrel.engine.outcomes import LEFT, NEUTRAL, Lane, Outcome
from umlrel.solve.circuit import Number, add_up

#: What has become of a run whose value is wrong: it is at the end of the behaviour, has jumped out
#: of it, or has been ended.
Fate = Literal["wrong", "left wrong", "ended"]
WRONG: Fate = "wrong"
LEFT_WRONG: Fate = "left wrong"
ENDED: Fate = "ended"
FATES = (WRONG, LEFT_WRONG, ENDED)

#: Stands for the error in the input, whatever its type and its blame.
INCOMING = Lane("incoming", stops=True)


class _Unended(NamedTuple):
    error: Lane
    fate: Fate


def lane_for(error: Lane, fate: Fate) -> Lane:
    if fate == ENDED:
        return error
    return Lane(_Unended(error, fate), error.stops)


def error_and_fate(lane: Lane) -> tuple[Lane, Fate]:
    if isinstance(lane.name, _Unended):
        return lane.name
    return lane, ENDED


class Passage(NamedTuple):
    on_correct: Outcome
    on_wrong: Outcome


UNCHANGED = Passage(NEUTRAL, Outcome(0.0, {lane_for(INCOMING, WRONG): 1.0}))


def add(lanes: dict[Lane, Number], lane: Lane, amount: Number) -> None:
    lanes[lane] = lanes.get(lane, 0.0) + amount


def errors_in(outcome: Outcome, fate: Fate) -> dict[Lane, Number]:
    """The amount of each error that has this fate."""
    found = {}
    for lane, amount in outcome.lanes.items():
        error, its_fate = error_and_fate(lane)
        if its_fate == fate and error != LEFT:
            found[error] = amount
    return found


def chance_of(outcome: Outcome, fate: Fate) -> Number:
    return add_up(amount for error, amount in errors_in(outcome, fate).items() if error.stops)


def with_fate(outcome: Outcome, fate: Fate) -> Outcome:
    """The outcome, with this fate for every error in it."""
    lanes: dict[Lane, Number] = {}
    for lane, amount in outcome.lanes.items():
        error, _ = error_and_fate(lane)
        add(lanes, lane if lane == LEFT else lane_for(error, fate), amount)
    return Outcome(outcome.success, lanes)


def as_failures(outcome: Outcome) -> Outcome:
    """The outcome where a wrong value is as bad as none."""
    return with_fate(outcome, ENDED)


def unmasked(outcome: Outcome) -> Outcome:
    """What the same run does to a wrong input of which it masks nothing."""
    fates = {
        WRONG: outcome.success + chance_of(outcome, WRONG),
        LEFT_WRONG: outcome(LEFT) + chance_of(outcome, LEFT_WRONG),
        ENDED: chance_of(outcome, ENDED),
    }
    lanes = {lane_for(INCOMING, fate): chance for fate, chance in fates.items() if chance != 0.0}
    return Outcome(0.0, lanes)


def transparent(on_correct: Outcome) -> Passage:
    """The passage of what masks no wrong input."""
    return Passage(on_correct, unmasked(on_correct))


def followed_by(first: Outcome, following: Passage) -> Outcome:
    """The outcome once the runs that get through the first part have passed the next one."""
    lanes: dict[Lane, Number] = {}
    for lane, amount in first.lanes.items():
        if error_and_fate(lane)[1] != WRONG:
            lanes[lane] = amount
    for lane, amount in following.on_correct.lanes.items():
        add(lanes, lane, first.success * amount)

    errors, is_wrong = errors_in(first, WRONG), chance_of(first, WRONG)
    for lane, amount in following.on_wrong.lanes.items():
        error, fate = error_and_fate(lane)
        if error == INCOMING:
            for earlier, its_amount in errors.items():
                add(lanes, lane_for(earlier, fate), its_amount * amount)
        elif errors:
            add(lanes, lane, is_wrong * amount)
    stays_correct = first.success * following.on_correct.success
    return _without_drift(Outcome(stays_correct + is_wrong * following.on_wrong.success, lanes))


def _without_drift(outcome: Outcome) -> Outcome:
    """A product of numbers near 1 drifts, so such a number is taken from all the others."""
    chances = {lane: amount for lane, amount in outcome.lanes.items() if lane.stops}
    if not all(isinstance(chance, float) for chance in (outcome.success, *chances.values())):
        return outcome
    if isinstance(outcome.success, float) and outcome.success > 0.5:
        return Outcome(1.0 - outcome.stopped, outcome.lanes)
    passed_on = lane_for(INCOMING, WRONG)
    chance = chances.pop(passed_on, 0.0)
    if isinstance(chance, float) and chance > 0.5:
        rest = outcome.success + add_up(chances.values())
        return Outcome(outcome.success, outcome.lanes | {passed_on: 1.0 - rest})
    return outcome


def in_series(parts: Iterable[Passage]) -> Passage:
    """Each takes the output of the one before."""
    whole = UNCHANGED
    for part in parts:
        if whole is UNCHANGED:
            whole = part
        elif part is not UNCHANGED:
            whole = Passage(followed_by(whole.on_correct, part), followed_by(whole.on_wrong, part))
    return whole


def side_by_side(parts: Sequence[Passage]) -> Passage:
    """All take the same input, and the output is correct only if that of each is."""
    if not parts:
        return UNCHANGED
    on_correct, on_wrong = parts[0]
    for part in parts[1:]:
        on_correct = followed_by(on_correct, transparent(part.on_correct))
        on_wrong = followed_by(on_wrong, transparent(part.on_wrong))
    return Passage(on_correct, on_wrong)


def weighted(weights: Sequence[Number], parts: Sequence[Passage]) -> Passage:
    """One of them, each with its probability."""
    return Passage(
        outcomes.chosen(weights, [part.on_correct for part in parts]),
        outcomes.chosen(weights, [part.on_wrong for part in parts]),
    )


def repeated(body: Passage, count: int) -> Passage:
    """By repeated squaring."""
    whole, square = UNCHANGED, body
    while count:
        if count % 2:
            whole = in_series([whole, square])
        count //= 2
        if count:
            square = in_series([square, square])
    return whole


def scoped(body: Outcome) -> Outcome:
    """A run that leaves the body early goes on, with the value that it has."""
    lanes: dict[Lane, Number] = {}
    for lane, amount in body.lanes.items():
        error, fate = error_and_fate(lane)
        add(lanes, lane_for(error, WRONG) if fate == LEFT_WRONG else lane, amount)
    return outcomes.scoped(Outcome(body.success, lanes))
