"""The forms of behaviour are a closed set, and one from outside it is never passed over."""

from dataclasses import dataclass, field
from decimal import Decimal

import pytest

from umlrel.analyses.cheung import cheung
from umlrel.analyses.rbd import rbd
from umlrel.analyses.reliability import assess
from umlrel.analyses.visits import visits
from umlrel.binding import Binder
from umlrel.engine.numbers import Numbers
from umlrel.engine.outcomes import FAILED, Outcome
from umlrel.model import behaviours, drawn
from umlrel.model.behaviours import Behaviour, Bound
from umlrel.model.design import Model, Scenario
from umlrel.model.diagnostics import Location, Log
from umlrel.model.drawn import Drawn, Execute
from umlrel.model.elements import Element
from umlrel.model.settings import Settings
from umlrel.model.values.expressions import Interval, Parameter

PLACE = Location("model.own")


def forms_in(module):
    classes = [value for value in vars(module).values() if isinstance(value, type)]
    own = [form for form in classes if form.__module__ == module.__name__]
    return [form for form in own if issubclass(form, Behaviour) and form is not Behaviour]


@pytest.mark.parametrize(("module", "union"), [(behaviours, Bound), (drawn, Drawn)])
def test_every_form_is_in_its_union(module, union):
    forms = forms_in(module)
    assert forms
    assert [form for form in forms if not issubclass(form, union)] == []


@dataclass(frozen=True, eq=False)
class Twice(Behaviour):
    """A plugin's own form."""

    parts: tuple = field()


def twice(scenario, numbers):
    """A plugin's method for it."""
    (body,) = scenario.behaviours
    works, fails = numbers[body.parts[0].reliability]
    return Outcome(works * works, {FAILED: fails + works * fails})


@pytest.fixture
def foreign():
    pump = Element("component", "Pump", PLACE)
    value = Parameter("Pump", "reliability", Interval(Decimal("0.8"), Decimal("0.9")), PLACE)
    body = Twice((Execute(pump, ((pump,),)),))
    scenario = Scenario(Element("scenario", "Run", PLACE), "own", body)
    model = Model("model.own", "own", (scenario,), (pump,), {(pump, "reliability"): value})
    return Binder(model, Settings()).bind(scenario)


def test_a_plugins_own_form_is_reported_and_reaches_its_method(foreign):
    result = assess("model.own", foreign, "twice", twice, Settings(), Log())
    assert [note.code for note in result.diagnostics] == ["behaviour-foreign"]
    assert (result.reliability.lower, result.reliability.upper) == pytest.approx((0.64, 0.81))


@pytest.mark.parametrize("method", [cheung, rbd, visits])
def test_the_built_in_methods_refuse_a_form_that_they_do_not_know(foreign, method):
    with pytest.raises(TypeError, match="Twice is not a bound behaviour"):
        method(foreign, Numbers())
