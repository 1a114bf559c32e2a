"""The text forms of evidence and distributions, in tags, comments and parameter files alike."""

from __future__ import annotations

import re
from decimal import Decimal

from umlrel.model.distributions import KINDS, distribution
from umlrel.model.evidence import Evidence, Statement, statement
from umlrel.model.expressions import ONE, Value
from umlrel.model.settings import Combination
from umlrel.model.vsl import Scope, VslError, constant, dollar_variables, parse_formula, split

_RULES: dict[str, Combination | None] = {"evidence": None, "mixture": "mixture", "dempster": "dempster"}
_CALL = re.compile(rf"\s*({'|'.join([*KINDS, *_RULES])})\s*\((.*)\)([^()]*)", re.DOTALL | re.IGNORECASE)
_OBSERVED = re.compile(r"\s*(\S+)\s+failures?\s+(?:in|of|out\s+of)\s+(\S+)(?:\s+\w+)?\s*", re.IGNORECASE)


def parse_value(text: str, scope: Scope = dollar_variables) -> tuple[Value, str]:
    """Any value, and the unit written after it."""
    if observed := _OBSERVED.fullmatch(text):
        return distribution("observed", [number(part) for part in observed.groups()]), ""
    call = _CALL.fullmatch(text)
    if not call:
        return parse_formula(text, scope)
    name, inside = call[1].lower(), call[2]
    if re.search(r"[-+*^$]|/\s*\d", call[3]):
        raise VslError(f"{name}(...) cannot be part of a formula", "make it a variable, and use that in the formula")
    unit = parse_formula(f"[0, 0] {call[3]}")[1]
    if name in KINDS:
        return distribution(name, [number(part) for part in split(inside, ",")]), unit
    sources = [_statement(part, position) for position, part in enumerate(split(inside, ";"), 1) if part.strip()]
    return Evidence(tuple(sources), _RULES[name]), unit


def number(text: str) -> Decimal:
    value, unit = parse_formula(text)
    if unit not in ("", "%"):
        raise VslError(f"'{unit}' is not expected there", "put the unit once, after the whole value")
    return constant(value) / 100 if unit else constant(value)


def _statement(text: str, position: int) -> Statement:
    """`supplier * 2: [0.98, 1, 0.6], [0.96, 0.98, 0.4]`, where the name and the weight are optional."""
    head, _, body = text.rpartition(":")
    name, _, weight = head.partition("*")
    if re.sub(r"\[[^\[\]]*\]|[\s,]", "", body):
        raise VslError(
            "a source must be a list of intervals", "write evidence(name: [lower, upper, mass], ...; other: ...)"
        )
    rows = [[number(cell) for cell in re.split(r",|\.\.", row)] for row in re.findall(r"\[([^\[\]]*)\]", body)]
    return statement(" ".join(name.split()) or f"source {position}", number(weight) if weight.strip() else ONE, rows)
