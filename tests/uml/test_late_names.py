"""Names that are worked out when they are asked for."""

import copy
import pickle
from dataclasses import replace

import pytest

import umlrel
from tests.support.papyrus import Model
from umlrel.model.elements import Element
from umlrel.uml.places import GraphPlaces

BRANCH = "the decision after 'Scan' -> Ship"


def shop():
    model = Model()
    model.activity("Run", "* Scan ? 0.25 Ship & .", "? Refund &")
    return model


def branch_of(model):
    return next(element for element in model.elements if element.kind == "branch")


def test_a_plain_run_describes_no_unnamed_node(monkeypatch):
    monkeypatch.delattr(GraphPlaces, "__init__")  # so that any description would fail
    assert shop().reliability(default_reliability=0.9) == pytest.approx(0.81)


def test_a_parameter_file_finds_a_branch_by_its_place():
    values = f'branches: {{"{BRANCH}": 0.5}}\ncomponents: {{Ship: 0.8}}'
    assert shop().reliability(values) == pytest.approx(0.9)


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_of_a_model_has_its_names_and_no_xml(copied):
    model = copied(umlrel.load(shop().source()))
    branch = branch_of(model)
    assert (type(branch), branch.name) == (Element, BRANCH)
    assert model.values[branch, "probability"].name == BRANCH
    result = umlrel.analyze(model, default_reliability=0.9).results[0]
    assert result.reliability.lower == pytest.approx(0.81)


def test_replace_keeps_the_fields_that_were_not_yet_asked_for():
    branch = replace(branch_of(umlrel.load(shop().source())), actor=True)
    assert (branch.name, branch.actor) == (BRANCH, True)
    assert f"Run::{BRANCH}" in branch.aliases
