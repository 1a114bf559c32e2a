"""Cuts a stream of JSON into valid parts without parsing it.

It cuts between documents where it can. Inside one, it cuts between the elements of a list: the
first part gets the closing brackets that it lacks, and the second the same opening.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import msgspec
import numpy as np

from umlrel.estimation.inputs import limits
from umlrel.estimation.inputs.reading import Reading, Stream

#: Within one document a comma would have to stand here, and no string holds a line break.
_BETWEEN_DOCUMENTS = (b"}\n{", b"}\r\n{", b"]\n[", b"]\r\n[")
_LAST_KEY = re.compile(rb'"(\w+)"\s*:\s*\Z')
_RESOURCE = re.compile(rb'"resource"\s*:')
_CLOSING = {ord("{"): b"}", ord("["): b"]"}
_SCAN_BYTES = 1 << 18


class Part(NamedTuple):
    data: bytes
    #: The line of the file on which it starts.
    line: int


class _Cut(NamedTuple):
    #: Where the first part ends, and where the second starts.
    end: int
    start: int
    closing: bytes = b""
    opening: bytes = b""


def parts(stream: Stream, containers: frozenset[str], reading: Reading) -> Iterator[Part]:
    """`containers` are the keys that lead to the lists which may be cut."""
    data = b""
    line = 1
    has_whole_document = False
    wanted = limits.PIECE_BYTES
    while True:
        data += stream.read(wanted - len(data))
        if not stream.peek(1):
            break
        cut = _between_documents(data)
        if cut is None:
            cut = _between_elements(Part(data, line), containers, reading)
        if cut is None:
            if len(data) >= limits.MAX_MESSAGE_BYTES:
                raise limits.too_large("a record that starts here", reading.at(line))
            wanted = min(2 * len(data), limits.MAX_MESSAGE_BYTES)
            continue
        yield Part(data[: cut.end] + cut.closing, line)
        has_whole_document = has_whole_document or not cut.opening
        line += data.count(b"\n", 0, cut.start)
        data = cut.opening + data[cut.start :]
        wanted = max(limits.PIECE_BYTES, 2 * len(data))
    last = Part(data.rstrip(b"\0"), line)  # a crash may leave zeros
    yield _without_unfinished_end(last, has_whole_document, containers, reading)


def _between_documents(data: bytes) -> _Cut | None:
    for boundary in _BETWEEN_DOCUMENTS:
        position = data.rfind(boundary)
        if position >= 0:
            start = position + len(boundary) - 1
            return _Cut(start, start)
    return None


def _between_elements(part: Part, containers: frozenset[str], reading: Reading) -> _Cut | None:
    """The outermost cut that takes off half the data; failing that, the innermost."""
    data = part.data
    # Up to the last opening brace, so that the scan ends inside an element.
    inside = Part(data[: data.rfind(b"{") + 1], part.line)
    cut = None
    for cut in _cuts(data, open_brackets(inside, reading), containers):
        if 2 * cut.end >= len(data):
            break
    return cut


def _cuts(data: bytes, brackets: list[int], containers: frozenset[str]) -> Iterator[_Cut]:
    """The places just before an open bracket at which the data may be cut, outermost first."""
    if brackets and data[: brackets[0]].strip():
        yield _Cut(brackets[0], brackets[0])
    opening = b""
    closing = b""
    for outer, inner in pairwise(brackets):
        before = data[outer:inner].rstrip()
        closing = _CLOSING[data[outer]] + closing
        if before.startswith(b"["):
            opening += b"["
            if before.endswith(b","):
                yield _Cut(outer + len(before) - 1, inner, closing, opening)
        elif _leads_to_container(before, containers):
            opening += before.replace(b"\n", b" ")  # so that lines keep their numbers
        else:
            return


def _leads_to_container(members: bytes, containers: frozenset[str]) -> bool:
    """Whether the last key of an unfinished object holds records that need nothing after it."""
    last_key = _LAST_KEY.search(members[-200:])
    if last_key is None or last_key[1].decode() not in containers:
        return False
    is_scopes = last_key[1].lower().startswith((b"scope", b"instrumentation"))
    return not is_scopes or _RESOURCE.search(members) is not None


def open_brackets(part: Part, reading: Reading) -> list[int]:
    """The positions of the brackets that are still open at the end, outermost first."""
    data = part.data
    if b"\\" in data:
        data = data.replace(b"\\\\", b"__").replace(b'\\"', b"__")
    still_open: list[int] = []
    quotes_before = 0
    for start in range(0, len(data), _SCAN_BYTES):
        block = np.frombuffer(data, np.uint8)[start : start + _SCAN_BYTES]
        quotes = np.flatnonzero(block == ord('"'))
        folded = block | 0x20  # makes braces of square brackets
        brackets = np.flatnonzero((folded == ord("{")) | (folded == ord("}")))
        brackets = brackets[(np.searchsorted(quotes, brackets) + quotes_before) & 1 == 0]
        quotes_before += len(quotes)
        if not len(brackets):
            continue

        opens = folded[brackets] == ord("{")
        depths = len(still_open) + np.cumsum(np.where(opens, 1, -1))
        if depths.max() > limits.MAX_NESTING:
            position = start + int(brackets[np.argmax(depths > limits.MAX_NESTING)])
            raise limits.too_deep(reading.at(part.line + data.count(b"\n", 0, position)))
        lowest_from_here = np.minimum.accumulate(depths[::-1])[::-1]
        del still_open[max(0, int(lowest_from_here[0])) :]
        still_open += (start + brackets[opens & (depths == lowest_from_here)]).tolist()
    return still_open


def _without_unfinished_end(
    last: Part, has_whole_document: bool, containers: frozenset[str], reading: Reading
) -> Part:
    """Other damage is left in, for the decoder to report."""
    data = last.data
    boundary = _between_documents(data)
    start = boundary.start if boundary else 0
    brackets = open_brackets(Part(data[start:], last.line + data.count(b"\n", 0, start)), reading)
    if not brackets or not _is_unfinished(data[start + brackets[0] :]):
        return last

    start += brackets[0]
    if has_whole_document or data[:start].strip():
        reading.warn_cut_off("its last record", last.line + data.count(b"\n", 0, start))
        return Part(data[:start], last.line)
    last_line = last.line + data.rstrip().count(b"\n")
    cuts = list(_cuts(data, brackets, containers))
    if not reading.is_cut_off or not cuts:
        raise reading.cut_short("inside its only JSON document", last_line)
    reading.warn_cut_off("its last record", last_line)
    return Part(data[: cuts[-1].end] + cuts[-1].closing, last.line)


def _is_unfinished(document: bytes) -> bool:
    """Whether an unclosed document is only the last one, and has not swallowed others."""
    first_line, _, rest = document.rstrip().partition(b"\n")
    if not rest:
        return True
    if first_line.startswith(b"{") and rest.startswith(b"{"):
        return False
    whole_lines = first_line + rest.rpartition(b"\n")[0]
    try:
        msgspec.json.decode(whole_lines, type=msgspec.Raw)
    except msgspec.DecodeError as problem:
        return "truncated" in str(problem)
    return False
