"""The rows that `init` writes to a sheet: one for each value, blank or interval of evidence."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal

from umlrel.model.values.evidence import Evidence
from umlrel.model.values.expressions import Interval, Parameter, show
from umlrel.model.version import PARAMETER_FORMAT
from umlrel.parameters.entries import SECTIONS
from umlrel.parameters.set_aside import MARK, NOTHING, SetAside
from umlrel.parameters.sheets.grid import Rows
from umlrel.parameters.sheets.links import NO_LINKS, quoted_link
from umlrel.parameters.sheets.numbers import looks_like_a_range
from umlrel.parameters.sheets.spots import NO_VALUE
from umlrel.parameters.templates import carried, listed, remark, usual_quantity
from umlrel.results.inventory import Inventory, Slot

#: The cells of one row, by heading.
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
    head: _Cells = {"Section": slot.section}
    if slot.section != "system":
        head["Name"] = slot.names[0]
    if slot.section == "connectors":
        head["To"] = slot.names[1]
    if both_ways:
        head["Both ways"] = "yes"
    return [head | cells for cells in _values(slot)]


def _values(slot: Slot) -> Iterator[_Cells]:
    """A blank to fill in where one is wanted, and then the values and links to carry over."""
    usual = usual_quantity(slot)
    values = carried(slot)
    has_the_usual = any(value.quantity == usual for value in values)
    if not values or (slot.missing and not has_the_usual):
        yield {"Quantity": usual}
    for parameter in values:
        for cells in _numbers(parameter):
            yield {"Quantity": parameter.quantity, "Unit": parameter.unit, **cells}
    if not slot.relinked:
        return
    for key, names in slot.links.items():
        if not names:
            yield {"Quantity": key, "Value": NO_LINKS}
        for name in names:
            yield {"Quantity": key, "Value": quoted_link(name)}


def _numbers(parameter: Parameter) -> Iterator[_Cells]:
    value = parameter.value
    if isinstance(value, Decimal):
        yield {"Value": value}
    elif isinstance(value, Interval):
        yield {"Lower": value.lower, "Upper": value.upper}
    elif isinstance(value, Evidence):
        yield from _evidence(value)
    elif looks_like_a_range(show(value)):
        yield {"Value": f"({show(value)})"}
    else:
        yield {"Value": show(value)}


def _evidence(evidence: Evidence) -> Iterator[_Cells]:
    used: set[str] = set()
    for position, one in enumerate(evidence.statements, 1):
        # Rows are grouped by source, so two sources must not share a name.
        source = " ".join(one.source.split())
        while source.casefold() in used or source.casefold() in ("", *NO_VALUE):
            source = f"{source} ({position})".strip()
        used.add(source.casefold())
        for focal, mass in one.masses.items():
            yield {
                "Lower": focal.lower,
                "Upper": focal.upper,
                "Mass": mass,
                "Source": source,
                "Source weight": one.weight,
                "Rule": evidence.rule or "",
            }


def _one_line(cell: str | Decimal) -> str | Decimal:
    """Spacing never tells two names apart."""
    if isinstance(cell, Decimal):
        return cell
    return " ".join(cell.split())
