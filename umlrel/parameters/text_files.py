"""What YAML and CSV files share as text: their encoding, and the marks of an unfinished merge."""

from __future__ import annotations

import contextlib

from umlrel.model.diagnostics import Location, UmlrelError, error
from umlrel.model.sources import Source

CONFLICT_MARKERS = ("<<<<<<< ", ">>>>>>> ")
# UTF-32 comes first, since its little-endian byte order mark begins with UTF-16's.
_MARKED_CODECS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")


def merge_conflict(location: Location) -> UmlrelError:
    message = "the file has unresolved merge-conflict markers"
    return error("merge-conflict", message, location, "finish the merge")


def decode_text(source: Source) -> str:
    return source.data.decode(text_codec(source)).removeprefix("\ufeff")


def text_codec(source: Source) -> str:
    """The codec of a text file that is Unicode, or else in the Western Windows code page."""
    for codec in _likely_codecs(source.data):
        with contextlib.suppress(UnicodeError):
            source.data.decode(codec)
            return codec
    message = "the file is not text in a known encoding"
    raise error("text-encoding", message, Location(source.path, 1), "save it as UTF-8")


def _likely_codecs(data: bytes) -> list[str]:
    for codec in _MARKED_CODECS:
        if data.startswith("\ufeff".encode(codec)):
            return [codec]
    head = data[:64]
    if b"\0" not in head:
        # A wrong guess can only garble names, and a name that matches nothing is an error.
        return ["utf-8", "cp1252"]
    # UTF-16 without a mark: the high byte of each ASCII character is zero.
    if head[0::2].count(0) > head[1::2].count(0):
        return ["utf-16-be"]
    return ["utf-16-le"]
