"""What is asked of a system over time, for a batch of parameter vectors at once."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Protocol

from umlrel.model.diagnostics import Diagnostic
from umlrel.model.values.expressions import Parameter
from umlrel.results.lifetime import Measure
from umlrel.solve.circuit import Array

#: The figures of each measure, in the shape (rows, vectors).
#:
#: A measure in `results.lifetime.AT_A_TIME` has a row for each time, and then the complement of
#: each. `availability` has itself and its complement. `mttf` and `failure_frequency` have one row.
Figures = dict[Measure, Array]

#: The measures, by what they ask about.
OF_FIRST_FAILURE: tuple[Measure, ...] = ("reliability", "mttf")
OF_MISSION: tuple[Measure, ...] = ("point_availability", "mean_availability")
OF_LONG_RUN: tuple[Measure, ...] = ("availability", "failure_frequency")


class OverTime(Protocol):
    """A structure of parts, or a state machine with rates."""

    #: The uncertain ones, in the order of a point's rows.
    parameters: Sequence[Parameter]
    #: Whether 1 minus the long-run availability is a PFDavg.
    has_proof_tests: bool

    @property
    def lacking(self) -> Mapping[Measure, Diagnostic]:
        """The measures that have no figure, each with the reason.

        An error is a refusal; any other diagnostic says that the measure does not apply.
        """
        ...

    def directions(self, measure: Measure) -> Sequence[int]:
        """For each parameter `RISES` or `FALLS` where that is proven, and else `EITHER`."""
        ...

    def cost(self, measure: Measure, times: Array) -> float:
        """About how many seconds one vector of a large batch takes: by sizes, not by a clock."""
        ...

    def figures(self, points: Array, times: Array, measures: Collection[Measure]) -> Figures:
        """`points` has the shape (parameters, 2, vectors), and `times` are ascending hours.

        An MTTF may be infinite. Raises `UnsolvableError` for what is beyond a solver's limit.
        """
        ...
