"""JSON with the place of each object in its text, for line numbers and for splicing."""

from __future__ import annotations

import json
import re
from bisect import bisect_left
from collections.abc import Iterator
from typing import Any, NamedTuple

from umlrel.model.diagnostics import Location, UmlrelError, error
from umlrel.model.sources import Source
from umlrel.parameters.text_files import CONFLICT_MARKERS, merge_conflict, text_codec

Fields = dict[str, Any]

#: All up to the next brace that is in no string. In valid JSON it never has to go back.
_TO_NEXT_BRACE = re.compile(r'[^"{}]*(?:"[^"\\]*(?:\\.[^"\\]*)*"[^"{}]*)*([{}])')
_BETWEEN_VALUES = re.compile(r"[\s,:]*")
#: Numbers stay as they are written, with all their digits.
_NUMBERS_AS_TEXT: dict[str, Any] = {"parse_float": str, "parse_int": str, "parse_constant": str}


class Span(NamedTuple):
    """Offsets in the text. The end is that of the first character after it."""

    start: int
    end: int


class Member(NamedTuple):
    key: str
    #: From its key to the end of its value.
    whole: Span
    value: Span


class JsonText:
    def __init__(self, source: Source) -> None:
        self.file = source.path
        self.codec = text_codec(source)
        #: With its byte-order mark, so that encoding it gives the same bytes.
        self.text = source.data.decode(self.codec)
        self._line_ends = [match.start() for match in re.finditer("\n|\r(?!\n)", self.text)]
        #: Every object, in the order of their closing braces.
        self._objects: list[Fields] = []
        self.root = self._parse()
        self._spans = dict(zip(map(id, self._objects), self._spans_as_closed(), strict=True))

    def span(self, fields: Fields) -> Span:
        return self._spans[id(fields)]

    def line_at(self, offset: int) -> int:
        return bisect_left(self._line_ends, offset) + 1

    def members(self, fields: Fields) -> list[Member]:
        """The members of an object, as they are written."""
        members = []
        keys_and_values = self.parts(self.span(fields))
        for key, value in zip(keys_and_values, keys_and_values, strict=True):
            name = json.loads(self.text[key.start : key.end])
            members.append(Member(name, Span(key.start, value.end), value))
        return members

    def parts(self, container: Span) -> Iterator[Span]:
        """The values of an array, or the keys and values of an object in turn."""
        decoder = json.JSONDecoder(**_NUMBERS_AS_TEXT)
        start = self._next_value(container.start + 1)
        while start < container.end - 1:
            _, end = decoder.raw_decode(self.text, start)
            yield Span(start, end)
            start = self._next_value(end)

    def _next_value(self, offset: int) -> int:
        between = _BETWEEN_VALUES.match(self.text, offset)
        assert between is not None
        return between.end()

    def _parse(self) -> Fields:
        text = self.text
        if text.startswith("\ufeff"):
            text = " " + text[1:]
        try:
            root = json.loads(text, object_hook=self._keep, **_NUMBERS_AS_TEXT)
        except json.JSONDecodeError as problem:
            raise self._refusal(problem) from None
        except RecursionError:
            message = "the file is nested too deeply"
            hint = "check that it is not damaged"
            raise error("limit-nesting", message, Location(self.file, 1), hint) from None
        if not isinstance(root, dict) or not isinstance(root.get("_type"), str):
            message = "the file is JSON, but not a StarUML project"
            raise error("not-uml", message, Location(self.file, 1), "save it from StarUML")
        return root

    def _keep(self, fields: Fields) -> Fields:
        self._objects.append(fields)
        return fields

    def _spans_as_closed(self) -> Iterator[Span]:
        opened = []
        for match in _TO_NEXT_BRACE.finditer(self.text):
            if match[1] == "{":
                opened.append(match.start(1))
                continue
            yield Span(opened.pop(), match.end())
            if not opened:
                return

    def _refusal(self, problem: json.JSONDecodeError) -> UmlrelError:
        place = Location(self.file, self.line_at(problem.pos))
        rest = self.text[problem.pos :].rstrip()
        if rest.startswith(CONFLICT_MARKERS):
            return merge_conflict(place)
        is_cut_short = "\n" not in rest and not rest.endswith("}") and problem.msg != "Extra data"
        if is_cut_short or problem.msg.startswith("Unterminated string"):
            hint = "save or copy the project again"
            return error("json-truncated", "the file ends too early", place, hint)
        message = f"the file is not valid JSON: {problem.msg.removesuffix(' at').lower()}"
        return error("json-malformed", message, place, "undo the edit, or restore the file")
