"""Takes comment lines and `%%{ ... }%%` directives out of a diagram, as Mermaid does first."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from umlrel.formats.text_diagrams.sketches import Line, Remark
from umlrel.model.diagnostics import Diagnostic, Location, Log


class Comment(NamedTuple):
    remark: Remark
    #: How many lines of the body stand before it.
    lines_before: int


class Body(NamedTuple):
    lines: list[Line]
    comments: list[Comment]


def split_comments(lines: Sequence[Line], log: Log) -> Body:
    body = Body([], [])
    directives = _Directives()
    for line in lines:
        text = line.text.strip()
        is_comment = text.startswith("%%") and not text.startswith("%%{")
        if is_comment and directives.open_since is None:
            remark = Remark(text.lstrip("%").strip(), line.location)
            body.comments.append(Comment(remark, len(body.lines)))
        else:
            body.lines.append(directives.remove(line))
    if directives.open_since is not None:
        message = "this directive is never closed, so it hides the rest of the diagram"
        hint = "end it with '}%%'; a comment starts with '%% '"
        log.extend([Diagnostic("error", "mermaid-syntax", message, directives.open_since, hint)])
    return body


class _Directives:
    """They only set a diagram's looks, and may run over several lines."""

    def __init__(self) -> None:
        self.open_since: Location | None = None

    def remove(self, line: Line) -> Line:
        if self.open_since is None and "%%{" not in line.text:
            return line
        kept = []
        position = 0
        while True:
            if self.open_since is None:
                opening = line.text.find("%%{", position)
                if opening < 0:
                    kept.append(line.text[position:])
                    break
                kept.append(line.text[position:opening])
                self.open_since = line.location
                position = opening
            closing = line.text.find("}%%", position)
            if closing < 0:
                break
            self.open_since = None
            position = closing + len("}%%")
        return Line("".join(kept), line.location)
