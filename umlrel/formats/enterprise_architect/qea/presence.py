"""Where a project has values for umlrel, whether or not they are in a place that is read."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from umlrel.formats.enterprise_architect.fields import MEMO, plain, tag_value
from umlrel.formats.enterprise_architect.qea import schema
from umlrel.formats.enterprise_architect.qea.database import Row
from umlrel.formats.enterprise_architect.qea.items import Item
from umlrel.formats.enterprise_architect.qea.journals import write_ahead_log
from umlrel.formats.enterprise_architect.qea.project import Project
from umlrel.model.diagnostics import UmlrelError
from umlrel.model.sources import Source
from umlrel.results.annotations import is_result
from umlrel.uml import tool_tags
from umlrel.uml.comments import VALUES_MARKER
from umlrel.uml.known_tags import gives_value

#: SQLite stores a row's texts one after the other, so a tag's value follows its name.
_VALUE_IN_BYTES = re.compile(rb"(?i)umlrel|(reliability|probability|prob|mttf|mtbf|rate)[0-9]")
#: The tables of items, each with the column of their notes.
_NOTES = {
    "t_package": "notes",
    "t_object": "note",
    "t_operation": "notes",
    "t_attribute": "notes",
    "t_connector": "notes",
    "t_diagram": "notes",
}


class Stray(NamedTuple):
    """Values in a place that is not read."""

    item: Item | None
    #: Such as `t_objectconstraint.Notes`.
    place: str


def holds_values(source: Source) -> bool:
    """Whether a project has a `umlrel:` text, or a number in a tag that umlrel knows."""
    changes = write_ahead_log(source)
    if changes and _VALUE_IN_BYTES.search(changes.data):
        return True
    try:
        project = Project(source)
    except UmlrelError:  # if it shows any sign of values, its check says what is wrong
        return _VALUE_IN_BYTES.search(source.data) is not None
    return any(map(_has_values, project.items)) or any(strays(project))


def _has_values(item: Item) -> bool:
    return _is_marked(item.notes) or any(gives_value(*tag) for tag in item.tags)


def _is_marked(text: str) -> bool:
    text = plain(text)
    return VALUES_MARKER.search(text) is not None and not is_result(text)


def strays(project: Project) -> Iterator[Stray]:
    for table in project.tables.values():
        for row in table.rows:
            for column, text in row.texts_with(b"umlrel").items():
                if _is_marked(text) and "=" in text and not _is_read(row, column.lower()):
                    yield Stray(_item_of(row, project), f"{table.name}.{column[:40]}")
    # These are the tags of a connector's ends, of parameters, and of a root package.
    for row in project.tables["t_taggedvalue"].rows:
        name = row.text("TagValue")
        if gives_value(name, tag_value(row.text("Notes"))):
            place = f"the tag '{name[:40]}' ({row.text('BaseClass')[:40]})"
            yield Stray(_item_of(row, project), place)


def _is_read(row: Row, column: str) -> bool:
    if row.table.name not in schema.TAGS:
        return _NOTES.get(row.table.name) == column
    is_long = row.text("Value").strip().startswith(MEMO)
    holder = "notes" if is_long else "value"
    return tool_tags.holds_comment(row.text("Property")) and column == holder


def _item_of(row: Row, project: Project) -> Item | None:
    table = row.table
    key, items = (schema.TAGS | schema.SEARCHED).get(table.name, ("", ""))
    if key and table.has(key):
        return project.find(items, row.number(key))
    guids = (row.text(key) for key in ("ea_guid", "Client", "ElementID") if table.has(key))
    return project.by_guid(next(guids, ""))
