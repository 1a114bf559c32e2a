"""The choices that apply to a whole analysis."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

from umlrel.model.records import dataclass
from umlrel.model.values.expressions import Parameter

UnknownBranches = Literal["equal", "bounds"]
#: How the statements of several sources combine.
Combination = Literal["mixture", "dempster"]
#: A `run` counts every failure. The other views count only the parts that have a lifetime: their
#: `survival` to the mission time, their `steady` state with repair, or the parts themselves, as
#: they are over `time` or left `unrepaired`.
View = Literal["run", "survival", "steady", "time", "unrepaired"]
#: Told what is being worked on, and how many of how many parts are done.
Progress = Callable[[str, int, int], None]


def no_progress(title: str, done: int, total: int) -> None:
    """Shows nothing."""


@dataclass(frozen=True)
class Settings:
    """What an analysis is told besides the model."""

    #: For every step that has no value.
    default_reliability: Parameter | None = None
    #: Overrules the model's.
    mission_time: Parameter | None = None
    threshold: Parameter | None = None
    unknown_branches: UnknownBranches = "equal"
    #: For evidence that names no rule.
    combine: Combination = "mixture"
    samples: int = 200_000
    seed: int = 0
    progress: Progress = no_progress
    #: Whether to work out contributions, cut sets and lifetimes too.
    details: bool = True
    #: Whether to carry evidence and distributions through, and not only their envelope.
    evidence: bool = True
    view: View = "run"
    #: With distributions: how probable it must be that a requirement holds, or that it is missed.
    confidence: float = 0.95
    #: The probability of the central range that is given with a mean.
    credible: float = 0.9
    #: False for the plain draws that a baseline without means was made with.
    stratified: bool = True
    #: Whether parts are repaired during the mission.
    repair: bool = False
    #: Whether some method follows wrong values through a run, and so needs the filters.
    propagates_errors: bool = False
