"""The mean reliability of a design with distributions, from the draws that `analyze` takes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from umlrel.analyses.bounds import Bounder
from umlrel.analyses.conditioning import conditioned
from umlrel.analyses.propagation import Propagation
from umlrel.model.design import Model
from umlrel.model.settings import Settings
from umlrel.model.values.distributions import Distribution
from umlrel.model.values.evidence import Evidence
from umlrel.model.values.expressions import Parameter, walk
from umlrel.results.analysis import Bounds
from umlrel.solve.boxes import Boxes


class Mean(NamedTuple):
    reliability: Bounds
    failure_probability: Bounds
    #: Whether no outer bound went into them.
    tight: bool


def has_distributions(parameters: Iterable[Parameter]) -> bool:
    return any(isinstance(value, Distribution) for value in walk(*parameters))


def has_evidence(parameters: Iterable[Parameter]) -> bool:
    return any(isinstance(value, Evidence) for value in walk(*parameters))


def all_values(model: Model, settings: Settings) -> list[Parameter]:
    """Whatever one of the model's designs can depend on."""
    given = [*model.values.values(), *model.variables.values()]
    return list(filter(None, [*given, settings.default_reliability, settings.mission_time]))


def mean_of(bounder: Bounder, settings: Settings) -> Mean:
    propagation = conditioned(bounder, settings)
    if propagation is None:
        propagation = Propagation(bounder, settings, 0, settings.samples)
    found = propagation.result("")
    least, most_failure = found.worst.mean(axis=1).tolist()
    most, least_failure = found.best.mean(axis=1).tolist()
    return Mean(Bounds(least, most), Bounds(least_failure, most_failure), propagation.tight)


def drawn_boxes(bounder: Bounder, settings: Settings) -> Boxes:
    """A box for each draw, in which each interval is whole."""
    if not has_distributions(bounder.parameters):
        return Boxes(*(np.repeat(end, settings.samples, axis=2) for end in bounder.hull()))
    chunks = [boxes for boxes, _ in Propagation(bounder, settings, 0, settings.samples).boxes()]
    lower = np.concatenate([chunk.lower for chunk in chunks], axis=2)
    upper = np.concatenate([chunk.upper for chunk in chunks], axis=2)
    return Boxes(lower, upper)
