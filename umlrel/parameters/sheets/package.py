"""The zip and XML inside a workbook: its limits, and what openpyxl's reader does not tell."""

from __future__ import annotations

import io
import re
import zipfile
from dataclasses import dataclass, field

from lxml import etree

from umlrel.model.diagnostics import Location, error
from umlrel.model.sources import Source
from umlrel.parameters.sheets.grid import MAX_BYTES, MAX_CELLS, MAX_ROWS, too_large

#: openpyxl deletes "x005F_" from shared strings. This non-character keeps it from seeing that.
SHIELD = "\ufdd0"
_MAX_MEMBERS = 10_000
_OTHER_FORMATS = {
    "content.xml": "an OpenDocument (.ods) file",
    "xl/workbook.bin": "a binary (.xlsb) workbook",
    "Index/Document.iwa": "a Numbers file",
}


@dataclass
class Markup:
    """Facts about one worksheet."""

    #: The references of the formulas that were saved without a result.
    uncomputed: set[str] = field(default_factory=set)
    merged: list[str] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)


class Package:
    """The unpacked members of a workbook, within the limits on size."""

    def __init__(self, source: Source) -> None:
        self._file = source.path
        self._rows = self._cells = 0
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            members = archive.infolist()
            self._check_format(archive.namelist())
            size = sum(member.file_size for member in members)
            if len(members) > _MAX_MEMBERS or size > MAX_BYTES:
                raise too_large(source.path, "bytes once unpacked")
            self._parts = {member.filename: _unpack(archive, member) for member in members}
        if any(b"<!ENTITY" in part.replace(b"\0", b"") for part in self._parts.values()):
            raise ValueError("it declares XML entities")
        book = self._parts.get("xl/workbook.xml", b"")
        self.sheet_count = len(re.findall(rb"<(?:\w+:)?sheet\s", book))
        # Libraries that cannot compute store 0 for each formula, and ask Excel to do it on opening.
        self._placeholders = bool(re.search(rb'fullCalcOnLoad="(1|true)"', book))

    def _check_format(self, names: list[str]) -> None:
        formats = [what for name, what in _OTHER_FORMATS.items() if name in names]
        if "[Content_Types].xml" not in names:
            formats.append("a zip archive")
        if formats:
            message = f"this is {formats[0]}, not an .xlsx workbook"
            hint = "save the sheet as .xlsx or .csv"
            raise error("sheet-format", message, Location(self._file), hint)

    def repacked(self) -> io.BytesIO:
        """Just the bytes that were counted: a member may unpack to more than it declares."""
        output = io.BytesIO()
        with zipfile.ZipFile(output, "w") as archive:
            for name, part in self._parts.items():
                if name.endswith("sharedStrings.xml"):
                    part = part.replace(b"x005F_", b"x005F&#%d;_" % ord(SHIELD))
                archive.writestr(name, part)
        return output

    def markup(self, path: str) -> Markup:
        """Scan the worksheet at this path in the archive."""
        markup = Markup()
        line = 0
        stream = io.BytesIO(self._parts[path])
        tags = ("{*}row", "{*}mergeCell")
        for _, element in etree.iterparse(stream, tag=tags, resolve_entities=False):
            if str(element.tag).endswith("mergeCell"):
                markup.merged.append(element.attrib["ref"])
                continue
            previous = line
            line = int(element.get("r", previous + 1))
            if line <= previous:  # openpyxl would skip it
                raise ValueError(f"row {line} is out of order")
            self._count(element)
            if element.get("hidden") in ("1", "true"):
                markup.hidden_rows.add(line)
            for cell in element.iterfind("{*}c/{*}f/.."):  # those with a formula
                if self._lacks_a_result(cell):
                    markup.uncomputed.add(cell.attrib["r"])
            element.clear()
        return markup

    def _lacks_a_result(self, cell: etree._Element) -> bool:
        result = cell.findtext("{*}v")
        if not result:
            return cell.get("t") != "str"  # a formula may come to the empty text
        return result == "0" and self._placeholders

    def _count(self, row: etree._Element) -> None:
        if any(len(cell) for cell in row):  # a cell with no children has only a style
            self._rows += 1
        self._cells += len(row) or 1
        if self._rows > MAX_ROWS:
            raise too_large(self._file, "rows")
        if self._cells > MAX_CELLS:
            raise too_large(self._file, "cells")


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # The other methods cannot be unpacked a bounded piece at a time.
        raise ValueError("it is not packed by deflate")
    with archive.open(member) as stream:
        return stream.read(member.file_size)
