"""Brings text in any usual encoding into UTF-8."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator

from umlrel.estimation.inputs.reading import HEAD_BYTES, Stream
from umlrel.model.diagnostics import Location, Log

# UTF-32 comes first, because its little-endian mark starts like that of UTF-16.
_WIDE_CODECS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")


def wide_codec(head: bytes) -> str | None:
    """UTF-16 or UTF-32, if the text starts with its byte-order mark, or with ASCII in it."""
    for codec in _WIDE_CODECS:
        if head.startswith("\ufeff".encode(codec)):
            return codec
        start = head[:16].decode(codec, "replace")
        if re.fullmatch(r"[\t\n\r -~]{2,}", start):
            return codec
    return None


def as_utf8(stream: Stream) -> Stream:
    """Without a byte-order mark, and with lines that end in a line feed.

    Text in a legacy code page stays as it is, for `decode_text`.
    """
    if codec := wide_codec(stream.peek(16)):
        stream = Stream(transcoded(stream, codec))
    if stream.peek(3) == codecs.BOM_UTF8:
        stream.read(3)
    head = stream.peek(HEAD_BYTES)
    if b"\r" in head[:-1] and b"\n" not in head:
        return Stream(chunk.replace(b"\r", b"\n") for chunk in stream)
    return stream


def transcoded(stream: Stream, codec: str) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(codec)("replace")
    for chunk in stream:
        yield decoder.decode(chunk).encode()


def decode_text(data: bytes, file: str, log: Log) -> str:
    """Only the bytes that are no UTF-8 count as Windows-1252, so one of them spoils no others."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        message = "the file is not all UTF-8; the rest is read as Windows-1252"
        log.warn("data-encoding", message, Location(file), "if names look wrong, save it as UTF-8")
    return _STRAY_BYTES.sub(_as_western, data.decode(errors="surrogateescape"))


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("cp1252", "replace")
