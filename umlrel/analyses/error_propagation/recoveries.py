"""What a recovery does about wrong values.

It sees whatever is wrong at the end of what it protects. Its handler starts from the same input,
so it can make good an error that arose inside, but none that came in.
"""

from __future__ import annotations

from collections.abc import Sequence

from umlrel.analyses.error_propagation.passages import (
    ENDED,
    INCOMING,
    LEFT_WRONG,
    WRONG,
    Passage,
    chance_of,
    error_and_fate,
    followed_by,
    lane_for,
    transparent,
    unmasked,
)
from umlrel.engine import outcomes
from umlrel.engine.numbers import Chance
from umlrel.engine.outcomes import BLAME, FAILED, LEFT, Lane, Outcome, typed
from umlrel.solve.circuit import Number, add_up


def recovered(protected: Passage, handler: Passage, handled: Chance) -> Passage:
    """With the chance `handled`, the handler takes over from a failure of any type."""
    on_correct = _taken_over(protected.on_correct, handler.on_correct)
    before = _blamed_on_input(protected.on_wrong)
    on_wrong = _taken_over(before, unmasked(handler.on_correct))
    return Passage(
        outcomes.weighted(handled, [on_correct, protected.on_correct]),
        outcomes.weighted(handled, [on_wrong, before]),
    )


def _taken_over(protected: Outcome, handler: Outcome) -> Outcome:
    failure = add_up(protected(lane) for lane in protected.lanes if lane.stops and lane != LEFT)
    untouched = Outcome(protected.success, {LEFT: protected(LEFT)} if protected(LEFT) else {})
    return outcomes.weighted([1.0, failure], [untouched, handler])


def caught(
    protected: Passage, handlers: Sequence[Passage], catches: Sequence[frozenset[str]]
) -> Passage:
    """Each handler takes over from the failures of its types.

    The type of a wrong input is not known here, so that is taken to start every handler.
    """
    wanted: set[Lane] = set()
    for type_id in frozenset[str]().union(*catches):
        wanted.update([typed(FAILED, type_id), typed(BLAME, type_id)])
    seen: dict[Lane, Number] = {}
    for lane, amount in protected.on_correct.lanes.items():
        error, _ = error_and_fate(lane)
        key = error if error in wanted else lane
        seen[key] = seen.get(key, 0.0) + amount
    attempt = Outcome(protected.on_correct.success, seen)
    on_correct = outcomes.caught(attempt, [handler.on_correct for handler in handlers], catches)

    on_wrong = _blamed_on_input(protected.on_wrong)
    for handler in handlers:
        only_if_wrong = transparent(handler.on_correct)._replace(on_correct=outcomes.NEUTRAL)
        on_wrong = followed_by(on_wrong, only_if_wrong)
    return Passage(on_correct, on_wrong)


def _blamed_on_input(outcome: Outcome) -> Outcome:
    """Without the wrong input a handler might have helped, so that takes all the blame."""
    lanes = {LEFT: outcome(LEFT)}
    for fate in (WRONG, LEFT_WRONG, ENDED):
        lanes[lane_for(INCOMING, fate)] = chance_of(outcome, fate)
    return Outcome(outcome.success, {lane: chance for lane, chance in lanes.items() if chance})
