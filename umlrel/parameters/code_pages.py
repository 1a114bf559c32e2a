"""Text files in a legacy code page, which they do not state. The model's own names tell which."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from dataclasses import replace

from umlrel.model.design import Model
from umlrel.model.diagnostics import Location, Log, UmlrelError
from umlrel.model.sources import Source
from umlrel.parameters.entries import Entry
from umlrel.parameters.names import Names, every_name

#: Python's codecs, with the names that people know. The first is taken where nothing tells.
CODE_PAGES = {
    "cp1252": "Windows-1252",
    "gb18030": "GBK",
    "cp932": "Shift JIS",
    "cp949": "Windows-949",
    "cp950": "Big5",
    "euc_jp": "EUC-JP",
    **{f"cp{page}": f"Windows-{page}" for page in (1250, 1251, *range(1253, 1259), 874)},
    **{f"cp{page}": f"DOS code page {page}" for page in (850, 437, 852, 866)},
    **{f"iso8859_{part}": f"ISO 8859-{part}" for part in (2, 5, 7, 15)},
    "koi8_r": "KOI8-R",
    "mac_roman": "Mac Roman",
}
#: The second byte of a character may look like syntax. Code page 850 has a letter for every byte.
_FIRST_TRIED = ("cp1252", "gb18030", "cp932", "cp949", "cp950", "cp850")
_REMEDY = "save it as UTF-8"

Reader = Callable[[Source, Log], list[Entry]]


def is_legacy(data: bytes) -> bool:
    """Whether text is in none of the encodings of Unicode."""
    if data.startswith((b"\xff\xfe", b"\xfe\xff", b"\xef\xbb\xbf")) or b"\0" in data[:64]:
        return False
    try:
        data.decode()
    except UnicodeError:
        return True
    return False


def read_legacy(source: Source, read: Reader, log: Log) -> list[Entry]:
    """The entries in the first code page that can be read. They know the way to the others."""
    problems = []
    for codec in _FIRST_TRIED:
        notes = Log()
        try:
            entries = read(in_unicode(source, codec), notes)
        except UnicodeError:
            continue
        except UmlrelError as problem:
            problems.append(problem)
            continue
        log.extend(notes)
        return CodePages(source, read, codec, entries).entries
    raise problems[0]


def in_unicode(source: Source, codec: str, errors: str = "strict") -> Source:
    text = source.data.decode(codec, errors)
    return Source(source.path, {source.path: text.encode()})


class CodePages:
    """The readings of one file."""

    def __init__(self, source: Source, read: Reader, codec: str, entries: list[Entry]) -> None:
        self._source = source
        self._read = read
        self._first = codec
        self._readings: dict[str, list[Entry]] = {codec: entries}
        #: The first reading, by which callers know the entries in whichever code page they apply.
        self.entries = [replace(entry, code_pages=self) for entry in entries]

    def choose(self, model: Model, log: Log) -> dict[Entry, Entry]:
        """Each of `entries`, as it reads in the code page in which most names are the model's."""
        names = Names(model.elements)
        matched = {}
        for codec in self._candidates(model):
            entries = self._reading(codec)
            if entries is not None:
                matched[codec] = _foreign_matches(entries, names, model)
        best = max(matched, key=lambda codec: len(matched[codec]))
        rivals = [codec for codec, found in matched.items() if not found <= matched[best]]
        self._report(best, bool(matched[best]), rivals, log)
        chosen = self._reading(best) or []
        if not matched[best]:
            aside = f"{self._read_as(best)}: {_REMEDY}"
            chosen = [replace(entry, aside=entry.aside or aside) for entry in chosen]
        return dict(zip(self.entries, chosen, strict=True))

    def _read_as(self, codec: str) -> str:
        sound, _, _ = self._source.data.decode(errors="replace").partition("\ufffd")
        line = sound.count("\n") + 1
        return f"line {line} is not UTF-8, so the file is read as {CODE_PAGES[codec]}"

    def _report(self, best: str, settled: bool, rivals: list[str], log: Log) -> None:
        place = Location(self._source.path, 1)
        message = self._read_as(best)
        if rivals:
            message += f", but it names other parts of the model in {CODE_PAGES[rivals[0]]}"
            log.assume("sheet-encoding", message, place, _REMEDY)
            return
        if settled:
            message += ", in which its names are the model's"
        log.assume("code-page", message, place, _REMEDY)

    def _candidates(self, model: Model) -> list[str]:
        """The code pages worth parsing: those in which the text has letters of the model's."""
        names = []
        for element in model.elements:
            names += every_name(element)
        letters = _foreign_letters(" ".join([*names, *model.variables]))
        found = [self._first]
        if not letters:
            return found
        for codec in CODE_PAGES:
            text = self._source.data.decode(codec, "ignore")
            if codec != self._first and letters & _foreign_letters(text):
                found.append(codec)
        return found

    def _reading(self, codec: str) -> list[Entry] | None:
        """The entries in a code page, or None if they cannot be paired with the first reading's."""
        if codec not in self._readings:
            try:
                self._readings[codec] = self._read(in_unicode(self._source, codec), Log())
            except (UnicodeError, UmlrelError):
                self._readings[codec] = []
        entries = self._readings[codec]
        if len(entries) != len(self.entries):
            return None
        return entries


def _foreign_letters(text: str) -> set[str]:
    return set(re.findall(r"[^\0-\x7f]", unicodedata.normalize("NFC", text).casefold()))


def _foreign_matches(entries: list[Entry], names: Names, model: Model) -> set[tuple[int, str]]:
    """The names beyond ASCII that the model knows, each with the number of its entry."""
    found = set()
    for number, entry in enumerate(entries):
        for group in (entry.names, *entry.links.values()):
            for name in group:
                if not name.isascii() and (name in model.variables or names.knows(name)):
                    found.add((number, name))
    return found
