"""Finds the encoding that an XML file really has, whatever its label says."""

from __future__ import annotations

import codecs
import re

from umlrel.model.diagnostics import Location, Log, error

# UTF-32 comes first, because its little-endian mark starts like that of UTF-16.
_WIDE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_LABEL = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)["']""")
# Tools that write these labels mean the Windows supersets.
_SUPERSETS = {
    "shift_jis": "cp932",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "euc_kr": "cp949",
    "big5": "cp950",
}
_ALIASES = {"windows-31j": "cp932", "x-sjis": "cp932", "windows-874": "cp874"}
_CHUNK = 1 << 20


def detect(data: bytes, file: str, log: Log) -> str:
    """A Python codec that decodes the data. A byte-order mark stays in the text as U+FEFF."""
    for codec in _WIDE:
        if data.startswith(tuple(start.encode(codec) for start in "\ufeff<")):
            if not _decodes(data, codec):
                raise error(
                    "xml-truncated",
                    f"the file is damaged {codec}",
                    Location(file),
                    "export it again",
                )
            return codec
    match = _LABEL.match(data, 3 if data.startswith(codecs.BOM_UTF8) else 0, 400)
    label = match[1].decode() if match else "UTF-8"
    declared = _codec(label)
    if data.isascii():
        return declared or "utf-8"
    # Legacy text is almost never valid UTF-8 by chance, so valid UTF-8 outranks the label.
    codec = next(c for c in ("utf-8", declared, "cp1252", "latin-1") if c and _decodes(data, c))
    if codec != declared:
        log.warn(
            "encoding-mislabelled",
            f"the file is not in {label}, as it says; it is read as {codec}",
            Location(file, 1),
            ""
            if codec == "utf-8"
            else "if names look wrong, correct the encoding in the file's first line",
        )
    return codec


def _codec(label: str) -> str | None:
    """The codec for a label, if there is one that keeps ASCII as it is."""
    try:
        name = codecs.lookup(_ALIASES.get(label.lower(), label)).name
        plain = "<a b='+\\u'/>"
        return _SUPERSETS.get(name, name) if plain.encode(name) == plain.encode() else None
    except (LookupError, ValueError):
        return None


def _decodes(data: bytes, codec: str) -> bool:
    decoder = codecs.getincrementaldecoder(codec)()
    try:
        for start in range(0, len(data), _CHUNK):
            decoder.decode(data[start : start + _CHUNK], final=start + _CHUNK >= len(data))
    except UnicodeError:
        return False
    return True
