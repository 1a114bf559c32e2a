"""A text file as lines, from which its exact bytes can be made again."""

from __future__ import annotations

import re
from collections.abc import Iterable

from umlrel.formats.text_diagrams.sketches import Line
from umlrel.model.diagnostics import Location
from umlrel.model.sources import Source
from umlrel.parameters.text_files import text_codec

_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
#: Where a byte was no UTF-8.
_ESCAPED_BYTE = re.compile("[\udc80-\udcff]")
_WIDE_MARKS = (b"\xff\xfe", b"\xfe\xff")
#: Byte order marks, also from files that were joined, and what ends a file under DOS.
_INVISIBLE = "\ufeff\x1a"
#: Where Windows-1252 differs from Latin-1. Bytes that it lacks stay distinct, so names do too.
_WESTERN = {
    byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0xA0)
}


class TextFile:
    """Raises `UmlrelError` for a file that cannot be read, or is damaged UTF-16."""

    def __init__(self, source: Source) -> None:
        self.source = source
        data = source.data
        is_wide = data.startswith(_WIDE_MARKS) or b"\0" in data[:64]
        self._codec = text_codec(source) if is_wide else "utf-8"
        #: Each line as it is stored, with its ending.
        self.stored: list[str] = _LINE.findall(data.decode(self._codec, "surrogateescape"))
        #: The numbers of the lines that are no UTF-8, and were read in the Western code page.
        self.guessed: set[int] = set()
        self.lines = [self._line(text, number) for number, text in enumerate(self.stored, 1)]

    def encode(self, stored: Iterable[str]) -> bytes:
        return "".join(stored).encode(self._codec, "surrogateescape")

    def _line(self, stored: str, number: int) -> Line:
        text = stored.rstrip("\r\n")
        if not text.isascii() and _ESCAPED_BYTE.search(text):
            text = self.encode([text]).decode("latin-1").translate(_WESTERN)
            self.guessed.add(number)
        return Line(text.strip(_INVISIBLE), Location(self.source.path, number))
