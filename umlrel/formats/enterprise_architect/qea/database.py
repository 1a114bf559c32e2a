"""Reads the tables of a SQLite file, from a copy in memory and without trusting its schema.

The file itself is never opened as a database, so nothing is written or locked. Only stored columns
of ordinary tables are read, so no view, trigger or expression of the file's is ever run.
"""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Collection, Mapping
from contextlib import closing

from umlrel.model.diagnostics import Location, UmlrelError, error, listing
from umlrel.model.sources import Source

_MAGIC = b"SQLite format 3\0"
_HEADER_LENGTH = 100
#: Two bytes of the header, which say whether the database keeps a write-ahead log.
_FORMAT_VERSIONS = slice(18, 20)
_WITHOUT_LOG, _WITH_LOG = b"\1\1", b"\2\2"
_SETTINGS = (
    "query_only = ON",
    "trusted_schema = OFF",
    "cell_size_check = ON",
    "ignore_check_constraints = ON",
    "temp_store = MEMORY",
)
#: Pages that are linked twice, or a long default, could make a small file yield data without end.
_BYTES_PER_BYTE = 8
_STEPS_PER_BYTE = 50
_STEPS_BETWEEN_CHECKS = 10_000
#: What XML cannot hold, and so no report or saved resource.
_UNSTORABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
#: Unlike a view or a virtual table.
_ORDINARY_TABLE = re.compile(r"CREATE\s+TABLE\b", re.IGNORECASE)
_WHOLE_NUMBER = re.compile(rb"\s*-?[0-9]{1,18}\s*")
_RESTORE = "restore it from a copy, or from version control"


class Row:
    """One row. The names of columns ignore case, and NULL reads as 0 or as an empty text."""

    __slots__ = ("_cells", "_position", "table")

    def __init__(self, table: Table, position: int, cells: tuple[object, ...]) -> None:
        self.table = table
        self._position = position
        self._cells = cells

    def text(self, column: str) -> str:
        return _as_text(self._cells[self.table.index(column)])

    def number(self, column: str) -> int:
        """SQLite lets any column hold anything, and a guess could put a step in another place."""
        value = self._cells[self.table.index(column)]
        if isinstance(value, int):
            return value
        if not value:
            return 0
        if isinstance(value, float) and value.is_integer():
            return int(value)
        if isinstance(value, bytes) and _WHOLE_NUMBER.fullmatch(value):
            return int(value)
        raise self.damaged(f"its {column} is '{_as_text(value)[:40]}', which is no whole number")

    def texts_with(self, word: bytes) -> dict[str, str]:
        """By column, the texts that have a word in any letter case."""
        return {
            column: _as_text(value)
            for column, value in zip(self.table.columns, self._cells, strict=True)
            if isinstance(value, bytes) and word in value.lower()
        }

    def damaged(self, cause: str) -> UmlrelError:
        row = f"row {self._position} of {self.table.name}"
        if self.table.has("ea_guid"):
            row += f" {self.text('ea_guid')[:40]}".rstrip()
        return _damaged(self.table.file, f"in {row}, {cause}")


class Table:
    def __init__(self, file: str, name: str, columns: list[str]) -> None:
        self.file = file
        self.name = name
        self.columns = columns
        self.rows: list[Row] = []
        self._indexes = {column.lower(): index for index, column in enumerate(columns)}

    def has(self, column: str) -> bool:
        return column.lower() in self._indexes

    def index(self, column: str) -> int:
        return self._indexes[column.lower()]


def read_tables(
    source: Source, needed: Mapping[str, str], others: Collection[str]
) -> dict[str, Table]:
    """The `needed` tables, which must have the columns listed, and those `others` that exist."""
    data = source.data
    _check_header(data, source.path)
    if data[_FORMAT_VERSIONS] == _WITH_LOG:  # SQLite would want that log, even in memory
        data = data[: _FORMAT_VERSIONS.start] + _WITHOUT_LOG + data[_FORMAT_VERSIONS.stop :]
    with closing(sqlite3.connect(":memory:")) as connection:
        try:
            return _Reader(connection, data, source.path).read(needed, others)
        except (sqlite3.Error, UnicodeError) as problem:  # SQLite's message may quote any bytes
            cause = str(problem) if isinstance(problem, sqlite3.Error) else "malformed schema"
            raise _damaged(source.path, cause) from None


