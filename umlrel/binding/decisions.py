"""Turns the probabilities given for some branches into a decision that adds up to 1."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal

from umlrel.binding.values import Values
from umlrel.model.behaviours import Decision
from umlrel.model.diagnostics import Location, Log, UmlrelError, error, listing
from umlrel.model.elements import Element
from umlrel.model.values.affine import origin, span_of_sum
from umlrel.model.values.distributions import Distribution
from umlrel.model.values.evidence import Evidence
from umlrel.model.values.expressions import (
    ONE,
    ZERO,
    Expression,
    Interval,
    Operation,
    Parameter,
    complement,
    show,
    span,
    total,
)

_NORMALISED = Decimal("0.01")
# Sums this near to 1 come from writing thirds and the like as floats; they need no warning.
_ROUNDING = Decimal("1e-12")


def unknown_probability(branch: Element | None, location: Location) -> Parameter:
    return Parameter(
        branch.name if branch else "", "probability", Interval(ZERO, ONE), location, rank=-1
    )


def decide(
    name: str,
    location: Location,
    branches: Sequence[Element | None],
    values: Values,
    log: Log,
    quantity: str = "probability",
) -> Decision:
    """`name` says what decides, as in "decision 'In stock?'"."""
    given = _weights(branches, values, quantity)
    known = [weight for weight in given if weight]
    missing = [
        branch.name if branch else ""
        for branch, weight in zip(branches, given, strict=True)
        if not weight
    ]
    missing = [branch.removeprefix(f"{name} -> ") for branch in missing]  # a long name is said once
    if (
        not missing
        and any(weight.swept for weight in known)
        and (scaled := _make_room(name, location, known, log))
    ):
        return scaled
    whole = total(list(known))
    reach = span_of_sum(whole)
    if len(missing) > 1 and reach.lower < ONE and values.settings.unknown_branches == "bounds":
        message = f"{name}: {listing(missing)} have no {quantity}, so the result spans the best and the worst case"
        log.warn("branch-unknown", message, location)
        weights = [
            weight or unknown_probability(branch, location)
            for branch, weight in zip(branches, given, strict=True)
        ]
        return _constrained(name, location, weights, weights)
    if missing and reach.lower <= ONE:
        # Where the given ones could exceed 1, the remainder becomes a parameter that keeps them from it.
        rest = (
            unknown_probability(branches[given.index(None)], location)
            if reach.upper > ONE
            else None
        )
        share = rest or complement(whole)
        if len(missing) > 1:
            share = Operation("/", (share, Decimal(len(missing))))
        if len(missing) > 1 and reach.lower < ONE:
            log.assume(
                "branch-uniform",
                f"{name}: {listing(missing)} have no {quantity}, and are taken as equally likely",
                location,
                "give them in the model or a parameter file, or use --unknown-branches bounds",
            )
        shared = [weight or share for weight in given]
        return (
            _constrained(name, location, shared, [*known, rest])
            if rest
            else Decision(name, tuple(shared), location)
        )
    if reach.lower != reach.upper:
        return _constrained(name, location, known, known)
    if abs(reach.lower - ONE) > _NORMALISED:
        raise _bad_sum(name, location, known)
    if reach.lower == ONE:
        return Decision(name, tuple(known), location)
    if abs(reach.lower - ONE) > _ROUNDING:
        message = (
            f"branches of {name} add up to {show(reach.lower)}; they are scaled to add up to 1"
        )
        log.warn("branch-normalised", message, location)
    return Decision(
        name, tuple(Operation("/", (w, reach.lower)) if w else ZERO for w in given), location
    )


def _weights(
    branches: Sequence[Element | None], values: Values, quantity: str
) -> list[Parameter | None]:
    """Each branch's value, if it has one. All that cannot be used are reported together."""
    weights = []
    problems = Log()
    for branch in branches:
        try:
            weights.append(values.get(branch, quantity))
        except UmlrelError as problem:
            problems.extend(problem.diagnostics)
    if len(weights) < len(branches):
        raise UmlrelError(*problems)
    return weights


def _make_room(
    name: str, location: Location, weights: list[Parameter], log: Log
) -> Decision | None:
    """A swept branch moves alone, so the others shrink or grow in proportion."""
    swept, others = (
        total([weight for weight in weights if weight.swept == side]) for side in (True, False)
    )
    if span(swept).upper > ONE or not span(others).lower:
        return None
    log.assume(
        "branch-scaled",
        f"the other branches of {name} keep their proportions in the sweep",
        location,
    )
    room = Operation("/", (complement(swept), others))
    return Decision(
        name, tuple(w if w.swept else Operation("*", (w, room)) for w in weights), location
    )


def _constrained(
    name: str, location: Location, weights: Sequence[Expression], terms: list[Parameter]
) -> Decision:
    """A decision whose uncertain `terms` may take only values that add up to 1 with the others."""
    free = [origin(term) for term in terms if span(term).lower != span(term).upper]
    if len(set(free)) < len(free) or not all(
        p.uncertain and not isinstance(p.value, Distribution) for p in free
    ):
        raise error(
            "branch-sum",
            f"branches of {name} do not add up to 1 for every value of their formulas or distributions",
            location,
            "leave one branch out to take the remainder, and keep the sum of the others at most 1",
        )
    fixed = span(total([term for term in terms if span(term).lower == span(term).upper])).lower
    ranges = [
        list(p.value.focal_elements) if isinstance(p.value, Evidence) else [span(p)] for p in free
    ]
    least = span(total([fixed, *(max(r.lower for r in options) for options in ranges)])).lower
    most = span(total([fixed, *(min(r.upper for r in options) for options in ranges)])).lower
    if least > ONE + _ROUNDING or most < ONE - _ROUNDING:
        raise _bad_sum(
            name,
            location,
            terms,
            f"{'at least' if least > ONE else 'at most'} {show(least if least > ONE else most)}",
        )
    return Decision(name, tuple(weights), location, tuple(free), fixed)


def _bad_sum(
    name: str, location: Location, known: list[Parameter], amount: str = ""
) -> UmlrelError:
    def shown(expression: Expression) -> str:
        reach = span(expression)
        return show(reach.lower if reach.lower == reach.upper else reach)

    def place(source: Location) -> str:
        return f"line {source.line}" if source.file == location.file else str(source)

    parts = listing((f"'{p.name}' is {shown(p)} ({place(p.source)})" for p in known), quote="")
    return error(
        "branch-sum",
        f"branches of {name} add up to {amount or shown(total(list(known)))}, not 1",
        location,
        f"{parts}; change one, or leave one out to take the remainder",
    )
