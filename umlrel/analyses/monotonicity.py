"""Which way reliability moves when an uncertain parameter rises."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from umlrel.model.behaviours import SKIP, Behaviour, Choice, Leave, Repeat, Step, While, descendants
from umlrel.model.expressions import Expression, Operation, Parameter, span

RISES, FALLS, EITHER = 1, -1, 0


def directions(behaviours: Iterable[Behaviour]) -> dict[Parameter, int]:
    """The direction of every uncertain parameter; `EITHER` where the structure does not settle it."""
    found: dict[Parameter, int] = {}
    for behaviour in descendants(*behaviours):
        effect = RISES if isinstance(behaviour, Step) else FALLS if isinstance(behaviour, Repeat | While) else EITHER
        expressions = behaviour.expressions()
        if isinstance(behaviour, Choice) and _is_optional(behaviour):
            effect, expressions = FALLS, behaviour.decision.weights[:1]
        for expression in expressions:
            for parameter, direction in influences(expression, effect):
                found[parameter] = direction if found.get(parameter, direction) == direction else EITHER
    return found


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
            pending.extend((o, direction * slope) for o, slope in zip(part.operands, _slopes(part), strict=True))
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
            return [_sign(exponent), _sign(base, pivot=1)] if _sign(base) == RISES else [EITHER, EITHER]
    return [RISES] * len(operation.operands)
