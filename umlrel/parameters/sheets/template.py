"""The rows that `init` writes to a sheet: one for each value or blank, and for each interval of evidence."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal

from umlrel.model.values.evidence import Evidence
from umlrel.model.values.expressions import Interval, Parameter, show
from umlrel.model.version import PARAMETER_FORMAT
from umlrel.parameters.entries import SECTIONS
from umlrel.parameters.set_aside import MARK, NOTHING, SetAside
from umlrel.parameters.sheets.file import NO_LINKS, quoted_link
from umlrel.parameters.sheets.grid import Rows
from umlrel.parameters.sheets.numbers import looks_like_a_range
from umlrel.parameters.sheets.rows import NO_VALUE, keys_of
from umlrel.parameters.templates import carried, listed, remark
from umlrel.results.inventory import Inventory, Slot

_Cells = dict[str, str | Decimal]

_HEADINGS = (
    *("Section", "Name", "To", "Both ways", "Quantity", "Value", "Unit"),
    *("Lower", "Upper", "Mass", "Source", "Source weight", "Rule", "Note"),
)


def template_rows(inventory: Inventory, set_aside: SetAside = NOTHING) -> Rows:
    # The version is a row of the table, so that the header stays first and the table can be sorted.
    version: _Cells = {
        "Section": "system",
        "Quantity": "format_version",
        "Value": Decimal(PARAMETER_FORMAT),
    }
    rows = [version]
    for section in ("system", *SECTIONS):
        for slot, both_ways in listed(inventory, section):
            first, *others = _rows(slot, both_ways)
            rows += [first | {"Note": remark(slot)}, *others]
        for slot, both_ways in set_aside.section(section):
            comment: _Cells = {"Section": f"# {section}", "Note": MARK}
            rows += [row | comment for row in _rows(slot, both_ways)]
    rows += [{"Section": f"# {comment.text}", "Note": MARK} for comment in set_aside.comments]
    return [_HEADINGS, *map(_in_order, rows)]


def _in_order(row: _Cells) -> list[str | Decimal]:
    return [_one_line(row.get(heading, "")) for heading in _HEADINGS]


def _rows(slot: Slot, both_ways: bool) -> list[_Cells]:
    names = () if slot.section == "system" else slot.names
    head: _Cells = {"Section": slot.section, **dict(zip(("Name", "To"), names, strict=False))}
    if both_ways:
        head["Both ways"] = "yes"
    return [head | cells for cells in _values(slot)]


def _values(slot: Slot) -> Iterator[_Cells]:
    usual = slot.names[0] if slot.section == "system" else keys_of(slot.section)[0]
    values = carried(slot)
    if not values or (slot.missing and all(value.quantity != usual for value in values)):
        yield {"Quantity": usual}
    for parameter in values:
        yield from (
            {"Quantity": parameter.quantity, "Unit": parameter.unit, **c}
            for c in _numbers(parameter)
        )
    for key, names in slot.links.items() if slot.relinked else ():
        for name in [quoted_link(name) for name in names] or [NO_LINKS]:
            yield {"Quantity": key, "Value": name}


def _numbers(parameter: Parameter) -> Iterator[_Cells]:
    value = parameter.value
    if isinstance(value, Decimal):
        yield {"Value": value}
    elif isinstance(value, Interval):
        yield {"Lower": value.lower, "Upper": value.upper}
    elif isinstance(value, Evidence):
        yield from _evidence(value)
    else:
        yield {"Value": f"({show(value)})" if looks_like_a_range(show(value)) else show(value)}


def _evidence(evidence: Evidence) -> Iterator[_Cells]:
    used: set[str] = set()
    for position, one in enumerate(evidence.statements, 1):
        # Rows are grouped by source, so two sources must not share a name.
        source = " ".join(one.source.split())
        while source.casefold() in used or source.casefold() in ("", *NO_VALUE):
            source = f"{source} ({position})".strip()
        used.add(source.casefold())
        for focal, mass in one.masses.items():
            cells: _Cells = {
                "Lower": focal.lower,
                "Upper": focal.upper,
                "Mass": mass,
                "Source": source,
            }
            yield (
                cells
                | {"Source weight": one.weight}
                | ({"Rule": evidence.rule} if evidence.rule else {})
            )


def _one_line(cell: str | Decimal) -> str | Decimal:
    """Spacing never tells two names apart."""
    return " ".join(cell.split()) if isinstance(cell, str) else cell
