"""Finds the inputs among files, folders, standard input and memory, and opens them."""

from __future__ import annotations

import io
import os
import stat
import sys
from collections.abc import Hashable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import BinaryIO, NamedTuple

from umlrel.model.diagnostics import Location, Log, UmlrelError, error
from umlrel.model.paths import portable
from umlrel.model.sources import Source

_STANDARD_INPUT = "(standard input)"


class DataFile(NamedTuple):
    name: str
    #: The bytes that are stored; 0 if that is not known.
    size: int
    #: None for standard input.
    source: Source | None
    #: Whether it was asked for itself, and not merely found in a folder.
    is_named: bool = True

    def open(self) -> AbstractContextManager[BinaryIO]:
        if self.source is None:
            return nullcontext(sys.stdin.buffer)
        if self.source.files is not None:
            return io.BytesIO(self.source.data)
        return open(self.source.path, "rb")


class _Found(NamedTuple):
    #: The same for every path to one file.
    identity: Hashable
    file: DataFile


def find_files(paths: Sequence[str | Source], log: Log) -> list[DataFile]:
    """Each file once, in the order given. "-" is standard input."""
    files: dict[Hashable, DataFile] = {}
    for path in paths:
        source = path if isinstance(path, Source) else Source(path)
        found = list(_found_at(source))
        if not found:
            log.warn("data-empty", "the folder holds no files", Location(source.path))
        for identity, file in found:
            if identity not in files or (file.is_named and not files[identity].is_named):
                files[identity] = file
    return list(files.values())


def unreadable(name: str, problem: OSError | ValueError) -> UmlrelError:
    cause = getattr(problem, "strerror", None) or str(problem)
    return error("file-unreadable", f"cannot read it: {cause}", Location(name), "check the path")


def _found_at(source: Source) -> Iterator[_Found]:
    if source.files is not None:
        yield from _in_memory(source)
    elif source.path == "-":
        yield _Found("-", DataFile(_STANDARD_INPUT, 0, None))
    else:
        yield from _on_disk(source.path, is_named=True, visited=set())


def _in_memory(source: Source) -> Iterator[_Found]:
    assert source.files is not None
    inside = []
    if not source.exists():
        inside = _paths_inside(source.path, list(source.files))
    for path in inside or [source.path]:
        member = Source(path, source.files)
        identity = (id(source.files), portable(path))
        yield _Found(identity, DataFile(path, len(member.data), member, is_named=not inside))


def _paths_inside(folder: str, paths: list[str]) -> list[str]:
    prefix = f"{portable(folder).rstrip('/')}/".removeprefix("./")
    inside = []
    for path in sorted(paths):
        is_hidden = "/." in "/" + portable(path).removeprefix(prefix)
        if portable(path).startswith(prefix) and not is_hidden:
            inside.append(path)
    return inside


def _on_disk(path: str, is_named: bool, visited: set[Hashable]) -> Iterator[_Found]:
    try:
        status = os.stat(path)
        names = None
        if stat.S_ISDIR(status.st_mode):
            names = sorted(os.listdir(path))
    except (OSError, ValueError) as problem:
        raise unreadable(path, problem) from None
    # Some file systems number no files.
    identity = (status.st_dev, status.st_ino or os.path.realpath(path))
    if names is None:
        is_regular = stat.S_ISREG(status.st_mode)
        if is_regular or is_named:  # a pipe in a folder would be waited for without end
            size = status.st_size if is_regular else 0
            yield _Found(identity, DataFile(path, size, Source(path), is_named))
        return
    if identity in visited:
        return
    visited.add(identity)
    for name in names:
        child = os.path.join(path, name)
        leads_nowhere = os.path.islink(child) and not os.path.exists(child)
        if not name.startswith(".") and not leads_nowhere:
            yield from _on_disk(child, is_named=False, visited=visited)
