"""The safety integrity level in whose band a PFDavg lies, for a function in low demand."""

from __future__ import annotations

from umlrel.model.records import dataclass
from umlrel.results.analysis import Bounds

#: A level needs a PFDavg below its limit. There is no level above 4.
_LIMITS = {4: 1e-4, 3: 1e-3, 2: 1e-2, 1: 1e-1}
#: The solvers' relative error. A figure that is so near to a limit may well be on it.
_DOUBT = 1e-6


@dataclass(frozen=True)
class SilBand:
    """Levels from 1 to 4, or 0 for a PFDavg that is in no band."""

    #: That of the greatest PFDavg, or with distributions of one that is probably not exceeded.
    assured: int
    #: Likewise of the least. It differs only if the PFDavg spans several bands.
    at_best: int
    mode: str = "low demand"
    #: Goes with every band that is shown.
    note: str = "The band alone is no certification."


def sil_band(pfd_avg: Bounds) -> SilBand:
    return SilBand(assured=_level(pfd_avg.upper), at_best=_level(pfd_avg.lower))


def _level(pfd_avg: float) -> int:
    for level, limit in _LIMITS.items():
        if pfd_avg < limit * (1 - _DOUBT):
            return level
    return 0
