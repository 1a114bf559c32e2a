"""Where the file of a `platform:/resource` or `pathmap:` reference may be."""

from __future__ import annotations

import re
from collections.abc import Iterator

from umlrel.model.patterns import lazy_pattern
from umlrel.model.sources import Source

#: How many folders above a file its Eclipse workspace is looked for.
_MAX_CLIMB = 8
_RESOURCE = lazy_pattern(r"platform:/+resource/+(?P<project>[^/]+)/+(?P<file>.+)")
_PATHMAP = lazy_pattern(r"pathmap:/+(?P<name>[^/]+)/+(?P<file>.+)")


def in_workspace(origin: Source, path: str) -> Iterator[Source]:
    """The places of `platform:/resource/PROJECT/FILE` in a folder PROJECT, nearest first."""
    if match := _parts(_RESOURCE, path):
        yield from _above(origin, f"{match['project']}/{match['file']}")


def in_own_project(origin: Source, path: str) -> Iterator[Source]:
    """Its places if the project is the referring file's own, in a folder of another name."""
    if match := _parts(_RESOURCE, path):
        yield from _above(origin, match["file"])


def mapped(origin: Source, path: str) -> Source | None:
    """The file of `pathmap://NAME/FILE`, if the user has given a folder for NAME."""
    match = _parts(_PATHMAP, path)
    if match is None or match["name"] not in origin.pathmaps:
        return None
    folder = origin.pathmaps[match["name"]]
    return origin.at(f"{folder}/{match['file']}")


def is_in_workspace(path: str) -> bool:
    """Whether a reference is of the form `platform:/resource/PROJECT/FILE`."""
    return _parts(_RESOURCE, path) is not None


def pathmap_name(path: str) -> str | None:
    """The NAME of `pathmap://NAME/FILE`."""
    match = _parts(_PATHMAP, path)
    return match["name"] if match else None


def _parts(form: re.Pattern[str], path: str) -> re.Match[str] | None:
    """A reference that could leave its folder, by `..` or a drive, matches no form."""
    after_scheme = path.partition(":")[2]
    if ":" in after_scheme or ".." in after_scheme.split("/"):
        return None
    return form.fullmatch(path)


def _above(origin: Source, relative: str) -> Iterator[Source]:
    for climb in range(_MAX_CLIMB + 1):
        yield origin.sibling("../" * climb + relative)
