"""Which designs a list of models and parameter files stands for, and what each is called."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from umlrel import plugins
from umlrel.model.design import Model
from umlrel.model.diagnostics import Diagnostic, Location, Log, UmlrelError, error
from umlrel.model.sources import SURE, Source
from umlrel.parameters.entries import Entry
from umlrel.runs.inputs import Given, Inputs, as_models, as_source, several

_PARAMETER_SUFFIXES = (".yaml", ".yml", ".json", ".csv", ".tsv", ".xlsx")

#: What an entry of a shared file has in common in every design that reads it.
_Place = tuple[Location, tuple[str, ...]]


class _Plan(NamedTuple):
    model: Source | Model
    #: The parameter files that only this design has.
    files: list[Source]


def named_designs(givens: Sequence[Given], options: Any) -> list[tuple[str, Model]]:
    """Each model, or else each of the parameter files that follow it."""
    items = []
    for group in _joined(givens):
        items += as_models(group)
    shared = [as_source(file) for file in several(options.get("parameters"))]
    plans = _plans(items)
    if len(plans) == 1:
        model, files = plans[0]
        if files:  # a lone change is held against the bare model
            plans.insert(0, _Plan(model, []))
        elif len(shared) > 1:  # each -p file is laid over those before it
            plans = [_Plan(model, shared[:count]) for count in range(1, len(shared) + 1)]
            shared = []
    if len(plans) < 2:
        example = "umlrel compare MODEL -p BASE.yaml CHANGE.yaml"
        hint = f"give two models, or a model and then parameter files, as in: {example}"
        raise error("usage", "there is only one design", Location(), hint)

    models = []
    unknowns = []
    for plan in plans:
        inputs = Inputs(options | {"parameters": [*shared, *plan.files]})
        model, unknown = inputs.applied(plan.model)
        models.append(model)
        unknowns.append(unknown)
    _refuse_strays(plans, unknowns)
    return list(zip(_names(plans), models, strict=True))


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
    """A name in a design's own file must match there; one in a shared file, in some design."""
    nowhere = set.intersection(*map(_places, unknowns))
    for plan, unknown in zip(plans, unknowns, strict=True):
        own_files = {file.path for file in plan.files}
        own = [cause for cause in unknown.values() if cause.location.file in own_files]
        shared = [cause for entry, cause in unknown.items() if _place(entry) in nowhere]
        if own or shared:
            raise UmlrelError(*(own or shared))


def _place(entry: Entry) -> _Place:
    return entry.location, entry.names


def _places(entries: Iterable[Entry]) -> set[_Place]:
    return set(map(_place, entries))


def _names(plans: list[_Plan]) -> list[str]:
    """The shortest that tell the designs apart: file names, paths, or paths with a number."""
    one_model = all(plan.model is plans[0].model for plan in plans)
    short_names = []
    full_names = []
    for plan in plans:
        paths = [file.path for file in plan.files]
        if not (one_model and paths):
            paths.insert(0, _path(plan.model))
        short_names.append(" + ".join(map(os.path.basename, paths)))
        full_names.append(" + ".join(paths))
    for names in (short_names, full_names):
        if len(set(names)) == len(names):
            return names
    return [f"{number}: {name}" for number, name in enumerate(full_names, 1)]


def _path(given: Source | Model) -> str:
    path = given.file if isinstance(given, Model) else given.path
    return path.rstrip("/") or "/"
