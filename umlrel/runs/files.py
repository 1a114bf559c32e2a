"""Writes files so that a failure leaves the old content, and spells paths for any system."""

from __future__ import annotations

import contextlib
import errno
import os
import stat
from collections.abc import Iterable

from umlrel.model.diagnostics import Location, error
from umlrel.model.paths import is_same_file


def write_atomically(path: str, data: bytes) -> None:
    """Write a file whole or not at all."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a pipe or device cannot be swapped
            with open(path, "wb") as stream:
                stream.write(data)
        else:
            _swap(os.path.realpath(path), data)
    except OSError as problem:
        message = f"cannot write the file: {problem.strerror or problem}"
        hint = "nothing was changed; check the folder, its permissions and the free space"
        raise error("write-failed", message, Location(path), hint) from None


def _swap(path: str, data: bytes) -> None:
    """Write a temporary file beside the path, and then rename it."""
    before = os.stat(path) if os.path.exists(path) else None
    if before and not before.st_mode & stat.S_IWUSR:
        raise PermissionError(errno.EACCES, "it is read-only")
    temporary = os.path.join(os.path.dirname(path), f".umlrel-{os.urandom(6).hex()}.tmp")
    try:
        with open(temporary, "xb") as stream:
            if before:
                _copy_permissions(before, temporary)
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(temporary, path)
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.unlink(temporary)


def _copy_permissions(original: os.stat_result, path: str) -> None:
    os.chmod(path, stat.S_IMODE(original.st_mode))
    # Only some users may keep the owner, and Windows has no `chown`.
    with contextlib.suppress(OSError, AttributeError):
        os.chown(path, original.st_uid, original.st_gid)


def refuse_to_overwrite(output: str | None, inputs: Iterable[str]) -> None:
    """Raise `UmlrelError` if the output is one of the inputs, under any name."""
    if not output or not os.path.isfile(output):
        return
    for path in inputs:
        if is_same_file(output, path):
            message = "this is an input, and would be lost"
            raise error("output-is-input", message, Location(output), "choose another output")


def forward_slashes(path: str) -> str:
    """A path with the separator that every system understands."""
    return path.replace("\\", "/")
