"""Writes the parameter file that `init` gives: every slot, with a blank for each value."""

from __future__ import annotations

import json
import os
import re

from umlrel.model.values.expressions import Parameter, show
from umlrel.model.version import PARAMETER_FORMAT
from umlrel.parameters.entries import SECTIONS
from umlrel.parameters.set_aside import MARK, NOTHING, SetAside
from umlrel.parameters.templates import carried, listed, remark
from umlrel.results.inventory import Inventory, Slot

#: YAML allows 1,024 characters in a key that is not marked with `?`.
_LONGEST_KEY = 1000
_HEADINGS = {
    "variables": "The model's $variables.",
    "components": "The chance that one execution succeeds: 0.99, [0.98, 0.99] or {failure_probability: 1e-9}.",
    "hosts": "Up or down for a whole run: {mttf: 5000 h, mttr: 2 h}, or an availability. Optional.",
    "connectors": "The chance that control passes from one component to another. Optional.",
    "links": "The chance that one message over a network link arrives. Optional.",
    "branches": "The chance of each branch. One branch of a decision may be left to take the remainder.",
    "loops": "How often a loop runs: 3, [1, 5] or {probability: 0.2}, which is tested before each pass.",
    "scenarios": "Each scenario's share of all runs, or {share: 0.7, min_reliability: 0.99}. Optional.",
}


def yaml_template(inventory: Inventory, set_aside: SetAside = NOTHING) -> str:
    lines = [
        f"# Parameters for {_one_line(os.path.basename(inventory.model))}. A blank changes nothing.",
        f"format_version: {PARAMETER_FORMAT}",
    ]
    lines += [_line(slot).strip() for slot in inventory.section("system")]
    for section in SECTIONS:
        entries = [_line(slot, both_ways) for slot, both_ways in listed(inventory, section)]
        for slot, both_ways in set_aside.section(section):
            entries.append(f"  # {_one_line(_entry(slot, both_ways))}  # {MARK}")
        if entries:
            lines += ["", f"# {_HEADINGS[section]}", f"{section}:", *entries]
    if set_aside.comments:
        lines.append("")
        lines += [f"# {_one_line(comment.text)}  # {MARK}" for comment in set_aside.comments]
    return "\n".join(lines) + "\n"


def _line(slot: Slot, both_ways: bool = False) -> str:
    entry, note = _entry(slot, both_ways), remark(slot)
    has_own_values = len(carried(slot)) < len(slot.values)
    if has_own_values or (note and slot.section != "connectors"):
        return f"  {entry}  # {_one_line(note)}"
    return f"  {entry}"


def _entry(slot: Slot, both_ways: bool) -> str:
    values = carried(slot)
    fields = ", ".join(f"{value.quantity}: {_value(value)}" for value in values)
    if slot.relinked:
        links = (f"{key}: [{', '.join(map(scalar, names))}]" for key, names in slot.links.items())
        fields = ", ".join(filter(None, [fields, *links]))
    bare = (
        list(slot.names)
        if slot.section == "system"
        else list(SECTIONS[slot.section].quantities[:1])
    )
    if slot.section == "connectors":
        source, target = map(scalar, slot.names)
        ends = f"between: [{source}, {target}]" if both_ways else f"from: {source}, to: {target}"
        return f"- {{{ends}, {fields or 'reliability: '}}}"
    key = scalar(slot.names[0])
    if len(key) > _LONGEST_KEY:
        key = f"? {key}\n  "
    if [value.quantity for value in values] == bare and not slot.relinked:
        return f"{key}: {_value(values[0])}"
    return f"{key}: {{{fields}}}" if fields else f"{key}:"


def _value(parameter: Parameter) -> str:
    text = f"{show(parameter.value)} {parameter.unit}".strip()
    return text if re.fullmatch(r"[\w.+-]+( \w+)?|\[[\w., +-]+\]", text) else json.dumps(text)


def scalar(name: str) -> str:
    """A name as YAML text, in quotes unless it is plainly a name to any YAML reader."""
    plain = re.fullmatch(r"[^\W\d][\w.]*([ -][\w.]+)*", name)
    if plain and name.lower() not in ("null", "true", "false", "yes", "no", "on", "off", "y", "n"):
        return name
    return "".join(
        c if c.isprintable() else f"\\U{ord(c):08x}" for c in json.dumps(name, ensure_ascii=False)
    )


def _one_line(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)
