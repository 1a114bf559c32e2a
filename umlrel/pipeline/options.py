"""The options of a batch check."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypedDict

from umlrel.model.sources import Source
from umlrel.runs.inputs import PathLike, Quantity

DEFAULT_TIMEOUT = 600.0


class LimitsOverTime(TypedDict, total=False):
    """Required of every scenario's figures over time, besides what each requires itself."""

    min_availability: Quantity | None
    min_mttf: Quantity | None
    max_pfd_avg: Quantity | None
    min_sil: Quantity | None


class BatchOptions(LimitsOverTime, total=False):
    #: Required of every scenario, besides what each requires itself. A belief is at `threshold`.
    min_reliability: Quantity | None
    max_failure_probability: Quantity | None
    min_belief: Quantity | None
    #: Required of every model.
    max_cost: Quantity | None
    max_weight: Quantity | None
    allow_assumptions: bool
    #: The codes of the diagnostics that are allowed.
    allow: str | Sequence[str]
    #: Whether a warning that only states an interpretation blocks a pass too.
    strict: bool
    #: An earlier JSON result, and the part by which a failure probability may grow over it.
    baseline: PathLike | Source | None
    tolerance: float
    #: Patterns of files and folders to leave out.
    exclude: str | Sequence[str]
    #: Whether a folder's diagrams are checked even if they have no values.
    all_diagrams: bool
    #: Processes; 0 for one on each core.
    jobs: int
    #: Seconds for each model; 0 for no limit.
    timeout: float
    #: The address of a Dask scheduler.
    scheduler: str | None
