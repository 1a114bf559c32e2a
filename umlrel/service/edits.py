"""The front page's table: the values that it offers, and those that were typed into it, as one more parameter file."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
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
    found = {offer.key: offer for slot in inventory.slots for offer in _offers(slot)}
    return sorted(found.values(), key=lambda offer: not offer.missing)


def _offers(slot: Slot) -> Iterator[Offer]:
    group = section_title(slot.section)

    def offer(quantity: str, value: str, source: str = "", missing: bool = False) -> Offer:
        key, words = (
            Target(slot.section, slot.names, quantity).key,
            "value" if slot.section == "system" else quantity,
        )
        hint = _UNITS.get(QUANTITIES[quantity].unit, "")
        return Offer(
            key,
            "To fill in" if missing else group,
            slot_name(slot),
            in_words(words),
            value,
            source,
            missing,
            hint,
        )

    main = slot.names[0] if slot.section == "system" else SECTIONS[slot.section].quantities[0]
    if slot.missing and all(value.quantity != main for value in slot.values):
        yield offer(main, "missing", missing=True)
    elif not slot.values or (
        slot.section == "scenarios" and all(v.quantity not in rivals(main) for v in slot.values)
    ):
        yield offer(main, slot.note or "not given")
    yield from (
        offer(
            value.quantity,
            written(value),
            place(value.source),
            slot.missing and value.quantity == main,
        )
        for value in slot.values
    )


class Edits:
    def __init__(self, sent: Sequence[str]) -> None:
        self._texts = dict(map(_parsed, sent))
        if len(self._texts) < len(sent):
            raise error("usage", "a value is edited twice", Location(), "send each once")
        self._lines = list(self._write())
        # Without a suffix, the first line tells that it is YAML.
        data = "".join(f"{line}\n" for line, _ in self._lines).encode()
        self.files = [Source(ENTERED, {ENTERED: data})] if sent else []

    def key_at(self, location: Location) -> str | None:
        """The field that a diagnostic is about."""
        if location.file != ENTERED or not location.line:
            return None
        return next((target.key for _, target in self._lines[location.line - 1 :] if target), None)

    def _write(self) -> Iterator[tuple[str, Target | None]]:
        """Each value has a line of its own, so that an error's line names its field."""
        yield "---", None
        for section, in_section in groupby(sorted(self._texts), lambda target: target.section):
            if section != "system":
                yield f"{section}:", None
            for names, targets in groupby(in_section, lambda target: target.names):
                if section == "connectors":
                    yield f"  - from: {scalar(names[0])}", None
                    yield f"    to: {scalar(names[1])}", None
                elif section != "system":
                    yield f"  ? {scalar(names[0])}", None  # a plain key is limited in length
                    yield "  :", None
                for target in targets:
                    yield (
                        f"{'    ' * (section != 'system')}{target.quantity}: {scalar(self._texts[target])}",
                        target,
                    )


def _parsed(sent: str) -> tuple[Target, str]:
    try:
        parts = json.loads(sent)
    except (ValueError, RecursionError):
        parts = None
    if isinstance(parts, list) and len(parts) >= 4 and all(isinstance(part, str) for part in parts):
        section, quantity, *names, text = parts
        known = (
            SYSTEM_QUANTITIES
            if section == "system"
            else SECTIONS[section].quantities
            if section in SECTIONS
            else ()
        )
        if quantity in known and len(names) == 1 + (section == "connectors"):
            return Target(section, tuple(names), quantity), text
    raise error(
        "usage", f"the edit '{sent[:100]}' cannot be read", Location(), "load the page again"
    )
