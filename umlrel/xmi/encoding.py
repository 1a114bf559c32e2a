"""Finds the encoding that an XML file really has, whatever its label says."""

from __future__ import annotations

import codecs

from umlrel.model.diagnostics import Location, Log, error
from umlrel.model.patterns import lazy_pattern

# UTF-32 comes first, because its little-endian mark starts like that of UTF-16.
_WIDE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_LABEL = lazy_pattern(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)["']""")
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
    wide = _wide_codec(data, file)
    if wide:
        return wide
    label = _label(data)
    declared = _codec(label)
    if data.isascii():
        return declared or "utf-8"

    # Legacy text is almost never valid UTF-8 by chance, so valid UTF-8 outranks the label.
    candidates = filter(None, ["utf-8", declared, "cp1252", "latin-1"])
    codec = next(candidate for candidate in candidates if _decodes(data, candidate))
    if codec != declared:
        message = f"the file is not in {label}, as it says; it is read as {codec}"
        hint = ""
        if codec != "utf-8":
            hint = "if names look wrong, correct the encoding in the file's first line"
        log.warn("encoding-mislabelled", message, Location(file, 1), hint)
    return codec


def _wide_codec(data: bytes, file: str) -> str | None:
    """UTF-16 or UTF-32, if the data starts with a byte-order mark or a `<` in one of those."""
    for codec in _WIDE:
        if not data.startswith(("\ufeff".encode(codec), "<".encode(codec))):
            continue
        if not _decodes(data, codec):
            message = f"the file is damaged {codec}"
            raise error("xml-truncated", message, Location(file), "export it again")
        return codec
    return None


def _label(data: bytes) -> str:
    """The encoding that the XML declaration names."""
    start = len(codecs.BOM_UTF8) if data.startswith(codecs.BOM_UTF8) else 0
    match = _LABEL.match(data, start, 400)
    return match[1].decode() if match else "UTF-8"


def _codec(label: str) -> str | None:
    """The codec for a label, if there is one that keeps ASCII as it is."""
    probe = "<a b='+\\u'/>"  # UTF-7 and the escape codecs would change this
    try:
        name = codecs.lookup(_ALIASES.get(label.lower(), label)).name
        if probe.encode(name) != probe.encode():
            return None
    except (LookupError, ValueError):
        return None
    return _SUPERSETS.get(name, name)


def _decodes(data: bytes, codec: str) -> bool:
    """Whether the data is valid in a codec. It goes in chunks, to keep no copy of the text."""
    decoder = codecs.getincrementaldecoder(codec)()
    try:
        for start in range(0, len(data), _CHUNK):
            decoder.decode(data[start : start + _CHUNK], final=start + _CHUNK >= len(data))
    except UnicodeError:
        return False
    return True
