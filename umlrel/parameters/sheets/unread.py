"""Tells whether cells that are not read may have been meant as values, or are only for people."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence

from umlrel.parameters.sheets.grid import DATE, Row
from umlrel.parameters.sheets.headings import (
    KEY_WORDS,
    LINK_WORDS,
    NUMBERS,
    SECTION_WORDS,
    Column,
    squash,
)

#: A number, an interval or a variable after any symbols; or a call, such as beta(9, 1).
_VALUE_START = re.compile(
    r"\W*\d|.*\$[^\W\d]|\w+\s*\(\W*\w*\W*\d|(ca|approx|about|USD|EUR|GBP)\W*\d"
)
_LIST_ITEM = re.compile(r"\d+[.):] +[^\W\d]")
_WORD = re.compile(r"(?<![\w$])[^\W\d]{2,}(?![\w(=])")
_MOST_WORDS = 3
#: Headings over words that can change a design: where a part runs, and what stands in for it.
_STRUCTURAL = re.compile(
    r"host|node|server|machine|runs on|deploy|allocat|"
    r"backup|back-up|spare|stand-?by|redundan|replica|"
    r"fail-?over|fall-?back|alternative|depends",
    re.IGNORECASE,
)
_UNITS = re.compile(r"currency|\bunits?\b", re.IGNORECASE)
#: Headings and labels of numbers that name or date something, and measure nothing.
_LABEL = re.compile(
    r"#|(\w+[ _])?(id|no|nr|ref|reference|rev|revision|version|date|year|code)\W*|"
    r"(part|serial|item|drawing|document|row) number\W*|item|pos\W*|issue\W*",
    re.IGNORECASE,
)
_NOTE = re.compile(r"\b(notes?|comments?|remarks?|description)\W*$", re.IGNORECASE)


def looks_like_a_value(text: str) -> bool:
    text = text[:200]
    if DATE.fullmatch(text) or _LIST_ITEM.match(text) or not _VALUE_START.match(text):
        return False
    return len(_WORD.findall(text)) <= _MOST_WORDS


def column_may_count(heading: str, texts: Sequence[str], names: Collection[str]) -> bool:
    """Whether an unknown column holds numbers, other rows' `names`, or units that differ."""
    if _NOTE.search(heading):
        return False
    if _STRUCTURAL.search(heading):
        return True
    if _UNITS.search(heading) and len(set(texts)) > 1:
        return True
    if _LABEL.fullmatch(heading):
        return False
    return any(looks_like_a_value(text) or text in names for text in texts)


def rows_may_count(rows: Iterable[Row]) -> bool:
    """Whether a worksheet that is not read has numbers, or a table of hosts or backups."""
    for row in rows:
        if _is_labelled(row):
            continue
        if any(map(looks_like_a_value, row.texts)):
            return True
        headings = [text for text in row.texts if len(text.split()) <= 2]
        if len(headings) > 1 and any(map(_STRUCTURAL.match, headings)):
            return True
    return False


def is_row_of_values(row: Row, columns: Sequence[Column]) -> bool:
    """Whether a row above the header belongs under it, as after sorting."""
    if len(row.texts) < 2 or _is_labelled(row):
        return False
    roles = {column.position: column.role for column in columns}
    if list(roles.values()).count("name") > 1:  # 'Host' beside 'Component' holds links
        for column in columns:
            if squash(column.heading) in LINK_WORDS:
                roles[column.position] = "link"
    filled = {position: cell.text for position, cell in enumerate(row.cells) if cell.text}
    return any(_fits(text, roles.get(position, "")) for position, text in filled.items())


def _fits(text: str, role: str) -> bool:
    """Whether text could be data in a column with this role, or with no heading."""
    if role == "link":
        return True
    if role == "section":
        return squash(text) in SECTION_WORDS
    if role == "quantity":
        return squash(text) in KEY_WORDS or squash(text) in LINK_WORDS
    if role in NUMBERS and text.startswith(("#", "=")):  # a formula, or its error
        return True
    return role in (*NUMBERS, "") and looks_like_a_value(text)


def _is_labelled(row: Row) -> bool:
    """'Revision, 3' is about the document. A fraction beside such a word may still be a value."""
    label, *others = row.texts
    if len(others) != 1 or re.match(r"0?[.,]\d|.*%|.*\d[eE]-", others[0]):
        return False
    return bool(re.fullmatch(r"(rev|revision|version|issue|date|year)\W*", label, re.IGNORECASE))
