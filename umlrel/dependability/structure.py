"""A scenario as a structure of parts that fail and are repaired over time."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property, partial

from umlrel.dependability import costs, limits, monotony
from umlrel.dependability import measures as of_curves
from umlrel.dependability.banks import Bank, Working, lumped, unit_of
from umlrel.dependability.batches import in_batches
from umlrel.dependability.composition import PlanCurves
from umlrel.dependability.coupling import Coupling
from umlrel.dependability.curves import ChainCurves
from umlrel.dependability.figures import OF_FIRST_FAILURE, OF_LONG_RUN, OF_MISSION, Figures
from umlrel.dependability.logic import UP
from umlrel.dependability.needs import Needs
from umlrel.dependability.pieces import Piece
from umlrel.dependability.plans import (
    Plan,
    independent_factors,
    plan_for_availability,
    plan_for_mttf,
    plan_for_reliability,
)
from umlrel.dependability.rates import Formulas, Rates
from umlrel.dependability.state_spaces import Ending, most_states
from umlrel.engine.monotonicity import EITHER
from umlrel.model.design import BoundScenario
from umlrel.model.diagnostics import Diagnostic
from umlrel.model.lives import Switch
from umlrel.model.values.expressions import Expression, Parameter
from umlrel.results.lifetime import MEASURES, Measure
from umlrel.solve.circuit import Array


class PartsOverTime:
    """The `OverTime` of a scenario that is bound for the view over time.

    Only the `wanted` measures can be asked for. See `lumped` for `across_blocks`.
    """

    def __init__(
        self,
        scenario: BoundScenario,
        wanted: Collection[Measure] = MEASURES,
        across_blocks: bool = True,
    ) -> None:
        self._element = scenario.scenario.element
        self._wanted = wanted
        needs = Needs(scenario)
        logic, root = lumped(needs.logic, needs.root, across_blocks)
        self.coupling = Coupling(logic, root)
        self.root = _without_what_is_implied(self.coupling, root)
        self.banks = [unit for unit in self.coupling.units if isinstance(unit, Bank)]
        self.has_branches = needs.has_branches
        lives = [bank.part.life for bank in self.banks]
        self._intervals = {life.proof_test for life in lives if life.proof_test}
        self.has_proof_tests = bool(self._intervals)
        self._directions = monotony.directions(self.coupling)
        self.parameters: Sequence[Parameter] = list(self._directions)
        self.formulas = Formulas(self._expressions(), self.parameters)

    @property
    def can_fail(self) -> bool:
        return self.root != UP

    def factors(self, ending: Ending = "free") -> list[Piece]:
        """Independent pieces that make up the whole in series."""
        formulas = independent_factors(self.coupling, self.root)
        return [Piece(self.coupling, formula, ending) for formula in formulas]

    @cached_property
    def _now(self) -> Plan:
        return plan_for_availability(self.coupling, self.root)

    @cached_property
    def _so_far(self) -> Plan:
        return plan_for_reliability(self.coupling, self.root)

    @cached_property
    def _to_failure(self) -> Plan:
        return plan_for_mttf(self.coupling, self.root, self._so_far)

    def _plan_for(self, measure: Measure) -> Plan:
        return self._so_far if measure in OF_FIRST_FAILURE else self._now

    @cached_property
    def lacking(self) -> dict[Measure, Diagnostic]:
        lacking: dict[Measure, Diagnostic] = {}
        if note := limits.never_back(self.coupling, self.root, self._element):
            lacking.update(dict.fromkeys(OF_LONG_RUN, note))
        if note := limits.untimed(self.coupling, self._element):
            lacking.update(dict.fromkeys((*OF_FIRST_FAILURE, "failure_frequency"), note))
        for group, words in (
            (OF_FIRST_FAILURE, "reliability or the MTTF"),
            (OF_MISSION, "point or the mean availability"),
            (OF_LONG_RUN, "long-run availability or the failure frequency"),
        ):
            asked = [one for one in group if one in self._wanted and one not in lacking]
            if not asked:
                continue
            plan = self._plan_for(asked[0])
            if refusal := limits.refusal(plan, words, self._element, group is OF_LONG_RUN):
                lacking.update(dict.fromkeys(asked, refusal))
        return lacking

    @cached_property
    def chain_sizes(self) -> list[int]:
        """The number of states of each chain that the figures take."""
        pieces: dict[Piece, None] = {}
        for measure in self._wanted:
            if measure not in self.lacking:
                modules = self._plan_for(measure).modules
                pieces.update({one: None for one in modules if isinstance(one, Piece)})
        return [len(piece.space.states) for piece in pieces]

    @property
    def most_states(self) -> int:
        """No chain has more. Unlike `chain_sizes`, this takes no search."""
        modules = (*self._now.modules, *self._so_far.modules)
        counts = [most_states(one.shape) for one in modules if isinstance(one, Piece)]
        return max(counts, default=0)

    def directions(self, measure: Measure) -> Sequence[int]:
        if measure == "failure_frequency":  # what is down more often may also fail less often
            return [EITHER] * len(self.parameters)
        return list(self._directions.values())

    def cost(self, measure: Measure, times: Array) -> float:
        if measure == "mttf" and self._to_failure is not self._so_far:
            return costs.of_plan(self._to_failure, moments=1)
        moments = costs.moments(measure, times, self._intervals)
        return costs.of_plan(self._plan_for(measure), moments)

    def figures(self, points: Array, times: Array, measures: Collection[Measure]) -> Figures:
        states = len(self.banks) + sum(self.chain_sizes)
        solve = partial(self._figures, times=times, wanted=set(measures))
        return in_batches(self.formulas, points, states, solve)

    def _figures(
        self, rates: Rates, times: Array, wanted: set[Measure]
    ) -> Iterator[tuple[Measure, Array]]:
        if not wanted.isdisjoint(OF_FIRST_FAILURE):
            survival = PlanCurves(self._so_far, rates)
            if "reliability" in wanted:
                yield "reliability", of_curves.at_each(survival, times)
            if "mttf" in wanted:
                if self._to_failure is not self._so_far:
                    survival = PlanCurves(self._to_failure, rates)
                yield "mttf", _mean_time_to_failure(survival)[None]
        if wanted.issubset(OF_FIRST_FAILURE):
            return
        yield from of_curves.under_repair(PlanCurves(self._now, rates), times, wanted)

    def _expressions(self) -> Iterator[Expression]:
        for unit in self.coupling.units:
            if isinstance(unit, Switch):
                yield unit.coverage
            else:
                yield from unit.part.expressions()


def _mean_time_to_failure(survival: PlanCurves) -> Array:
    """That of a single chain is the solution of a linear system, which needs no curve."""
    (curves, modules), *others = survival.batches
    if isinstance(curves, ChainCurves) and len(modules) == 1 and not others:
        return curves.time_up()
    return of_curves.mean_time_to_failure(survival)


def _without_what_is_implied(coupling: Coupling, root: int) -> int:
    """A part that is in series with everything is up wherever else it is asked about."""
    logic = coupling.logic
    needed = set()
    for factor in logic.factors(root):
        leaf = logic.leaves.get(factor)
        if leaf and coupling.is_free(unit_of(leaf)):
            needed.add(factor)

    def unless_needed(leaf: Working | Switch) -> int:
        formula = logic.leaf(leaf)
        return UP if formula in needed else formula

    return logic.all([*sorted(needed), logic.rebuilt(root, logic, unless_needed)])
