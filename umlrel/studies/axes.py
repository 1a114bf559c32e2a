"""One axis of a sweep: what a name stands for, and the values that it is to take."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from umlrel.model.design import Model
from umlrel.model.diagnostics import Location, error, suggestion
from umlrel.model.elements import Element
from umlrel.model.values.estimates import number
from umlrel.model.values.expressions import show
from umlrel.model.values.vsl import VslError, split
from umlrel.parameters.entries import (
    MACHINE_SECTIONS,
    SECTIONS,
    SYSTEM_QUANTITIES,
    Entry,
    parameter,
)
from umlrel.parameters.names import Names
from umlrel.runs.inputs import Quantity, as_text

MAX_POINTS = 100_000
#: Where every diagnostic about a sweep points.
OPTION = Location("--vary")
_DEFAULT_STEPS = 11


class Target(NamedTuple):
    """What is varied, as a parameter file would address it."""

    section: str
    names: tuple[str, ...]
    quantity: str


class Stop(NamedTuple):
    """One value on an axis."""

    shown: str
    entry: Entry


class Axis(NamedTuple):
    target: Target
    stops: list[Stop]


def read_axis(model: Model, name: str, values: str | Sequence[Quantity]) -> Axis:
    """`name` is `NAME` or `NAME.quantity`, and `values` a list or its text form."""
    if isinstance(values, str):
        texts = _listed(values)
    else:
        texts = [as_text(value) for value in values]
    target = _target(model, name.strip())
    both_ways = target.section == "connectors" and "<->" in name
    stops = []
    for text in texts:
        value = parameter(" -> ".join(target.names) or name, target.quantity, text, OPTION)
        swept = replace(value, swept=True)
        stops.append(Stop(text, Entry(target.section, target.names, OPTION, (swept,), both_ways)))
    return Axis(target, stops)


def _listed(text: str) -> list[str]:
    """The values of `a,b,c`, or of `from:to:count`."""
    try:
        if ":" not in text or "(" in text:
            return [part.strip() for part in split(text, ",")]
        return _evenly_spaced(text)
    except (VslError, ValueError) as problem:
        message = f"cannot read '{text}': {problem}"
        hint = (
            "write 0.9:0.99:10 for ten values, '100:500:5 h' with a unit, or a list such as 1,2,3"
        )
        raise error("value-unreadable", message, OPTION, hint) from None


def _evenly_spaced(text: str) -> list[str]:
    """The values of `from:to:count`, each with the unit that may follow it."""
    numbers, _, unit = text.strip().partition(" ")
    first, last, *rest = map(number, numbers.split(":"))
    count = rest[0] if rest else Decimal(_DEFAULT_STEPS)
    if len(rest) > 1 or count % 1 or not 2 <= count <= MAX_POINTS:
        raise VslError("the third number is how many values to take: a whole number from 2")
    values = [first + (last - first) * step / (count - 1) for step in range(int(count))]
    return [f"{show(value)} {unit}".strip() for value in values]


def _target(model: Model, name: str) -> Target:
    if name in SYSTEM_QUANTITIES:
        return Target("system", (), name)
    # What only a cycle has must not make another's name ambiguous.
    usual = [element for element in model.elements if not element.only_in_cycle]
    targets = list(_meanings(model, usual, name)) or list(_meanings(model, model.elements, name))
    if not targets:
        message = f"the model has nothing to vary that is named '{name}'"
        known = [*model.variables, *(element.name for element in model.elements)]
        raise error("name-unknown", message, OPTION, suggestion(name, known))
    quantities = dict.fromkeys(target.quantity for target in targets)
    if len(quantities) > 1:
        choices = " or ".join(_spelt_out(name, quantity) for quantity in quantities)
        message = f"'{name}' can mean several things"
        raise error("name-ambiguous", message, OPTION, f"write {choices}")
    return targets[0]


def _spelt_out(name: str, quantity: str) -> str:
    if quantity == "variable":
        return f"'${name}'"
    return f"'{name}.{quantity}'"


def _meanings(model: Model, elements: Sequence[Element], name: str) -> Iterator[Target]:
    """A name may be a variable's, an element's, or an element's followed by a quantity."""
    variable = name.removeprefix("$")
    if variable in model.variables:
        yield Target("variables", (variable,), "variable")
    names = Names(elements)
    yield from _elements_named(names, name, quantity="")
    subject, _, quantity = name.rpartition(".")
    yield from _elements_named(names, subject, quantity)


def _elements_named(names: Names, subject: str, quantity: str) -> Iterator[Target]:
    """A target for each section in which `subject` names something that can have `quantity`."""
    for title, section in SECTIONS.items():
        if quantity and quantity not in section.quantities:
            continue
        if not quantity and title in MACHINE_SECTIONS:
            continue
        ends: tuple[str, ...] = (subject,)
        if title == "connectors":
            ends = tuple(end.strip() for end in re.split("<?->", subject))
            if len(ends) != 2:
                continue
        kinds = section.kinds
        # With no quantity, only what a section is mainly about can match.
        if not quantity and title not in ("components", "connectors"):
            kinds = kinds[:1]
        if all(names.matches(end, kinds) for end in ends):
            yield Target(title, ends, quantity or section.quantities[0])
