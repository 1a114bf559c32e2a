"""A step gets a row of its own for what it is, whatever it is called."""

from decimal import Decimal

from umlrel.engine.causes import own_row
from umlrel.model.behaviours import Cause, Step
from umlrel.model.diagnostics import Location
from umlrel.model.elements import Element


def step(**fields):
    pump = Element("component", "Pump", Location("model.own"))
    return Step(pump, Decimal("0.9"), Cause("component", "Pump"), **fields)


def test_a_common_cause_has_its_own_row():
    assert own_row(step(common_cause=True)) == Cause("component", "Pump (common cause)")


def test_a_label_does_not_make_a_common_cause():
    assert own_row(step(label="common cause")) is None
