"""The output of `inspect`."""

from __future__ import annotations

from umlrel.model.values.expressions import Parameter, show
from umlrel.model.values.quantities import BUDGET
from umlrel.reports.json import document
from umlrel.reports.layout import printable, table
from umlrel.results.inventory import Inventory, Slot


def inventory_text(inventory: Inventory) -> str:
    blocks = [[inventory.model, f"Exporter: {inventory.exporter}"]]
    rows = [
        [s.name, s.kind, s.element.id, str(s.element.location.line or "")]
        for s in inventory.scenarios
    ]
    blocks.append(["Scenarios", *table(["Name", "Kind", "Id", "Line"], rows)])
    for section in dict.fromkeys(slot.section for slot in inventory.slots):
        slots = [
            s
            for s in inventory.section(section)
            if s.values or section not in ("connectors", "scenarios")
        ]
        if slots:
            rows = [
                [" -> ".join(slot.names), _values(slot), _sources(slot, inventory.model)]
                for slot in slots
            ]
            title = "Shares and requirements" if section == "scenarios" else section.capitalize()
            blocks.append([title, *table(["Name", "Value", "From"], rows)])
    if missing := sum(slot.missing for slot in inventory.slots):
        blocks.append(
            [
                f"Values missing: {missing}. 'umlrel init MODEL -o FILE' writes a parameter file for them."
            ]
        )
    else:
        blocks.append(["No value is missing."])
    return printable("\n".join("\n".join(block) + "\n" for block in blocks))


def _written(parameter: Parameter) -> str:
    return f"{show(parameter.value)} {parameter.unit}".strip()


def _values(slot: Slot) -> str:
    bare = ("variable", "probability", "mission_time", *BUDGET)
    parts = [
        _written(p) if p.quantity in bare else f"{p.quantity} {_written(p)}" for p in slot.values
    ]
    parts += [f"{key} {' and '.join(names) or 'none'}" for key, names in slot.links.items()]
    return ", ".join(["missing"] * slot.missing + parts) or f"({slot.note})"


def _sources(slot: Slot, model: str) -> str:
    places = dict.fromkeys(parameter.source for parameter in slot.values)
    return ", ".join(
        f"line {place.line}" if place.file == model else str(place) for place in places
    )


def inventory_json(inventory: Inventory) -> str:
    content = {
        "model": inventory.model,
        "exporter": inventory.exporter,
        "scenarios": [
            {"name": s.name, "id": s.element.id, "kind": s.kind, "line": s.element.location.line}
            for s in inventory.scenarios
        ],
        "parameters": [
            {
                "section": slot.section,
                "name": " -> ".join(slot.names),
                "missing": slot.missing,
                "values": [
                    {
                        "quantity": p.quantity,
                        "value": _written(p),
                        "file": p.source.file,
                        "line": p.source.line,
                    }
                    for p in slot.values
                ],
            }
            for slot in inventory.slots
        ],
    }
    return document(content, inventory.diagnostics)
