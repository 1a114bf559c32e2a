"""Carries evidence and distributions through a scenario, box by box.

A region of a series depends on few of the parameters. So it is solved once for each of its own
few combinations, and a box of the whole scenario only multiplies what it looks up.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial, reduce

import numpy as np

from umlrel.analyses.bounds import SEARCH_WORK, Bounder
from umlrel.analyses.focal_elements import Chunk, FocalBoxes
from umlrel.analyses.many_boxes import Cases, ManyBoxes
from umlrel.model.settings import Settings
from umlrel.model.values.expressions import Estimate, Parameter
from umlrel.solve.belief import RandomSet
from umlrel.solve.boxes import Boxes
from umlrel.solve.circuit import Array

#: Policy iteration solves this many boxes whole in the time that compiling the regions takes.
_FEW = 1024
#: So many draws take seconds, even where each needs many states of the hosts.
_QUICK_SAMPLES = 2000

#: The cases of one region in each box of a chunk.
_Factor = Callable[[Chunk], Cases]


class Propagation(FocalBoxes):
    """The boxes of a scenario's parameters, and its reliability in each."""

    def __init__(
        self,
        bounder: Bounder,
        settings: Settings,
        limit: int,
        samples: int,
        pinned: Mapping[int, Array] | None = None,
    ) -> None:
        super().__init__(bounder.parameters, settings, limit, samples, pinned)
        self._bounder = bounder
        self._whole = ManyBoxes(bounder)
        #: Whether every interval so far is attained, and not just an outer bound.
        self.tight = True

    def solve(self, boxes: Boxes, masses: Array, batches: int) -> RandomSet:
        """`batches` is how many such calls share the work of one question."""
        worst, best, exact = self._whole.solve(boxes, SEARCH_WORK / batches)
        self.tight &= exact
        return RandomSet(worst, best, masses)

    def result(self, title: str) -> RandomSet:
        """The focal elements of the reliability. `title` is for the progress display."""
        is_large_sample = self.sampled and self.size > _QUICK_SAMPLES
        if is_large_sample and not self._bounder.evaluator.counts_all_states:
            title += f" (many hosts: --samples {_QUICK_SAMPLES} is quicker)"
            self._settings.progress(title, 0, self.batches)
        factors = self._factors()
        parts = []
        masses = []
        for chunk in self.chunks():
            parts.append(reduce(_in_series, (factor(chunk) for factor in factors)))
            masses.append(chunk.masses)
            self._settings.progress(title, len(parts), self.batches)
        worst, best, exact = _side_by_side(parts)
        self.tight &= exact
        checked = self._bounder.evaluator.checked
        return RandomSet(checked(worst), checked(best), np.concatenate(masses))

    def _regions(self) -> list[Bounder]:
        whole = self._bounder
        if whole.monotone or (whole.separable and self.size <= _FEW):
            return [whole]
        from umlrel.analyses.regions import regions_of  # here, for start-up time

        regions = regions_of(whole.scenario, whole.method)
        if len(regions) < 2:
            return [whole]
        return [Bounder(region, whole.method) for region in regions]

    def _factors(self) -> list[_Factor]:
        """The regions that have the same parameters to choose for make one factor."""
        regions = self._regions()
        searches = sum(not (region.monotone or region.separable) for region in regions)
        work = SEARCH_WORK / max(1, searches)
        by_estimates: dict[frozenset[Parameter], list[Bounder]] = {}
        for region in regions:
            estimates = [one for one in region.parameters if isinstance(one.value, Estimate)]
            by_estimates.setdefault(frozenset(estimates), []).append(region)

        factors: list[_Factor] = []
        for chosen, group in by_estimates.items():
            solvers = [ManyBoxes(region) for region in group]
            in_order = [one for one in self._bounder.parameters if one in chosen]
            own = FocalBoxes(in_order, self._settings, limit=self.size - 1, samples=self.size)
            if own.sampled:  # a table would be no smaller than the whole
                factors.append(partial(self._solved, solvers, work / self.batches))
                continue
            parts = [self._solved(solvers, work / own.batches, chunk) for chunk in own.chunks()]
            factors.append(partial(_looked_up, _side_by_side(parts), own))
        return factors

    def _solved(self, solvers: list[ManyBoxes], work: float, chunk: Chunk) -> Cases:
        cases = (solver.solve(self.boxes_of(solver.parameters, chunk), work) for solver in solvers)
        return reduce(_in_series, cases)


def _looked_up(table: Cases, combinations: FocalBoxes, chunk: Chunk) -> Cases:
    numbers = combinations.numbers_in(chunk)
    return Cases(table.worst.take(numbers, axis=1), table.best.take(numbers, axis=1), table.exact)


def _in_series(first: Cases, second: Cases) -> Cases:
    exact = first.exact and second.exact
    return Cases(_both(first.worst, second.worst), _both(first.best, second.best), exact)


def _both(first: Array, second: Array) -> Array:
    """Success and failure of two parts in series, with no subtraction."""
    whole: Array = first[0] * second
    whole[1] += first[1]
    return whole


def _side_by_side(parts: Iterable[Cases]) -> Cases:
    worsts, bests, exact = zip(*parts, strict=True)
    return Cases(np.concatenate(worsts, axis=1), np.concatenate(bests, axis=1), all(exact))
