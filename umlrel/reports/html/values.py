"""A model's parameters, one to a row."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from umlrel.model.values.expressions import Parameter, show
from umlrel.model.values.quantities import QUANTITIES
from umlrel.reports.html.figures import place
from umlrel.results.inventory import Inventory, Slot

SECTION_TITLES = {"scenarios": "Shares and requirements"}


class ValueRow(NamedTuple):
    name: str
    quantity: str
    value: str
    source: str
    #: `given`, `missing`, or `unset` for what needs no value.
    state: str


def written(parameter: Parameter) -> str:
    """A bare duration or rate is shown with the unit that it is taken in."""
    text = show(parameter.value)
    return f"{text} {parameter.unit or ('' if '$' in text else QUANTITIES[parameter.quantity].unit)}".strip()


def in_words(quantity: str) -> str:
    return quantity.upper() if quantity in ("mttf", "mttr") else quantity.replace("_", " ")


def slot_name(slot: Slot) -> str:
    name = " → ".join(slot.names)
    return {"system": in_words(name).capitalize(), "variables": f"${name}"}.get(slot.section, name)


def value_rows(inventory: Inventory) -> dict[str, list[ValueRow]]:
    """By the title of their section. Connectors and scenarios are many, and are listed only if they have a value."""
    found: dict[str, list[ValueRow]] = {}
    for slot in inventory.slots:
        if slot.values or slot.missing or slot.section not in ("connectors", "scenarios"):
            found.setdefault(
                SECTION_TITLES.get(slot.section, slot.section.capitalize()), []
            ).extend(_rows(slot))
    return found


def _rows(slot: Slot) -> Iterator[ValueRow]:
    name = slot_name(slot)
    if slot.missing:
        yield ValueRow(name, "", "missing", place(slot.location), "missing")
    for value in slot.values:
        quantity = "" if slot.section in ("system", "variables") else in_words(value.quantity)
        yield ValueRow(name, quantity, written(value), place(value.source), "given")
    for key, names in slot.links.items():
        yield ValueRow(
            name,
            key,
            ", ".join(names) or "none",
            "" if slot.relinked else place(slot.location),
            "given",
        )
    if not (slot.missing or slot.values):
        yield ValueRow(name, "", slot.note or "not given", place(slot.location), "unset")
