"""Names that hold no id, and the keys with ids that stored parameter files have."""

import json
import random
import re
from itertools import count

import pytest

import umlrel
from tests.support import close
from tests.support.papyrus import Model


def unname(*elements):
    for element in elements:
        element.attributes["name"] = None


def design(first_id, seed):
    """A design full of unnamed elements and namesakes, and those that take values, in order."""
    model = Model()
    model.ids = count(first_id)
    run = model.activity("Run", "* Scan ?d a1 a2 &m Log1 Weigh Log2 ?e x1 .", "?d &m", "?e x2 .")
    unname(*(run[name] for name in ("?d", "?e", "a1", "a2", "&m", "x1", "x2")))
    run.edges["?e", "x1"].add("guard", "LiteralString", value="heavy")
    for name in ("Log1", "Log2"):
        run[name].attributes["name"] = "Log"
    steps = [run[name] for name in ("a1", "a2", "x1", "x2", "Log1", "Log2")]
    life = model.state_machine(None, "* Idle s1 Busy s2 .", "Idle .")
    unname(life["s1"], life["s2"])
    twins = [model.activity("Twin", f"* {name} u .") for name in ("Left", "Right")]
    unname(*(twin["u"] for twin in twins))
    steps += [life["s1"], life["s2"], *(twin["u"] for twin in twins)]
    talk = model.interaction(None)
    for _ in range(2):
        talk.combined("opt").send("A", "B", "get")
    talk.combined("loop").send("B", "A")
    for owner in (model, run, life, *twins):
        random.Random(seed).shuffle(owner.children)
    return model, steps


def keys(model):
    """The key that `init` writes for each element, by its id."""
    slots = umlrel.inspect(model.source()).slots
    return {
        (slot.section, slot.location.element): slot.names
        for slot in slots
        if slot.section != "connectors"
    }


@pytest.mark.parametrize("seed", range(3))
def test_keys_survive_other_ids_and_another_order(seed):
    first, second = keys(design(1000, 99)[0]), keys(design(5000, seed)[0])
    renumbered = {
        (section, f"_e{int(key[2:]) + 4000}"): names for (section, key), names in first.items()
    }
    assert second == renumbered
    assert len({(section, names) for (section, _), names in first.items()}) == len(first)
    assert not any(re.search(r"_e\d", names[0]) for names in first.values())


def test_unnamed_elements_are_named_by_their_place():
    model, steps = design(1, 0)
    found = keys(model)
    assert [found["components", step.id][0] for step in steps[:6]] == [
        "the action after 'Scan' (1)",
        "the action after 'Scan' (2)",
        "the action after 'Log' on [heavy]",
        "the action after 'Log'",
        "Log after 'Scan'",
        "Log after 'Weigh'",
    ]
    assert ("the decision after 'Scan' -> the merge after 'Scan'",) in found.values()
    assert ("the opt around 'get' (2) -> operand 1",) in found.values()


def test_keys_with_ids_still_match(model):
    run = model.activity(None, "* ?d a .", "?d .")
    unname(run["?d"], run["a"])
    action, decision = f"OpaqueAction {run['a'].id}", f"DecisionNode {run['?d'].id}"
    values = f"components: {{{action}: 0.8}}\nbranches: {{{decision} -> {action}: 0.25}}"
    assert model.reliability(values, scenarios=[f"Activity {run.id}"]) == close(0.25 * 0.8 + 0.75)


def with_unnamed_calls(model):
    weigh, run = model.activity("Weigh"), model.activity("Run")
    calls = [run.node(name, "CallBehaviorAction", behavior=weigh) for name in ("c1", "c2")]
    unname(*calls)
    return run.flow("* c1 c2"), calls


def test_unnamed_calls_of_an_empty_behaviour_are_one_part(model):
    with_unnamed_calls(model)[0].flow("c2 .")
    assert model.reliability("components: {Weigh: 0.9}") == close(0.81)
    assert model.codes("components: {Weigh: 0.9}") == []
    assert [names for (section, _), names in keys(model).items() if section == "components"] == [
        ("Weigh",)
    ]


def test_stored_keys_keep_their_meaning_beside_unnamed_calls(model):
    run, calls = with_unnamed_calls(model)
    run.flow("c2 Weigh .")
    first, second = (f"CallBehaviorAction {call.id}" for call in calls)
    values = f"components: {{{first}: 0.9, {second}: 0.8, Weigh: 0.7}}\nloops: {{{first}: 2}}"
    assert model.reliability(values) == close(0.9**2 * 0.8 * 0.7)
    assert ("the calls of 'Weigh'",) in keys(model).values()


def test_unnamed_lifelines_of_two_diagrams_are_two_components(model):
    for _ in range(2):
        talk = model.interaction()
        talk.send("A", "B")
        unname(talk.lifeline("B"))
    assert sum(section == "components" for section, _ in keys(model)) == 3


def test_a_stored_baseline_finds_an_unnamed_scenario_by_its_id(model, tmp_path):
    run = model.activity(None, "* a .").rate(a=0.8)
    path = model.save(tmp_path)
    earlier = {
        "model": str(path),
        "scenario": f"Activity {run.id}",
        "id": run.id,
        "method": "cheung",
        "reliability": {"lower": 0.9, "upper": 0.9},
        "failure_probability": {"lower": 0.1, "upper": 0.1},
    }
    baseline = tmp_path / "baseline.json"
    baseline.write_text(json.dumps({"format_version": 1, "results": [earlier]}))
    (case,) = umlrel.check(path, baseline=baseline).cases
    assert case.status == "failed"


def test_a_called_diagram_that_is_emptied_loses_its_result(model, tmp_path):
    weigh = model.activity("Weigh", "* a .").rate(a=0.9)
    run = model.activity("Run")
    run.node("call", "CallBehaviorAction", behavior=weigh)
    run.flow("* call b .").rate(b=0.8)
    path = model.save(tmp_path)
    umlrel.annotate(path, in_place=True)
    assert path.read_text().count("umlrel result") == 2
    path.write_text(re.sub('uml:OpaqueAction(?=[^>]*name="a")', "uml:MergeNode", path.read_text()))
    umlrel.annotate(path, in_place=True)
    assert path.read_text().count("umlrel result") == 1
