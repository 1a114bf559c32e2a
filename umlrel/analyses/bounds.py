"""The least and the greatest reliability, over boxes of values for the uncertain parameters."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property, partial
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from umlrel.analyses.separability import is_separable
from umlrel.engine.evaluator import Evaluator, Method, exact_point
from umlrel.engine.monotonicity import EITHER, RISES, directions
from umlrel.engine.nominal import decisions_of
from umlrel.engine.traits import traits_of
from umlrel.model.behaviours import Decision
from umlrel.model.design import BoundScenario
from umlrel.model.diagnostics import Log, error
from umlrel.model.values.expressions import Parameter, span, walk
from umlrel.solve.boxes import Boxes, Extreme, Simplex
from umlrel.solve.circuit import KernelCall

if TYPE_CHECKING:
    from umlrel.solve.conditioned import Conditioned

#: Operations on enclosures that one question may spend; a few seconds' worth.
SEARCH_WORK = 40_000
#: Operations on slopes are quicker, so there may be this many times more.
_SLOPE_WORK = 1.5
#: Halving alone settles no more parameters than these.
_FEW_PARAMETERS = 6
#: A bound within this part of what is reached leaves little for a second search.
_CLOSE = 1e-3
_SMALL_SHARE = 0.1
#: The senses in which to search.
WORST, BEST = -1, 1


class Bounder:
    """Finds the worst and the best case of one scenario by one method.

    `extra` parameters are free too, and come last. Callers give each of them one value per box.
    """

    def __init__(
        self,
        scenario: BoundScenario,
        method: Method,
        log: Log | None = None,
        extra: Sequence[Parameter] = (),
    ) -> None:
        self.scenario = scenario
        self.method = method
        moves: dict[Parameter, int] = {}
        if any(parameter.uncertain for parameter in scenario.parameters):
            moves = directions(scenario.behaviours, scenario.laws)
        for parameter in extra:
            moves.pop(parameter, None)
        self.parameters = list(moves)
        self.evaluator = Evaluator(scenario, method, [*moves, *extra], log)
        all_moves = list(moves.values()) + [RISES] * len(extra)
        #: The direction of each parameter, shaped to go with a point array.
        self.moves = np.array(all_moves, dtype=int).reshape(-1, 1, 1)

        undecided = {parameter for parameter, direction in moves.items() if direction == EITHER}
        #: Whether each parameter has a worse end, so that the extremes need no search.
        self.monotone = not undecided
        self.simplices: list[Simplex] = []
        #: Whether a point at which no decision can gain alone is the best of all.
        self.separable = False
        operands = list(chain.from_iterable(law.operands for law in scenario.laws))
        in_laws = undecided.intersection(walk(*operands))
        #: The rows of the undecided parameters that a joint law depends on.
        self._surveyed = [row for row, one in enumerate(self.parameters) if one in in_laws]
        if undecided:
            decisions = list(decisions_of(scenario.behaviours))
            self.simplices = _simplices(decisions, self.parameters)
            if traits_of(method).markov and not self.evaluator.has_optional_draws():
                self.separable = is_separable(scenario, decisions, undecided)

    def hull(self) -> Boxes:
        """The one box that holds all values."""
        return hull_of(self.parameters)

    def extremes(self, boxes: Boxes, work: float = SEARCH_WORK) -> tuple[Extreme, Extreme]:
        """The worst and the best case in each box."""
        worst = self.extreme(boxes, WORST, work)
        if worst.exact and self.are_points(boxes):
            return worst, worst
        return worst, self.extreme(boxes, BEST, work)

    def extreme(self, boxes: Boxes, sense: int, work: float = SEARCH_WORK) -> Extreme:
        """`sense` is `WORST` or `BEST`."""
        # A parameter that has a direction goes to one of its ends. The others keep their range.
        towards = sense * self.moves
        lower = np.where(towards > 0, boxes.upper, boxes.lower)
        if self.monotone or self.are_points(boxes):
            return self.evaluator.bound_at(lower, sense)
        upper = np.where(towards < 0, boxes.lower, boxes.upper)
        if not np.array_equal(lower[self._surveyed], upper[self._surveyed]):
            from umlrel.analyses.surveying import surveyed  # here, for start-up time

            rest = partial(self.extreme, sense=sense, work=work)
            return surveyed(Boxes(lower, upper), self._surveyed, sense, rest)
        found = self._search(Boxes(lower, upper), sense, work)
        found = found._replace(bound=self.evaluator.checked(found.bound))
        return self.evaluator.confirmed(found, sense)

    def are_points(self, boxes: Boxes) -> bool:
        """Draws from distributions are. They leave nothing to search."""
        return not self.simplices and np.array_equal(boxes.lower, boxes.upper)

    def _search(self, boxes: Boxes, sense: int, work: float) -> Extreme:
        # Imported here for start-up time: most models are monotone.
        from umlrel.solve.extremes import branch_and_bound, policy_iteration

        program = self.evaluator.program_for(sense)
        if self.separable:
            found = policy_iteration(program, boxes, self.simplices, sense)
            if found and found.exact:
                return found
        by_slopes = self._by_slopes(boxes, sense, work)
        if by_slopes.exact:
            return by_slopes
        work *= self._share_for_halving(boxes, by_slopes)
        if work < len(program.steps) and (work == 0 or boxes.lower.shape[2] == 1):
            return by_slopes
        by_halving = branch_and_bound(program, boxes, self.simplices, sense, work)
        return _tighter(by_slopes, by_halving, sense)

    def _share_for_halving(self, boxes: Boxes, so_far: Extreme) -> float:
        """Halving needs no host states, so it can do better where those are many."""
        steps = self.evaluator.program.steps
        has_kernel = any(isinstance(operator, KernelCall) for operator, _, _ in steps)
        if has_kernel and not self.scenario.laws:  # only the kernels of laws are given points
            return 0.0
        if np.count_nonzero(boxes.widths.any(axis=1)) > _FEW_PARAMETERS:
            return _SMALL_SHARE
        return _SMALL_SHARE if boxes.lower.shape[2] > 1 and self._is_close(so_far) else 1.0

    def _is_close(self, found: Extreme) -> bool:
        reached = np.array(self.evaluator.at(found.point))
        return np.allclose(found.bound, reached, rtol=_CLOSE, atol=1e-12)

    def _by_slopes(self, boxes: Boxes, sense: int, work: float) -> Extreme:
        """Boxes that are too many to examine share the bound of the one box around them."""
        from umlrel.solve.range_reduction import branch_and_reduce, can_afford  # as above

        count = boxes.lower.shape[2]
        work *= _SLOPE_WORK
        search = partial(branch_and_reduce, self.evaluator.program_for(sense), self.coarse)
        if count == 1 or can_afford(self.coarse, count, work):
            return search(boxes, self.simplices, sense, work)
        found = search(boxes.hull(), self.simplices, sense, work)
        bound = np.repeat(found.bound, count, axis=1)
        return Extreme(bound, boxes.centre(self.simplices), False, found.doubts)

    @cached_property
    def coarse(self) -> Conditioned:
        """The circuit on which slopes are found."""
        from umlrel.engine.coarse import coarse_circuit  # as above

        return coarse_circuit(self.scenario, self.method, self.evaluator.parameters)


def _tighter(first: Extreme, second: Extreme, sense: int) -> Extreme:
    """What two searches of the same boxes have proven together."""
    if second.exact:
        return second
    by_failure = second.bound[1] <= 0.5
    lead = np.where(by_failure, second.bound[1] - first.bound[1], first.bound[0] - second.bound[0])
    bound = np.where(sense * lead > 0, second.bound, first.bound)
    point = first.point if bound.shape[1] == 1 else second.point
    return Extreme(bound, point, False, first.doubts)


def hull_of(parameters: Sequence[Parameter]) -> Boxes:
    """The one box that holds all values of these parameters."""
    spans = [span(parameter) for parameter in parameters]
    lower = exact_point([reach.lower for reach in spans])
    upper = exact_point([reach.upper for reach in spans])
    return Boxes(lower, upper)


class _Sum(NamedTuple):
    """Parameters that must add up to 1 together with a fixed amount."""

    members: frozenset[Parameter]
    fixed: Decimal


def _simplices(decisions: list[Decision], parameters: list[Parameter]) -> list[Simplex]:
    """The sums that the decisions impose, with those of one size in one array."""
    by_size: dict[int, list[_Sum]] = {}
    for one in _sums(decisions):
        by_size.setdefault(len(one.members), []).append(one)
    rows = {parameter: row for row, parameter in enumerate(parameters)}
    simplices = []
    for sums in by_size.values():
        members = []
        for one in sums:
            members.append(sorted(rows[member] for member in one.members))
        fixed = [float(one.fixed) for one in sums]
        simplices.append(Simplex(np.array(members).T, np.array(fixed)))
    return simplices


def _sums(decisions: list[Decision]) -> list[_Sum]:
    """Each once. A parameter can be in only one."""
    sum_of: dict[Parameter, _Sum] = {}
    for decision in decisions:
        own = _Sum(frozenset(decision.free), decision.fixed)
        for member in decision.free:
            if sum_of.setdefault(member, own) == own:
                continue
            message = (
                f"the {member.label} is tied to different branches in two decisions, "
                f"such as {decision.name}"
            )
            hint = (
                "narrow it so that a remainder can always make up the sum, "
                "or use a variable for each decision"
            )
            raise error("branch-sum", message, member.source, hint)
    return list(dict.fromkeys(sum_of.values()))
