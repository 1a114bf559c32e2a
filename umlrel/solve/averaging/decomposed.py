"""The last resort before states are left out: decomposition, with all the patience there is."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from umlrel.solve.averaging.body import Body
from umlrel.solve.circuit import Number, Program, Term, terms_below
from umlrel.solve.expectation import Expectation, Patience, TooEntangledError

#: Any tangle gets about a second, since one that is very dense has few states that live.
_ANY_TANGLE = Patience(steps=30_000)
#: One that is no wider than this gets up to a minute, beside what its size needs.
_MAX_WIDTH = 12
_MAX_STEPS, _STEPS_PER_TERM = 1_500_000, 50


class LastResort:
    """`expectation` remembers what earlier tries have found. Without one, nothing is tried."""

    def __init__(
        self, body: Body, operands: Sequence[Number], expectation: Expectation | None
    ) -> None:
        self._outputs = body.outputs
        self._operands = operands
        self._expectation = expectation
        #: A program from the operands to the means, and then a remainder of 0.
        self.found: Program | None = None

    def attempt(self) -> None:
        """Only the first call does anything."""
        expectation, self._expectation = self._expectation, None
        if expectation is None:
            return
        steps = _MAX_STEPS + _STEPS_PER_TERM * len(terms_below(self._outputs))
        thorough = Patience(steps, doublings=0, width=_MAX_WIDTH, steps_per_factor=0)
        # A plain number is part of the means already, so nothing reads its input.
        inputs = [one if isinstance(one, Term) else Term() for one in self._operands]
        for patience in (_ANY_TANGLE, thorough):
            with suppress(TooEntangledError):
                means = [expectation(output, patience) for output in self._outputs]
                self.found = Program(inputs, [*means, 0.0])
                return
