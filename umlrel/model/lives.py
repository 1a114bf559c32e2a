"""Parts that fail and are repaired over time."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal, NamedTuple

from umlrel.model.behaviours import PerRun
from umlrel.model.elements import Element
from umlrel.model.records import dataclass
from umlrel.model.values.expressions import ONE, ZERO, Expression

#: A `fixed` part has only an availability: it is up or down once and for all.
LawName = Literal["exponential", "weibull", "lognormal", "fixed"]


class Life(NamedTuple):
    """How one copy of a component or host fails and comes back. Times are in hours."""

    law: LawName
    #: The rate; the shape and the scale; the median and the sigma; or the availability.
    numbers: tuple[Expression, ...]
    #: The mean of an exponential repair; None if it is never repaired.
    repair_time: Expression | None = None
    #: The share of failures that are found at once. The others stay hidden until a proof test.
    found: Expression = ONE
    proof_test: float | None = None

    @property
    def ages(self) -> bool:
        """Whether its failure rate changes with its age."""
        return self.law in ("weibull", "lognormal")

    @property
    def is_repaired(self) -> bool:
        return self.repair_time is not None

    @property
    def hides_failures(self) -> bool:
        return self.found != ONE


class Shares(NamedTuple):
    """Shares of a life's failure rate: of the failures that stay hidden, and of those found."""

    hidden: Expression = ONE
    found: Expression = ONE


WHOLE = Shares()
NO_SHARE = Shares(ZERO, ZERO)


@dataclass(frozen=True, eq=False, repr=False)
class Part(PerRun):
    """One copy of its `block`, as an analysis over time sees it. It has no `parts` to run."""

    life: Life
    #: What it is a replica of, and shares crews and shocks with: its block, unless types are mixed.
    group: Element
    #: Tells apart the copies of one block, as that of a `Step` does.
    label: str = ""
    #: What a common cause leaves of the failure rate; or for that cause, what it takes.
    own: Shares = WHOLE
    #: What strikes all working replicas at once. Each is then repaired on its own.
    shock: Shares = NO_SHARE
    #: How fast it ages while it waits as a spare; None if as fast as when it works.
    dormancy: Expression | None = None
    #: How many of its group's replicas are repaired at once; None for all of them.
    crews: int | None = None
    is_common_cause: bool = False

    @property
    def has_shock(self) -> bool:
        return self.shock != NO_SHARE

    def expressions(self) -> Iterable[Expression]:
        life = self.life
        optional = [value for value in (life.repair_time, self.dormancy) if value is not None]
        return (*life.numbers, life.found, *self.own, *self.shock, *optional)


class Switch(NamedTuple):
    """The switch to a spare, which works with the chance `coverage` each time it is needed."""

    block: Element
    label: str
    coverage: Expression
    #: Whether it serves all the replicas of its block: it is needed whenever a working one fails,
    #: and a bad switch lasts until the next repair. Any other is needed while the parts before it
    #: are down, and a bad switch lasts as long.
    between_replicas: bool = False
