"""Finds the diagrams in Markdown and MDX.

CommonMark's rules decide what is a fence, a list, a quotation or a heading. HTML hides nothing
but what is in a comment, since MDX and many site generators read the fences inside its tags.
"""

from __future__ import annotations

import html
import re
from functools import cache, lru_cache
from typing import NamedTuple

from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock
from markdown_it.token import Token

from umlrel.formats.text_diagrams.blocks import (
    PLANTUML_START,
    Block,
    Language,
    language_named,
    split,
)
from umlrel.formats.text_diagrams.sketches import Line
from umlrel.formats.text_diagrams.text_file import TextFile
from umlrel.model.diagnostics import Location, error

#: Of lists, their items and quotations.
_MAX_NESTING = 100
_LONGEST_HEADING = 500


class _Span(NamedTuple):
    """Lines that a generator takes out of the text, though they have no fence."""

    opening: re.Pattern[str]
    closing: re.Pattern[str]
    #: The language of what lies between them. A comment has none.
    language: str = ""


def _span(opening: str, closing: str, language: str = "") -> _Span:
    return _Span(re.compile(opening), re.compile(closing), language)


_SPANS = (
    _span(r"<!--", r"-->"),
    _span(r"\{\s*/\*", r"\*/\s*\}"),
    _span(r":::+\s*\{?mermaid\}?\s*$", r"^:::+\s*$", "mermaid"),
    _span(r"\{\{[<%]\s*mermaid\b[^{}]*\}\}\s*$", r"^\{\{[<%]\s*/\s*mermaid", "mermaid"),
    _span(r"""<(div|pre) class=["']mermaid["']\s*>\s*$""", r"^</(div|pre)>", "mermaid"),
    _span(r"@startuml\b", r"^@enduml", "plantuml"),
)
#: What starts one of MkDocs's indented boxes and tabs.
_BOX = re.compile(r"(!!!|\?\?\?\+?|===[!+]?) +\S")
_BOX_INDENT = 4
_FIRST_WORD = re.compile(r"[{.\s]*([\w-]+)")
_TITLE = re.compile(r"""\b(?:title|caption)=(?:"([^"]*)"|'([^']*)')""")
_HEADING_ID = re.compile(r"\{[#:][^{}]*\}$")


def markdown_blocks(file: TextFile) -> list[Block]:
    texts = _without_front_matter([line.text for line in file.lines])
    parser = _parser(is_mdx=file.source.suffix == ".mdx")
    tokens = parser.parse("\n".join(texts) + "\n")

    blocks = []
    heading = ""
    for position, token in enumerate(tokens):
        if token.level >= _MAX_NESTING - 1:  # the parser has dropped what lies deeper
            message = f"lists and quotations are nested more than {_MAX_NESTING // 2} deep"
            raise error("limit-nesting", message, Location(file.source.path), "flatten them")
        if token.type == "heading_open":
            heading = tokens[position + 1].content
        elif token.type in ("fence", "span") and (language := _language(token)):
            blocks += split(_block(token, language, heading, file))
    return blocks


def _without_front_matter(texts: list[str]) -> list[str]:
    """It is blanked, or its last line would pass for a heading."""
    if not texts or texts[0].rstrip() != "---":
        return texts
    for end, text in enumerate(texts[1:], 2):
        if text.rstrip() in ("---", "..."):
            return [""] * end + texts[end:]
        if text.startswith(("```", "~~~")):  # so the first line was a rule
            break
    return texts


def _language(token: Token) -> Language | None:
    if word := _FIRST_WORD.match(token.info):
        return language_named(word[1])
    return "plantuml" if PLANTUML_START.match(token.content) else None


def _block(token: Token, language: Language, heading: str, file: TextFile) -> Block:
    assert token.map is not None
    opening, end = token.map
    first = token.meta.get("first", opening + 1)
    texts = token.content.split("\n")[:-1]
    lines = [Line(text, file.lines[index].location) for index, text in enumerate(texts, first)]
    is_closed = first + len(lines) < end
    if title := _TITLE.search(token.info):
        heading = title[1] or title[2] or heading
    return Block(
        language,
        lines,
        file.source,
        file.lines[opening].location,
        heading=_plain(heading),
        closing=file.lines[end - 1] if is_closed else None,
    )


