"""Takes the comments out of PlantUML's lines, and joins the lines that a backslash continues."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from umlrel.formats.text_diagrams.sketches import Line, Remark
from umlrel.model.diagnostics import Diagnostic, Log


def lines_and_comments(lines: Iterable[Line], log: Log) -> Iterator[Line | Remark]:
    """Each line that is not empty, with its white space as single blanks, and each comment."""
    remaining = iter(lines)
    for line in remaining:
        text = " ".join(line.text.split())
        if text.startswith("'"):
            yield Remark(text.lstrip("' "), line.location)
        elif text.startswith("/'") and "'/" not in text[2:]:
            yield _block_comment(Line(text, line.location), remaining, log)
        elif "/'" in text:
            yield from _around_comments(Line(_continued(text, remaining), line.location))
        elif text:
            yield Line(_continued(text, remaining), line.location)


def _continued(text: str, remaining: Iterator[Line]) -> str:
    if not text.endswith("\\"):
        return text
    pieces = []
    while text.endswith("\\") and not text.endswith("\\\\"):
        following = next(remaining, None)
        if following is None:
            break
        if not following.text.lstrip().startswith("'"):
            pieces.append(text[:-1])
            text = following.text.rstrip()
    return " ".join("".join([*pieces, text]).split())


def _block_comment(first: Line, remaining: Iterator[Line], log: Log) -> Remark:
    """It ends only where a line ends in the closing mark."""
    texts = [first.text[2:]]
    for line in remaining:
        text = line.text.strip()
        texts.append(text.removesuffix("'/"))
        if text.endswith("'/"):
            break
    else:
        message = "this comment is never closed, and hides the rest of the diagram"
        hint = "end its last line with '/"
        log.extend([Diagnostic("error", "block-unclosed", message, first.location, hint)])
    return Remark("\n".join(texts).rstrip(), first.location)


def _around_comments(line: Line) -> Iterator[Line | Remark]:
    """A comment may begin or end a line. Either way it is about that line, so it comes after."""
    text, comments = line.text, []
    if text.startswith("/'"):
        comment, _, text = text[2:].partition("'/")
        comments.append(comment)
    if text.endswith("'/") and "/'" in text[:-2]:
        text, _, comment = text[:-2].rpartition("/'")
        comments.append(comment)
    if text.strip():
        yield Line(text.strip(), line.location)
    for comment in comments:
        yield Remark(comment.strip(), line.location)
