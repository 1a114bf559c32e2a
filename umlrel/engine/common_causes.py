"""The redundant groups that a greater common cause can only harm.

A group of copies with reliability r succeeds with r^beta * g(x), where x = r^(1 - beta). If no way
to succeed needs two copies, g is concave, whichever hosts are up. Then g(x) / x falls as x rises
with beta, and so does the group's reliability, r * g(x) / x.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from umlrel.model.behaviours import Behaviour, PerRun, Sequence, Step, Structure, descendants
from umlrel.model.values.expressions import ONE, Expression, Operation


class Share(NamedTuple):
    """What a step's reliability is made of: `whole` to the power of `beta`, or of 1 - `beta`."""

    whole: Expression
    beta: Expression


def harmful_shares(nodes: Iterable[Behaviour]) -> dict[Behaviour, Share]:
    """The steps of those groups: their copies and their common cause."""
    groups = [node for node in nodes if isinstance(node, Structure)]
    places: Counter[Step] = Counter()
    for group in groups:
        for part in group.parts:
            places.update(_powers_in(part))

    found: dict[Behaviour, Share] = {}
    for group in groups:
        shares = _shares_of(group)
        # A lifetime that two groups have in common ties them together.
        if all(places[step] == 1 for step in shares):
            found.update(shares.items())
    return found


def _shares_of(group: Structure) -> dict[Step, Share]:
    """Empty unless it has one common cause, and any one copy is enough."""
    by_part = [_powers_in(part) for part in group.parts]
    if any(len(steps) > 1 for steps in by_part):
        return {}
    steps = {position: found[0] for position, found in enumerate(by_part) if found}
    causes = [position for position, step in steps.items() if step.common_cause]
    rule, inputs = group.gates[-1]
    if len(causes) != 1 or rule != len(inputs) or causes[0] not in inputs:
        return {}

    share = Share(*_operands(steps[causes[0]]))
    copies = set(steps) - set(causes)
    if not all(_is_copy(steps[position], share) for position in copies):
        return {}
    if _most_copies_needed(group, copies) > 1:
        return {}
    return dict.fromkeys(steps.values(), share)


def _powers_in(part: Behaviour) -> list[Step]:
    """The steps that it always needs, and whose reliability is a power."""
    found = []
    for node in descendants(part, parts=_always_needed):
        if not (isinstance(node, Step) and isinstance(node.reliability, Operation)):
            continue
        if node.reliability.operator == "^":
            found.append(node)
    return found


def _always_needed(node: Behaviour) -> tuple[Behaviour, ...]:
    is_own_life = isinstance(node, PerRun) and not node.joint
    return node.parts if is_own_life or isinstance(node, Sequence) else ()


def _operands(step: Step) -> tuple[Expression, ...]:
    assert isinstance(step.reliability, Operation)
    return step.reliability.operands


def _is_copy(step: Step, share: Share) -> bool:
    whole, exponent = _operands(step)
    return _are_same(whole, share.whole) and _are_same(exponent, Operation("-", (ONE, share.beta)))


def _are_same(one: Expression, other: Expression) -> bool:
    """Whether they are one formula of the same parameters."""
    if one is other or not (isinstance(one, Operation) and isinstance(other, Operation)):
        return one == other
    if one.operator != other.operator or len(one.operands) != len(other.operands):
        return False
    return all(map(_are_same, one.operands, other.operands))


def _most_copies_needed(group: Structure, copies: set[int]) -> int:
    """No minimal way to succeed has more of these parts."""
    counts = [int(position in copies) for position in range(len(group.parts))]
    for rule, inputs in group.gates:
        greatest_first = sorted((counts[number] for number in inputs), reverse=True)
        needed = rule if isinstance(rule, int) else len(inputs)
        counts.append(sum(greatest_first[:needed]))
    return counts[-1]
