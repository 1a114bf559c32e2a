"""The multiple-choice knapsack as a mixed-integer linear program, which HiGHS solves.

Tables and choices are those of `umlrel.solve.knapsack`. The solver's tolerances are absolute, so
everything is scaled to where they are negligible.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from umlrel.solve.circuit import Array
from umlrel.solve.knapsack import Choices, totals
from umlrel.solve.silence import call_silently

_LIMIT_SCALE = 1e6
_OBJECTIVE_SCALE = 1e9
#: A total below this part of its scale is too small to tell the best choice from the next.
_RESOLUTION = 1e-5
_OPTIMAL, _INFEASIBLE = 0, 2

#: A table, and the most that a choice's total in it may be.
Limit = tuple[Array, float]


def cheapest(objective: Array, limits: list[Limit], seconds: float) -> tuple[Choices | None, bool]:
    """The choice with the least total of `objective` in the limits, and whether that is proven."""
    # HiGHS prints to standard output, whatever its options say.
    return call_silently(_cheapest, objective, limits, seconds)


def _cheapest(objective: Array, limits: list[Limit], seconds: float) -> tuple[Choices | None, bool]:
    # Imported here, since it is slow to load and only the solver's own process needs it.
    from scipy.optimize import Bounds, milp

    tables = [objective, *(table for table, _ in limits)]
    # There is one variable for each option that all tables have.
    parts, options = np.nonzero(np.isfinite(tables).all(axis=0))
    if len(set(parts)) < len(objective):
        return None, True
    values = objective[parts, options]
    ceiling = values.max() * len(objective)
    if ceiling <= 0:  # all choices are equally good, so any within the limits will do
        choice, proven = _cheapest(np.isfinite(objective).astype(float), limits, seconds)
        return choice, proven or choice is not None
    constraints = _constraints(parts, options, limits)
    choice = None
    while True:
        solved = milp(
            np.minimum(values / ceiling, 2.0) * _OBJECTIVE_SCALE,
            constraints=constraints,
            integrality=1,
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": 0, "time_limit": max(seconds, 0.1)},
        )
        if solved.x is None:
            return choice, choice is None and solved.status == _INFEASIBLE
        choice = options[solved.x > 0.5].astype(np.int16)[None]
        if solved.status != _OPTIMAL:
            return choice, False
        reached = float(totals(objective, choice)[0])
        if reached <= 0 or reached > ceiling * _RESOLUTION:
            return choice, True
        ceiling = reached


def _constraints(
    parts: NDArray[np.intp], options: NDArray[np.intp], limits: list[Limit]
) -> list[Any]:
    """Each part has one option, and each total keeps to its limit."""
    # Imported here, as in `_cheapest`.
    from scipy.optimize import LinearConstraint
    from scipy.sparse import csr_array

    variables = np.arange(len(parts))
    of_each_part = csr_array((np.ones(len(parts)), (parts, variables)))
    constraints = [LinearConstraint(of_each_part, 1, 1)]
    for table, most in limits:
        amounts = table[parts, options]
        if most == 0:
            constraints.append(LinearConstraint(amounts * _LIMIT_SCALE, -np.inf, 0))
        elif np.isfinite(most):
            scaled = amounts * (_LIMIT_SCALE / most)
            constraints.append(LinearConstraint(scaled, -np.inf, _LIMIT_SCALE))
    return constraints
