"""Values whose names the model lacks, as after a rename. `init` keeps them as comments."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from umlrel.model.design import Model
from umlrel.model.diagnostics import Diagnostic, Location, Log
from umlrel.model.patterns import lazy_pattern
from umlrel.parameters.entries import LINK_KINDS, SECTIONS, Entry
from umlrel.parameters.names import Names
from umlrel.results.inventory import Inventory, Slot

if TYPE_CHECKING:
    from umlrel.parameters.sheets.grid import Sheet

#: The remark beside such a comment, by which it is known again.
MARK = "not in the model"
HINT = "move the value to its new name, or delete the comment"
_YAML_COMMENT = lazy_pattern(rf"(\s*)# (.*?)\s+# {MARK}.*")


class Comment(NamedTuple):
    """A value that an earlier `init` set aside."""

    text: str
    location: Location


class SetAside(NamedTuple):
    """All that `init` is to write as comments."""

    #: Each with whether it is a connector for both directions.
    slots: Sequence[tuple[Slot, bool]] = ()
    comments: Sequence[Comment] = ()

    def section(self, name: str) -> list[tuple[Slot, bool]]:
        return [(slot, both_ways) for slot, both_ways in self.slots if slot.section == name]


NOTHING = SetAside()


def unmatched_slots(
    model: Model, unknown: Mapping[Entry, Diagnostic], log: Log
) -> Iterator[tuple[Slot, bool]]:
    """What the model could not take of each entry. A name that was only listed is let go."""
    names = Names(model.elements)
    readings: dict[Entry, Entry] = {}
    for entry, cause in unknown.items():
        if entry.code_pages and entry not in readings:
            readings |= entry.code_pages.choose(model, Log())
        rest = _not_applied(readings.get(entry, entry), names)
        if not (rest.parameters or rest.links):
            continue
        message = f"{cause.message}, so what this line gives it is kept as a comment"
        log.warn("value-set-aside", message, cause.location, cause.hint)
        values = tuple(replace(value, rank=1) for value in rest.parameters)
        slot = Slot(
            rest.section,
            rest.names,
            rest.location,
            values,
            links=rest.links,
            relinked=bool(rest.links),
        )
        yield slot, rest.both_ways


def unlisted_variables(model: Model, inventory: Inventory, log: Log) -> Iterator[tuple[Slot, bool]]:
    """The given variables that no value uses, as when those that did are set aside."""
    listed = {slot.names[0] for slot in inventory.section("variables")}
    for name, value in model.variables.items():
        if value and value.rank > 0 and name not in listed:
            message = f"no value uses the variable ${name}, so it is kept as a comment"
            log.warn("value-set-aside", message, value.source)
            yield Slot("variables", (name,), value.source, (value,)), False


def _not_applied(entry: Entry, names: Names) -> Entry:
    """If only a host or a backup is unknown, the entry's other values have been applied."""
    kinds = SECTIONS[entry.section].kinds
    if not entry.links or not entry.matches(entry.names[0], kinds, names):
        return entry
    links = {}
    for key, others in entry.links.items():
        if not all(entry.matches(other, LINK_KINDS[key], names) for other in others):
            links[key] = others
    return replace(entry, parameters=(), links=links)


def comments_in_yaml(text: str, file: str) -> Iterator[Comment]:
    if MARK not in text:
        return
    section = ""
    for number, line in enumerate(text.split("\n"), 1):
        if heading := re.match(r"\w+:", line):
            section = heading[0]
        elif found := _YAML_COMMENT.fullmatch(line):
            indent, entry = found.groups()
            if indent:
                entry = f"{section} {entry}"
            yield Comment(entry, Location(file, number))


def comments_in_sheets(sheets: Sequence[Sheet]) -> Iterator[Comment]:
    for sheet in sheets:
        for row in sheet.rows:
            if row.cell(0).text.startswith("# ") and MARK in row.texts:
                text = ", ".join(text for text in row.texts if text != MARK)
                yield Comment(text.removeprefix("# "), sheet.location(row))
