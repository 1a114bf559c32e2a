"""One value for every parameter, since an exported model has no place for a range."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import product
from typing import cast

import numpy as np

from umlrel.analyses.bounds import Bounder
from umlrel.analyses.cheung import CheungWalker
from umlrel.engine.evaluator import Method, exact_point
from umlrel.engine.numbers import Numbers
from umlrel.engine.outcomes import Outcome
from umlrel.model.behaviours import PerRun, descendants
from umlrel.model.design import BoundScenario
from umlrel.model.diagnostics import Log, error, listing
from umlrel.model.values.distributions import Distribution
from umlrel.model.values.expressions import Expression, one_minus
from umlrel.solve.circuit import Number, Program, Term
from umlrel.solve.expectation import Expectation

#: A part that is exported as a whole needs a figure for every combination of this many hosts.
MOST_HOSTS_AT_ONCE = 12
_TOLERANCE = 1e-9
_TRICKLE = 1e-30


class WorstCase:
    """A scenario at its worst case by one method. With `typical`, a distribution is at its mean instead."""

    def __init__(
        self, scenario: BoundScenario, method: Method, log: Log | None = None, typical: bool = False
    ) -> None:
        self.scenario = scenario
        bounder = Bounder(scenario, method, log)
        worst, _ = bounder.extremes(bounder.hull())
        self.uncertain = bounder.parameters
        self._evaluator, self._point, self._bound = (
            bounder.evaluator,
            worst.point.copy(),
            worst.bound[:, 0].tolist(),
        )
        self._settle()
        if worst.exact and not self._agrees(*self._bound):
            # The bound is that of the runs that end, so a cycle that this case closes keeps a way out.
            self._point += _TRICKLE
        for row, parameter in enumerate(self.uncertain):
            if typical and isinstance(parameter.value, Distribution):
                self._point[row] = exact_point([parameter.value.middle])[0]
        self._settle()
        values = (_decimal(*pair) for pair in self._point[:, :, 0].tolist())
        self.numbers = Numbers(pinned=dict(zip(self.uncertain, values, strict=True)))
        self.walker = CheungWalker(scenario, self.numbers)
        self.walker.solve()
        #: The hosts that a run may meet twice, each with the input that says whether it is up.
        self.hosts: dict[PerRun, Term] = {}
        for node in descendants(*scenario.behaviours):
            if isinstance(node, PerRun) and isinstance(
                up := self.walker.outcome(node).success, Term
            ):
                self.hosts[node] = up

    def _settle(self) -> None:
        self.success, self.failure = (
            float(figures[0]) for figures in self._evaluator.at(self._point)
        )

    def value(self, expression: Expression) -> float:
        return self.chance(expression)[0]

    def chance(self, expression: Expression) -> tuple[float, float]:
        """A number, and 1 minus it."""
        value, rest = self.numbers[expression]
        assert not (isinstance(value, Term) or isinstance(rest, Term)), "every parameter is pinned"
        return value, rest

    def table(
        self,
        numbers: Sequence[Number],
        hosts: Sequence[PerRun] = (),
        known: Mapping[PerRun, bool] | None = None,
    ) -> dict[tuple[bool, ...], list[float]]:
        """The numbers for each way that `hosts` can be up or down, averaged over those that are not `known` either."""
        if len(hosts) > MOST_HOSTS_AT_ONCE:
            element = self.scenario.scenario.element
            raise error(
                "export-limit",
                f"one part of '{element.name}' shares {len(hosts)} hosts or lifetimes with the rest of the run "
                f"({listing((host.cause.name for host in hosts), 3)}); an export can hold {MOST_HOSTS_AT_ONCE}",
                element.location,
                "export a smaller scenario; 'umlrel analyze' has no such limit",
            )
        ways, known = list(product((True, False), repeat=len(hosts))), known or {}
        if not any(isinstance(number, Term) for number in numbers):
            return dict.fromkeys(ways, cast(list[float], list(numbers)))
        given = [self.hosts[host] for host in (*hosts, *known)]
        average = Expectation(
            {term: chance for term, chance in self.numbers.draws.items() if term not in given}
        )
        program = Program(given, list(map(average, numbers)), ones=self.numbers.markers.values())
        inputs = np.array([(*way, *known.values()) for way in ways], dtype=float).reshape(
            len(ways), len(given)
        )
        return dict(zip(ways, self._evaluator.checked(program(inputs.T)).T.tolist(), strict=True))

    def mean(self, outcome: Outcome) -> tuple[float, float]:
        """Success and failure, whatever the hosts do."""
        success, failure = self.table([outcome.success, outcome.stopped])[()]
        return success, failure

    def shares(self) -> dict[tuple[str, str], float]:
        """Each contribution's share of the failures, by kind and name."""
        found: dict[tuple[str, str], float] = {}
        for (kind, name, _), amount in (
            self._evaluator.blame(self._point).items() if self.failure else ()
        ):
            found[kind, name] = found.get((kind, name), 0.0) + amount / self.failure
        return found

    def note_ranges(self, log: Log) -> None:
        if not self.uncertain:
            return
        element = self.scenario.scenario.element
        message = (
            f"'{element.name}' has uncertain values ({listing((p.label for p in self.uncertain), 3, quote='')}), "
            f"so the export holds its worst case, with a reliability of {self.success:.12g}"
        )
        log.warn(
            "export-worst-case",
            message,
            element.location,
            "give single values to export another case",
        )
        if not self._agrees(*self._bound):
            message = (
                f"no single case was found that gives the lower bound of '{element.name}', {self._bound[0]:.12g}; "
                f"the export gives {self.success:.12g}"
            )
            log.warn("export-not-bound", message, element.location)

    def require(self, success: float, failure: float, what: str) -> None:
        """The last guard against an export that looks right and gives another figure."""
        if not self._agrees(success, failure):
            element = self.scenario.scenario.element
            raise error(
                "export-differs",
                f"the {what} of '{element.name}' would fail with probability {failure:.12g}, "
                f"where the analysis gives {self.failure:.12g}, so it is not exported",
                element.location,
                "rounding over billions of calls, or a handler around a cycle that never ends, can cause this",
            )

    def _agrees(self, success: float, failure: float) -> bool:
        pairs = ((success, self.success), (failure, self.failure))
        return all(math.isclose(*pair, rel_tol=_TOLERANCE, abs_tol=1e-290) for pair in pairs)


def _decimal(value: float, rest: float) -> Decimal:
    """From whichever of a number and its complement has more digits."""
    return one_minus(Decimal(repr(rest))) if abs(rest) < 0.5 else Decimal(repr(value))
