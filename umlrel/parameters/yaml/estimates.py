"""Evidence and distributions as YAML mappings."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import get_args

from umlrel.model.diagnostics import suggestion
from umlrel.model.settings import Combination
from umlrel.model.values.distributions import KINDS, Distribution, distribution
from umlrel.model.values.estimates import number
from umlrel.model.values.evidence import Evidence, Statement, statement
from umlrel.model.values.expressions import ONE, Estimate
from umlrel.model.values.vsl import VslError
from umlrel.parameters.yaml.nodes import YamlNode

_FORMS = ("evidence", "failures", *(kind for kind in KINDS if kind != "observed"))


def is_estimate(node: YamlNode) -> bool:
    return any(key.text() in _FORMS for key, _ in node.pairs())


@contextmanager
def _at(node: YamlNode) -> Iterator[None]:
    """Report an unreadable value at this node."""
    try:
        yield
    except VslError as problem:
        raise node.unreadable(problem) from None


def _number(node: YamlNode) -> Decimal:
    with _at(node):
        return number(node.text())


def read_estimate(node: YamlNode) -> tuple[Estimate, str]:
    """The estimate and its unit."""
    keys = node.fields([*_FORMS, "runs", "rule", "unit"])
    forms = [key for key in keys if key in _FORMS]
    if len(forms) != 1:
        raise node.refuse("must hold one estimate", f"give one of {', '.join(_FORMS)}")
    (form,) = forms
    if form == "failures":
        return _distribution("observed", node), ""
    if form == "evidence":
        fields = node.fields([form, "unit", "rule"])
        unit = _unit(fields)
        return _evidence(fields[form], fields.get("rule")), unit
    fields = node.fields([form, "unit"])
    unit = _unit(fields)
    return _distribution(form, fields[form]), unit


def _unit(fields: dict[str, YamlNode]) -> str:
    return fields["unit"].text() if "unit" in fields else ""


def _distribution(kind: str, node: YamlNode) -> Distribution:
    """From its arguments, by name or in a list."""
    names = KINDS[kind]
    if node.is_mapping:
        fields = node.fields(names, required=names)
        arguments = [fields[name] for name in names]
    else:
        arguments = node.numbers(len(names))
    with _at(node):
        return distribution(kind, [_number(argument) for argument in arguments])


def _evidence(sources: YamlNode, rule: YamlNode | None) -> Evidence:
    items = enumerate(sources.some_items(), 1)
    statements = tuple(_statement(item, position) for position, item in items)
    with _at(sources):
        return Evidence(statements, _rule(rule) if rule else None)


def _rule(node: YamlNode) -> Combination:
    rules: tuple[Combination, ...] = get_args(Combination)
    for rule in rules:
        if rule == node.text().lower():
            return rule
    hint = suggestion(node.text(), rules)
    raise node.refuse("is not a rule of combination", hint, "value-unreadable")


def _statement(item: YamlNode, position: int) -> Statement:
    fields = item.fields(["source", "weight", "intervals"], required=["intervals"])
    name = f"source {position}"
    if "source" in fields:
        name = fields["source"].text()
    rows = []
    for row in fields["intervals"].some_items():
        rows.append([_number(cell) for cell in row.numbers(3)])
    weight = _number(fields["weight"]) if "weight" in fields else ONE
    with _at(item):
        return statement(name, weight, rows)
