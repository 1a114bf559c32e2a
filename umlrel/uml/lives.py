"""The law of a life or of a repair, as in `weibull(shape=1.5, scale=1000 h)`.

It stands in DAM's `occurrenceDist` or `distribution`, or after `life =` in a comment. MARTE has
neither a Weibull nor a lognormal law, so no order of their numbers is standard: they must be named.
"""

from __future__ import annotations

import re

from umlrel.model.values.quantities import LAWS, QUANTITIES
from umlrel.model.values.vsl import VslError, split
from umlrel.uml.entries import Entry, briefly, tuples_in

_CALL = re.compile(
    r"\s*(?:\w+(?:::|\.))*(?P<law>\w+)\s*\((?P<inside>.*)\)(?P<unit>[^()]*)", re.DOTALL
)


def as_ageing(entry: Entry) -> list[Entry]:
    """An entry for each number of a Weibull or lognormal life. Empty for any other text."""
    call, fields = _call_in(entry)
    law = call["law"].lower() if call else ""
    if not call or law not in LAWS:
        return []
    arguments = _named_arguments(call["inside"], law)
    if sorted(name for name, _ in arguments) != sorted(LAWS[law]):
        return []
    entries = []
    for quantity, text in arguments:
        own = {**fields, "value": text}
        if not QUANTITIES[quantity].unit:  # the unit is that of the time
            own.pop("unit", None)
        written = ", ".join(f"{name}={content}" for name, content in own.items())
        entries.append(Entry(quantity, f"({written})", entry.location))
    return entries


def is_exponential(entry: Entry) -> bool:
    """Whether it is MARTE's `exp(mean)`."""
    call, _ = _call_in(entry)
    return call is not None and call["law"].lower() == "exp"


def has_mean(entry: Entry, written: str) -> bool:
    """Whether an exponential law has the mean that is `written` in another tag, to the letter."""
    call, fields = _call_in(entry)
    assert call
    mean = re.sub(r"^\s*mean\s*=", "", call["inside"])
    return f"{mean} {fields.get('unit', '')}".split() == briefly(written).split()


def _call_in(entry: Entry) -> tuple[re.Match[str] | None, dict[str, str]]:
    """The law, and what the tuple around it says beside it."""
    fields = dict(tuples_in(entry.text)[0]) or {"value": entry.text}
    written = [fields.pop(name, "") for name in ("expr", "value")]
    if fields.get("statq", "").endswith("distrib"):  # it is, but its numbers are not
        del fields["statq"]
    call = _CALL.fullmatch("".join(written))
    if call and call["unit"].strip():
        if fields.get("unit"):
            return None, fields
        fields["unit"] = call["unit"].strip()
    return call, fields


def _named_arguments(text: str, law: str) -> list[tuple[str, str]]:
    """The text of each argument, with the quantity that its name stands for."""
    try:
        items = list(split(text, ","))
    except VslError:
        return []
    arguments = []
    for item in items:
        name, _, content = item.partition("=")
        arguments.append((f"{law}_{name.strip().lower()}", content.strip() or "?"))
    return arguments
