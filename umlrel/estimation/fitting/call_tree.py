"""The fitted model: what each operation calls, and how each part fails."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from umlrel.estimation.counting.records import Operation
from umlrel.estimation.counting.tally import Counts, no_counts
from umlrel.estimation.fitting.chains import END, START, Chain
from umlrel.estimation.fitting.proportions import Beta, Proportion
from umlrel.estimation.fitting.visits import Target
from umlrel.model.values.quantities import QUANTITIES
from umlrel.solve.graphs import strong_components

#: The service that calls, and the one that is called.
Link = tuple[str, str]


@dataclass(eq=False)
class Site:
    """One operation's calls of another, and what it does when they fail."""

    target: Target
    #: The failures of first attempts, of second ones, and so on.
    by_attempt: list[Proportion] = field(default_factory=list)
    #: Of the failed attempts short of the last that was ever made, those that were tried again.
    retried: Proportion = field(default_factory=Proportion)
    #: For first and for later attempts, if they fail at different rates: see `Routine.exposure`.
    exposures: tuple[float, float] | None = None
    fallback: Site | None = None
    #: Of the calls whose last attempt failed, those that went on to the fallback.
    fell_back: Proportion = field(default_factory=Proportion)
    #: Of the calls that failed for good, those that made the caller fail.
    fatal: Proportion = field(default_factory=Proportion)

    @property
    def attempts(self) -> int:
        return len(self.by_attempt)

    @property
    def most_attempts(self) -> int:
        """As many of them as a model can hold."""
        return min(self.attempts, int(QUANTITIES["attempts"].upper))

    @property
    def is_survived(self) -> bool:
        """Whether a failure was ever seen to be harmless. One that never occurred is not."""
        return bool(self.fatal) and self.fatal.estimate < 1

    def with_fallbacks(self) -> Iterator[Site]:
        site: Site | None = self
        while site:
            yield site
            site = site.fallback


@dataclass(eq=False)
class Routine:
    """What one operation does."""

    operation: Operation
    executions: Counts = field(default_factory=no_counts)
    #: Failures that no failed call explains, out of the executions that could have shown one.
    own_failures: Proportion = field(default_factory=Proportion)
    rejections: Proportion = field(default_factory=Proportion)
    #: Its failure rate as a multiple of its service's: it succeeds with R to this power.
    exposure: float = 1.0
    sites: dict[Target, Site] = field(default_factory=dict)
    chain: Chain = field(default_factory=lambda: Chain({START: {END: 1.0}}, {}, {START: 0.0}))
    #: The calls after which no execution went on, so that what follows them is unknown.
    dead_ends: list[Target] = field(default_factory=list)

    def all_sites(self) -> Iterator[Site]:
        for site in self.sites.values():
            yield from site.with_fallbacks()


@dataclass(eq=False)
class CallTree:
    routines: dict[Operation, Routine]
    #: The own failures of each service. It has no trials if the data cannot say.
    components: dict[str, Proportion]
    #: The calls that failed on the way, out of all calls.
    connectors: dict[Link, Proportion]

    @cached_property
    def parts(self) -> int:
        """How many failure probabilities were estimated."""
        components = [found for found in self.components.values() if found]
        return max(len(components) + len(self.failing_connectors), 1)

    @cached_property
    def failing_connectors(self) -> dict[Link, Proportion]:
        return {link: found for link, found in self.connectors.items() if found.estimate}

    def success(self, failures: Proportion) -> Beta:
        return failures.of_success(self.parts)

    def survival(self, site: Site) -> Beta:
        """The chance that a failed call is harmless. Few cases must not make that nearly sure."""
        return site.fatal.of_success(max(min(self.parts, site.fatal.seen_trials), 1))

    @cached_property
    def component_means(self) -> dict[str, float]:
        """1 where the data cannot say, as in a model that has no value there."""
        means = dict.fromkeys(self.components, 1.0)
        for service, failures in self.components.items():
            if failures:
                means[service] = self.success(failures).mean
        return means

    @cached_property
    def connector_means(self) -> dict[Link, float]:
        return {link: self.success(found).mean for link, found in self.failing_connectors.items()}

    def reached_from(self, operations: Iterable[Operation]) -> list[Routine]:
        """These operations, and all that they call."""
        found = {operation: self.routines[operation] for operation in operations}
        routines = list(found.values())
        for routine in routines:  # grows
            for site in routine.all_sites():
                callee = site.target.operation
                if callee not in found:
                    found[callee] = self.routines[callee]
                    routines.append(found[callee])
        return routines


def callees_first(routines: Sequence[Routine]) -> Iterator[list[Routine]]:
    """The routines in groups that call each other. They must include all their callees."""
    numbers = {routine.operation: number for number, routine in enumerate(routines)}
    successors = []
    for routine in routines:
        successors.append([numbers[site.target.operation] for site in routine.all_sites()])
    for members in strong_components(successors, range(len(routines))):
        yield [routines[member] for member in members]


def is_recursive(group: Sequence[Routine]) -> bool:
    first = group[0]
    calls_itself = any(site.target.operation == first.operation for site in first.all_sites())
    return len(group) > 1 or calls_itself
