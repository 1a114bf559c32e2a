"""What code scanning and test dashboards need: a place for each result, a name for each case."""

import json

import pytest
from lxml import etree

from tests.support.papyrus import Model

PUMP = "components: {Pump: {mttf: 100 h}}\nscenarios: {'Lift {0}': {block: Pump}}"


@pytest.mark.parametrize("options", ["--min-reliability 0.9999", "--max-cost 3", ""])
def test_every_result_has_a_place_and_a_described_rule(run, tmp_path, options):
    (model := tmp_path / "pump.yaml").write_text(PUMP)
    answer = run("check", model, "--mission-time", "10", *options.split(), "--format", "sarif")
    (found,) = json.loads(answer.stdout)["runs"]
    driver, (invocation,) = found["tool"]["driver"], found["invocations"]
    for result in found["results"]:
        assert result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"].endswith(
            "pump.yaml"
        )
    assert {rule["id"] for rule in driver["rules"]} == {
        result["ruleId"] for result in found["results"]
    }
    for rule in (*driver["rules"], *driver["notifications"]):
        assert all(rule[key]["text"] for key in ("shortDescription", "fullDescription", "help"))
    notices = invocation["toolExecutionNotifications"]
    assert "unit-hours" in [notice["descriptor"]["id"] for notice in notices]
    assert invocation["executionSuccessful"] == all(
        notice["level"] != "error" for notice in notices
    )


def test_braces_are_doubled(run, tmp_path):
    (model := tmp_path / "pump.yaml").write_text(PUMP)
    answer = run(
        "check", model, "--mission-time", "10h", "--min-reliability", "1", "--format", "sarif"
    )
    assert json.loads(answer.stdout)["runs"][0]["results"][0]["message"]["text"].startswith(
        "'Lift {{0}}'"
    )


def test_namesakes_are_distinct(run, tmp_path):
    model = Model()
    for _ in range(3):
        model.activity("Sort", "* a .").rate(a=0.5)
    check = ["check", model.save(tmp_path), "--min-reliability", "0.9", "--format"]
    cases = etree.fromstring(run(*check, "junit").stdout.encode()).iter("testcase")
    assert len({case.get("name") for case in cases}) == 3
    results = json.loads(run(*check, "sarif").stdout)["runs"][0]["results"]
    assert len({result["message"]["text"] for result in results}) == 3
