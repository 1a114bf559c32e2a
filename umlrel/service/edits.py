"""The front page's table.

It offers the model's values, and what is typed into it becomes one more parameter file.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from umlrel.model.diagnostics import Location, error
from umlrel.model.sources import Source
from umlrel.model.values.quantities import QUANTITIES, rivals
from umlrel.parameters.entries import SECTIONS, SYSTEM_QUANTITIES
from umlrel.parameters.yaml.template import scalar
from umlrel.reports.html.figures import place
from umlrel.reports.html.values import in_words, slot_name, written
from umlrel.reports.inventory import section_title
from umlrel.results.dossier import ENTERED
from umlrel.results.inventory import Inventory, Slot

_UNITS = {"h": "hours, or with a unit", "/h": "per hour, or with a unit"}


class Target(NamedTuple):
    section: str
    names: tuple[str, ...]
    quantity: str

    @property
    def key(self) -> str:
        """How the page names its field."""
        return json.dumps([self.section, self.quantity, *self.names])


class Offer(NamedTuple):
    key: str
    group: str
    name: str
    quantity: str
    #: The value in use and its source, or what holds without one.
    value: str
    source: str
    missing: bool
    placeholder: str


def offers(inventory: Inventory) -> list[Offer]:
    """What is missing comes first."""
    by_key = {}
    for slot in inventory.slots:
        for offer in _offers(slot):
            by_key[offer.key] = offer
    return sorted(by_key.values(), key=lambda offer: not offer.missing)


def _offers(slot: Slot) -> Iterator[Offer]:
    """A field for each value, and one for the slot's main quantity where that has none."""
    if slot.section == "system":
        main = slot.names[0]
    else:
        main = SECTIONS[slot.section].quantities[0]
    given = {value.quantity for value in slot.values}
    lacks_share = slot.section == "scenarios" and given.isdisjoint(rivals(main))
    if slot.missing and main not in given:
        yield _offer(slot, main, "missing", missing=True)
    elif not given or lacks_share:
        yield _offer(slot, main, slot.note or "not given")
    for value in slot.values:
        missing = slot.missing and value.quantity == main
        yield _offer(slot, value.quantity, written(value), place(value.source), missing)


def _offer(slot: Slot, quantity: str, value: str, source: str = "", missing: bool = False) -> Offer:
    return Offer(
        key=Target(slot.section, slot.names, quantity).key,
        group="To fill in" if missing else section_title(slot.section),
        name=slot_name(slot),
        quantity="value" if slot.section == "system" else in_words(quantity),
        value=value,
        source=source,
        missing=missing,
        placeholder=_UNITS.get(QUANTITIES[quantity].unit, ""),
    )


class _Line(NamedTuple):
    text: str
    #: What the value on this line is for, if it has one.
    target: Target | None = None


class Edits:
    """The values that were typed, as a YAML file in memory."""

    def __init__(self, sent: Sequence[str]) -> None:
        self._texts = dict(map(_parsed, sent))
        if len(self._texts) < len(sent):
            raise error("usage", "a value is edited twice", Location(), "send each once")
        self._lines = list(self._write())
        data = "".join(f"{line.text}\n" for line in self._lines).encode()
        self.files = [Source(ENTERED, {ENTERED: data})] if sent else []

    def key_at(self, location: Location) -> str | None:
        """The field that a diagnostic is about: that of the first value from its line on."""
        if location.file != ENTERED or not location.line:
            return None
        for line in self._lines[location.line - 1 :]:
            if line.target:
                return line.target.key
        return None

    def _write(self) -> Iterator[_Line]:
        """Each value has a line of its own, so that an error's line names its field."""
        yield _Line("---")  # without a suffix, this tells that it is YAML
        for section, targets in groupby(sorted(self._texts), lambda target: target.section):
            if section == "system":
                yield from self._values(targets, indent="")
                continue
            yield _Line(f"{section}:")
            for names, of_one_entry in groupby(targets, lambda target: target.names):
                yield from map(_Line, _entry_head(section, names))
                yield from self._values(of_one_entry, indent="    ")

    def _values(self, targets: Iterable[Target], indent: str) -> Iterator[_Line]:
        for target in targets:
            yield _Line(f"{indent}{target.quantity}: {scalar(self._texts[target])}", target)


def _entry_head(section: str, names: tuple[str, ...]) -> list[str]:
    if section == "connectors":
        return [f"  - from: {scalar(names[0])}", f"    to: {scalar(names[1])}"]
    return [f"  ? {scalar(names[0])}", "  :"]  # a plain key is limited in length


def _parsed(sent: str) -> tuple[Target, str]:
    """An edit is a JSON list of the section, the quantity, the names and the text."""
    try:
        parts = json.loads(sent)
    except (ValueError, RecursionError):
        parts = None
    if isinstance(parts, list) and len(parts) >= 4 and all(isinstance(part, str) for part in parts):
        section, quantity, *names, text = parts
        target = Target(section, tuple(names), quantity)
        if _is_known(target):
            return target, text
    message = f"the edit '{sent[:100]}' cannot be read"
    raise error("usage", message, Location(), "load the page again")


def _is_known(target: Target) -> bool:
    names_needed = 2 if target.section == "connectors" else 1
    if len(target.names) != names_needed:
        return False
    if target.section == "system":
        return target.quantity in SYSTEM_QUANTITIES
    return target.section in SECTIONS and target.quantity in SECTIONS[target.section].quantities
