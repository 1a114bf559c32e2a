"""The probability of a choice that the system makes, such as a branch or a retry."""

from __future__ import annotations

from typing import NamedTuple

from umlrel.estimation.fitting.proportions import Beta, Proportion

#: With so many cases on each side, a probability is known to a tenth of itself.
_WELL_KNOWN = 100


class Chance(NamedTuple):
    mean: float
    #: The number of cases that it rests on.
    size: float

    @property
    def distribution(self) -> Beta | None:
        """None where a plain number will do: it is well known, or was never seen to vary."""
        beta = Beta(self.mean * self.size, (1 - self.mean) * self.size)
        return beta if 1e-6 < min(beta) < _WELL_KNOWN else None


def chance_of(proportion: Proportion) -> Chance:
    return Chance(proportion.estimate, proportion.independent_size)
