"""The rates of a component's failure entries add up, even if they are equal."""

from math import exp

import pytest

import umlrel
from tests.support import close, ends

RATE = {"occurrenceRate": "(value=0.1,unit=fail_hr)"}


def with_failures(model, *failures):
    pump = model.component("Pump").tag("Core:DaComponent", failure=list(failures))
    model.activity("Run", "* a .").partition("lane", "a", represents=pump)
    return model


@pytest.mark.parametrize(
    "other, least, most",
    [
        (RATE, 0.2, 0.2),
        ({"MTTF": "(value=120,unit=min)"}, 0.6, 0.6),
        ({"MTTF": "(value=[2..5],unit=hrs)"}, 0.3, 0.6),
    ],
)
def test_rates_add_up(model, other, least, most):
    with_failures(model, other, RATE)
    lower, upper = ends(model.result(mission_time="1 h").reliability)
    assert (lower, upper) == (close(exp(-most)), close(exp(-least)))
    assert model.codes(mission_time="1 h") == ["failure-modes-added"]


def test_an_entry_without_a_unit_is_reported(model):
    with_failures(model, RATE, {"MTTF": "10"})
    assert model.reliability(mission_time="1 h") == close(exp(-0.2))
    assert "unit-hours" in model.codes(mission_time="1 h")


def test_a_parameter_file_overrules_the_sum(model):
    with_failures(model, RATE, RATE)
    template = umlrel.parameter_template(umlrel.inspect(model.source()))
    assert model.reliability(template, mission_time="1 h") == close(exp(-0.2))
    assert model.reliability("components: {Pump: {mttf: 4 h}}", mission_time="1 h") == close(
        exp(-0.25)
    )


def test_equal_mtbfs_are_not_taken_for_one(model):
    with_failures(model, *[{"MTBF": "(value=10,unit=hrs)"}] * 2)
    assert model.error(mission_time="1 h").code == "value-conflict"
