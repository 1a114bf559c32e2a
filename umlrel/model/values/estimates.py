"""The text forms of evidence and distributions, in tags, comments and parameter files alike."""

from __future__ import annotations

import re
from decimal import Decimal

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
_CALL = re.compile(
    rf"\s*(?:[A-Za-z]\w*(?:::|\.))*({'|'.join([*KINDS, *_RULES])}|exp(?=\s*\(\s*mean\s*=))\s*\((.*)\)([^()]*)",
    re.DOTALL | re.IGNORECASE,
)
_OBSERVED = re.compile(
    r"\s*(\S+)\s+failures?\s+(?:in|of|out\s+of)\s+(\S+)(?:\s+\w+)?\s*", re.IGNORECASE
)
_NAMED = re.compile(r"\s*(\w+)\s*=(.*)", re.DOTALL)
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
        return distribution("observed", [number(part) for part in observed.groups()]), ""
    call = _CALL.fullmatch(text)
    if not call:
        return parse_formula(text, scope, small)
    name, inside = call[1].lower(), call[2]
    if re.search(r"[-+*^$]|/\s*\d", call[3]):
        raise VslError(
            f"{name}(...) cannot be part of a formula",
            "make it a variable, and use that in the formula",
        )
    unit = parse_formula(f"[0, 0] {call[3]}")[1]
    if name not in _RULES:
        kind = "exponential" if name == "exp" else name
        return distribution(kind, _arguments(kind, inside)), unit
    sources = [
        _statement(part, position)
        for position, part in enumerate(split(inside, ";"), 1)
        if part.strip()
    ]
    return Evidence(tuple(sources), _RULES[name]), unit


def _arguments(kind: str, text: str) -> list[Decimal]:
    """A distribution's numbers in order. They may be named, as in `normal(mean=5, standDev=1)`."""
    items = listed(text, len(KINDS[kind]))
    if "=" not in text:
        return [number(item) for item in items]
    by_name = {}
    for item in items:
        if named := _NAMED.fullmatch(item):
            by_name[_MARTE_NAMES.get(named[1].lower(), named[1].lower())] = number(named[2])
    if len(by_name) != len(items) or by_name.keys() != set(KINDS[kind]):
        hint = f"write {kind}({', '.join(f'{name}=...' for name in KINDS[kind])})"
        raise VslError(f"these are not the arguments of {kind}", hint)
    numbers = [by_name[name] for name in KINDS[kind]]
    if kind == "triangular" and numbers != sorted(numbers):
        raise VslError("its mode is not between its ends")
    return numbers


def number(text: str) -> Decimal:
    value, unit = parse_formula(text)
    if unit not in ("", "%"):
        raise VslError(
            f"'{unit}' is not expected there", "put the unit once, after the whole value"
        )
    return constant(value) / 100 if unit else constant(value)


def _statement(text: str, position: int) -> Statement:
    """`supplier * 2: [0.98, 1, 0.6], [0.96, 0.98, 0.4]`, where the name and the weight are optional."""
    head, _, body = text.rpartition(":")
    name, _, weight = head.partition("*")
    if re.sub(r"\[[^\[\]]*\]|[\s,]", "", body):
        raise VslError(
            "a source must be a list of intervals",
            "write evidence(name: [lower, upper, mass], ...; other: ...)",
        )
    rows = []
    for row in re.findall(r"\[([^\[\]]*)\]", body):
        rows.append([number(cell) for cell in listed(row.replace("..", ", "), 3)])
    return statement(
        " ".join(name.split()) or f"source {position}",
        number(weight) if weight.strip() else ONE,
        rows,
    )
