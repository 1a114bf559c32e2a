"""Turns the files of a form into sources in memory. Runs in a worker, since it unpacks archives."""

from __future__ import annotations

import io
import os
import re
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

from umlrel.model.diagnostics import Diagnostic, Location, error
from umlrel.model.sources import Source
from umlrel.service.choosing import NotedFiles, choose_model, may_hold_parameters
from umlrel.service.edits import Edits
from umlrel.service.forms import File, Form
from umlrel.service.limits import Limits
from umlrel.service.samples import SAMPLES
from umlrel.xmi.archives import Archive

_ZIP = b"PK\x03\x04"
_UNPACKED = "the upload, once unpacked,"


@dataclass(frozen=True)
class Upload:
    model: Source
    #: The keyword arguments for the library, with the parameter files among them.
    options: dict[str, Any]
    files: NotedFiles
    #: Values from the front page. They are the last of the parameter files.
    edits: Edits
    limits: Limits

    def unused(self) -> tuple[Diagnostic, ...]:
        """A warning for each unread file whose values the sender may be counting on.

        To be asked once the model is loaded.
        """
        message = "this file came with the model, and was not read"
        hint = "to apply it, send it as 'parameters'"
        return tuple(
            Diagnostic("warning", "upload-unused", message, Location(path), hint)
            for path in self.files
            if path not in self.files.read and may_hold_parameters(path)
        )


def unpack(form: Form, limits: Limits) -> Upload:
    if form.sample:
        form = _with_sample_files(form)
    edits = Edits(form.edits)
    size = sum(_unpacked_size(file.data) for file in (*form.model, *form.parameters))
    limits.check_size(size, _UNPACKED)
    files = _model_files(form.model)
    model = choose_model(files, form.main)
    came_in_a_zip = model.exists() and all(model.data is not file.data for file in form.model)
    if came_in_a_zip:  # it may be an archive too, as a .mdzip is
        limits.check_size(size - len(model.data) + _unpacked_size(model.data), _UNPACKED)
    parameters = [Source(name, {name: data}) for name, data in form.parameters]
    options = {**form.options, "parameters": [*parameters, *edits.files]}
    return Upload(model, options, files, edits, limits)


def _with_sample_files(form: Form) -> Form:
    model_files, parameter_files = SAMPLES[form.sample].read()
    model = [File(name, data) for name, data in model_files]
    parameters = [File(name, data) for name, data in parameter_files]
    return replace(form, model=model, parameters=[*parameters, *form.parameters])


def _model_files(sent: Iterable[File]) -> NotedFiles:
    """By path, with the members of each zip in its place."""
    files = NotedFiles({})
    for name, data in chain.from_iterable(map(_members, sent)):
        path = _path(name)
        if "__MACOSX" in path.split(os.sep) or os.path.basename(path).startswith("._"):
            continue  # macOS adds one of these for each file, with the same suffix
        if path in files:
            hint = (
                "keep their folders: send a zip, "
                "or with curl write -F 'model=@FILE;filename=FOLDER/NAME'"
            )
            raise error("upload-name", "two files have this name", Location(path), hint)
        files[path] = data
    return files


def _unpacked_size(data: bytes) -> int:
    """What an archive declares, which is all that umlrel's readers will take from it."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return max(len(data), sum(member.file_size for member in archive.infolist()))
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        # If it should be an archive, its reader will say so.
        return len(data)


def _members(file: File) -> Iterable[File]:
    """A zip under another suffix, such as .mdzip or .zargo, is a tool's format and stays whole."""
    suffix = os.path.splitext(file.name)[1].lower()
    is_zip = suffix == ".zip" or (not suffix and file.data.startswith(_ZIP))
    if not is_zip:
        return [file]
    archive = Archive(file.data, file.name)
    return (File(member.filename, archive.read(member)) for member in archive.members)


def _path(name: str) -> str:
    """The name in the form that `Source.sibling` looks for."""
    plain = name.replace("\\", "/")
    path = os.path.normpath(plain)
    is_absolute = re.match(r"/|[A-Za-z]:/", plain)
    if is_absolute or ".." in plain.split("/") or path == os.curdir:
        hint = "name each file by its path from the model's folder, or from a folder above it"
        raise error("upload-name", f"'{name}' is not a path inside the upload", Location(), hint)
    return path
