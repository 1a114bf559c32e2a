"""A chain with correct and wrong values as a plain chain, for `engine.coarse`.

It has a layer of the states for a correct value, and one for each error that a run can carry.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from umlrel.analyses.error_propagation.passages import (
    INCOMING,
    WRONG,
    Passage,
    add,
    error_and_fate,
    lane_for,
)
from umlrel.engine import outcomes
from umlrel.engine.outcomes import NEUTRAL, Lane, Outcome
from umlrel.model.behaviours import END
from umlrel.solve.circuit import Number

#: A state, the error that a run carries there if any, and whether the state's work is done.
_Place = tuple[int, Lane | None, bool]
#: Where a run goes on to; or the lane in which it stops.
_Ways = list[tuple[_Place | Lane, Number]]


def layered(states: Sequence[Passage], exits: Sequence[Mapping[int, Number]]) -> Passage:
    """As `chains.chained`, where nothing is blamed."""
    return Passage(*(_from((0, error, False), states, exits) for error in (None, INCOMING)))


def _from(
    start: _Place, states: Sequence[Passage], exits: Sequence[Mapping[int, Number]]
) -> Outcome:
    places: list[_Place | Lane] = [start]
    numbers: dict[_Place | Lane, int] = {start: 0, (END, None, False): END}
    parts = []
    transitions: list[list[tuple[int, Number]]] = []
    for place in places:  # it grows as new ones are met
        if isinstance(place, Lane):
            parts.append(Outcome(0.0, {place: 1.0}))
            transitions.append([(END, 1.0)])
            continue
        ways = _ways_from(place, states, exits)
        for target, _ in ways:
            if target not in numbers:
                numbers[target] = len(places)
                places.append(target)
        parts.append(NEUTRAL)
        transitions.append([(numbers[target], chance) for target, chance in ways])
    return outcomes.chained(parts, transitions)


def _ways_from(
    place: _Place, states: Sequence[Passage], exits: Sequence[Mapping[int, Number]]
) -> _Ways:
    """Their chances add up to 1."""
    state, carried, is_done = place
    if state == END:
        assert carried
        return [(lane_for(carried, WRONG), 1.0)]
    if is_done:
        return [((target, carried, False), chance) for target, chance in exits[state].items()]

    outcome = states[state].on_wrong if carried else states[state].on_correct
    lanes: dict[Lane, Number] = {}
    for lane, amount in outcome.lanes.items():
        error, fate = error_and_fate(lane)
        if lane.stops:
            add(lanes, lane_for(carried if carried and error == INCOMING else error, fate), amount)
    ways: _Ways = [((state, None, True), outcome.success)]
    for lane, amount in lanes.items():
        error, fate = error_and_fate(lane)
        ways.append(((state, error, True) if fate == WRONG else lane, amount))
    return [(target, chance) for target, chance in ways if chance != 0.0]
