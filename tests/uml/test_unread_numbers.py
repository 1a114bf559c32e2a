"""An unread number counts against the scenarios that it could touch, until a file settles it."""

import pytest

import umlrel
from tests.support.papyrus import memory

CODES = {"probabilities-unused", "reliabilities-unused", "value-ignored"}


def blocked(run, model, folder, yaml=""):
    """The scenarios that do not pass, whatever else is assumed."""
    values = folder / "values.yaml"
    values.write_text("format_version: 1\nscenarios: {Other: {min_reliability: 0.1}}\n" + yaml)
    arguments = ["--min-reliability", "0.1", "--default-reliability", "0.9", "-p", values]
    allowed = ["--allow", "branch-uniform", "--allow", "default-reliability"]
    output = run("check", model.save(folder), *arguments, *allowed).output
    rows = [
        line.split() for line in output.splitlines() if line.startswith(("  passed", "  ASSUMED"))
    ]
    assert len(rows) == 3, output
    return {row[2] for row in rows if row[0] == "ASSUMED"}


@pytest.fixture
def work(model):
    """An activity that 'Caller' calls, and that 'Other' has nothing to do with."""
    activity = model.activity("Work", "* a ?d b .", "?d c .").rate(b=0.9)
    model.activity("Other", "* x .").rate(x=0.9)
    caller = model.activity("Caller")
    caller.node("call", "CallBehaviorAction", behavior=activity)
    caller.flow("* call .")
    return activity


@pytest.mark.parametrize("yaml, settled", [("", False), ("branches: {d -> b: 0.25}", True)])
def test_a_number_on_a_branch(run, model, work, tmp_path, yaml, settled):
    work.edges["?d", "b"].comment("0.25")
    assert blocked(run, model, tmp_path, yaml) == (set() if settled else {"Work", "Caller"})


@pytest.mark.parametrize("carrier", ["component", "partition"])
@pytest.mark.parametrize(
    "yaml, settled",
    [("", False), ("components: {Pump: {cost: 3}}", False), ("components: {Pump: 0.5}", True)],
)
def test_a_number_on_a_component(run, model, work, tmp_path, carrier, yaml, settled):
    pump = model.component("Pump")
    lane = work.partition("lane", "a", represents=pump)
    (pump if carrier == "component" else lane).comment("0.5")
    assert blocked(run, model, tmp_path, yaml) == (set() if settled else {"Work", "Caller"})


def test_a_number_on_an_edge_that_is_no_branch(run, model, work, tmp_path):
    work.edges["*", "a"].comment("0.25")
    assert blocked(run, model, tmp_path) == {"Work", "Caller"}


def test_inspect_reports_the_number_until_it_is_settled(model, work):
    work.edges["?d", "b"].comment("0.25")
    values = memory("values.yaml", "branches: {d -> b: 0.25}")
    assert CODES & {note.code for note in umlrel.inspect(model.source()).diagnostics}
    assert not CODES & {
        note.code for note in umlrel.inspect(model.source(), parameters=values).diagnostics
    }
