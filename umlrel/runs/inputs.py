"""Turns what a caller gives (paths, parameter files, variables) into models."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import groupby
from typing import Any, TypedDict, get_args

from umlrel import plugins
from umlrel.model.design import Model
from umlrel.model.diagnostics import Diagnostic, Location, Log, UmlrelError, error, suggestion
from umlrel.model.drawn import Broken
from umlrel.model.paths import name_of, portable
from umlrel.model.sources import LoadOptions, MessageProb, Source
from umlrel.parameters.apply import apply_parameters
from umlrel.parameters.entries import Entry, variable_entry
from umlrel.parameters.formats import read_parameters

PathLike = str | os.PathLike[str]
Given = PathLike | Source | Model
#: A number, a (lower, upper) pair, or text as in a parameter file.
Quantity = float | Decimal | str | tuple[float, float] | list[float]


class ModelOptions(TypedDict, total=False):
    #: Parameter files. Later ones win, and any wins over the model's own values.
    parameters: PathLike | Source | Sequence[PathLike | Source]
    #: Values for `$variables`, which win over the files.
    variables: Mapping[str, Quantity]
    #: Whether `NAME.umlrel.yaml` beside a model is read, before the other parameter files. It is by default.
    sidecar: bool
    #: What `prob` on a message means.
    message_prob: MessageProb
    #: Where else branch probabilities are: guard, weight, name, comment, stereotype, or the name of a tag.
    probabilities_from: str | Sequence[str]
    #: Where else reliabilities are: comment, stereotype, or the name of a tag.
    reliabilities_from: str | Sequence[str]
    #: The folder that each `pathmap://NAME/` in a model stands for, by NAME.
    pathmaps: Mapping[str, PathLike]


def several(given: Any) -> list[Any]:
    """An argument that takes one item or a sequence, as a list."""
    if given is None:
        return []
    return [given] if isinstance(given, str | os.PathLike | Source | Model) else list(given)


def as_source(file: PathLike | Source) -> Source:
    return file if isinstance(file, Source) else Source(os.fspath(file))


def as_models(givens: Iterable[Given]) -> list[Source | Model]:
    """One item for each model."""
    found: list[Source | Model] = []
    for loaded, group in groupby(givens, key=lambda given: isinstance(given, Model)):
        items: list[Any] = list(group)
        found += items if loaded else plugins.combined(list(map(as_source, items)))
    return found


def one_model(given: Given | Sequence[Given]) -> Source | Model:
    found = as_models(several(given))
    if len(found) != 1:
        hint = "give one file, one Palladio folder, or a .usagemodel and an .allocation"
        raise error("usage", f"this takes one model, not {len(found)}", Location(), hint)
    return found[0]


def named_nowhere(unknown: Sequence[Mapping[Any, Diagnostic]]) -> list[Diagnostic]:
    """Of each model's unknown names, those that all lack: a name in a shared file need only match in one model."""
    return (
        [cause for key, cause in unknown[0].items() if all(key in other for other in unknown)]
        if unknown
        else []
    )


def as_text(value: Quantity) -> str:
    return (
        f"[{', '.join(map(str, value))}]" if isinstance(value, tuple | list) else str(value).strip()
    )


def check_keywords(options: Mapping[str, object], allowed: type) -> None:
    """A misspelt keyword must not be ignored: the result would look right."""
    if unknown := options.keys() - allowed.__annotations__.keys():
        raise TypeError(
            f"unexpected keyword argument '{min(unknown)}'; known: {', '.join(allowed.__annotations__)}"
        )


class Inputs:
    def __init__(self, options: ModelOptions) -> None:
        sense = options.get("message_prob", "auto")
        if sense not in get_args(MessageProb):
            raise error(
                "usage",
                f"'{sense}' is not a message_prob",
                Location(),
                suggestion(sense, get_args(MessageProb)),
            )
        self._options = LoadOptions(
            sense,
            tuple(several(options.get("probabilities_from"))),
            tuple(several(options.get("reliabilities_from"))),
        )
        self._pathmaps = _pathmaps(options.get("pathmaps") or {})
        self._log = Log()
        files = [as_source(file) for file in several(options.get("parameters"))]
        self._sidecar = options.get("sidecar", True)
        self._given = {os.path.abspath(file.path) for file in files}
        self._layers = [_read_parameters(file, self._log) for file in files]
        variables = options.get("variables") or {}
        self._layers.append(
            [variable_entry(name, as_text(v), Location("--set")) for name, v in variables.items()]
        )

    def one(self, given: Given | Sequence[Given]) -> Model:
        models, problems = self.many([one_model(given)])
        if problems:
            raise UmlrelError(*problems)
        return models[0]

    def many(self, givens: Iterable[Given]) -> tuple[list[Model], tuple[Diagnostic, ...]]:
        """The models that can be read, and why the others cannot. A name need only match in one model."""
        problems = Log()
        applied = []
        for given in as_models(givens):
            try:
                applied.append(self.applied(given))
            except UmlrelError as problem:
                problems.extend(problem.diagnostics)
        models = [model for model, _ in applied]
        if nowhere := named_nowhere([unknown for _, unknown in applied]):
            # The name may belong to a diagram that could not be read, which is then the first thing to mend.
            broken = [
                s.behaviour
                for model in models
                for s in model.scenarios
                if isinstance(s.behaviour, Broken)
            ]
            return [], (
                *problems,
                *(cause for diagram in broken for cause in diagram.diagnostics),
                *nowhere,
            )
        return models, tuple(problems)

    def applied(self, given: Source | Model) -> tuple[Model, dict[Entry, Diagnostic]]:
        """A model with all parameters, and the entries of the shared files that name nothing in it."""
        log, own = Log(self._log), []
        if isinstance(given, Source):
            for file in plugins.sidecars(given) if self._sidecar else ():
                if os.path.abspath(file.path) not in self._given:
                    message = (
                        f"parameters for {name_of(portable(given.path))} are read from this file"
                    )
                    log.warn("parameters-beside", message, Location(file.path))
                    own.append(_read_parameters(file, log))
            loader = plugins.loader_for(given, log)
            given = loader.load(given.with_pathmaps(self._pathmaps), self._options)
        model, unknown = apply_parameters(
            replace(given, diagnostics=(*log, *given.diagnostics)), [*own, *self._layers]
        )
        if strays := [unknown[entry] for layer in own for entry in layer if entry in unknown]:
            raise UmlrelError(*strays)
        return model, unknown


def _pathmaps(given: Mapping[str, PathLike]) -> dict[str, str]:
    """The folders by name. A name may be written as in the model: `pathmap://NAME/`."""
    place, hint = Location("--pathmap"), "for pathmap://PARTS/pump.uml, give PARTS=FOLDER"
    if not isinstance(given, Mapping):
        raise error("usage", "pathmaps must map names to folders", place, hint)
    folders = {}
    for written, folder in given.items():
        name = written.strip().removeprefix("pathmap:").strip("/")
        if not name or "/" in name or not os.fspath(folder):
            raise error("usage", f"'{written}={folder}' is not a name and a folder", place, hint)
        folders[name] = os.fspath(folder)
    return folders


def _read_parameters(source: Source, log: Log) -> list[Entry]:
    entries = read_parameters(source, log)
    if not any(entry.parameters or entry.links for entry in entries):
        log.warn("parameters-empty", "this parameter file gives no value", Location(source.path, 1))
    return entries
