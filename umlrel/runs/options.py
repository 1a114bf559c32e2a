"""The options of an analysis, checked and turned into settings."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from typing import TypedDict, get_args

from umlrel.model.diagnostics import Location, error
from umlrel.model.settings import Combination, Progress, Settings, UnknownBranches, no_progress
from umlrel.model.values.expressions import Parameter, Variable, walk
from umlrel.model.values.quantities import in_standard_unit
from umlrel.parameters.entries import parameter
from umlrel.runs.inputs import Quantity, as_text


class RunOptions(TypedDict, total=False):
    """The keyword arguments that say how a model is analysed."""

    #: For every step that has no value.
    default_reliability: Quantity | None
    #: For parts that have a lifetime, such as "24 h".
    mission_time: Quantity | None
    #: Names or ids; by default all.
    scenarios: str | Sequence[str]
    #: By default `cheung`.
    methods: str | Sequence[str]
    #: Adds the belief and plausibility that reliability is at least this.
    threshold: float | Decimal | str | None
    #: Whether branches without a probability are equally likely, or give a best and a worst case.
    unknown_branches: UnknownBranches
    #: The rule for evidence that names none.
    combine: Combination
    #: For distributions, and for evidence with too many combinations.
    samples: int
    seed: int
    #: With distributions: how probable it must be that a requirement holds, or that it is missed.
    confidence: float
    #: The probability of the central range that is given with a mean.
    credible: float
    progress: Progress
    #: Whether repair during the mission counts, in the reliability and the MTTF.
    repair: bool


def settings_from(options: RunOptions) -> Settings:
    """The settings. Raises `UmlrelError` for a value that cannot be used."""
    default_reliability = options.get("default_reliability")
    settings = Settings(
        default_reliability=option("--default-reliability", "reliability", default_reliability),
        mission_time=option("--mission-time", "mission_time", options.get("mission_time")),
        threshold=option("--threshold", "reliability", options.get("threshold")),
        unknown_branches=options.get("unknown_branches", Settings.unknown_branches),
        combine=options.get("combine", Settings.combine),
        samples=options.get("samples", Settings.samples),
        seed=options.get("seed", Settings.seed),
        progress=options.get("progress", no_progress),
        confidence=options.get("confidence", Settings.confidence),
        credible=options.get("credible", Settings.credible),
        repair=bool(options.get("repair")),
    )
    _check(settings)
    return settings


def _check(settings: Settings) -> None:
    if settings.threshold and settings.threshold.uncertain:
        raise _unusable("--threshold", "give one number")
    if settings.unknown_branches not in get_args(UnknownBranches):
        raise _unusable("--unknown-branches", "use equal or bounds")
    if settings.combine not in get_args(Combination):
        raise _unusable("--combine", "use mixture or dempster")
    if not 100 <= settings.samples <= 10_000_000:
        raise _unusable("--samples", "give from 100 to 10,000,000")
    if not settings.seed >= 0:
        raise _unusable("--seed", "give 0 or more")
    if not 0.5 < settings.confidence <= 1:
        raise _unusable("--confidence", "give more than 0.5, and at most 1")
    if not 0 < settings.credible < 1:
        raise _unusable("--credible", "give a number between 0 and 1")


def _unusable(flag: str, hint: str) -> Exception:
    return error("usage", "this value cannot be used", Location(flag), hint)


def option(flag: str, quantity: str, given: Quantity | None) -> Parameter | None:
    """The value of an option, in the standard unit of its quantity."""
    if given is None:
        return None
    value = parameter(flag, quantity, as_text(given), Location(flag))
    if any(isinstance(part, Variable) for part in walk(value)):
        message = "a variable cannot be used here"
        raise error("value-unreadable", message, Location(flag), "give a number")
    return in_standard_unit(value)
