"""Paths. Those of files in memory may come from another system, so either slash separates."""

from __future__ import annotations

import os
import posixpath


def portable(path: str) -> str:
    """The one spelling that all spellings of a path share."""
    return posixpath.normpath(path.replace("\\", "/"))


def folder_of(path: str) -> str:
    """All before the last separator, as it is spelled."""
    end = max(path.rfind("/"), path.rfind("\\"))
    if end < 0:
        return ""
    if end == 0:  # the root
        return path[0]
    return path[:end]


def name_of(path: str) -> str:
    return path.replace("\\", "/").rpartition("/")[2]


def spelled_like(example: str, path: str) -> str:
    """A path in its shortest form, with the separator that `example` uses."""
    path = portable(path)
    if "\\" in example:
        return path.replace("/", "\\")
    return path


def is_same_file(one: str, other: str) -> bool:
    """Whether both exist, and are one file under whatever names."""
    return os.path.exists(one) and os.path.exists(other) and os.path.samefile(one, other)
