"""Branches and loops whose figures the loader has worked out, unless a value overrules them."""

from __future__ import annotations

from decimal import Decimal

from umlrel.binding.decisions import decide
from umlrel.binding.loops import bind_loop
from umlrel.binding.steps import Steps
from umlrel.binding.values import Values
from umlrel.model.behaviours import (
    SKIP,
    Behaviour,
    Choice,
    Decision,
    Repeat,
    TypedFailure,
    sequence,
)
from umlrel.model.diagnostics import Log, UmlrelError, error
from umlrel.model.drawn import Branching, DistributedLoop, Loop
from umlrel.model.values.expressions import (
    ONE,
    ZERO,
    Expression,
    Operation,
    complement,
    span,
    total,
)
from umlrel.model.values.quantities import LOOP_RIVALS

_NO_GAP = Decimal("1e-20")


def decision_of(drawn: Branching, values: Values, log: Log) -> Decision:
    name, place = f"'{drawn.owner.name}'", drawn.owner.location
    given = [values.get(branch, "probability") for branch in drawn.branches]
    others = sum(
        (weight for weight, own in zip(drawn.weights, given, strict=False) if not own), ZERO
    )
    if not drawn.weights or (any(given) and not others):
        return decide(name, place, drawn.branches, values, log)
    if any(given) and ONE - sum(drawn.weights, ZERO) > _NO_GAP:
        message = (
            f"the guards of {name} leave a gap, so what its other branches should get is unclear"
        )
        raise error(
            "branch-sum",
            message,
            place,
            "give every branch a probability, or close the gap in the model",
        )
    rest = complement(total([weight for weight in given if weight]))
    if span(rest).lower < 0:
        raise error(
            "branch-sum",
            f"branches of {name} can add up to more than 1",
            place,
            "lower one of them",
        )
    weights: list[Expression] = [
        own or (Operation("*", (rest, weight / others)) if weight else ZERO)
        for weight, own in zip(drawn.weights, given, strict=True)
    ]
    return Decision(name, tuple(weights), place)


def live_parts(drawn: Behaviour, values: Values) -> tuple[Behaviour, ...]:
    """The parts that a run can enter. The others are not bound, so their faults spoil nothing."""
    try:
        if isinstance(drawn, Branching):
            weights = decision_of(drawn, values, Log()).weights
            return tuple(
                part if span(weight).upper else SKIP
                for part, weight in zip(drawn.parts, weights, strict=True)
            )
        if isinstance(drawn, DistributedLoop):
            given = values.strongest([drawn.loop], *LOOP_RIVALS)
            return (
                drawn.parts
                if (span(given).upper if given else any(n for n, _ in drawn.counts))
                else (SKIP,)
            )
    except UmlrelError:  # reported when the node itself is bound
        return (SKIP,) * len(drawn.parts)
    return drawn.parts


def bind_branching(
    drawn: Branching, parts: list[Behaviour], values: Values, steps: Steps, log: Log
) -> Behaviour:
    choice = Choice(tuple(parts), decision_of(drawn, values, log))
    covered = sum(drawn.weights, ZERO)
    overruled = any(values.given(branch, "probability") for branch in drawn.branches)
    if not drawn.gap or overruled or ONE - covered <= _NO_GAP:
        return choice
    gap = steps.plain(drawn.owner, covered, drawn.gap._replace(point=None))
    return sequence(
        [gap if gap is SKIP else TypedFailure((gap,), (drawn.gap,)), choice if covered else SKIP]
    )


def bind_counted(drawn: DistributedLoop, body: Behaviour, values: Values, log: Log) -> Behaviour:
    if values.holder([drawn.loop], *LOOP_RIVALS):
        return bind_loop(Loop(drawn.parts, drawn.loop), body, values, log)
    if drawn.diagnostics:
        raise UmlrelError(*drawn.diagnostics)
    passes = tuple(Repeat((body,), Decimal(count)) if count else SKIP for count, _ in drawn.counts)
    decision = Decision(
        f"loop '{drawn.loop.name}'",
        tuple(mass for _, mass in drawn.counts),
        drawn.loop.location,
        kind="loop count",
        label=drawn.loop.name,
    )
    return Choice(passes, decision) if passes[1:] else passes[0]