@lru_cache(maxsize=1)
def _plain(heading: str) -> str:
    """A heading as it is shown: without emphasis, links' addresses or an id."""
    source = _HEADING_ID.sub("", heading[:_LONGEST_HEADING])
    (inline,) = _inline_parser().parseInline(source)
    words = []
    for part in inline.children or ():
        if part.type in ("text", "code_inline"):
            words.append(part.content)
        elif part.type.endswith("break"):
            words.append(" ")
    return " ".join("".join(words).split())


@cache
def _inline_parser() -> MarkdownIt:
    return MarkdownIt("commonmark")


@cache
def _parser(is_mdx: bool) -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"maxNesting": _MAX_NESTING})
    parser.disable(["inline", "text_join", "html_block", "reference"])
    if is_mdx:  # indentation means nothing there, so it must not make a fence a part of the text
        parser.disable(["code", "lheading"])
        parser.block.ruler.at("paragraph", _skip_line)
    ends_paragraphs = ["paragraph", "blockquote"]
    parser.block.ruler.before("heading", "span", _read_span, {"alt": ends_paragraphs})
    parser.block.ruler.before("heading", "box", _read_box, {"alt": ends_paragraphs})
    parser.block.ruler.before("heading", "unquoted", _ends_quotation, {"alt": ["blockquote"]})
    return parser


def _text_at(state: StateBlock, line: int) -> str:
    """A line without the marks of its lists and quotations, and without its indentation."""
    return state.src[state.bMarks[line] + state.tShift[line] : state.eMarks[line]]


def _ends_quotation(state: StateBlock, start: int, end: int, only_asks: bool) -> bool:
    """Any line without `>` does. Looking on for lazy continuations takes quadratic time."""
    return only_asks


def _skip_line(state: StateBlock, start: int, end: int, only_asks: bool) -> bool:
    state.line = start + 1
    return True


def _read_span(state: StateBlock, start: int, end: int, only_asks: bool) -> bool:
    """A rule for the parser. A span that is not closed ends with the list item or the file."""
    text = _text_at(state, start)
    span = next((span for span in _SPANS if span.opening.match(text)), None)
    if span is None or state.is_code_block(start):
        return False
    if only_asks:
        return True

    line, is_closed = _closing_line(span, state, start, end)
    state.line = line + 1 if is_closed else line
    if not span.language:
        return True

    first, stop = start + 1, line
    if span.language == "plantuml":  # its opening and closing are a part of it
        first, stop = start, state.line
    token = state.push("span", "", 0)
    token.info, token.map, token.meta = span.language, [start, state.line], {"first": first}
    token.content = state.getLines(first, stop, state.sCount[start], True)
    if text.startswith("<"):
        token.content = "\n".join(map(_unescaped, token.content.split("\n")))
    return True


def _closing_line(span: _Span, state: StateBlock, start: int, end: int) -> tuple[int, bool]:
    """The line that closes a span; or else the first that is past it, and False."""
    is_in_diagram = False
    for line in range(start, end):
        if state.sCount[line] < state.blkIndent and not state.isEmpty(line):
            return line, False
        text = _text_at(state, line).rstrip()
        if text.startswith(("```", "~~~", "@startuml", "@enduml")):
            is_in_diagram = text.strip("`~") not in ("", "@enduml")
        # A diagram that is commented out has arrows that look like the comment's end.
        closing = span.closing.search(text)
        if closing and (span.language or not is_in_diagram or closing.end() == len(text)):
            return line, True
    return end, False


def _unescaped(text: str) -> str:
    return html.unescape(text).replace("\n", " ")


def _read_box(state: StateBlock, start: int, end: int, only_asks: bool) -> bool:
    """A rule for the parser, without which all that a box holds would be indented code."""
    if state.is_code_block(start) or not _BOX.match(_text_at(state, start)):
        return False
    if only_asks:
        return True
    outer_indent = state.blkIndent
    state.blkIndent = state.sCount[start] + _BOX_INDENT
    state.push("box_open", "", 1)
    state.line = start + 1
    state.md.block.tokenize(state, start + 1, end)
    state.push("box_close", "", -1)
    state.blkIndent = outer_indent
    return True
