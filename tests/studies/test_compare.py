"""Designs side by side."""

import json

import pytest

import umlrel
from tests.support import close, ends
from tests.support.papyrus import memory


def model(name="m.yaml", shape=None, **components):
    return memory(
        name,
        json.dumps(
            {"components": components, "scenarios": {"S": shape or {"series": list(components)}}}
        ),
    )


def change_of(*designs, **options):
    (change,) = umlrel.compare(designs, **options).changes
    return change


@pytest.mark.parametrize(
    ("before", "after", "verdict"),
    [
        (0.9, 0.95, "better"),
        ([0.9, 0.95], 0.8, "worse"),
        ([0.9, 0.95], [0.94, 0.99], "undecided"),
        ([0.9, 0.95], [0.95, 0.99], "undecided"),
        ([0.9, 0.95], [0.9, 0.95], "same"),
        ({"failure_probability": 2e-20}, {"failure_probability": 1e-20}, "better"),
    ],
)
def test_verdicts(before, after, verdict):
    assert change_of(model("a.yaml", A=before), model("b.yaml", A=after)).verdict == verdict


def test_the_causes_add_up_to_the_change():
    base = model(A={"reliability": 0.9, "cost": 2}, B={"reliability": 0.5, "cost": 1})
    found = umlrel.compare([base, memory("spares.yaml", "components: {A: {replicas: 2}, B: 0.8}")])
    assert [(r.name, r.effect) for r in found.changes[0].reasons] == [
        ("B", close(0.9 * 0.3)),
        ("A", close(0.09 * 0.5)),
        ("the changes together", close(0.09 * 0.3)),
    ]
    assert ends(found.designs[1].cost_change) == [2, 2]


def test_a_new_backup_and_a_new_connector_are_causes():
    base = model(shape={"sequence": ["A", "B"]}, A=0.9, B=0.5)
    text = (
        "components: {B: {backups: [C]}, C: 0.5}\nconnectors: [{from: A, to: B, reliability: 0.5}]"
    )
    reasons = {r.name: r.effect for r in change_of(base, memory("p.yaml", text)).reasons}
    assert (reasons["B"], reasons["A -> B"]) == (close(0.225), close(-0.225))


def test_branches_change_together(model):
    model.activity("Run", "* ?d 0.5 a .", "?d 0.5 b .").rate(a=0.9, b=0.5)
    (reason,) = change_of(
        model.source(), memory("p.yaml", "branches: {d -> a: 0.75, d -> b: 0.25}")
    ).reasons
    assert (reason.name, reason.effect) == ("d -> a, d -> b", close(0.1))


def test_another_structure():
    (reason,) = change_of(model("a.yaml", A=0.9), model("b.yaml", A=0.9, B=0.5)).reasons
    assert (reason.name, reason.effect) == ("the structure", close(-0.45))
    assert "'B' is new" in reason.description


def test_which_designs_the_arguments_mean():
    base, (a, b) = (
        model(A=0.5, B=0.5),
        (memory(f"{n}.yaml", f"components: {{{n.upper()}: 0.9}}") for n in "ab"),
    )
    for designs, shared, expected in (
        ([base, a], [], {"m.yaml": 0.25, "a.yaml": 0.45}),
        ([base, a, b], [], {"a.yaml": 0.45, "b.yaml": 0.45}),
        ([base, b], [a], {"m.yaml": 0.45, "b.yaml": 0.81}),
        ([base], [a, b], {"a.yaml": 0.45, "a.yaml + b.yaml": 0.81}),
    ):
        found = umlrel.compare(designs, parameters=shared).designs
        assert {d.name: d.analysis.results[0].reliability.lower for d in found} == pytest.approx(
            expected
        )
    for designs in ([base], [a, base], [base, memory("typo.yaml", "components: {Z: 0.9}")]):
        with pytest.raises(umlrel.UmlrelError):
            umlrel.compare(designs)
