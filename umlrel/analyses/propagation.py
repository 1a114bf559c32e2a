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
from umlrel.model.values.evidence import Evidence
from umlrel.model.values.expressions import Estimate, Parameter
from umlrel.solve.belief import RandomSet
from umlrel.solve.boxes import Boxes, flat
from umlrel.solve.circuit import Array

#: Policy iteration solves this many boxes whole in the time that compiling the regions takes.
_FEW = 1024
#: So many draws take seconds, even where each needs many states of the hosts.
_QUICK_SAMPLES = 2000
#: The most boxes times steps that get a search each; some seconds' worth.
_MOST_SEARCHED = 15_000_000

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
        share = 1 / max(1, sum(map(_needs_search, regions)))
        by_estimates: dict[frozenset[Parameter], list[Bounder]] = {}
        for region in regions:
            estimates = [one for one in region.parameters if isinstance(one.value, Estimate)]
            by_estimates.setdefault(frozenset(estimates), []).append(region)

        factors = []
        for chosen, group in by_estimates.items():
            in_order = [one for one in self._bounder.parameters if one in chosen]
            factors.append(self._factor(group, in_order, share))
        return factors

    def _factor(self, regions: list[Bounder], estimates: list[Parameter], share: float) -> _Factor:
        """`share` is the part of the work that the search of one region may take."""
        solvers = [ManyBoxes(region) for region in regions]
        work = SEARCH_WORK * share
        told_apart = self._affordable(regions, estimates, share)
        own = FocalBoxes(told_apart, self._settings, limit=self.size - 1, samples=self.size)
        if own.sampled:  # a table would be no smaller than the whole
            return partial(self._solved, solvers, work / self.batches)
        parts = [self._solved(solvers, work / own.batches, chunk) for chunk in own.chunks()]
        table = _side_by_side(parts)
        if len(told_apart) < len(estimates):
            table = table._replace(exact=False)
        return partial(_looked_up, table, own)

    def _affordable(
        self, regions: list[Bounder], estimates: list[Parameter], share: float
    ) -> list[Parameter]:
        """Those whose focal elements there is time to tell apart. Others keep their range."""
        steps = [len(one.evaluator.program.steps) for one in regions if _needs_search(one)]
        if not steps or not all(isinstance(one.value, Evidence) for one in estimates):
            return estimates
        most_boxes = max(_MOST_SEARCHED * share / max(*steps, 1), 1)
        if min(self.size, self._combinations_of(estimates)) <= most_boxes:
            return estimates
        kept = sorted(estimates, key=partial(_swing, self._bounder), reverse=True)
        while self._combinations_of(kept) > most_boxes:
            kept.pop()
        return kept

    def _solved(self, solvers: list[ManyBoxes], work: float, chunk: Chunk) -> Cases:
        cases = (solver.solve(self.boxes_of(solver.parameters, chunk), work) for solver in solvers)
        return reduce(_in_series, cases)


def _needs_search(region: Bounder) -> bool:
    return not (region.monotone or region.separable)


def _swing(bounder: Bounder, parameter: Parameter) -> float:
    """How far the failure probability moves from one end of its range to the other."""
    hull = bounder.hull()
    row = bounder.parameters.index(parameter)
    points = np.repeat(hull.centre(bounder.simplices), 2, axis=2)
    points[row] = np.hstack([hull.lower[row], hull.upper[row]])
    _, failures = bounder.evaluator.program(flat(points))
    return float(np.ptp(failures))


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
