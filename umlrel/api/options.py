"""The keyword arguments of the library's calls."""

from __future__ import annotations

from typing import TypedDict

from umlrel.pipeline.options import BatchOptions
from umlrel.runs.inputs import ModelOptions
from umlrel.runs.options import RunOptions
from umlrel.studies.estimate import EstimateOptions
from umlrel.studies.optimize import OptimizeOptions


class Options(ModelOptions, RunOptions, total=False):
    """The keyword arguments of the calls that analyse."""


class CheckOptions(Options, BatchOptions, total=False):
    """The keyword arguments of `check`."""


class OptimumOptions(Options, OptimizeOptions, total=False):
    """The keyword arguments of `optimize`."""


class EstimationOptions(ModelOptions, EstimateOptions, total=False):
    """The keyword arguments of `estimate`."""


class StyleOptions(TypedDict, total=False):
    """The figures of `umlrel styles`."""

    reliability: float | str | None
    infrastructure: float | str | None
    return_reliability: float | str | None
    server_share: float | str | None
    common_share: float | str | None
    use_cases: int | str | None
    use_case_classes: int | str | None
