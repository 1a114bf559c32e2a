"""The ways to write one value in YAML."""

from __future__ import annotations

import re

from umlrel.model.values.estimates import parse_value
from umlrel.model.values.expressions import Interval, Parameter
from umlrel.model.values.quantities import AGEING, LAWS, LIVES
from umlrel.model.values.vsl import VslError, constant, interval
from umlrel.parameters.entries import clashing, parameter
from umlrel.parameters.yaml.estimates import is_estimate, read_estimate
from umlrel.parameters.yaml.nodes import YamlNode

_LIFE_HINT = (
    "write life: {weibull: {shape: 1.5, scale: 1000 h}} "
    "or life: {lognormal: {median: 1000 h, sigma: 0.5}}; a constant rate is an mttf"
)


def read_value(name: str, quantity: str, node: YamlNode) -> Parameter:
    """A scalar is a value's text, a list is an interval, and a mapping is an estimate."""
    if node.is_mapping:
        return parameter(name, quantity, read_estimate(node), node.location)
    if node.is_list:
        return parameter(name, quantity, _interval(node), node.location)
    return parameter(name, quantity, node.text(), node.location)


def _interval(node: YamlNode) -> str | tuple[Interval, str]:
    """An interval and its unit; or its text, if YAML took both ends for one item."""
    ends = [item.text() for item in node.numbers(2)]
    if len(ends) == 1 and re.search(r"\.\.|;", ends[0]):
        return f"[{ends[0]}]"
    if len(ends) != 2:
        hint = "write [lower, upper], with decimal points"
        raise node.refuse(f"is a list of {len(ends)}, not an interval", hint)
    try:
        lower, lower_unit = parse_value(ends[0])
        upper, unit = parse_value(ends[1])
        if lower_unit not in ("", unit):
            raise VslError("its ends have different units", "use one unit for both")
        return interval(constant(lower), constant(upper)), unit
    except VslError as problem:
        raise node.unreadable(problem) from None


def read_values(name: str, quantities: tuple[str, ...], node: YamlNode) -> tuple[Parameter, ...]:
    """A mapping of quantities, or a bare value for the first of them."""
    if node.empty:
        return ()
    if not node.is_mapping or is_estimate(node):
        return (read_value(name, quantities[0], node),)
    return read_fields(name, node, node.fields(keys_for(quantities)))


def keys_for(quantities: tuple[str, ...]) -> tuple[str, ...]:
    """The keys that give these quantities: their own names, and `life` for those of a law."""
    if AGEING[0] in quantities:
        return (*quantities, "life")
    return quantities


def read_fields(name: str, node: YamlNode, fields: dict[str, YamlNode]) -> tuple[Parameter, ...]:
    """A parameter for each of a node's fields, which must all be quantities or `life`."""
    if "life" in fields:
        fields = _with_life_spelt_out(node, fields)
    if both := clashing(fields):
        raise node.refuse(f"has both {both[0]} and {both[1]}", "keep one", "value-conflict")
    return tuple(read_value(name, quantity, value) for quantity, value in fields.items())


def _with_life_spelt_out(node: YamlNode, fields: dict[str, YamlNode]) -> dict[str, YamlNode]:
    """The same fields, with the quantities of its law in place of `life`."""
    for key in fields:
        if any(key in life for life in LIVES):
            raise node.refuse(f"has both life and {key}", "keep one", "value-conflict")
    others = {key: value for key, value in fields.items() if key != "life"}
    return others | _law_fields(fields["life"])


def _law_fields(life: YamlNode) -> dict[str, YamlNode]:
    """The fields of `{weibull: {shape: ..., scale: ...}}` and its like, by quantity."""
    laws = life.fields(LAWS) if life.is_mapping else {}
    if len(laws) != 1:
        raise life.refuse("must name one law", _LIFE_HINT)
    ((law, arguments),) = laws.items()
    if not arguments.is_mapping:
        raise arguments.refuse("must name its two numbers", _LIFE_HINT)
    keys = [quantity.removeprefix(f"{law}_") for quantity in LAWS[law]]
    given = arguments.fields(keys, required=keys)
    return {f"{law}_{key}": given[key] for key in keys}
