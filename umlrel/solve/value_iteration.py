"""Sound value iteration, for large chains that mix fast.

It steps forward until every state gains in nearly the same ratio to what it absorbs. Whatever has
not been absorbed by then must end in a ratio between the least and the greatest of these. This
takes as many steps as the chain needs to mix, however rare its exits are.
"""

from __future__ import annotations

import numpy as np

from umlrel.solve.certificates import EPSILON, Certified, Equations, Wanted
from umlrel.solve.circuit import Array

_MOST_SWEEPS = 2000
_SWEEPS_BETWEEN_CHECKS = 4
#: From this check on, the error must halve within `_CHECKS_TO_HALVE`.
_FIRST_CHECK_OF_PROGRESS = 10
_CHECKS_TO_HALVE = 6


def sound_value_iteration(
    equations: Equations, gains: Array, wanted: Wanted, tolerance: float
) -> Certified | None:
    """The totals, or None if the chain mixes too slowly or has a trap."""
    if not equations.away.all():
        return None
    step = equations.normalised()
    increments, absorbing = _first_increments(equations, gains)
    sums = increments[wanted].copy()
    # The bounds hold only once every state is known to lead to an exit.
    can_leave = equations.leave / equations.away > 0
    all_can_leave = False
    errors = []
    for sweep in range(1, _MOST_SWEEPS):
        increments = step @ increments
        sums += increments[wanted]
        if sweep % _SWEEPS_BETWEEN_CHECKS != 0:
            continue
        if not all_can_leave:
            can_leave |= increments @ absorbing != 0
            all_can_leave = bool(can_leave.all())
        error = np.inf
        if all_can_leave:
            rounding = sweep * equations.rounding
            found = _enclosed(sums, increments, absorbing, gains.shape[1], rounding)
            if found.error <= tolerance:
                return found
            error = found.error
        errors.append(error)
        if _has_stalled(errors):
            break
    return None


def _first_increments(equations: Equations, gains: Array) -> tuple[Array, Array]:
    """What the first step gains, and the weights by which its columns add up to what it absorbs."""
    kinds = gains.shape[1]
    increments = gains / equations.away[:, None]
    # Where the gains are the ways to be absorbed, their sum needs no column of its own.
    if np.array_equal(gains @ np.ones(kinds), equations.leave):
        return np.ascontiguousarray(increments), np.ones(kinds)
    increments = np.column_stack([increments, equations.leave / equations.away])
    return np.ascontiguousarray(increments), np.append(np.zeros(kinds), 1.0)


def _enclosed(
    sums: Array, increments: Array, absorbing: Array, kinds: int, rounding: float
) -> Certified:
    """The middle between the totals at the least and at the greatest ratio."""
    absorbed = increments @ absorbing
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = [increments[:, kind] / absorbed for kind in range(kinds)]
    least = np.nan_to_num([np.fmin.reduce(ratio) for ratio in ratios], posinf=1e300)
    most = np.nan_to_num([np.fmax.reduce(ratio) for ratio in ratios], posinf=1e300)
    left = np.maximum(1 - sums @ absorbing, 0.0)[:, None]
    lower = sums[:, :kinds] + np.maximum(left - rounding - EPSILON, 0.0) * least
    upper = sums[:, :kinds] + (left + rounding + EPSILON) * most
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        error = np.where(upper > 0, (upper - lower) / (2 * lower), 0.0).max() + 4 * rounding
    return Certified((lower + upper) / 2, float(error))


def _has_stalled(errors: list[float]) -> bool:
    if len(errors) < _FIRST_CHECK_OF_PROGRESS:
        return False
    has_halved = errors[-1] < errors[-1 - _CHECKS_TO_HALVE] / 2
    return not has_halved
