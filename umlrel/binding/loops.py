"""How often the body of a loop, an option or a repeated step runs."""

from __future__ import annotations

from decimal import Decimal

from umlrel.binding.values import Values
from umlrel.model.behaviours import (
    LEAVE,
    SKIP,
    Behaviour,
    Choice,
    Decision,
    DecisionKind,
    Repeat,
    Scope,
    While,
    sequence,
)
from umlrel.model.diagnostics import Location, Log, error
from umlrel.model.drawn import Gap, Loop, Occurrence
from umlrel.model.values.expressions import ONE, Expression, Interval, Parameter, complement, span


def either(
    chance: Expression,
    body: Behaviour,
    otherwise: Behaviour,
    name: str,
    location: Location,
    kind: DecisionKind = "branch",
) -> Choice:
    return Choice(
        (body, otherwise), Decision(name, (chance, complement(chance)), location, kind=kind)
    )


def bind_occurrence(occurrence: Occurrence, body: Behaviour, values: Values, log: Log) -> Behaviour:
    step = occurrence.step
    if occurrence.gap:
        _note_gap(occurrence.gap, values, log)
    if count := values.get(step, "count"):
        body = Repeat((body,), count)
    if chance := values.get(step, "probability"):
        body = either(chance, body, SKIP, f"'{step.name}'", step.location)
    return body


def _note_gap(gap: Gap, values: Values, log: Log) -> None:
    found = (values.reliability([holder]) for holder in gap.holders)
    reliability = next((value for value in found if value is not None), None)
    if reliability is None or (gap.must_fail and span(reliability).upper > 0):
        log.extend([gap.warning])
    elif gap.otherwise:
        log.extend([gap.otherwise])


def bind_loop(drawn: Loop, body: Behaviour, values: Values, log: Log) -> Behaviour:
    loop, least, most = drawn.loop, drawn.minimum or 0, drawn.maximum
    given = values.strongest([loop], "count", "probability")
    if given and given.quantity == "count":
        reach = span(given)
        if given.rank <= 0 and (reach.lower < least or (most is not None and reach.upper > most)):
            message = f"the count of loop '{loop.name}' is used, although it is outside the loop's drawn bounds"
            log.warn("loop-bounds", message, given.source)
        return Repeat((body,), given)
    if given and not drawn.tested_first:
        return sequence([body, _tested(drawn, body, given, log)])
    if given:
        return _tested(drawn, body, given, log)
    if most is not None:
        passes = Decimal(most) if least == most else Interval(Decimal(least), Decimal(most))
        return Repeat((body,), Parameter(loop.name, "count", passes, loop.location))
    log.assume(
        "loop-once",
        f"loop '{loop.name}' has no count, upper bound or probability; "
        f"it is taken to run {f'its minimum of {least} times' if least > 1 else 'once'}",
        loop.location,
        "give a count under 'loops' in a parameter file",
    )
    return Repeat((body,), Parameter(loop.name, "count", Decimal(max(least, 1)), loop.location))


def _tested(drawn: Loop, body: Behaviour, chance: Parameter, log: Log) -> Behaviour:
    """The passes that the lower bound demands, then a test before each further one."""
    loop, least, most = drawn.loop, drawn.minimum or 0, drawn.maximum
    if least or most is not None:
        log.warn(
            "loop-bounds",
            f"loop '{loop.name}' has both a probability and the bounds {least}..{'*' if most is None else most}; "
            "the probability is tested only before the passes that the bounds leave open",
            loop.location,
            "set the bounds to 0..* if the probability alone should decide",
        )
    further: Behaviour
    if most is not None:
        one_pass = either(chance, body, LEAVE, f"loop '{loop.name}'", loop.location, "loop test")
        further = Scope((Repeat((one_pass,), Decimal(most - least)),))
    elif span(chance).lower == ONE:
        raise error(
            "cycle-no-exit",
            f"loop '{loop.name}' repeats with probability 1, so it has no exit",
            chance.source,
            "give a probability below 1, or a count",
        )
    else:
        further = While((body,), chance)
    return sequence([Repeat((body,), Decimal(least)) if least else SKIP, further])
