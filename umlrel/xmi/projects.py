"""ArgoUML's `.uml` project file: its settings, profiles, model and drawings, one after another.

Only the model is parsed. The drawings use a prefix that the file does not declare.
"""

from __future__ import annotations

import re

from umlrel.model.patterns import lazy_pattern

_START = lazy_pattern(rb"(?P<prolog>[^<]*(?:<\?xml[^>]*>)?)\s*<uml\s+version\s*=[^>]*>\s*<argo\b")
# A profile of the user's own is XMI too.
_MEMBER = lazy_pattern(rb"<(profile|XMI|xmi:XMI)[\s>].*?</\1\s*>", re.DOTALL)
_NOT_A_LINE_BREAK = lazy_pattern(rb"[^\r\n]+")


class Project:
    """A project file, in which the model lies from `start` to `end`."""

    def __init__(self, data: bytes, prolog: bytes, start: int, end: int) -> None:
        self._before = data[:start]
        self._after = data[end:]
        #: The XML declaration, and a line break for each line before the model.
        self._lead = prolog + _NOT_A_LINE_BREAK.sub(b"", data[len(prolog) : start])
        #: The model as a file of its own, with every element on its line in the project.
        self.model = self._lead + data[start:end]

    def with_model(self, data: bytes) -> bytes:
        """The same project, with new content for the model."""
        return self._before + data.removeprefix(self._lead) + self._after


def project_in(data: bytes) -> Project | None:
    """The project that a file is, if it is one and holds a model."""
    start = _START.match(data, 0, 4096)
    if start is None:
        return None
    for member in _MEMBER.finditer(data, start.end()):
        if member[1] != b"profile":
            return Project(data, start["prolog"], member.start(), member.end())
    return None
