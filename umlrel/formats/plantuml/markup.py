"""The text that a label shows, without the Creole and HTML that style it."""

from __future__ import annotations

import html
import re

_MAY_HAVE_MARKUP = re.compile(r'[\\<\[&~\n=]|\*\*|//|""|__|--')
_ESCAPE = re.compile(r"\\([\\nlrt])")
_ESCAPED = {"\\": "\\", "n": "\n", "l": "\n", "r": "\n", "t": " "}
_TAG_NAMES = "b|i|u|s|w|em|strong|del|strike|plain|color|back|size|font|img|sub|sup|text|math|latex"
_TAG = re.compile(rf"</?(?:{_TAG_NAMES})(?:[ :][^<>]*+)?>|<[$&#:][^<>]*+>", re.IGNORECASE)
_CODE_POINT = re.compile(r"<U\+([0-9a-fA-F]{4,5})>")
_ENTITY = re.compile(r"&#\d{1,6};")
#: As in `[[address{tooltip} label]]`.
_LINK = re.compile(r"\[\[([^\s\[\]{}]*+)(?:\{[^{}\[\]]*+\})?([^\[\]]*+)\]\]")
_EMPHASES = ("**", '""', "__", "--", "~~")
#: The slashes of an address are no emphasis.
_ITALICS = re.compile(r"(?<!http:)(?<!https:)//")
_RULE = re.compile(r"[-=_.]{4,}")
_HEADING = re.compile(r"^=++ ?")
_LITERAL = re.compile(r'~([*/"_\-\[<#=])')


def plain(label: str) -> str:
    """A label on one line, as it is shown."""
    if not _MAY_HAVE_MARKUP.search(label):
        return label.strip()
    lines = map(_plain_line, with_line_breaks(label).split("\n"))
    return " ".join(" ".join(lines).split())


def note_text(text: str) -> str:
    """A note keeps its lines, and the brackets and stars that a value may hold."""
    return _TAG.sub("", with_line_breaks(text)).strip()


def with_line_breaks(text: str) -> str:
    return _ESCAPE.sub(lambda escape: _ESCAPED[escape[1]], text)


def _plain_line(line: str) -> str:
    line = line.strip()
    if _RULE.fullmatch(line):
        return ""
    line = _TAG.sub("", _HEADING.sub("", line))
    line = _LINK.sub(lambda link: link[2].strip() or link[1], line)
    for mark in _EMPHASES:
        line = _without_pairs(line.split(mark), mark)
    line = _without_pairs(_ITALICS.split(line), "//")
    line = _CODE_POINT.sub(lambda point: html.unescape(f"&#x{point[1]};"), line)
    line = _ENTITY.sub(lambda entity: html.unescape(entity[0]), line)
    return _LITERAL.sub(r"\1", line)


def _without_pairs(pieces: list[str], mark: str) -> str:
    """Join what a mark divides. A last mark that has no partner is text."""
    if len(pieces) % 2:
        return "".join(pieces)
    return "".join(pieces[:-1]) + mark + pieces[-1]
