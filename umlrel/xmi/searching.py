"""Finds a word in the bytes of a file, which is far quicker than a visit to each element."""

from __future__ import annotations

import re

from lxml import etree

#: Small enough to stay in the processor's cache.
_CHUNK = 1 << 16


def texts_around(data: bytes, codec: str, word: str) -> list[str] | None:
    """The attributes and texts of the elements that mention a lower-case word, in any case.

    None if the file may mention it, and its bytes do not show for certain where.
    """
    if "<".encode(codec) != b"<":  # the search is for single bytes
        data, codec = data.decode(codec).encode(), "utf-8"
    if _refers_to_a_letter(data, word):
        return None
    places = _places(data, word.encode(codec))
    if not places:
        return []
    # Outside CDATA, comments and instructions, each `<` starts a tag.
    if b"<![CDATA[" in data:
        return None
    parser = etree.XMLParser(recover=True, resolve_entities=False, no_network=True)
    texts = []
    end = 0
    for place in places:
        if place < end:
            continue
        start, end = data.rfind(b"<", 0, place), data.find(b"<", place)
        if start < 0 or end < 0 or _is_no_tag(data, start) or _is_no_tag(data, end):
            return None
        if _follows_a_comment(data[start:place]):
            return None
        node = etree.fromstring(data[start:end].decode(codec, "replace") + "</end>", parser)
        if node is None:
            return None
        texts += [node.text or "", *node.values()]
    return texts


def _refers_to_a_letter(data: bytes, word: str) -> bool:
    """Whether a character reference, such as `&#117;`, stands for one of the word's letters."""
    codes = sorted(set(map(ord, word + word.upper())))
    decimal = "|".join(str(code) for code in codes)
    hexadecimal = "|".join(f"{code:x}" for code in codes)
    reference = f"&#(?:0*(?:{decimal})|x0*(?i:{hexadecimal}));"
    return re.search(reference.encode(), data) is not None


def _is_no_tag(data: bytes, start: int) -> bool:
    return data.startswith((b"<!", b"<?"), start)


def _follows_a_comment(markup: bytes) -> bool:
    """Whether what looks like a tag is in fact inside a comment or an instruction."""
    return b"-->" in markup or b"?>" in markup


def _places(data: bytes, word: bytes) -> list[int]:
    """Where a word starts. It goes in chunks, to keep no copy of the file."""
    places = []
    for start in range(0, len(data), _CHUNK):
        chunk = data[start : start + _CHUNK + len(word) - 1].lower()
        place = chunk.find(word)
        while place >= 0:
            places.append(start + place)
            place = chunk.find(word, place + 1)
    return places
