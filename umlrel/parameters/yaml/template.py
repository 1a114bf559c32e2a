"""Writes the parameter file that `init` gives: every slot, with a blank for each value."""

from __future__ import annotations

import json
import os
import re

from umlrel.model.plain_text import one_line
from umlrel.model.values.expressions import Parameter
from umlrel.model.version import PARAMETER_FORMAT
from umlrel.parameters.entries import SECTIONS
from umlrel.parameters.set_aside import MARK, NOTHING, SetAside
from umlrel.parameters.templates import carried, listed, remark, usual_quantity
from umlrel.results.inventory import Inventory, Slot

#: YAML allows 1,024 characters in a key that is not marked with `?`.
_LONGEST_KEY = 1000
_PLAIN_VALUE = re.compile(r"[\w.+-]+( \w+)?|\[[\w., +-]+\]")
_PLAIN_NAME = re.compile(r"[^\W\d][\w.]*([ -][\w.]+)*")
_KEYWORDS = ("null", "true", "false", "yes", "no", "on", "off", "y", "n")
_HEADINGS = {
    "variables": "The model's $variables.",
    "components": (
        "The chance that one execution succeeds: 0.99, [0.98, 0.99] or {failure_probability: 1e-9}."
    ),
    "hosts": (
        "Up or down for a whole run: {mttf: 5000 h, mttr: 2 h}, or an availability. Optional."
    ),
    "connectors": "The chance that control passes from one component to another. Optional.",
    "links": "The chance that one message over a network link arrives. Optional.",
    "branches": (
        "The chance of each branch. One branch of a decision may be left to take the remainder."
    ),
    "loops": (
        "How often a loop runs: 3, [1, 5] or {probability: 0.2}, which is tested before each pass."
    ),
    "joins": "How many of the branches that meet at a join must succeed. Optional.",
    "scenarios": (
        "Each scenario's share of all runs, or {share: 0.7, min_reliability: 0.99}. Optional."
    ),
    "states": "Whether a machine with rates is down in each state: yes or no.",
    "transitions": "The rate of each transition of such a machine: 0.001 /h, or {mean_time: 10 h}.",
}


def yaml_template(inventory: Inventory, set_aside: SetAside = NOTHING) -> str:
    model = one_line(os.path.basename(inventory.model))
    lines = [
        f"# Parameters for {model}. A blank changes nothing.",
        f"format_version: {PARAMETER_FORMAT}",
    ]
    lines += [_line(slot).strip() for slot in inventory.section("system")]
    for section in SECTIONS:
        entries = [_line(slot, both_ways) for slot, both_ways in listed(inventory, section)]
        for slot, both_ways in set_aside.section(section):
            entries.append(f"  # {one_line(_entry(slot, both_ways))}  # {MARK}")
        if entries:
            lines += ["", f"# {_HEADINGS[section]}", f"{section}:", *entries]
    if set_aside.comments:
        lines.append("")
        lines += [f"# {one_line(comment.text)}  # {MARK}" for comment in set_aside.comments]
    return "\n".join(lines) + "\n"


def _line(slot: Slot, both_ways: bool = False) -> str:
    """An entry, with its remark."""
    entry = _entry(slot, both_ways)
    note = remark(slot)
    has_own_values = len(carried(slot)) < len(slot.values)
    if has_own_values or (note and slot.section != "connectors"):
        return f"  {entry}  # {one_line(note)}"
    return f"  {entry}"


def _entry(slot: Slot, both_ways: bool) -> str:
    if slot.section == "connectors":
        return _connector(slot, both_ways)
    key = scalar(slot.names[0])
    if len(key) > _LONGEST_KEY:
        key = f"? {key}\n  "
    values = carried(slot)
    only_the_usual = len(values) == 1 and values[0].quantity == usual_quantity(slot)
    if only_the_usual and not slot.relinked:
        return f"{key}: {_value(values[0])}"
    if fields := _fields(slot):
        return f"{key}: {{{fields}}}"
    return f"{key}:"


def _connector(slot: Slot, both_ways: bool) -> str:
    source, target = map(scalar, slot.names)
    if both_ways:
        ends = f"between: [{source}, {target}]"
    else:
        ends = f"from: {source}, to: {target}"
    fields = _fields(slot) or "reliability: "
    return f"- {{{ends}, {fields}}}"


def _fields(slot: Slot) -> str:
    """The values and links to carry over, as the inside of a mapping."""
    fields = [f"{value.quantity}: {_value(value)}" for value in carried(slot)]
    if slot.relinked:
        for key, names in slot.links.items():
            fields.append(f"{key}: [{', '.join(map(scalar, names))}]")
    return ", ".join(fields)


def _value(parameter: Parameter) -> str:
    text = parameter.with_unit
    if _PLAIN_VALUE.fullmatch(text):
        return text
    return json.dumps(text)


def scalar(name: str) -> str:
    """A name as YAML text, in quotes unless it is plainly a name to any YAML reader."""
    if _PLAIN_NAME.fullmatch(name) and name.lower() not in _KEYWORDS:
        return name
    quoted = json.dumps(name, ensure_ascii=False)
    return "".join(map(_escaped, quoted))


def _escaped(character: str) -> str:
    if character.isprintable():
        return character
    return f"\\U{ord(character):08x}"
