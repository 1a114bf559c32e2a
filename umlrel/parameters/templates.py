"""What `init` lists and carries over, in whichever format it writes."""

from __future__ import annotations

from collections.abc import Iterator

from umlrel.model.values.expressions import Parameter, show
from umlrel.results.inventory import Inventory, Slot


def listed(inventory: Inventory, section: str) -> Iterator[tuple[Slot, bool]]:
    """The slots to write, and whether each is a connector for both directions."""
    # A class and an untyped lifeline can share a name, and then one entry serves both.
    slots = {slot.names: slot for slot in inventory.section(section)}
    served = set()
    for names, slot in slots.items():
        # Written once for each direction, one uncertain number would become two independent ones.
        back = slots.get(names[::-1], slot)
        both_ways = back is not slot and bool(carried(slot)) and carried(back) == carried(slot)
        if names not in served:
            yield slot, both_ways
        if both_ways:
            served.add(back.names)


def carried(slot: Slot) -> list[Parameter]:
    """The model's own values stay remarks: a copy would hide later changes to the model."""
    return [value for value in slot.values if value.rank > 0]


def remark(slot: Slot) -> str:
    own = ", ".join(
        f"{p.quantity} {show(p.value)} {p.unit}".strip() for p in slot.values if p.rank <= 0
    )
    return (
        "missing"
        if slot.missing
        else f"the model has {own}"
        if own
        else ""
        if carried(slot)
        else slot.note
    )
