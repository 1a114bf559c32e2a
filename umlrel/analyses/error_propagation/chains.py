"""A chain whose runs carry a correct or a wrong value, so that it has each state twice.

An error is followed first, to learn its fate from each state on. The chain with both values then
books each new error under that fate, and so needs no further states for types and blame.
"""

from __future__ import annotations

from collections.abc import Sequence

from umlrel.analyses.error_propagation.passages import (
    ENDED,
    FATES,
    INCOMING,
    LEFT_WRONG,
    WRONG,
    Fate,
    Passage,
    add,
    chance_of,
    error_and_fate,
    lane_for,
)
from umlrel.engine.outcomes import WHOLE_CHAINS, Lane, Outcome, lanes_of, never_ending
from umlrel.model.behaviours import END
from umlrel.solve.circuit import Number, add_up
from umlrel.solve.elimination import Row, gains_by_state

#: The probability of each next state, or of `END`.
Exits = dict[int, Number]
_Fates = dict[Fate, Number]


def chained(states: Sequence[Passage], exits: Sequence[Exits]) -> Passage:
    """The passage from the first state to the end."""
    if WHOLE_CHAINS.get():
        from umlrel.analyses.error_propagation.layers import layered  # here, for start-up time

        return layered(states, exits)
    fates = _fates(states, exits)
    # State i has the rows 2i, for a correct value, and 2i + 1.
    rows, gains = [], []
    for state, onward in zip(states, exits, strict=True):
        after = _fates_after(onward, fates)
        for outcome in state:
            rows.append(_row(outcome, onward))
            gains.append(_gains(outcome, onward, after))
    lanes = lanes_of(gains)
    for row, gain in zip(rows, gains, strict=True):
        row.gains = [gain.success, *(gain(lane) for lane in lanes)]

    totals = gains_by_state(rows, never_ending(lanes), wanted=2)
    on_correct, on_wrong = [_outcome(totals[row], lanes) for row in (0, 1)]
    for fate, chance in fates[0].items():
        if chance != 0.0:
            on_wrong.lanes[lane_for(INCOMING, fate)] = chance
    return Passage(on_correct, on_wrong)


def _outcome(totals: list[Number], lanes: list[Lane]) -> Outcome:
    success, *amounts = totals
    return Outcome(success, dict(zip(lanes, amounts, strict=True)))


def _fates(states: Sequence[Passage], exits: Sequence[Exits]) -> dict[int, _Fates]:
    """What becomes of an error that enters each state, unless it is masked."""
    passed_on = lane_for(INCOMING, WRONG)
    rows = []
    for (_, outcome), onward in zip(states, exits, strict=True):
        moves = {target: outcome(passed_on) * chance for target, chance in onward.items()}
        finished = moves.pop(END, 0.0)
        others = [lane for lane in outcome.lanes if lane.stops and lane != passed_on]
        leave = finished + outcome.success + add_up(outcome(lane) for lane in others)
        gains = [finished, outcome(lane_for(INCOMING, LEFT_WRONG)), outcome(INCOMING)]
        rows.append(Row(_possible(moves), leave, gains))
    totals = gains_by_state(rows, [0.0] * len(FATES), wanted=len(rows))
    fates = {state: dict(zip(FATES, gains, strict=True)) for state, gains in totals.items()}
    return fates | {END: {WRONG: 1.0, LEFT_WRONG: 0.0, ENDED: 0.0}}


def _fates_after(onward: Exits, fates: dict[int, _Fates]) -> _Fates:
    """What becomes of an error that leaves a state."""
    after: _Fates = dict.fromkeys(FATES, 0.0)
    for target, chance in onward.items():
        for fate in FATES:
            after[fate] = after[fate] + chance * fates[target][fate]
    return after


def _row(outcome: Outcome, onward: Exits) -> Row:
    """Where a run goes from one state with one value. The gains are filled in later."""
    is_wrong = chance_of(outcome, WRONG)
    stopping = [lane for lane in outcome.lanes if lane.stops and error_and_fate(lane)[1] != WRONG]
    leave = add_up(outcome(lane) for lane in stopping)
    moves: Exits = {}
    for target, chance in onward.items():
        if target == END:
            leave = leave + (outcome.success + is_wrong) * chance
        else:
            moves[2 * target] = outcome.success * chance
            moves[2 * target + 1] = is_wrong * chance
    return Row(_possible(moves), leave, [])


def _gains(outcome: Outcome, onward: Exits, after: _Fates) -> Outcome:
    """What one visit adds to the outcome of the chain. An older error has been booked already."""
    lanes: dict[Lane, Number] = {}
    for lane, amount in outcome.lanes.items():
        error, fate = error_and_fate(lane)
        if error == INCOMING:
            continue
        if fate != WRONG:
            add(lanes, lane, amount)
            continue
        for later, chance in after.items():
            if chance != 0.0:
                add(lanes, lane_for(error, later), amount * chance)
    return Outcome(outcome.success * onward.get(END, 0.0), lanes)


def _possible(moves: Exits) -> Exits:
    return {target: chance for target, chance in moves.items() if chance != 0.0}
