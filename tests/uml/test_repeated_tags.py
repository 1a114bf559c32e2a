"""A text that many tags have is read once, unless its meaning depends on where it is."""

from tests.support import close
from tests.support.papyrus import Model
from umlrel.uml import tag_values


def steps_with(model, text, name="Run"):
    activity = model.activity(name, "* a b c .")
    for step in "abc":
        activity[step].tag(reliability=text)
    return activity


def test_a_plain_number_is_parsed_once(monkeypatch):
    parsed = []
    parse = tag_values.parse_tuple
    monkeypatch.setattr(tag_values, "parse_tuple", lambda *text: parsed.append(1) or parse(*text))
    model = Model()
    steps_with(model, "(value=90, unit=%)")
    assert model.reliability() == close(0.9**3)
    assert len(parsed) == 1


def test_each_tag_has_its_own_warning():
    model = Model()
    steps_with(model, "(value=0.9, worst=0.8)")
    assert [note.code for note in model.analyze().diagnostics] == ["field-unused"] * 3


def test_a_variable_is_that_of_its_own_activity():
    model = Model()
    for name, value in (("One", "0.9"), ("Two", "0.8")):
        parameter = steps_with(model, "$r", name).add("ownedParameter", "Parameter", name="r")
        parameter.add("defaultValue", "LiteralReal", value=value)
    found = [result.reliability.lower for result in model.analyze().results]
    assert found == [close(0.9**3), close(0.8**3)]
