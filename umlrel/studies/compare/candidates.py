"""Which designs a list of models and parameter files stands for, and what each is called."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from umlrel import plugins
from umlrel.model.design import Model
from umlrel.model.diagnostics import Diagnostic, Location, Log, UmlrelError, error
from umlrel.model.sources import SURE, Source
from umlrel.parameters.entries import Entry
from umlrel.runs.inputs import Given, Inputs, as_models, as_source, several

_PARAMETER_SUFFIXES = (".yaml", ".yml", ".json", ".csv", ".tsv", ".xlsx")


class _Plan(NamedTuple):
    model: Source | Model
    #: The parameter files that only this design has.
    files: list[Source]


def named_designs(givens: Sequence[Given], options: Any) -> list[tuple[str, Model]]:
    """Each model, or else each of the parameter files that follow it. A lone design is held against its base."""
    items = [item for group in _joined(givens) for item in as_models(group)]
    shared = [as_source(file) for file in several(options.get("parameters"))]
    plans = _plans(items)
    if len(plans) == 1:
        model, files = plans[0]
        if files:
            plans.insert(0, _Plan(model, []))
        elif len(shared) > 1:  # each -p file over those before it
            plans, shared = (
                [_Plan(model, shared[:count]) for count in range(1, len(shared) + 1)],
                [],
            )
    if len(plans) < 2:
        example = "umlrel compare MODEL -p BASE.yaml CHANGE.yaml"
        hint = f"give two models, or a model and then parameter files, as in: {example}"
        raise error("usage", "there is only one design", Location(), hint)
    applied = [
        Inputs(options | {"parameters": [*shared, *plan.files]}).applied(plan.model)
        for plan in plans
    ]
    _refuse_strays(plans, [unknown for _, unknown in applied])
    return [(name, model) for name, (model, _) in zip(_names(plans), applied, strict=True)]


def _joined(givens: Sequence[Given]) -> Iterator[list[Given]]:
    """A Palladio model's two files stand next to each other."""
    group: list[Given] = []
    for given in givens:
        if group and len(as_models([*group, given])) > 1:
            yield group
            group = []
        group.append(given)
    yield group


def _plans(items: list[Source | Model]) -> list[_Plan]:
    plans: list[_Plan] = []
    for item in items:
        if isinstance(item, Model) or not _is_parameters(item):
            plans.append(_Plan(item, []))
        elif not plans:
            message = "a parameter file needs a model before it"
            raise error("usage", message, Location(_path(item)), "give the model first")
        elif plans[-1].files:
            plans.append(_Plan(plans[-1].model, [item]))
        else:  # the first file after a model takes the place of the bare model
            plans[-1].files.append(item)
    return plans


def _is_parameters(source: Source) -> bool:
    if source.suffix not in _PARAMETER_SUFFIXES:
        return False
    return plugins.confidence(plugins.loader_for(source, Log()), source, Log()) < SURE


def _refuse_strays(plans: list[_Plan], unknowns: list[dict[Entry, Diagnostic]]) -> None:
    """A name in a design's own file must match in that design; one in a shared file need only match in some."""
    lacking = [{(entry.location, entry.names) for entry in unknown} for unknown in unknowns]
    nowhere = set.intersection(*lacking)
    for plan, unknown in zip(plans, unknowns, strict=True):
        own = {file.path for file in plan.files}
        strays = [cause for cause in unknown.values() if cause.location.file in own]
        strays = strays or [
            cause for entry, cause in unknown.items() if (entry.location, entry.names) in nowhere
        ]
        if strays:
            raise UmlrelError(*strays)


def _names(plans: list[_Plan]) -> list[str]:
    """The shortest that tell the designs apart: the files' names, their paths, or their paths with a number."""
    one_model = all(plan.model is plans[0].model for plan in plans)
    paths = []
    for model, files in plans:
        own = [file.path for file in files]
        paths.append(own if one_model and own else [_path(model), *own])
    short = [" + ".join(map(os.path.basename, parts)) for parts in paths]
    full = [" + ".join(parts) for parts in paths]
    for names in (short, full):
        if len(set(names)) == len(names):
            return names
    return [f"{number}: {name}" for number, name in enumerate(full, 1)]


def _path(given: Source | Model) -> str:
    return (given.file if isinstance(given, Model) else given.path).rstrip("/") or "/"
