"""Which way reliability moves when an uncertain parameter rises."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, assert_never

from umlrel.model.behaviours import (
    SKIP,
    Behaviour,
    Bound,
    Call,
    Choice,
    Filter,
    Graph,
    Leave,
    Parallel,
    PerRun,
    Recover,
    Repeat,
    Scope,
    Sequence,
    Step,
    Structure,
    TypedFailure,
    While,
    descendants,
    fold,
    parts_that_count,
)
from umlrel.model.values.expressions import Expression, Operation, Parameter, span

if TYPE_CHECKING:
    from umlrel.engine.common_causes import Share
    from umlrel.model.joint import JointLaw

#: Directions multiply like signs.
RISES, FALLS, EITHER = 1, -1, 0


def directions(
    behaviours: Iterable[Behaviour], laws: Iterable[JointLaw] = ()
) -> dict[Parameter, int]:
    """The direction of each uncertain parameter; `EITHER` where the structure leaves it open."""
    found: dict[Parameter, int] = {}
    nodes = list(descendants(*behaviours, parts=parts_that_count))
    unsettled = _under_partial_handlers(nodes) | _around_masking(nodes)
    shares = _harmful_shares(nodes)
    for node in nodes:
        expressions = node.expressions()
        if node in unsettled:
            effect = EITHER
        elif node in shares:
            add_influences(found, shares[node].whole, RISES)
            effect = FALLS
            expressions = [shares[node].beta]
        elif isinstance(node, Choice) and _is_optional(node):
            effect = FALLS
            expressions = node.decision.weights[:1]  # the other is its complement
        else:
            effect = _effect(node)
        for expression in expressions:
            add_influences(found, expression, effect)

    facts = [node.joint for node in unsettled if isinstance(node, PerRun)]
    unsettled_laws = {fact.law for fact in facts if fact}
    for law in laws:
        for operand, effect in zip(law.operands, law.directions, strict=True):
            add_influences(found, operand, EITHER if law in unsettled_laws else effect)
    return found


def _harmful_shares(nodes: list[Behaviour]) -> dict[Behaviour, Share]:
    if not any(isinstance(node, Step) and node.common_cause for node in nodes):
        return {}
    from umlrel.engine.common_causes import harmful_shares  # here, for start-up time

    return harmful_shares(nodes)


def add_influences(found: dict[Parameter, int], expression: Expression, effect: int) -> None:
    """A parameter that is found with two directions has neither."""
    for parameter, direction in influences(expression, effect):
        if found.setdefault(parameter, direction) != direction:
            found[parameter] = EITHER


def _effect(node: Behaviour) -> int:
    """Which way reliability moves when one of the node's own numbers rises."""
    if not isinstance(node, Bound):  # a plugin's own form
        return EITHER
    match node:
        case Step() | Recover():
            return RISES
        case Repeat() | While() | Filter():
            return FALLS
        case Choice() | Graph() | TypedFailure():
            return EITHER
        case Sequence() | Parallel() | Structure() | PerRun():
            return EITHER  # these have no numbers of their own
        case Scope() | Leave() | Call():
            return EITHER  # nor have these
        case _:
            assert_never(node)


def masks(node: Behaviour) -> bool:
    """Whether it is a filter that may put a wrong value right."""
    return isinstance(node, Filter) and span(node.propagation).lower < 1


def _around_masking(nodes: list[Behaviour]) -> set[Behaviour]:
    """Where more work can help, since it may mask; and recovery can harm, by ending a run."""
    if not any(map(masks, nodes)):
        return set()

    def may_mask(node: Behaviour, parts: list[bool]) -> bool:
        return any(parts) or masks(node) or isinstance(node, Call)

    known: dict[Behaviour, bool] = {}
    optional = [node for node in nodes if isinstance(node, Repeat | While | Choice)]
    masking = [node for node in optional if fold(node, may_mask, known)]
    handling = [node for node in nodes if isinstance(node, Recover) and node.parts[1:] != (SKIP,)]
    return {*masking, *handling}


def _under_partial_handlers(nodes: list[Behaviour]) -> set[Behaviour]:
    """Where failing can help: an early, handled failure forestalls a later, unhandled one."""
    recoveries = [node for node in nodes if isinstance(node, Recover) and node.catches]
    if not recoveries:
        return set()

    known: dict[Behaviour, frozenset[str]] = {}
    caught: set[str] = set()
    partly_handled = []
    for recovery in recoveries:
        caught.update(*recovery.catches)
        attempt = recovery.parts[0]
        raised = fold(attempt, _failure_types, known)
        if not any(raised <= types for types in recovery.catches):
            partly_handled.append(attempt)
    below = list(descendants(*partly_handled))
    if any(isinstance(node, Call) for node in below):
        below = nodes

    # A failure that no handler wants is the end of the run, wherever it happens.
    handled = [node for node in below if _can_be_caught(node, caught)]
    arranging = [node for node in below if not isinstance(node, Step)]
    return {*descendants(*handled), *arranging}


def _failure_types(node: Behaviour, parts: list[frozenset[str]]) -> frozenset[str]:
    """The ids of the types that it may fail with, where "" is none, or one that is not known."""
    of_parts = frozenset[str]().union(*parts)
    if not isinstance(node, Bound):  # a plugin's own form
        return of_parts
    match node:
        case TypedFailure():
            return frozenset(cause.type_id for cause in node.causes)
        case Step() | Call():
            return frozenset([""])
        case Sequence() | Parallel() | Choice() | Graph() | Repeat() | While():
            return of_parts
        case Recover() | Structure() | PerRun() | Scope() | Leave():
            return of_parts
        case _:
            assert_never(node)


def _can_be_caught(node: Behaviour, caught: set[str]) -> bool:
    if not isinstance(node, TypedFailure):
        return False
    return any(cause.type_id in caught for cause in node.causes)


def _is_optional(choice: Choice) -> bool:
    """Whether it either runs something to its end or skips it, which can only be safer."""
    if choice.parts[1:] != (SKIP,) or choice.decision.free:
        return False
    return not any(isinstance(node, Leave) for node in descendants(choice.parts[0]))


def influences(expression: Expression, effect: int = RISES) -> Iterator[tuple[Parameter, int]]:
    """Each uncertain parameter in an expression, with its effect on that, times `effect`."""
    seen = set()
    pending = [(expression, effect)]
    while pending:
        entry = pending.pop()
        if entry in seen:
            continue
        seen.add(entry)
        part, direction = entry
        if isinstance(part, Operation):
            for operand, slope in zip(part.operands, _slopes(part), strict=True):
                pending.append((operand, direction * slope))
        elif isinstance(part, Parameter):
            if part.uncertain:
                yield part, direction
            elif isinstance(part.value, Operation | Parameter):
                pending.append((part.value, direction))


def _sign(expression: Expression, pivot: int = 0) -> int:
    """The side of `pivot` that an expression keeps to."""
    reach = span(expression)
    if reach.lower >= pivot:
        return RISES
    if reach.upper <= pivot:
        return FALLS
    return EITHER


def _slopes(operation: Operation) -> list[int]:
    """Which way the result moves when each operand rises."""
    match operation.operator, operation.operands:
        case "-" | "odds", _:
            return [RISES, FALLS]
        case "*", (left, right):
            return [_sign(right), _sign(left)]
        case "/", (left, right):
            return [_sign(right), -_sign(left)]
        case "^", (base, exponent) if _sign(base) == RISES:
            return [_sign(exponent), _sign(base, pivot=1)]
        case "^", (_, _):
            return [EITHER, EITHER]
    return [RISES] * len(operation.operands)
