"""The names of hosts, backups and alternatives, as cells hold them."""

from __future__ import annotations

import re

from umlrel.parameters.sheets.spots import NO_VALUE, Reading, first_spot, repeated

#: Stands for no host or no backups, since a blank changes nothing.
NO_LINKS = "[]"


def linked_names(name: str, link: str, readings: list[Reading]) -> tuple[str, ...]:
    """The names that the rows of one element give under one key.

    A column of its own lists them in one cell. Under 'Value' each has a row, and may hold any
    character.
    """
    for reading in readings:
        if reading.keys() & {"lower", "upper", "mass"}:
            spot = first_spot(reading)
            hint = "give it under 'Value'"
            raise spot.sheet.refuse(spot.row, "sheet-shape", f"{link} takes a name", hint)
    spots = [first_spot(reading) for reading in readings]
    if all(spot.column.role == "value" for spot in spots):
        names = [spot.text for spot in spots]
    else:
        first, *others = spots
        for other in others:
            if other.text != first.text:
                raise repeated(first, other, f"the {link} of '{name}'")
        parts = re.split(r"[;,\n]", first.cell.text)
        names = [part.strip() for part in parts if part.strip()]
    if names == [NO_LINKS]:
        return ()
    return tuple(map(_unquoted_link, names))


def quoted_link(name: str) -> str:
    """A name that would be taken for a blank, or for no name, stands in quotes."""
    name = name.strip()
    return f'"{name}"' if _is_reserved(name) else name


def _unquoted_link(text: str) -> str:
    in_quotes = text.startswith('"') and text.endswith('"')
    if in_quotes and _is_reserved(text):
        return text[1:-1]
    return text


def _is_reserved(text: str) -> bool:
    return text.strip('"').casefold() in (NO_LINKS, *NO_VALUE)