class _Reader:
    def __init__(self, connection: sqlite3.Connection, data: bytes, file: str) -> None:
        self._connection = connection
        self._file = file
        self._bytes_left = _BYTES_PER_BYTE * len(data)
        self._steps_left = _STEPS_PER_BYTE * len(data)
        connection.text_factory = bytes
        connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, min(2 * len(data), 1 << 30))
        connection.set_progress_handler(self._is_out_of_steps, _STEPS_BETWEEN_CHECKS)
        connection.deserialize(data)
        for setting in _SETTINGS:
            connection.execute(f"PRAGMA {setting}")
        connection.set_authorizer(_authorise)

    def _is_out_of_steps(self) -> bool:
        self._steps_left -= _STEPS_BETWEEN_CHECKS
        return self._steps_left < 0

    def read(self, needed: Mapping[str, str], others: Collection[str]) -> dict[str, Table]:
        query = "SELECT name, sql FROM sqlite_master WHERE type = 'table'"
        stored = set()
        for name, statement in self._connection.execute(query):
            if _ORDINARY_TABLE.match(_as_text(statement)):
                stored.add(_as_text(name).lower())
        if stored.isdisjoint(needed):
            message = "the file is a SQLite database, but no Enterprise Architect project"
            hint = "give a .qea file that Enterprise Architect has written"
            raise error("not-uml", message, Location(self._file), hint)
        if missing := [name for name in needed if name not in stored]:
            raise self._unfit(f"it has no table {listing(missing)}")
        names = [*needed, *(name for name in others if name in stored)]
        return {name: self._table(name, needed.get(name, "").split()) for name in names}

    def _table(self, name: str, needed: list[str]) -> Table:
        described = self._connection.execute(f"PRAGMA table_xinfo({name})").fetchall()
        if computed := [_as_text(column) for _, column, *_, hidden in described if hidden]:
            raise self._unfit(f"the column {listing(computed)} of {name} is computed")
        table = Table(self._file, name, [_as_text(column) for _, column, *_ in described])
        if missing := [column for column in needed if not table.has(column)]:
            raise self._unfit(f"its table {name} has no column {listing(missing)}")
        self._check_pages(name)
        rows = self._connection.execute(f"SELECT * FROM {name} NOT INDEXED")
        for position, cells in enumerate(rows, 1):
            self._bytes_left -= len(cells) + sum(len(c) for c in cells if isinstance(c, bytes))
            if self._bytes_left < 0:
                raise _damaged(self._file, f"{name} yields more than the file can hold")
            table.rows.append(Row(table, position, cells))
        return table

    def _check_pages(self, name: str) -> None:
        """A damaged page may well be read without an error, and lack some of its rows."""
        (verdict,) = self._connection.execute(f"PRAGMA quick_check({name})").fetchone()
        if verdict != b"ok":
            findings = [line for line in _as_text(verdict).splitlines() if "***" not in line]
            raise _damaged(self._file, f"in {name}: {' '.join(findings[:1])}")

    def _unfit(self, cause: str) -> UmlrelError:
        message = f"the database is not as Enterprise Architect writes a project: {cause}"
        hint = "transfer the project to a new .qea file in Enterprise Architect, or export XMI"
        return error("database-schema", message, Location(self._file), hint)


def _authorise(
    action: int, table: str | None, column: str | None, schema: str | None, view: str | None
) -> int:
    """A second guard, should a view have passed for a table."""
    is_reading = action in (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_PRAGMA)
    return sqlite3.SQLITE_OK if is_reading and view is None else sqlite3.SQLITE_DENY


def _check_header(data: bytes, file: str) -> None:
    if not data.startswith(_MAGIC) and not _MAGIC.startswith(data):
        raise _no_database(data, file)
    if len(data) < _HEADER_LENGTH or len(data) < _stated_length(data):
        message = f"the project ends too early, after {len(data):,} bytes"
        raise error("database-truncated", message, Location(file), f"copy it again, or {_RESTORE}")


def _stated_length(header: bytes) -> int:
    """See "The Database Header" in SQLite's description of its file format."""
    page_size = int.from_bytes(header[16:18])
    if page_size == 1:
        page_size = 1 << 16
    is_count_current = header[24:28] == header[92:96]
    return page_size * (int.from_bytes(header[28:32]) if is_count_current else 1)


def _no_database(data: bytes, file: str) -> UmlrelError:
    what = "encrypted, or is no SQLite database"
    hint = "give a .qea file that Enterprise Architect has written without encryption, or XMI"
    if data[4:].startswith((b"Standard Jet DB", b"Standard ACE DB")):
        what = "an .eap or .eapx project under another suffix"
        hint = "transfer it to a .qea file in Enterprise Architect, or export the package as XMI"
    elif data.startswith(b"version https://git-lfs"):
        what = "a Git LFS pointer, and not the project itself"
        hint = "run 'git lfs pull'"
    return error("not-uml", f"the file is {what}", Location(file), hint)


def _damaged(file: str, cause: str) -> UmlrelError:
    message = f"the project is damaged: {_UNSTORABLE.sub(' ', cause[:300])}"
    return error("database-damaged", message, Location(file), _RESTORE)


def _as_text(value: object) -> str:
    if value is None:
        return ""
    if not isinstance(value, bytes):
        return str(value)
    try:
        text = value.decode()
    except UnicodeDecodeError:  # as a script may have left it
        text = value.decode("cp1252", errors="replace")
    return _UNSTORABLE.sub(" ", text)
