"""Tells what a row is about: its section, and the name or the two ends that it gives."""

from __future__ import annotations

import re
from typing import NamedTuple

from umlrel.model.diagnostics import Log, suggestion
from umlrel.parameters.entries import SECTIONS, SYSTEM_QUANTITIES
from umlrel.parameters.sheets.grid import Row, Sheet
from umlrel.parameters.sheets.headings import ENDS, HEADING_SECTIONS, SECTION_WORDS, squash
from umlrel.parameters.sheets.spots import Spot

_YES = ("yes", "y", "true", "x", "1", "both", "both ways", "<->")
_NO = ("no", "n", "false", "0", "one", "one way", "->")


class Key(NamedTuple):
    """The rows that have the same key make one entry."""

    section: str
    names: tuple[str, ...]
    both_ways: bool = False


def fields_of(section: str) -> tuple[str, ...]:
    """The quantities and links that a section takes."""
    if section == "system":
        return SYSTEM_QUANTITIES
    return (*SECTIONS[section].quantities, *SECTIONS[section].links)


class KeyReader:
    """Reads the key of one row, from `about`: its cells that hold no value, by role."""

    def __init__(self, sheet: Sheet, row: Row, about: dict[str, Spot], log: Log) -> None:
        self._sheet = sheet
        self._row = row
        self._about = about
        self._log = log
        self._name = about["name"].text if "name" in about else ""
        self._ends = [about[role].text for role in ENDS if role in about]

    def key(self, given: list[str]) -> Key:
        """The key of a row that gives these quantities and links."""
        name, ends = self._name, self._ends
        section = self._section(given)
        if section == "system":
            if name or ends:
                message = "a value of the whole design takes no name"
                raise self._sheet.refuse(self._row, "sheet-shape", message, "remove the name")
            return Key(section, ())
        if section == "connectors":
            return self._connector()
        if section in ("branches", "transitions"):
            parts = [name, *ends] if name else ends
            if len(parts) <= 2:
                return Key(section, (" -> ".join(parts),))
        if ends:
            message = f"the row has ends, as a connector does, but is one of the {section}"
            hint = "for an interval, use 'Lower' and 'Upper'"
            raise self._sheet.refuse(self._row, "sheet-shape", message, hint)
        if section == "variables":
            name = name.removeprefix("$")
        return Key(section, (name,))

    def _section(self, given: list[str]) -> str:
        """The section that the row states, or else the one that its surroundings imply."""
        about = self._about
        if "section" in about:
            return _stated_section(about["section"])
        if given and given[0] in SYSTEM_QUANTITIES:
            return "system"
        if "name" in about and about["name"].column.subject:
            section = about["name"].column.subject
            if section == "components" and about.keys() == {"name", "to"}:
                return "connectors"
            return section
        if self._ends:
            return "branches" if given == ["probability"] else "connectors"
        if titled := HEADING_SECTIONS.get(squash(self._sheet.title)):
            return titled
        if not given:
            return "variables" if self._name.startswith("$") else "components"
        # A wrong choice here cannot pass unseen: the name would match nothing.
        for section in SECTIONS:
            if set(given) <= set(fields_of(section)):
                return section
        return "components"

    def _connector(self) -> Key:
        about = self._about
        ends, both_ways = self._connector_ends()
        if len(ends) != 2 or not all(ends) or ("from" in about and "between" in about):
            hint = "fill in 'From' and 'To', or name it 'A -> B'"
            raise self._sheet.refuse(self._row, "sheet-shape", "a connector needs two ends", hint)
        if "both_ways" in about:
            spot = about["both_ways"]
            answer = spot.text.casefold()
            if answer in _YES:
                both_ways = True
            elif both_ways or answer not in _NO:
                problem = "does not say if the value holds both ways"
                raise spot.refuse("value-unreadable", problem, "write yes or no")
        return Key("connectors", tuple(ends), both_ways)

    def _connector_ends(self) -> tuple[list[str], bool]:
        """The ends, which the name may supply, and whether they are written as both ways."""
        name, ends = self._name, self._ends
        between = "between" in self._about
        if not name:
            return ends, between
        if not ends:
            return [end.strip() for end in re.split("<?->|\u2192", name)], "<->" in name
        if len(ends) == 2:
            spot = self._about["name"]
            message = spot.about("is not read: a connector is found by its ends")
            self._log.assume("sheet-text", message, spot.location)
            return ends, between
        if "to" in self._about:
            return [name, *ends], between
        return [*ends, name], between


def _stated_section(spot: Spot) -> str:
    word = squash(spot.text)
    if word == "system":
        return word
    if word not in SECTION_WORDS:
        hint = suggestion(spot.text, ["system", *SECTIONS])
        raise spot.refuse("unknown-key", "is not a section", hint)
    return SECTION_WORDS[word]
