"""High powers of a batch of stochastic matrices, by repeated squaring.

Nothing is subtracted, so each entry keeps its relative accuracy. A diagonal entry near 1 cannot
hold a rare way out, and its rounding would double with each squaring. So each square's rows are
scaled to add up to 1, which restores the diagonal from the rest of its row.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from umlrel.solve.circuit import Array
from umlrel.solve.errors import UnsolvableError

#: A probability below this is not told from 0.
NEGLIGIBLE = 1e-290
#: The error is squared with the matrix, so a square that changed this little is the limit.
_SETTLED = 1e-10
_MAX_SQUARINGS = 1020
#: The squares are kept for the next question while they have at most this many cells in all.
KEPT_CELLS = 40_000_000


def normalised(rows: Array) -> Array:
    """Scales each row, in place, to add up to 1."""
    rows /= (rows @ np.ones(rows.shape[-1]))[..., None]
    return rows


class Powers:
    """The matrices have the shape (members, states, states)."""

    def __init__(self, matrices: Array) -> None:
        self._kept = [matrices]
        self._is_whole = False

    def squares(self) -> Iterator[Array]:
        """The powers 1, 2, 4 and so on. The last is the limit."""
        yield from self._kept
        if self._is_whole:
            return
        power = self._kept[-1]
        for level in range(len(self._kept), _MAX_SQUARINGS):
            square = normalised(power @ power)
            square[square < NEGLIGIBLE] = 0
            is_limit = bool((np.abs(square - power) <= _SETTLED * square).all())
            if level * square.size <= KEPT_CELLS:
                self._kept.append(square)
                self._is_whole = is_limit
            yield square
            if is_limit:
                return
            power = square
        raise UnsolvableError("the chain does not settle in any time that a float can hold")

    @cached_property
    def limit(self) -> Array:
        for square in self.squares():
            last = square
        if not np.allclose(last @ self._kept[0], last, rtol=1e-8, atol=1e-250):
            raise UnsolvableError("the chain goes round in a cycle, and has no long run")
        return last

    def after(self, rows: Array, counts: Array) -> Array:
        """Each of the rows (members, counts, states) times the power of its count."""
        rows = rows.copy()
        endless = np.isinf(counts)
        left = np.where(endless, 0.0, counts)
        for square in self.squares():
            if not left.any():
                break
            left, digits = np.divmod(left, 2)
            odd = np.flatnonzero(digits)
            rows[:, odd] = rows[:, odd] @ square
        beyond = np.flatnonzero(endless | (left > 0))
        if len(beyond):
            rows[:, beyond] = rows[:, beyond] @ self.limit
        return rows

    def partial_sum(self, gains: Array, count: float, last: Array) -> Array:
        """The gains (members, states, 1) of `count` steps from each state, and then `last`."""
        total = last
        for square in self.squares():
            if not count:
                return total
            count, digit = divmod(count, 2)
            if digit:
                total = gains + square @ total
            gains = gains + square @ gains
        if not count:
            return total
        return gains + self.limit @ ((count - 1) * gains + total)

    def endless_sum(self, start: Array, gains: Array) -> Array:
        """The gains (members, states, 1) of all steps from the start (members, 1, states)."""
        total = gains
        with np.errstate(over="ignore", invalid="ignore"):
            for square in self.squares():
                total = total + square @ total
            total = start @ total
        never_ends = (start @ self.limit @ gains > 0) | np.isnan(total)
        return np.where(never_ends, np.inf, total)[:, 0, 0]
