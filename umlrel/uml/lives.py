"""The law of a life or of a repair, as in `weibull(shape=1.5, scale=1000 h)`.

It stands in DAM's `occurrenceDist` or `distribution`, or after `life =` in a comment. MARTE has
neither a Weibull nor a lognormal law, so no order of their numbers is standard: they must be named.
"""

from __future__ import annotations

import re
from typing import Literal

from umlrel.model.values.quantities import FAILING, LAWS, QUANTITIES, rivals
from umlrel.model.values.vsl import VslError, split
from umlrel.uml.entries import Entry, Law, briefly, tuples_in
from umlrel.uml.tag_names import LAW_TAGS, QUANTITY_OF
from umlrel.uml.tag_values import Tag

_CALL = re.compile(
    r"\s*(?:\w+(?:::|\.))*(?P<law>\w+)\s*\((?P<inside>.*)\)(?P<unit>[^()]*)", re.DOTALL
)


def numbers_of(law: Law) -> list[Entry]:
    """Empty for a law that umlrel does not have: no other passes for an exponential."""
    entry = law.entry
    if _is_exponential(entry):
        return [entry._replace(path=LAW_TAGS[entry.path][0])]
    return as_ageing(entry) if _is_of_failure(law) else []


def objection_to(
    law: Law, laws: list[Law], stated: list[Tag]
) -> Literal["harmless", "second law"] | None:
    """Why it is left out, if it is. Its element has these `laws`, and these other tags."""
    if _repeats_its_mean(law):
        return "harmless"
    same_thing = FAILING if _is_of_failure(law) else rivals("mttr")
    for tag in stated:
        if QUANTITY_OF.get(tag.name) in same_thing and not tag.is_requirement:
            return "second law"
    alike = [other for other in laws if _is_of_failure(other) == _is_of_failure(law)]
    # The rates of several ways to fail add up, and no other laws do.
    add_up = _is_of_failure(law) and all(_is_exponential(other.entry) for other in alike)
    return "second law" if len(alike) > 1 and not add_up else None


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


def _is_of_failure(law: Law) -> bool:
    return "occurrence" in law.entry.path


def _is_exponential(entry: Entry) -> bool:
    """Whether it is MARTE's `exp(mean)`."""
    call, _ = _call_in(entry)
    return call is not None and call["law"].lower() == "exp"


def _repeats_its_mean(law: Law) -> bool:
    """Whether it is exponential, with the mean that stands beside it, to the letter."""
    call, fields = _call_in(law.entry)
    if call is None or not _is_exponential(law.entry):
        return False
    mean = re.sub(r"^\s*mean\s*=", "", call["inside"])
    words = f"{mean} {fields.get('unit', '')}".split()
    for name in LAW_TAGS[law.entry.path]:
        if any(briefly(beside.text).split() == words for beside in getattr(law.owner, name)):
            return True
    return False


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
