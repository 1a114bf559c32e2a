"""Turns the probabilities given for some branches into a decision that adds up to 1."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal

from umlrel.binding.values import Values
from umlrel.model.behaviours import Decision
from umlrel.model.diagnostics import Location, Log, UmlrelError, error, listing
from umlrel.model.elements import Element
from umlrel.model.expressions import ONE, ZERO, Expression, Operation, Parameter, complement, show, span, total

_NORMALISED = Decimal("0.01")
# Sums this near to 1 come from writing thirds and the like as floats; they need no warning.
_ROUNDING = Decimal("1e-12")


def decide(
    name: str,
    location: Location,
    branches: Sequence[Element | None],
    values: Values,
    log: Log,
    quantity: str = "probability",
) -> Decision:
    """`name` says what decides, as in "decision 'In stock?'"."""
    given = [values.get(branch, quantity) for branch in branches]
    known = [weight for weight in given if weight]
    missing = [branch.name if branch else "" for branch, weight in zip(branches, given, strict=True) if not weight]
    whole = total(list(known))
    reach = span(whole)
    if missing and reach.lower <= ONE:
        share: Expression = complement(whole)
        if len(missing) > 1:
            share = Operation("/", (share, Decimal(len(missing))))
        if len(missing) > 1 and reach.lower < ONE:
            log.assume(
                "branch-uniform",
                f"{name}: {listing(missing)} have no {quantity}, and are taken as equally likely",
                location,
                "give them in the model, or in a parameter file",
            )
        return Decision(name, tuple(weight or share for weight in given), location)
    if reach.lower > ONE + _NORMALISED or reach.upper < ONE - _NORMALISED:
        raise _bad_sum(name, location, known)
    if reach.lower == reach.upper == ONE:
        return Decision(name, tuple(known), location)
    if reach.lower > ONE + _ROUNDING or reach.upper < ONE - _ROUNDING:
        log.warn(
            "branch-normalised",
            f"branches of {name} add up to {show(reach.lower)}; they are scaled to add up to 1",
            location,
        )
    return Decision(name, tuple(Operation("/", (w, whole)) if w else ZERO for w in given), location)


def _bad_sum(name: str, location: Location, known: list[Parameter]) -> UmlrelError:
    def shown(expression: Expression) -> str:
        reach = span(expression)
        return show(reach.lower if reach.lower == reach.upper else reach)

    def place(source: Location) -> str:
        return f"line {source.line}" if source.file == location.file else str(source)

    parts = listing((f"'{p.name}' is {shown(p)} ({place(p.source)})" for p in known), quote="")
    return error(
        "branch-sum",
        f"branches of {name} add up to {shown(total(list(known)))}, not 1",
        location,
        f"{parts}; change one, or leave one out to take the remainder",
    )
