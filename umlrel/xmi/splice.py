"""Edits an XML file in place, keeping every byte that is not edited."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from umlrel.model.diagnostics import Location, error
from umlrel.model.patterns import lazy_pattern
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node, local_name

# The file has already been parsed, so it is well-formed and declares no entities.
_MARKUP = lazy_pattern(
    r"""<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>|<!(?:[^>"'\[]|"[^"]*"|'[^']*')*[>\[]"""
    r"""|(?P<tag></?[^\s/>]+(?:[^>"']+|"[^"]*"|'[^']*')*+>)""",
    re.DOTALL,
)
_ATTRIBUTE = lazy_pattern(r"""\s(?P<name>[^\s=]+)\s*=\s*(?P<quoted>"[^"]*"|'[^']*')""")
#: A parser would turn these into spaces in the value of an attribute.
_WHITE_SPACE = {ord(space): f"&#{ord(space)};" for space in "\n\r\t"}


def escape(text: str, quote: bool = False) -> str:
    """Text as XML content. `xml.sax.saxutils` has this too, but imports a whole HTTP client."""
    import html  # here, for start-up time

    return html.escape(text, quote)


@dataclass(slots=True)
class _Span:
    """Where an element's start tag and end tag begin and end."""

    start: int
    content: int
    close: int
    end: int

    @property
    def is_empty_tag(self) -> bool:
        """Whether the element is written as `<name/>`."""
        return self.close == self.end


class _Edit(NamedTuple):
    """New text for the stretch from `start` to `end`."""

    start: int
    end: int
    text: str


class Splicer:
    """Collects edits to the elements of a document whose tree is as it was parsed.

    In the markup of an edit, a tab stands for a line break between elements, and the spaces after
    it for a further indent. A `\\n` is a line break in text.
    """

    def __init__(self, document: Document) -> None:
        self._document = document
        self._text = document.data.decode(document.codec)
        self._spans = dict(zip(document.root.iter("*"), self._scan(), strict=True))
        self._edits: list[_Edit] = []
        #: The content for elements that are written as `<name/>`, and have to be opened up.
        self._opened: dict[Node, str] = {}
        line_end = re.search(r"\r\n|\n|\r", self._text)
        self._newline = line_end[0] if line_end else "\n"

    def _scan(self) -> list[_Span]:
        """The span of every element, in the order of the file."""
        spans: list[_Span] = []
        unclosed: list[_Span] = []
        for match in _MARKUP.finditer(self._text):
            tag = match["tag"]
            if not tag:
                continue
            start, end = match.span()
            if tag.startswith("</"):
                span = unclosed.pop()
                span.close = start
                span.end = end
            else:
                span = _Span(start, content=end, close=end, end=end)
                spans.append(span)
                if not tag.endswith("/>"):
                    unclosed.append(span)
        return spans

    def _lead(self, node: Node) -> str:
        """The line break and indent before an element; nothing if it does not start a line."""
        start = self._spans[node].start
        match = re.search(r"(\r\n|\n|\r)[ \t]*\Z", self._text[max(start - 1000, 0) : start])
        return match[0] if match else ""

    def _lead_inside(self, parent: Node) -> str:
        """The lead for a new child: that of the first child, or else one step further in."""
        if len(parent):
            return self._lead(parent[0])
        lead = self._lead(parent)
        return lead + "  " if lead else ""

    def _laid_out(self, markup: str, lead: str) -> str:
        """Markup with the file's own line breaks; all on one line if there is no lead."""
        markup = markup.replace("\n", self._newline)
        if not lead:
            return re.sub(r"\t *", "", markup)
        return markup.replace("\t", lead)

    def insert_first(self, parent: Node, markup: str) -> None:
        """Add markup before the children of an element."""
        span = self._spans[parent]
        lead = self._lead_inside(parent)
        text = lead + self._laid_out(markup, lead)
        if span.is_empty_tag:
            self._opened[parent] = self._opened.get(parent, "") + text
        else:
            self._edits.append(_Edit(span.content, span.content, text))

    def insert_after(self, sibling: Node, markup: str) -> None:
        """Add markup behind an element, at its indent."""
        end = self._spans[sibling].end
        lead = self._lead(sibling)
        self._edits.append(_Edit(end, end, lead + self._laid_out(markup, lead)))

    def replace(self, node: Node, markup: str) -> None:
        """Put markup in the place of an element."""
        span = self._spans[node]
        self._edits.append(_Edit(span.start, span.end, self._laid_out(markup, self._lead(node))))

    def remove(self, node: Node) -> None:
        """Take out an element, with the line break before it."""
        span = self._spans[node]
        self._edits.append(_Edit(span.start - len(self._lead(node)), span.end, ""))

    def set_text(self, node: Node, text: str) -> None:
        """Replace the content of an element that has some."""
        span = self._spans[node]
        self._edits.append(_Edit(span.content, span.close, self._laid_out(escape(text), "")))

    def set_attribute(self, node: Node, name: str, text: str) -> None:
        """Replace the value of an attribute that is there."""
        span = self._spans[node]
        attributes = _ATTRIBUTE.finditer(self._text, span.start, span.content)
        attribute = next(match for match in attributes if match["name"] == name)
        start, end = attribute.span("quoted")
        value = escape(text, quote=True).translate(_WHITE_SPACE)
        self._edits.append(_Edit(start + 1, end - 1, value))

    def result(self) -> bytes:
        """The file with all edits."""
        codec = self._document.codec
        if self._text.encode(codec) != self._document.data:
            return self._result_from_bytes()
        pieces = []
        for kept_from, edit in self._in_order():
            pieces += [self._text[kept_from : edit.start], edit.text]
        return "".join(pieces).encode(codec, "xmlcharrefreplace")

    def _result_from_bytes(self) -> bytes:
        """The same for a code page in which some characters have two spellings."""
        pieces = []
        for kept_from, edit in self._in_order():
            pieces.append(self._original(kept_from, edit.start))
            pieces.append(edit.text.encode(self._document.codec, "xmlcharrefreplace"))
        return b"".join(pieces)

    def _in_order(self) -> Iterator[tuple[int, _Edit]]:
        """Each edit, with the start of the untouched text before it. The last one is empty."""
        edits = list(self._edits)
        for node, content in self._opened.items():
            end = self._spans[node].end
            end_tag = f"{self._lead(node)}</{_written_name(node)}>"
            edits.append(_Edit(end - len("/>"), end, f">{content}{end_tag}"))
        edits.sort(key=lambda edit: (edit.start, edit.end))
        edits.append(_Edit(len(self._text), len(self._text), ""))

        position = 0
        for edit in edits:
            assert edit.start >= position, "edits overlap"
            yield position, edit
            position = edit.end

    def _original(self, start: int, end: int) -> bytes:
        """The file's own bytes for a stretch of its text."""
        codec = self._document.codec
        first = len(self._text[:start].encode(codec))
        last = len(self._text[:end].encode(codec))
        data = self._document.data[first:last]
        if data.decode(codec, "replace") != self._text[start:end]:
            cause = f"some characters have two spellings in {codec}"
            message = f"{cause}, so writing would change other bytes"
            place = Location(self._document.source.path)
            raise error("write-unsafe", message, place, "save the model as UTF-8 first")
        return data


def _written_name(node: Node) -> str:
    name = local_name(node.tag)
    return f"{node.prefix}:{name}" if node.prefix else name
