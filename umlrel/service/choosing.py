"""Finds the model among the files of an upload. Where more than one could be meant, the sender has to say."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence

from umlrel import plugins
from umlrel.formats.palladio.files import SUFFIXES as PALLADIO
from umlrel.model.diagnostics import Location, Log, error, listing, suggestion
from umlrel.model.sources import Source
from umlrel.runs.inputs import one_model

# The UML loader takes any file, so its confidence does not tell a model from a picture.
_XMI = (
    ".xmi",
    ".uml2",
    ".emx",
    ".mdxml",
    ".mdzip",
    ".zargo",
    "com.nomagic.magicdraw.uml_model.model",
)
_BESIDE_A_MODEL = (".umlrel.yaml", ".umlrel.yml")
_PARAMETERS = (".yaml", ".yml", ".json", ".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
_SEND_APART = "a parameter file is applied only if it is sent as 'parameters'"


def choose_model(files: Mapping[str, bytes], main: Sequence[str]) -> Source:
    sources = [
        Source(path, files) for path in sorted(files) if not path.lower().endswith(_BESIDE_A_MODEL)
    ]
    if main:
        model = one_model([_named(name, sources) for name in main])
        assert isinstance(model, Source)
        return model
    if len(sources) == 1:
        return sources[0]
    models = _models([source for source in sources if not _hidden(source.path)])
    if not models:
        hint = (
            f"name it with the field 'main'; the files are {listing(files, 30)}"
            if sources
            else "send one"
        )
        raise error("upload-no-model", "no file of the upload looks like a model", Location(), hint)
    if len(models) > 1:
        choices = (
            " + ".join(f"'{part.path}'" for part in (model, model.companion) if part)
            for model in models
        )
        message = f"the model could be any of {listing(choices, 100, quote='')}"
        hint = "name it with the field 'main'"
        hint += ", once for each file of a pair" if any(model.companion for model in models) else ""
        hint += (
            f"; {_SEND_APART}" if any(may_hold_parameters(model.path) for model in models) else ""
        )
        raise error("upload-ambiguous", message, Location(), hint)
    (model,) = models
    if strays := [s.path for s in sources if may_hold_parameters(s.path) and s.path != model.path]:
        hint = f"{_SEND_APART}; to go without, name '{model.path}' with the field 'main'"
        raise error(
            "upload-ambiguous",
            f"{listing(strays)} came with the model, and would not be read",
            Location(),
            hint,
        )
    return model


def may_hold_parameters(path: str) -> bool:
    return path.lower().endswith(_PARAMETERS) and not _hidden(path)


def _hidden(path: str) -> bool:
    return any(part.startswith(".") for part in path.split(os.sep))


def _models(sources: Sequence[Source]) -> list[Source]:
    models = plugins.combined(list(filter(_may_be_model, sources)))
    # Palladio files without a usage model are one incomplete model, and its loader says what is missing.
    parts = [
        model for model in models if model.suffix in PALLADIO and model.suffix != ".usagemodel"
    ]
    return [model for model in models if model not in parts[1:]]


def _may_be_model(source: Source) -> bool:
    name = source.path.lower()
    if name.endswith(".profile.uml"):
        return False
    if source.suffix == ".xml":  # as often a build file
        return b"xmi" in source.data[:8192].replace(b"\0", b"").lower()
    return name.endswith(_XMI) or plugins.loader_for(source, Log()).confidence(source) > 1


def _named(name: str, sources: Sequence[Source]) -> Source:
    """A file or a Palladio folder, by its path or by an end of its path that no other has."""
    path = os.path.normpath(name.replace("\\", "/"))
    known = {source.path: source for source in sources}
    folders = {
        folder.path: folder for folder in (source.sibling(".") for source in sources)
    } | known
    found = (
        [path] if path in folders else [other for other in folders if other.endswith(os.sep + path)]
    )
    if len(found) > 1:
        raise error(
            "upload-ambiguous",
            f"'{name}' could be {listing(found, 100)}",
            Location(),
            "give the whole path",
        )
    if not found:
        message = f"'{name}' is not a model file of the upload"
        raise error("upload-no-model", message, Location(), suggestion(path[:500], known))
    return folders[found[0]]
