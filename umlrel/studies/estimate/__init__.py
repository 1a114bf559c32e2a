"""`estimate`: reads traces and test reports, fits them, and checks the fit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TypedDict

from umlrel.model.settings import Progress


class EstimateOptions(TypedDict, total=False):
    #: The services at which users' requests arrive. By default they are inferred.
    entry: str | Sequence[str]
    #: What a service, an entry operation or a class of tests is called in the model.
    map: Mapping[str, str]
    #: For tables of spans: the heading of each field.
    columns: Mapping[str, str]
    #: The shares of the traces that a sampler kept without recording it: of those with no error
    #: status, and of those with one.
    kept: float
    kept_errors: float
    #: Processes; 0 for one on each core.
    jobs: int
    #: The address of a Dask scheduler.
    scheduler: str | None
    progress: Progress
