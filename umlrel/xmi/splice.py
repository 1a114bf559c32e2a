"""Edits an XML file in place, keeping every byte that is not edited."""

from __future__ import annotations

import re
from dataclasses import dataclass
from html import escape as html_escape

from umlrel.model.diagnostics import Location, error
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node, local_name

# The file has already been parsed, so it is well-formed and declares no entities.
_MARKUP = re.compile(
    r"""<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>|<!(?:[^>"'\[]|"[^"]*"|'[^']*')*[>\[]"""
    r"""|(?P<tag></?[^\s/>]+(?:[^>"']+|"[^"]*"|'[^']*')*+>)""",
    re.DOTALL,
)
_ATTRIBUTE = re.compile(r"""\s([^\s=]+)\s*=\s*("[^"]*"|'[^']*')""")


def escape(text: str) -> str:
    """`xml.sax.saxutils` has this too, but imports a whole HTTP client."""
    return html_escape(text, quote=False)


@dataclass(slots=True)
class _Span:
    """Where an element's start tag and end tag begin and end."""

    start: int
    content: int
    close: int
    end: int


class Splicer:
    """Collects edits to the elements of a document whose tree is as it was parsed."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._text = document.data.decode(document.codec)
        self._spans = dict(zip(document.root.iter("*"), self._scan(), strict=True))
        self._edits: list[tuple[int, int, str]] = []
        self._opened: dict[Node, str] = {}
        line_end = re.search(r"\r\n|\n|\r", self._text)
        self._newline = line_end[0] if line_end else "\n"

    def _scan(self) -> list[_Span]:
        spans: list[_Span] = []
        open_spans: list[_Span] = []
        for match in _MARKUP.finditer(self._text):
            if not (tag := match["tag"]):
                continue
            if tag[1] == "/":
                span = open_spans.pop()
                span.close, span.end = match.span()
            else:
                spans.append(_Span(match.start(), match.end(), match.end(), match.end()))
                if tag[-2] != "/":
                    open_spans.append(spans[-1])
        return spans

    def _lead(self, node: Node) -> str:
        """The line break and indent before an element; nothing if it does not start a line."""
        start = self._spans[node].start
        match = re.search(r"(\r\n|\n|\r)[ \t]*\Z", self._text[max(start - 1000, 0) : start])
        return match[0] if match else ""

    def _name(self, node: Node) -> str:
        return f"{node.prefix}:{local_name(node.tag)}" if node.prefix else local_name(node.tag)

    def _lines(self, markup: str, lead: str) -> str:
        """Markup at an indent. A tab marks a line break between its elements, and `\\n` one in its text."""
        return re.sub(
            r"\t( *)", lambda m: lead and lead + m[1], markup.replace("\n", self._newline)
        )

    def insert_first(self, parent: Node, markup: str) -> None:
        span = self._spans[parent]
        lead = (
            self._lead(parent[0])
            if len(parent)
            else self._lead(parent) and self._lead(parent) + "  "
        )
        if span.close == span.end:
            self._opened[parent] = self._opened.get(parent, "") + lead + self._lines(markup, lead)
        else:
            self._edits.append((span.content, span.content, lead + self._lines(markup, lead)))

    def insert_after(self, sibling: Node, markup: str) -> None:
        end, lead = self._spans[sibling].end, self._lead(sibling)
        self._edits.append((end, end, lead + self._lines(markup, lead)))

    def replace(self, node: Node, markup: str) -> None:
        span = self._spans[node]
        self._edits.append((span.start, span.end, self._lines(markup, self._lead(node))))

    def remove(self, node: Node) -> None:
        span = self._spans[node]
        self._edits.append((span.start - len(self._lead(node)), span.end, ""))

    def set_text(self, node: Node, text: str) -> None:
        """Replace the content of an element that has some."""
        span = self._spans[node]
        self._edits.append((span.content, span.close, self._lines(escape(text), "")))

    def set_attribute(self, node: Node, name: str, text: str) -> None:
        """Replace the value of an attribute that is there."""
        span = self._spans[node]
        match = next(
            m for m in _ATTRIBUTE.finditer(self._text, span.start, span.content) if m[1] == name
        )
        quoted = html_escape(text).translate({ord(space): f"&#{ord(space)};" for space in "\n\r\t"})
        self._edits.append((match.start(2) + 1, match.end(2) - 1, quoted))

    def result(self) -> bytes:
        edits = list(self._edits)
        for node, content in self._opened.items():
            end = self._spans[node].end
            edits.append((end - 2, end, f">{content}{self._lead(node)}</{self._name(node)}>"))
        kept, added, position = [], [], 0
        for start, end, text in sorted(edits, key=lambda edit: edit[:2]):
            assert start >= position, "edits overlap"
            kept.append((position, start))
            added.append(text)
            position = end
        kept.append((position, len(self._text)))
        codec = self._document.codec
        if self._text.encode(codec) != self._document.data:
            new = (text.encode(codec, "xmlcharrefreplace") for text in (*added, ""))
            return b"".join(
                self._original(*span) + text for span, text in zip(kept, new, strict=True)
            )
        pieces = (
            self._text[start:end] + text
            for (start, end), text in zip(kept, [*added, ""], strict=True)
        )
        return "".join(pieces).encode(codec, "xmlcharrefreplace")

    def _original(self, start: int, end: int) -> bytes:
        """The bytes of a stretch of text, in a code page where some characters have two spellings."""
        codec = self._document.codec
        first, last = (len(self._text[:offset].encode(codec)) for offset in (start, end))
        data = self._document.data[first:last]
        if data.decode(codec, "replace") != self._text[start:end]:
            raise error(
                "write-unsafe",
                f"some characters have two spellings in {codec}, so writing would change other bytes",
                Location(self._document.source.path),
                "save the model as UTF-8 first",
            )
        return data
