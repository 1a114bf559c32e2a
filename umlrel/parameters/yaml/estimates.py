"""Evidence and distributions as YAML mappings."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import get_args

from umlrel.model.diagnostics import suggestion
from umlrel.model.settings import Combination
from umlrel.model.values.distributions import KINDS, distribution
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
    try:
        yield
    except VslError as problem:
        raise node.refuse(f"cannot be read: {problem}", problem.hint, "value-unreadable") from None


def _number(node: YamlNode) -> Decimal:
    with _at(node):
        return number(node.text())


def read_estimate(node: YamlNode) -> tuple[Estimate, str]:
    """The estimate and its unit."""
    forms = [key for key in node.fields([*_FORMS, "runs", "rule", "unit"]) if key in _FORMS]
    if len(forms) != 1:
        raise node.refuse("must hold one estimate", f"give one of {', '.join(_FORMS)}")
    (form,) = forms
    if form == "failures":
        fields = node.fields(KINDS["observed"], KINDS["observed"])
        with _at(node):
            return distribution("observed", [_number(fields[key]) for key in KINDS["observed"]]), ""
    fields = node.fields([form, "unit", *(["rule"] if form == "evidence" else [])])
    unit, content = fields["unit"].text() if "unit" in fields else "", fields[form]
    with _at(content):
        if form == "evidence":
            sources = tuple(
                _statement(item, position) for position, item in enumerate(content.some_items(), 1)
            )
            return Evidence(sources, _rule(fields["rule"]) if "rule" in fields else None), unit
        named = content.fields(KINDS[form], KINDS[form]) if content.is_mapping else None
        return distribution(
            form,
            [
                _number(n)
                for n in (
                    [named[k] for k in KINDS[form]] if named else content.numbers(len(KINDS[form]))
                )
            ],
        ), unit


def _rule(node: YamlNode) -> Combination:
    rules: tuple[Combination, ...] = get_args(Combination)
    for rule in rules:
        if rule == node.text().lower():
            return rule
    raise node.refuse(
        "is not a rule of combination", suggestion(node.text(), rules), "value-unreadable"
    )


def _statement(item: YamlNode, position: int) -> Statement:
    fields = item.fields(["source", "weight", "intervals"], ["intervals"])
    name = fields["source"].text() if "source" in fields else f"source {position}"
    rows = [[_number(cell) for cell in row.numbers(3)] for row in fields["intervals"].some_items()]
    with _at(item):
        return statement(name, _number(fields["weight"]) if "weight" in fields else ONE, rows)
