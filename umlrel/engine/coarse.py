"""A method's circuit with each decision, loop and chain kept as one operation, for bounding it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING

from umlrel.engine import outcomes
from umlrel.engine.numbers import Numbers
from umlrel.engine.outcomes import FAILED, Lane, Outcome, lanes_of, never_ending
from umlrel.model.behaviours import Cause
from umlrel.model.design import BoundScenario
from umlrel.model.values.expressions import Parameter
from umlrel.solve.circuit import Number
from umlrel.solve.conditioned import Conditioned
from umlrel.solve.expectation import Draw
from umlrel.solve.whole_chains import State, WholeChain

if TYPE_CHECKING:
    from umlrel.engine.evaluator import Method


class _Blameless(Numbers):
    """Bounds need no blame, and without markers none is recorded."""

    def marker(self, cause: Cause) -> Number:
        return 0.0


def coarse_circuit(
    scenario: BoundScenario, method: Method, free: Iterable[Parameter]
) -> Conditioned:
    numbers = _Blameless(free)
    token = outcomes.WHOLE_CHAINS.set(partial(_whole_chain, {}))
    try:
        success = method(scenario, numbers).success
    finally:
        outcomes.WHOLE_CHAINS.reset(token)
    draws = [Draw(chance, {term: (1.0, 0.0)}) for term, chance in numbers.draws.items()]
    inputs = list(chain.from_iterable(numbers.inputs.values()))
    return Conditioned(inputs, success, [*draws, *numbers.joint.values()])


def _whole_chain(
    by_shape: dict[Hashable, WholeChain],
    states: Sequence[Outcome],
    transitions: outcomes.Transitions,
) -> Outcome:
    """As `outcomes.chained`. A shape is compiled once, since `rbd` has it for each block."""
    lanes = [lane for lane in lanes_of(states) if _is_used(lane, states)]
    # If failure is all that stops a run, it is the complement, and its slopes cancel exactly.
    only_fails = all(lane == FAILED for lane in lanes if lane.stops)
    lanes = [lane for lane in lanes if lane != FAILED]
    if not only_fails:
        lanes.append(FAILED)

    targets, numbers = [], []
    for state, pairs in zip(states, transitions, strict=True):
        possible = [(target, weight) for target, weight in pairs if weight != 0.0]
        targets.append([target for target, _ in possible])
        weights = [weight for _, weight in possible]
        numbers.append(State(state.success, weights, [state(lane) for lane in lanes]))
    whole = WholeChain(targets, never_ending(lanes)[1:], [lane.stops for lane in lanes])
    whole = by_shape.setdefault((*map(tuple, targets), *lanes), whole)
    success, *amounts = whole.of(numbers)
    return Outcome(success, {FAILED: 1.0 - success} | dict(zip(lanes, amounts, strict=True)))


def _is_used(lane: Lane, states: Sequence[Outcome]) -> bool:
    return any(state(lane) != 0.0 for state in states)
