"""Reads the `entry_points.txt` of the installed packages.

`importlib.metadata` reads the same files, but importing it and listing the entry points costs a
seventh as much as importing lxml, pyecore, numpy and click. A whole command on a small model is to
take at most 1.5 times those imports, and has no such room to spare.
"""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

_ENTRY = re.compile(r"(?P<name>[^#=]+?)\s*=\s*(?P<value>[\w.:]+)")
#: In the name of a metadata folder, what follows the package's name.
_END_OF_NAME = re.compile(r"-|\.(?:dist|egg)")


class EntryPoint(NamedTuple):
    """An object that a package offers under a name."""

    name: str
    #: Where the object is, as `module:attribute`.
    value: str
    #: The folder with its package's metadata.
    origin: str


@cache
def scan() -> dict[str, list[EntryPoint]]:
    """The entry points of each group `umlrel.<group>`, in the order of `sys.path`."""
    by_group: dict[str, list[EntryPoint]] = {}
    for origin in _metadata_folders():
        for group, point in _entry_points_in(origin):
            by_group.setdefault(group, []).append(point)
    return by_group


def _metadata_folders() -> list[str]:
    """One for each package. Of two installations, the first on the path is the one imported."""
    by_package: dict[str, str] = {}
    for folder in sys.path:
        try:
            names = sorted(os.listdir(folder or "."))
        except OSError:
            continue
        for name in names:
            if name.endswith((".dist-info", ".egg-info")):
                package = _END_OF_NAME.split(name)[0].lower()
                by_package.setdefault(package, os.path.join(folder, name))
    return list(by_package.values())


def _entry_points_in(origin: str) -> Iterator[tuple[str, EntryPoint]]:
    try:
        with open(os.path.join(origin, "entry_points.txt"), "rb") as stream:
            text = stream.read().decode(errors="replace")
    except OSError:
        return
    if "[umlrel." not in text:
        return
    group = ""
    for line in map(str.strip, text.splitlines()):
        if line.startswith("["):
            group = line.strip("[]")
            continue
        entry = _ENTRY.match(line)
        if entry and group.startswith("umlrel."):
            yield group.removeprefix("umlrel."), EntryPoint(entry["name"], entry["value"], origin)
