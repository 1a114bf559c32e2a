"""The joint law of parts whose states depend on each other, as those of a spare and its primary."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from umlrel.model.records import dataclass
from umlrel.model.values.expressions import Expression, Parameter


@dataclass(frozen=True, eq=False, repr=False)
class JointLaw:
    """One draw for a whole run, whose outcome is a pattern that settles several facts at once."""

    #: The parts, for messages.
    names: tuple[str, ...]
    #: Whether each fact holds, for each outcome.
    patterns: tuple[tuple[bool, ...], ...]
    operands: tuple[Expression, ...]
    #: From the circuit numbers of the operands, each with its complement, the patterns' chances.
    chances: Callable[[Sequence[Any]], Sequence[Any]]
    #: Which way reliability moves when each operand rises; 0 where that is not proven.
    directions: tuple[int, ...]
    #: For an operand that is a failure rate: the chance that the part would have on its own.
    #: Sensitivity asks what a change of that chance is worth.
    alone: Mapping[int, Parameter]
    #: Whether it counts repair during the mission, and proof tests.
    has_repair: bool = False
    has_tests: bool = False
    #: Whether no run succeeds unless its first fact holds. Where that does not, the other facts
    #: are those at the moment when it ceased to.
    is_vital: bool = False

    @property
    def first_fact(self) -> Fact:
        return Fact(self, 0)


class Fact(NamedTuple):
    """One place in the patterns of a law."""

    law: JointLaw
    column: int
