"""The worst and the best case in very many boxes of one scenario."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from umlrel.analyses.bounds import BEST, WORST, Bounder
from umlrel.solve.boxes import Boxes
from umlrel.solve.circuit import Array

if TYPE_CHECKING:
    from umlrel.solve.policies import WarmPolicies

#: Fewer boxes than this do not repay recording the derivatives.
_MANY = 64


class Cases(NamedTuple):
    """`worst` and `best` have rows of success and failure, and a column per box."""

    worst: Array
    best: Array
    #: Whether all are attained, and not just outer bounds.
    exact: bool


class ManyBoxes:
    """Solves batch after batch. Where policy iteration is exact, each starts from the last."""

    def __init__(self, bounder: Bounder) -> None:
        self._bounder = bounder
        self.parameters = bounder.parameters
        self._policies: dict[int, WarmPolicies] = {}
        if not bounder.separable:
            return
        # Imported here for start-up time: most models are monotone.
        from umlrel.solve import derivatives, policies

        program = bounder.evaluator.program
        if derivatives.has_kernels(program):
            return
        for sense in (WORST, BEST):
            self._policies[sense] = policies.WarmPolicies(
                program, bounder.moves.ravel(), bounder.simplices, sense
            )

    def solve(self, boxes: Boxes, work: float) -> Cases:
        if not self._policies or boxes.lower.shape[2] < _MANY or self._bounder.are_points(boxes):
            lowest, highest = self._bounder.extremes(boxes, work)
            return Cases(lowest.bound, highest.bound, lowest.exact and highest.exact)
        worst, worst_is_exact = self._by_policies(boxes, WORST, work)
        best, best_is_exact = self._by_policies(boxes, BEST, work)
        return Cases(worst, best, worst_is_exact and best_is_exact)

    def _by_policies(self, boxes: Boxes, sense: int, work: float) -> tuple[Array, bool]:
        """The boxes that are left unproven get the general search."""
        bound, proven = self._policies[sense].solve(boxes)
        exact = True
        if not proven.all():
            left = np.flatnonzero(~proven)
            searched = self._bounder.extreme(boxes.columns(left), sense, work)
            bound[:, left] = searched.bound
            exact = searched.exact
        return self._bounder.evaluator.checked(bound), exact
