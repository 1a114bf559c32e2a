"""Which way reliability moves when an uncertain parameter rises."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import assert_never

from umlrel.model.behaviours import (
    SKIP,
    Behaviour,
    Bound,
    Call,
    Choice,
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
)
from umlrel.model.values.expressions import Expression, Operation, Parameter, span

RISES, FALLS, EITHER = 1, -1, 0


def directions(behaviours: Iterable[Behaviour]) -> dict[Parameter, int]:
    """The direction of every uncertain parameter; `EITHER` where the structure does not settle it."""
    found: dict[Parameter, int] = {}
    nodes = list(descendants(*behaviours))
    unsettled = _under_partial_handlers(nodes)
    for behaviour in nodes:
        effect = _effect(behaviour)
        expressions = behaviour.expressions()
        if isinstance(behaviour, Choice) and _is_optional(behaviour):
            effect, expressions = FALLS, behaviour.decision.weights[:1]
        if behaviour in unsettled:
            effect, expressions = EITHER, behaviour.expressions()
        for expression in expressions:
            for parameter, direction in influences(expression, effect):
                found[parameter] = (
                    direction if found.get(parameter, direction) == direction else EITHER
                )
    return found


def _effect(node: Behaviour) -> int:
    """Which way reliability moves when one of the node's own numbers rises."""
    if not isinstance(node, Bound):  # a plugin's own form
        return EITHER
    match node:
        case Step():
            return RISES
        case Repeat() | While():
            return FALLS
        case Choice() | Graph() | TypedFailure():
            return EITHER
        case Sequence() | Parallel() | Recover() | Structure() | PerRun():
            return EITHER  # these have no numbers of their own
        case Scope() | Leave() | Call():
            return EITHER  # nor have these
        case _:
            assert_never(node)


def _under_partial_handlers(nodes: list[Behaviour]) -> set[Behaviour]:
    """Where failing can help: an early failure that is handled forestalls a later one that is not."""
    handlers = [node for node in nodes if isinstance(node, Recover) and node.catches]
    if not handlers:
        return set()
    raised: dict[Behaviour, frozenset[str]] = {}

    def types(node: Behaviour, parts: list[frozenset[str]]) -> frozenset[str]:
        if isinstance(node, TypedFailure):
            return frozenset(cause.type_id for cause in node.causes)
        return frozenset([""]) if isinstance(node, Step | Call) else frozenset().union(*parts)

    partial = [
        h.parts[0]
        for h in handlers
        if not any(fold(h.parts[0], types, raised) <= names for names in h.catches)
    ]
    below = list(descendants(*partial))
    if any(isinstance(node, Call) for node in below):
        below = nodes
    caught = frozenset().union(*(names for handler in handlers for names in handler.catches))
    # A failure that no handler wants is the end of the run, wherever it happens.
    handled = [
        n
        for n in below
        if isinstance(n, TypedFailure) and any(cause.type_id in caught for cause in n.causes)
    ]
    return {*descendants(*handled), *(node for node in below if not isinstance(node, Step))}


def _is_optional(choice: Choice) -> bool:
    """Whether it either runs something to its end or skips it, which can only be safer."""
    if choice.parts[1:] != (SKIP,) or choice.decision.free:
        return False
    return not any(isinstance(node, Leave) for node in descendants(choice.parts[0]))


def influences(expression: Expression, effect: int = RISES) -> Iterator[tuple[Parameter, int]]:
    """Each uncertain parameter in an expression, with `effect` times its effect on the expression."""
    seen = set()
    pending = [(expression, effect)]
    while pending:
        part, direction = entry = pending.pop()
        if entry in seen:
            continue
        seen.add(entry)
        if isinstance(part, Operation):
            pending.extend(
                (o, direction * slope)
                for o, slope in zip(part.operands, _slopes(part), strict=True)
            )
        elif isinstance(part, Parameter):
            if part.uncertain:
                yield part, direction
            elif isinstance(part.value, Operation | Parameter):
                pending.append((part.value, direction))


def _sign(expression: Expression, pivot: int = 0) -> int:
    reach = span(expression)
    return RISES if reach.lower >= pivot else FALLS if reach.upper <= pivot else EITHER


def _slopes(operation: Operation) -> list[int]:
    match operation.operator, operation.operands:
        case "-" | "odds", _:
            return [RISES, FALLS]
        case "*", (left, right):
            return [_sign(right), _sign(left)]
        case "/", (left, right):
            return [_sign(right), -_sign(left)]
        case "^", (base, exponent):
            return (
                [_sign(exponent), _sign(base, pivot=1)]
                if _sign(base) == RISES
                else [EITHER, EITHER]
            )
    return [RISES] * len(operation.operands)
