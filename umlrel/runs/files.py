"""Writes files so that a failure leaves the old content, and spells paths for any system."""

from __future__ import annotations

import contextlib
import errno
import os
import stat
from collections.abc import Iterable

from umlrel.model.diagnostics import Location, error


def write_atomically(path: str, data: bytes) -> None:
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a pipe or device cannot be swapped
            with open(path, "wb") as stream:
                stream.write(data)
        else:
            _swap(os.path.realpath(path), data)
    except OSError as problem:
        raise error(
            "write-failed",
            f"cannot write the file: {problem.strerror or problem}",
            Location(path),
            "nothing was changed; check the folder, its permissions and the free space",
        ) from None


def _swap(path: str, data: bytes) -> None:
    before = os.stat(path) if os.path.exists(path) else None
    if before and not before.st_mode & stat.S_IWUSR:
        raise PermissionError(errno.EACCES, "it is read-only")
    temporary = os.path.join(os.path.dirname(path), f".umlrel-{os.urandom(6).hex()}.tmp")
    try:
        with open(temporary, "xb") as stream:
            if before:
                os.chmod(temporary, stat.S_IMODE(before.st_mode))
                with contextlib.suppress(
                    OSError, AttributeError
                ):  # only some users may keep the owner
                    os.chown(temporary, before.st_uid, before.st_gid)
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(temporary, path)
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.unlink(temporary)


def refuse_to_overwrite(output: str | None, inputs: Iterable[str]) -> None:
    if (
        output
        and os.path.isfile(output)
        and any(os.path.exists(path) and os.path.samefile(output, path) for path in inputs)
    ):
        raise error(
            "output-is-input",
            "this is an input, and would be lost",
            Location(output),
            "choose another output",
        )


def forward_slashes(path: str) -> str:
    """A path with the separator that every system understands."""
    return path.replace("\\", "/")
