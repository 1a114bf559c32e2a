"""What `init` writes for unnamed elements and for rates that go with demands."""

import re
import shutil

import pytest

import umlrel
from tests.support import SAMPLES, close
from tests.support.papyrus import memory

PART = {"failure": {"MTTF": "(value=2,unit=hrs)"}}


def mission_time_is_missing(model):
    (slot,) = umlrel.inspect(model.source()).section("system")
    return slot.missing


@pytest.mark.parametrize("demanded, missing", [("", True), ("a", True), ("ab", False)])
def test_a_mission_time_is_missing_only_for_a_part_without_a_demand(model, demanded, missing):
    activity = model.activity("Run", "* a b .")
    for step in "ab":
        part = model.component(step.upper()).tag("Core:DaComponent", **PART)
        activity.partition(f"lane {step}", step, represents=part)
    model.node("Server", "A", **PART)
    for step in demanded:
        activity[step].tag("GQAM:GaStep", hostDemand="(value=2,unit=s)")
    assert mission_time_is_missing(model) is missing
    assert ("mission-time-missing" in model.codes()) is missing


@pytest.fixture
def calls(model):
    """Three unnamed calls of one empty behaviour, with a named step before the last."""
    activity, weigh = model.activity("Run"), model.activity("Weigh")
    made = [
        activity.node(name, "CallBehaviorAction", behavior=weigh) for name in ("c1", "c2", "c3")
    ]
    for call in made:
        del call.attributes["name"]
    activity.flow("* c1 c2 x c3 .")
    return {f"c{number}": f"CallBehaviorAction {call.id}" for number, call in enumerate(made, 1)}


@pytest.mark.parametrize(
    "connectors, expected",
    [
        ([("c1", "c2", 0.5)], 0.5),
        ([("c1", "c2", 0.5), ("c2", "x", 0.8), ("x", "c3", 0.7)], 0.5 * 0.8 * 0.7),
        ([("c1", "c2", 0.5), ("Weigh", "x", 0.8)], 0.5 * 0.8),
        ([("c1", "x", 0.5)], 1),
    ],
)
def test_a_connector_may_end_at_one_of_several_unnamed_calls(
    run, model, calls, tmp_path, connectors, expected
):
    lines = ["components: {Weigh: 0.9, x: 1}", "connectors:"]
    for source, target, value in connectors:
        lines.append(
            f"- {{from: {calls.get(source, source)}, to: {calls.get(target, target)}, "
            f"reliability: {value}}}"
        )
    old, new = tmp_path / "old.yaml", tmp_path / "new.yaml"
    old.write_text("\n".join(lines))
    assert run("init", model.save(tmp_path), "-p", old, "-o", new).exit_code == 0
    assert "CallBehaviorAction" not in new.read_text()
    for file in (old, new):
        assert model.reliability(file.read_text()) == close(0.9**3 * expected)
        assert ("value-unused" in model.codes(file.read_text())) is (expected == 1)


def unnamed_ticketing(folder, suffix):
    """The Palladio sample with no names in its files, and with ids that end in `suffix`."""
    shutil.copytree(SAMPLES / "ticketing", folder)
    files = [path for path in folder.iterdir() if path.read_text().startswith("<?xml")]
    ids = set(re.findall(r' id="([^"]+)"', "".join(path.read_text() for path in files)))
    for path in files:
        text = re.sub(r' entityName="[^"]*"', "", path.read_text())
        text = re.sub(r'(?<=[ "#])[\w-]+(?=[ "])', lambda m: m[0] + suffix * (m[0] in ids), text)
        path.write_text(text)
    return folder


def test_the_keys_of_unnamed_palladio_elements_fit_a_model_with_other_ids(run, tmp_path):
    first, second = (unnamed_ticketing(tmp_path / name, f"_{name}") for name in ("first", "second"))
    slots = umlrel.inspect(first).slots
    assert not [slot.names for slot in slots if "_first" in "".join(slot.names)]
    assert [slot.names for slot in slots] == [slot.names for slot in umlrel.inspect(second).slots]
    action = next(slot for slot in slots if slot.section == "components" and slot.values)
    figures = set()
    for folder, key in [
        (first, action.location.element),
        (first, action.names[0]),
        (second, action.names[0]),
    ]:
        analysis = umlrel.analyze(
            folder, parameters=memory("values.yaml", f'components: {{"{key}": 0.5}}')
        )
        figures.add(tuple(result.reliability.lower for result in analysis.results))
    (changed,) = figures
    assert changed != tuple(result.reliability.lower for result in umlrel.analyze(first).results)
