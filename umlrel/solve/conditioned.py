"""Encloses a mean over draws, such as hosts, by enclosing the circuit in each of their states."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from umlrel.solve.boxes import Boxes, flat
from umlrel.solve.circuit import Array, KernelCall, Number, Program, Term, add_up, terms_below
from umlrel.solve.cubes import UNDECIDED, cubes
from umlrel.solve.fixed_point import Newton
from umlrel.solve.slopes import Slopes
from umlrel.solve.spans import ONE, Enclosed, Span, as_probability, minus, steady, times, within
from umlrel.solve.whole_chains import WholeChain

if TYPE_CHECKING:
    from umlrel.solve.expectation import Draw

#: A success near 1 says no more than this about the failure.
_ROUNDING = 1e-14
#: Iterations go on until they are this part of the widest side from their limit.
_ITERATION_ERROR = 1e-3
#: A step of a program takes about as long as this many updates in a chain's value iteration.
_UPDATES_PER_STEP = 3
_STEPS_PER_STATE = 25
_PASSES_PER_RECURSION = 50


class Enclosure(NamedTuple):
    """Of the mean success, for each box."""

    success: Span
    #: A row for each parameter.
    slopes: Span


class Conditioned:
    """`inputs` are each parameter's value and complement, in turn."""

    def __init__(self, inputs: Sequence[Term], success: Number, draws: Sequence[Draw]) -> None:
        used = set(terms_below([success]))
        self._draws = [draw for draw in draws if not used.isdisjoint(draw.values)]
        chances: list[Number] = []
        settings: list[Term] = []
        mass: Number = 1.0
        for draw in self._draws:
            # Inputs that are 1 in the cubes that have this outcome, or leave the draw undecided.
            is_undecided, *has_outcome = [Term() for _ in range(len(draw.chances) + 1)]
            chosen = (has * chance for has, chance in zip(has_outcome, draw.chances, strict=True))
            mass = mass * (is_undecided + add_up(chosen))
            chances += draw.chances
            settings += [is_undecided, *has_outcome, *draw.values]
        self._chances = Program(inputs, chances)
        self._program = Program([*inputs, *settings], [success, mass])
        self.states = math.prod(len(draw.chances) for draw in self._draws)
        #: What one box costs in one cube, counted in steps.
        self.cost = _cost_of(self._program)

    def cubes(self, points: Array, negligible: float, most: int) -> NDArray[np.intp]:
        """The cubes for draws whose chances are about those at these points."""
        means = iter(self._chances(flat(points)).mean(axis=1).tolist())
        chances = [list(islice(means, len(draw.chances))) for draw in self._draws]
        return cubes(chances, self._fatal(points[:, :, :1]), negligible, most)

    def _fatal(self, point: Array) -> set[tuple[int, int]]:
        """The draws and outcomes with which no run succeeds at this point."""
        pairs = []
        for number, draw in enumerate(self._draws):
            pairs += [(number, outcome) for outcome in range(len(draw.chances))]
        if not pairs:
            return set()
        table = np.full((len(self._draws), len(pairs)), UNDECIDED, dtype=np.intp)
        for column, (number, outcome) in enumerate(pairs):
            table[number, column] = outcome
        inputs = [*_parameters(Boxes(point, point), point), *self._settings(table)]
        success, _ = Slopes(self._program, inputs, 0.0).outputs
        most = np.broadcast_to(success.box.upper, (1, len(pairs)))[0]
        return {pairs[column] for column in np.flatnonzero(most == 0)}

    def enclose(self, boxes: Boxes, centres: Array, table: NDArray[np.intp]) -> Enclosure:
        """`table` is what `cubes` gives. Each centre must lie in its box."""
        tolerance = _ITERATION_ERROR * min(boxes.widths.max(initial=0.0), 1.0)
        inputs = [*_parameters(boxes, centres), *self._settings(table)]
        slopes = Slopes(self._program, inputs, tolerance)
        success, mass = slopes.outputs
        shape = (centres.shape[2], table.shape[1])
        at_centre = _spread(as_probability(success.centre), shape)
        # The masses add up to 1, so their changes count only by how far the cubes differ.
        likeliest = at_centre.upper[:, :1]
        by_mass = minus(at_centre, Span(likeliest, likeliest))
        masses = _spread(as_probability(mass.box), shape)
        by_input = slopes.by_input([masses, by_mass])[: 2 * len(centres)]

        least = np.array([np.broadcast_to(span.lower, (shape[0], 1))[:, 0] for span in by_input])
        most = np.array([np.broadcast_to(span.upper, (shape[0], 1))[:, 0] for span in by_input])
        # A complement falls as its parameter rises.
        by_parameter = minus(Span(least[0::2], most[0::2]), Span(least[1::2], most[1::2]))
        return Enclosure(_mean(masses, as_probability(success.box)), by_parameter)

    def _settings(self, table: NDArray[np.intp]) -> list[Enclosed]:
        settings = []
        for draw, outcomes in zip(self._draws, table[:, None], strict=True):
            for outcome in range(UNDECIDED, len(draw.chances)):
                has_it = (outcomes == outcome).astype(float)
                settings.append(Span(has_it, has_it))
            for values in draw.values.values():
                # `UNDECIDED` picks the last entry.
                lower = np.array([*values, min(values)])[outcomes]
                settings.append(Span(lower, np.array([*values, max(values)])[outcomes]))
        return list(map(steady, settings))


def _cost_of(program: Program) -> float:
    cost = float(len(program.steps))
    for operator, _, _ in program.steps:
        kernel = operator.kernel if isinstance(operator, KernelCall) else None
        if isinstance(kernel, WholeChain):
            size = len(kernel.targets)
            cost += size * (_STEPS_PER_STATE + size / _UPDATES_PER_STEP)
        elif isinstance(kernel, Newton):
            cost += _PASSES_PER_RECURSION * _cost_of(kernel.program)
    return cost


def _parameters(boxes: Boxes, centres: Array) -> list[Enclosed]:
    lower, upper = flat(np.minimum(*boxes)), flat(np.maximum(*boxes))
    has_width = np.repeat((boxes.widths > 0).any(axis=1), 2)
    inputs = []
    for row, centre in enumerate(flat(centres)[:, :, None]):
        point = Span(centre, centre)
        box = Span(lower[row, :, None], upper[row, :, None]) if has_width[row] else point
        inputs.append(Enclosed(box, point))
    return inputs


def _spread(span: Span, shape: tuple[int, int]) -> Span:
    return Span(np.broadcast_to(span.lower, shape), np.broadcast_to(span.upper, shape))


def _mean(masses: Span, success: Span) -> Span:
    """From the successes and from the failures, since uncertain masses blur only the greater."""
    of_success = Span(*(end.sum(axis=1) for end in times(masses, success)))
    of_failure = Span(*(end.sum(axis=1) for end in times(masses, minus(ONE, success))))
    about_one = Span(1 - _ROUNDING, 1 + _ROUNDING)
    return within(times(of_success, about_one), minus(about_one, of_failure))
