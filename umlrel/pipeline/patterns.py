"""Patterns of paths, which mean the same on every system.

Either slash separates folders. Letter case is settled in favour of checking a model: a wildcard
that finds models ignores it, and a pattern that leaves models out does not.
"""

from __future__ import annotations

import glob
import os
import posixpath
import re
from collections.abc import Sequence
from fnmatch import fnmatchcase

from umlrel.model.patterns import lazy_pattern
from umlrel.runs.files import forward_slashes

_SET_OR_LETTER = lazy_pattern(r"\[!?\]?[^\]]*\]|[^\W\d_]")


def matching_paths(pattern: str) -> list[str]:
    parts = [_in_any_case(part) for part in forward_slashes(pattern).split("/")]
    return sorted(glob.glob("/".join(parts), recursive=True), key=forward_slashes)


def _in_any_case(part: str) -> str:
    """`*.uml` as `*.[uU][mM][lL]`."""
    if not glob.has_magic(part):
        return part
    return _SET_OR_LETTER.sub(lambda found: _both_cases(found[0]), part)


def _both_cases(text: str) -> str:
    """A letter, or a set such as `[a-c]`, as a set that holds both cases."""
    if text.startswith("[!"):
        return text
    members = text.removeprefix("[").removesuffix("]")
    if not re.fullmatch(r"(\w(-\w)?)+", members):
        return text
    return f"[{members}{members.swapcase()}]"


def fixed_folder(pattern: str) -> str:
    """The folder in which a pattern starts to search."""
    return posixpath.dirname(re.split(r"[*?\[]", forward_slashes(pattern))[0])


def is_excluded(path: str, root: str, patterns: Sequence[str]) -> bool:
    """A pattern matches the names below the folder that was given, or the path from its start."""
    if not patterns:
        return False
    below = "/" + forward_slashes(os.path.relpath(path, root or "."))
    whole = forward_slashes(os.path.abspath(path))
    for pattern in map(forward_slashes, patterns):
        names = posixpath.normpath(pattern).removeprefix("**/")
        for tail in ("", "/*"):  # the thing itself, or anything in it
            if fnmatchcase(below, f"*/{names}{tail}"):
                return True
            if fnmatchcase(whole, _absolute(pattern) + tail):
                return True
    return False


def _absolute(pattern: str) -> str:
    """Brackets in the name of the working folder are no part of the pattern."""
    joined = os.path.join(glob.escape(os.getcwd()), pattern)
    return forward_slashes(os.path.normpath(joined))
