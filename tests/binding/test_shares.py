"""Scenario shares, and the system's figure."""

import json

import pytest

from tests.support import close, ends
from tests.support.papyrus import Activity


@pytest.fixture
def two(model):
    model.activity("One", "* a .").rate(a=0.9)
    model.activity("Two", "* ?d 0.5 b .", "?d .").rate(b=0.25)
    return model


def test_the_system_is_the_weighted_mean_for_each_method(two, run, tmp_path):
    (tmp_path / "shares.yaml").write_text("scenarios: {One: 0.25}")
    arguments = [
        "-p",
        tmp_path / "shares.yaml",
        "--method",
        "cheung",
        "--method",
        "visits",
        "--format",
        "json",
    ]
    output = json.loads(run("analyze", two.save(tmp_path), *arguments).stdout)
    assert [entry["reliability"]["lower"] for entry in output["system"]] == close(
        [0.225 + 0.75 * 0.625, 0.225 + 0.75 * 0.5]
    )
    assert [entry["share"] for entry in output["results"]] == [0.25, 0.25, 0.75, 0.75]
    assert output["diagnostics"] == []


def test_no_shares_no_system(two):
    assert two.analyze().system == ()
    assert two.analyze("scenarios: {One: 0.25}", scenarios="One").system == ()


def test_shares_that_do_not_add_up_cost_only_the_system(two):
    analysis = two.analyze("scenarios: {One: 0.5, Two: 0.7}")
    assert (len(analysis.results), analysis.system, analysis.diagnostics[0].code) == (
        2,
        (),
        "branch-sum",
    )


def test_a_use_case_gives_its_share_and_a_called_diagram_has_none(model):
    helper = model.activity("Helper", "* h .").rate(h=0.5)
    case = model.add("packagedElement", "UseCase", name="Buy").tag("GQAM:GaStep", prob=0.2)
    case.add("ownedBehavior", "Activity", Activity, name="Buying").flow("* a .").rate(
        a="[0.8..0.9]"
    )
    other = model.activity("Other")
    other.node("call", "CallBehaviorAction", behavior=helper)
    other.flow("* call .")
    assert ends(model.analyze().system[0].reliability) == close([0.2 * 0.8 + 0.4, 0.2 * 0.9 + 0.4])


def test_shares_that_fall_short_are_scaled_as_an_assumption(two):
    analysis = two.analyze("scenarios: {One: 0.1, Two: 0.3}")
    assert analysis.system[0].reliability.lower == close(0.225 + 0.75 * 0.625)
    assert (analysis.system[0].assumptions, analysis.diagnostics[0].code) == (1, "share-scaled")
