"""The choices that apply to a whole analysis."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from umlrel.model.expressions import Parameter


@dataclass(frozen=True)
class Settings:
    #: For every step that has no value.
    default_reliability: Parameter | None = None
    #: Overrules the model's.
    mission_time: Parameter | None = None
    #: A `run` counts every failure. The other views count only the parts that have a lifetime:
    #: `survival` to the mission time with no repair, or their `steady` state with repair.
    view: Literal["run", "survival", "steady"] = "run"
