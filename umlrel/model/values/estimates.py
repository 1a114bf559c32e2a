"""The text forms of evidence and distributions, in tags, comments and parameter files alike."""

from __future__ import annotations

import re
from decimal import Decimal

from umlrel.model.patterns import lazy_pattern
from umlrel.model.settings import Combination
from umlrel.model.values.decimal_commas import listed
from umlrel.model.values.distributions import KINDS, distribution
from umlrel.model.values.evidence import Evidence, Statement, statement
from umlrel.model.values.expressions import ONE, Value
from umlrel.model.values.vsl import (
    Scope,
    VslError,
    constant,
    dollar_variables,
    parse_formula,
    split,
)

_RULES: dict[str, Combination | None] = {
    "evidence": None,
    "mixture": "mixture",
    "dempster": "dempster",
}
_CALL_NAMES = "|".join([*KINDS, *_RULES])
_CALL = lazy_pattern(
    r"\s*(?:[A-Za-z]\w*(?:::|\.))*"  # any qualifiers
    rf"(?P<name>{_CALL_NAMES}|exp(?=\s*\(\s*mean\s*=))"  # without `mean=`, exp is the function
    r"\s*\((?P<inside>.*)\)(?P<after>[^()]*)",
    re.DOTALL | re.IGNORECASE,
)
_ARITHMETIC = lazy_pattern(r"[-+*^$]|/\s*\d")
_ROW = lazy_pattern(r"\[([^\[\]]*)\]")
_OBSERVED = lazy_pattern(
    r"\s*(\S+)\s+failures?\s+(?:in|of|out\s+of)\s+(\S+)(?:\s+\w+)?\s*", re.IGNORECASE
)
_NAMED = lazy_pattern(r"\s*(\w+)\s*=(.*)", re.DOTALL)
#: MARTE's names for the arguments of its distributions, where ours differ.
_MARTE_NAMES = {
    "prob": "probability",
    "p": "probability",
    "k": "shape",
    "standdev": "deviation",
    "min": "lower",
    "max": "upper",
}


def parse_value(
    text: str, scope: Scope = dollar_variables, small: bool = False
) -> tuple[Value, str]:
    """Any value, and the unit written after it. A `small` one cannot be in the thousands."""
    if observed := _OBSERVED.fullmatch(text):
        counts = [number(part) for part in observed.groups()]
        return distribution("observed", counts), ""
    call = _CALL.fullmatch(text)
    if not call:
        return parse_formula(text, scope, small)
    name = call["name"].lower()
    unit = _unit_after(name, call["after"])
    if name in _RULES:
        return Evidence(_statements(call["inside"]), _RULES[name]), unit
    kind = "exponential" if name == "exp" else name
    return distribution(kind, _arguments(kind, call["inside"])), unit


def _unit_after(name: str, text: str) -> str:
    """The unit in the text that follows `name(...)`."""
    if _ARITHMETIC.search(text):
        hint = "make it a variable, and use that in the formula"
        raise VslError(f"{name}(...) cannot be part of a formula", hint)
    # An interval takes a unit in the same way, so let one stand in for the call.
    _, unit = parse_formula(f"[0, 0] {text}")
    return unit


def _arguments(kind: str, text: str) -> list[Decimal]:
    """A distribution's numbers in order. They may be named, as in `normal(mean=5, standDev=1)`."""
    names = KINDS[kind]
    items = listed(text, len(names))
    if "=" not in text:
        return [number(item) for item in items]
    by_name = {}
    for item in items:
        if named := _NAMED.fullmatch(item):
            name = named[1].lower()
            by_name[_MARTE_NAMES.get(name, name)] = number(named[2])
    if len(by_name) != len(items) or by_name.keys() != set(names):
        fields = ", ".join(f"{name}=..." for name in names)
        raise VslError(f"these are not the arguments of {kind}", f"write {kind}({fields})")
    numbers = [by_name[name] for name in names]
    if kind == "triangular" and numbers != sorted(numbers):
        raise VslError("its mode is not between its ends")
    return numbers


def number(text: str) -> Decimal:
    """A plain number or a percentage, as one stands inside evidence or a distribution."""
    value, unit = parse_formula(text)
    if not unit:
        return constant(value)
    if unit == "%":
        return constant(value) / 100
    hint = "put the unit once, after the whole value"
    raise VslError(f"'{unit}' is not expected there", hint)


def _statements(text: str) -> tuple[Statement, ...]:
    statements = []
    for position, part in enumerate(split(text, ";"), 1):
        if part.strip():
            statements.append(_statement(part, position))
    return tuple(statements)


def _statement(text: str, position: int) -> Statement:
    """Read `supplier * 2: [0.98, 1, 0.6], [0.96, 0.98, 0.4]`. Name and weight are optional."""
    head, _, body = text.rpartition(":")
    outside_rows = _ROW.sub("", body)
    if re.search(r"[^\s,]", outside_rows):
        hint = "write evidence(name: [lower, upper, mass], ...; other: ...)"
        raise VslError("a source must be a list of intervals", hint)
    rows = []
    for row in _ROW.findall(body):
        cells = listed(row.replace("..", ", "), 3)
        rows.append([number(cell) for cell in cells])
    name, _, written_weight = head.partition("*")
    source = " ".join(name.split()) or f"source {position}"
    weight = number(written_weight) if written_weight.strip() else ONE
    return statement(source, weight, rows)
