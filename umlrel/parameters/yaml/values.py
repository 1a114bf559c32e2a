"""The ways to write one value in YAML."""

from __future__ import annotations

import re

from umlrel.model.diagnostics import UmlrelError
from umlrel.model.values.estimates import parse_value
from umlrel.model.values.expressions import Parameter
from umlrel.model.values.quantities import LOOP_RIVALS, rivals
from umlrel.model.values.vsl import VslError, constant, interval
from umlrel.parameters.entries import parameter
from umlrel.parameters.yaml.estimates import is_estimate, read_estimate
from umlrel.parameters.yaml.nodes import YamlNode


def read_value(name: str, quantity: str, node: YamlNode) -> Parameter:
    if node.is_mapping:
        return parameter(name, quantity, read_estimate(node), node.location)
    if not node.is_list:
        return parameter(name, quantity, node.text(), node.location)
    ends = [item.text() for item in node.numbers(2)]
    if len(ends) == 1 and re.search(r"\.\.|;", ends[0]):
        return parameter(name, quantity, f"[{ends[0]}]", node.location)
    if len(ends) != 2:
        raise node.refuse(
            f"is a list of {len(ends)}, not an interval",
            "write [lower, upper], with decimal points",
        )
    try:
        (lower, lower_unit), (upper, unit) = map(parse_value, ends)
        if lower_unit not in ("", unit):
            raise VslError("its ends have different units", "use one unit for both")
        return parameter(
            name, quantity, (interval(constant(lower), constant(upper)), unit), node.location
        )
    except VslError as problem:
        raise _unreadable(node, problem) from None


def read_values(name: str, quantities: tuple[str, ...], node: YamlNode) -> tuple[Parameter, ...]:
    """A mapping of quantities, or a bare value for the first of them."""
    if node.empty:
        return ()
    if not node.is_mapping or is_estimate(node):
        return (read_value(name, quantities[0], node),)
    return read_fields(name, node, node.fields(quantities))


def read_fields(name: str, node: YamlNode, fields: dict[str, YamlNode]) -> tuple[Parameter, ...]:
    for quantity in fields:
        if (
            len(
                both := [
                    other
                    for other in (LOOP_RIVALS if quantity == "count" else rivals(quantity))
                    if other in fields
                ]
            )
            > 1
        ):
            raise node.refuse(f"has both {both[0]} and {both[1]}", "keep one", "value-conflict")
    return tuple(read_value(name, quantity, value) for quantity, value in fields.items())


def _unreadable(node: YamlNode, problem: VslError) -> UmlrelError:
    return node.refuse(f"cannot be read: {problem}", problem.hint, "value-unreadable")
