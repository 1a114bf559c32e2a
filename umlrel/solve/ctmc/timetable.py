"""When the jumps of a chain happen: their common period, cut into stretches without a jump."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from umlrel.solve.circuit import Array
from umlrel.solve.ctmc.chain import Jump, States
from umlrel.solve.errors import UnsolvableError

MAX_TESTS = 2000
#: Intervals whose ratio is this near to a fraction differ from it only by rounding.
_SAME_RATIO = 1e-13
#: A time this near to a jump, relative to itself, is the time of the jump.
_SAME_TIME = 1e-15


def common_period(intervals: Iterable[float]) -> float:
    """The least common multiple of one or more intervals."""
    distinct = sorted(set(intervals))
    longest = distinct[-1]
    ratios = [Fraction(longest / interval).limit_denominator(MAX_TESTS) for interval in distinct]
    period = longest * math.lcm(*(ratio.denominator for ratio in ratios))
    counts = [period / interval for interval in distinct]
    is_whole = all(abs(count - round(count)) <= _SAME_RATIO * count for count in counts)
    if not is_whole or sum(counts) > MAX_TESTS + 0.5:
        listed = ", ".join(f"{interval:.10g} h" for interval in distinct)
        raise UnsolvableError(
            f"the test intervals {listed} have no common period of at most {MAX_TESTS:,} tests"
        )
    return float(period)


class Stretch(NamedTuple):
    """The time from one jump to the next."""

    length: float
    #: Where each state moves at its end.
    targets: States


class Places(NamedTuple):
    """Where some times lie in a timetable."""

    #: The whole periods before each. They are floats, since they may be past any integer type.
    periods: Array
    stretches: States
    #: The time since the stretch began.
    elapsed: Array


class Timetable:
    """Jumps that fall at the same time happen in the order given."""

    def __init__(self, jumps: Sequence[Jump]) -> None:
        self.period = common_period(jump.interval for jump in jumps)
        # Exact shares of the period tell which jumps coincide.
        due: dict[Fraction, list[Jump]] = {}
        for jump in jumps:
            count = round(self.period / jump.interval)
            for number in range(1, count + 1):
                due.setdefault(Fraction(number, count), []).append(jump)
        shares = [Fraction(0), *sorted(due)]
        self.stretches = [
            Stretch(self._hours(end - begin), _one_after_another(due[end]))
            for begin, end in pairwise(shares)
        ]
        self.lengths = {stretch.length for stretch in self.stretches}
        self._begins = np.array([self._hours(share) for share in shares[:-1]])

    def _hours(self, share: Fraction) -> float:
        return float(Fraction(self.period) * share)

    def places(self, times: Array) -> Places:
        """The time of a jump belongs to the stretch that it ends."""
        periods, phases = np.divmod(times, self.period)
        slack = np.minimum(_SAME_TIME * times, 1e-6 * min(self.lengths))
        ends_period = (phases <= slack) & (periods > 0)
        periods = periods - ends_period
        phases = np.where(ends_period, self.period, phases)
        stretches = np.maximum(np.searchsorted(self._begins, phases - slack) - 1, 0)
        return Places(periods, stretches, phases - self._begins[stretches])

    def late_places(self, phases: Array) -> Places:
        """The places of these phases after endless periods."""
        places = self.places(np.where(phases > 0, phases, self.period))
        return places._replace(periods=np.full(len(phases), np.inf))


def _one_after_another(jumps: Sequence[Jump]) -> States:
    targets = jumps[0].targets
    for jump in jumps[1:]:
        targets = jump.targets[targets]
    return targets
