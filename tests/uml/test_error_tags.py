"""DAM's `errorProp` and `error`, and comments, for the method error-propagation."""

import pytest

from tests.support import close
from tests.support.papyrus import Model

METHOD = {"methods": "error-propagation"}


def talk():
    """A fails half the time, and then calls B."""
    model = Model()
    model.component("A", 0.5)
    model.component("B", 1)
    return model, model.interaction().send("A", "B", "ask")


@pytest.mark.parametrize(
    "tag",
    [
        {"probability": "(value=0.2)"},
        {"probability": "0.2", "from": "A", "to": "B"},
        "(probability=(value=0.2), from='A')",
        "0.2",
    ],
)
@pytest.mark.parametrize("place", ["message", "association"])
def test_error_prop_on_a_connector(tag, place):
    model, message = talk()
    (message if place == "message" else model.link("A", "B", 1)).tag(
        "Core:DaConnector", errorProp=tag
    )
    assert model.reliability(**METHOD) == close(0.9)
    assert (model.reliability(), model.codes()) == (0.5, ["propagation-unused"])


def test_each_direction_has_its_own():
    model, _ = talk()
    there = {"probability": "0.2", "from": "A", "to": "B"}
    back = {"probability": "0", "from": "B", "to": "A"}
    model.link("A", "B", 1).tag("Core:DaConnector", errorProp=[back, there])
    assert model.reliability(**METHOD) == close(0.9)
    overruled = "links: {errors from A to B: {error_propagation: 0.4}}"
    assert model.reliability(overruled, **METHOD) == close(0.8)


def test_one_for_other_ends_masks_nothing():
    model, message = talk()
    message.tag("Core:DaConnector", errorProp={"probability": "0", "to": "A"})
    assert model.reliability(**METHOD) == 0.5
    assert "propagation-unused" in model.codes(**METHOD)


def test_an_association_masks_in_an_activity():
    model = Model()
    activity = model.activity("Run", "* a b .")
    for name, reliability in (("A", 0.5), ("B", 1)):
        activity.partition(name, name.lower(), model.component(name, reliability))
    model.link("A", "B", 0.9).tag("Core:DaConnector", errorProp={"probability": "0.2"})
    assert model.reliability(**METHOD) == close(0.9 * 0.9)


def test_a_step_comes_before_its_component():
    model, message = talk()
    model.components["B"].comment("umlrel: error_propagation = 40%")
    assert model.reliability(**METHOD) == close(0.8)
    message.comment("umlrel: errorProp = 0.2")
    assert model.reliability(**METHOD) == close(0.9)


def test_a_doubt_about_one_fails_no_other_method():
    model, message = talk()
    message.tag(errorProp={"probability": "(value=0.2,statQ=min)"})
    assert model.error(**METHOD).code == "value-unreadable"
    assert (model.reliability(), model.codes()) == (0.5, ["propagation-unused"])


def test_the_chance_of_an_error_counts_for_want_of_a_failure_value():
    model = Model()
    activity = model.activity("Run", "* a b .")
    activity["a"].tag(error={"probability": "(value=0.5)"}, error_propagation=1)
    activity["b"].tag(reliability=1, error_propagation=0.2)
    assert (model.reliability(**METHOD), model.codes(**METHOD)) == (close(0.9), [])
    assert model.reliability("components: {a: 0.75}", **METHOD) == close(0.95)
    assert "value-ignored" in model.codes()


def test_a_value_that_no_message_brings_back_is_an_assumption():
    for is_answered in (False, True):
        model, _ = talk()
        model.component("C", 1).tag(error_propagation=0.2)
        run = model.interaction("Run")
        run.send("A", "B")
        if is_answered:
            run.reply("B", "A")
        run.combined("opt", 0.5).send("A", "C")
        assert ("propagation-order" in model.codes(**METHOD)) != is_answered


def erring(**tags):
    """One execution of a component with these tags."""
    model = Model()
    unit = model.component("Unit")
    unit.tag("Core:DaComponent", errorProp={"probability": "1"}, **tags)
    model.activity("Run", "* work .").partition("lane", "work", unit)
    return model


@pytest.mark.parametrize(("second", "expected"), [("0.1", 0.8), ("0.3", 0.6)])
def test_several_errors_add_up(second, expected):
    model = erring(error=[{"probability": "0.1"}, {"probability": second}])
    assert model.reliability(**METHOD) == close(expected)
    assert model.codes(**METHOD) == ["failure-modes-added"]
    assert "failure-modes-added" not in model.codes()


def test_an_error_counts_beside_a_lifetime_but_not_beside_a_failure_probability():
    error = {"probability": "0.1"}
    model = erring(error=error, ssAvail="(value=80,unit=%)")
    assert (model.reliability(**METHOD), model.codes(**METHOD)) == (close(0.8 * 0.9), [])
    assert model.reliability() == close(0.8)
    assert sorted(model.codes()) == ["propagation-unused", "value-irrelevant"]

    from_a_file = "components: {Unit: {availability: 0.8}}"
    assert erring(error=error).reliability(from_a_file, **METHOD) == close(0.8 * 0.9)
    assert erring(error=error, failure={"occurrenceProb": "0.05"}).reliability(**METHOD) == 0.95
