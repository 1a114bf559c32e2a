"""Chooses between decomposition and the kernel, by what each is expected to cost.

The kernel's cost is known beforehand, and that of decomposition is not. So decomposition, which
leaves a plain circuit, may take about as long as the kernel would, and no longer. The kernel comes
back to it before it leaves out states that matter.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from umlrel.solve.circuit import Number, terms_below
from umlrel.solve.expectation import Draw, Expectation, Patience, Purpose, TooEntangledError

if TYPE_CHECKING:
    from umlrel.solve.averaging.kernel import Mean

#: Most circuits have no more terms and need no more steps, and are spared the estimate.
_SMALL_CIRCUIT = 400
_FIRST_TRY = Patience(steps=1500)
#: A step of decomposition takes as long as this many cells.
_CELLS_PER_STEP = 20_000
#: With less patience than this, decomposition is not begun.
_LEAST_STEPS_PER_TERM = 3
#: How many vectors are expected, where any parameter is free.
_VECTORS = 1000
#: The most steps to take, where the kernel is sure to be exact.
_MAX_STEPS_IF_EXACT = 60_000
#: After so many splits inside each other that leave a large tangle whole, it is hopeless.
_MAX_DOUBLINGS = 5
#: Unless its treewidth is no more than this.
_THIN = 7
#: Splits of a circuit with fewer terms are so quick, and so often alike, that they may go on.
_SMALL_BODY, _MAX_STEPS_IF_SMALL = 600, 250_000
#: A larger one gets a few seconds, beside what its size needs.
_MAX_STEPS_IF_LARGE, _STEPS_PER_TERM = 100_000, 10


class Averages(NamedTuple):
    #: Over the states of the draws that were counted.
    means: list[Number]
    #: The chance of all other states.
    remainder: Number = 0.0


def averages(
    draws: Sequence[Draw], numbers: Sequence[Number], purpose: Purpose, is_batched: bool
) -> Averages:
    """The expected values of the numbers. `is_batched` says whether many vectors will follow."""
    expectation = Expectation(draws)
    if len(terms_below(numbers)) <= _SMALL_CIRCUIT:
        with suppress(TooEntangledError):
            return Averages([expectation(number, _FIRST_TRY) for number in numbers])

    # Imported here for start-up time.
    from umlrel.solve.averaging.body import Body
    from umlrel.solve.averaging.kernel import Mean

    body = Body(draws, numbers)
    if not body.draws:
        return Averages(list(numbers))
    kernel = Mean(body, purpose, expectation)
    patience = _patience(kernel, _VECTORS if is_batched else 1)
    if patience.steps > _LEAST_STEPS_PER_TERM * len(body.terms):
        with suppress(TooEntangledError):  # what a first try has found is remembered
            return Averages([expectation(number, patience) for number in numbers])
    *means, remainder = kernel.recorded()
    return Averages(means, remainder)


def _patience(kernel: Mean, vectors: int) -> Patience:
    cells = kernel.cells_if_exact
    if math.isfinite(cells):
        steps = min(cells * vectors / _CELLS_PER_STEP, _MAX_STEPS_IF_EXACT)
        return Patience(steps, _MAX_DOUBLINGS, _THIN)
    if len(kernel.body.terms) < _SMALL_BODY:
        return Patience(_MAX_STEPS_IF_SMALL)
    steps = _MAX_STEPS_IF_LARGE + _STEPS_PER_TERM * len(kernel.body.terms)
    return Patience(steps, _MAX_DOUBLINGS, _THIN)
