"""Lives, and how parts wait, are tested and are repaired, from tags and comments."""

import math

import pytest

import umlrel
from tests.support import close
from tests.support.papyrus import Model, memory
from umlrel.model.sources import LoadOptions
from umlrel.uml.builder import UmlBuilder
from umlrel.uml.transform import transform

WEIBULL = {"weibull_shape": "1.5", "weibull_scale": "1000 h"}
LOGNORMAL = {"lognormal_median": "1000 h", "lognormal_sigma": "0.5"}
UPKEEP = {
    "dormancy": "0.2",
    "repair_crews": "1",
    "proof_test": "1 yr",
    "diagnostic_coverage": "60 %",
    "common_cause_detected": "0.05",
}


def design():
    model = Model()
    pump = model.component("Pump")
    model.activity("Run", "* a .").partition("Lane", "a", represents=pump)
    return model, pump


def values_of(loaded, name="Pump"):
    found = loaded.values.items()
    return {quantity: value.with_unit for (part, quantity), value in found if part.name == name}


def as_comment(values):
    return "umlrel: " + "; ".join(f"{name} = {value}" for name, value in values.items())


@pytest.mark.parametrize("values", [WEIBULL, LOGNORMAL, UPKEEP])
def test_comments_give_them_to_components_and_hosts(values):
    model, pump = design()
    pump.comment(as_comment(values))
    model.node("Rack", "Pump").comment(as_comment(values))
    loaded = umlrel.load(model.source())
    assert values_of(loaded) == values_of(loaded, "Rack") == values


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.puml", "@startuml\nparticipant Pump\n' {}\nUser -> Pump: go\n@enduml"),
        ("a.mmd", "sequenceDiagram\nparticipant Pump\n%% {}\nUser->>Pump: go"),
    ],
)
def test_diagrams_as_text_give_them(name, text):
    comment = as_comment({"life": "weibull(shape=1.5, scale=1000 h)", **UPKEEP})
    assert values_of(umlrel.load(memory(name, text.format(comment)))) == WEIBULL | UPKEEP


def test_a_tools_own_tags_give_them():
    builder = UmlBuilder(memory("a.mdj", ""), "a tool")
    pump = builder.component("Pump")
    activity = builder.activity("Run")
    activity.edge(activity.initial(), activity.action("a"))
    for name, value in (LOGNORMAL | UPKEEP).items():
        builder.tagged_value(pump, name, value)
    assert values_of(transform(builder.finish(), LoadOptions())) == LOGNORMAL | UPKEEP


@pytest.mark.parametrize(
    ("law", "values"),
    [
        ("weibull(shape=1.5, scale=1000 h)", WEIBULL),
        ("Weibull(scale=1000, shape=1.5) h", WEIBULL),
        ("(expr=weibull(shape=1.5,scale=1000), unit=h, statQ=distrib, source=est)", WEIBULL),
        ("lognormal(median=1000 h, sigma=0.5)", LOGNORMAL),
        ("weibull(shape=[1, 2], scale=1000 h)", WEIBULL | {"weibull_shape": "[1, 2]"}),
        ("(value=exp(1000), unit=h, statQ=distrib)", {"mttf": "1000 h"}),
    ],
)
def test_dams_occurrence_distribution_is_the_life(law, values):
    model, pump = design()
    pump.tag("Core:DaComponent", failure={"occurrenceDist": law})
    assert values_of(umlrel.load(model.source())) == values


def test_a_weibull_life_from_a_tag_gives_its_survival():
    model, pump = design()
    pump.tag("Core:DaComponent", failure={"occurrenceDist": "weibull(shape=1.5, scale=1000 h)"})
    assert model.reliability(mission_time="800 h") == close(math.exp(-(0.8**1.5)))


@pytest.mark.parametrize(
    ("tag", "field", "law"),
    [
        ("failure", "occurrenceDist", "weibull(1.5, 1000)"),
        ("failure", "occurrenceDist", "lognormal(1000, 3)"),
        ("failure", "occurrenceDist", "normal(mean=1000, standDev=50)"),
        ("failure", "occurrenceDist", "weibull(shape=1.5, scale=1000, location=5)"),
        ("failure", "occurrenceDist", "exp(0.002)"),
        ("repair", "distribution", "lognormal(median=10 h, sigma=0.5)"),
    ],
)
def test_no_other_law_passes_for_the_exponential_beside_it(tag, field, law):
    model, pump = design()
    tags = {"failure": {"MTTF": "1000 h"}, "repair": {"MTTR": "10 h"}}
    tags[tag][field] = law
    pump.tag("Core:DaComponent", **tags)
    assert values_of(umlrel.load(model.source())) == {"mttf": "1000 h", "mttr": "10 h"}
    assert "value-ignored" in model.codes()


def test_an_exponential_law_may_repeat_its_mean_or_stand_for_it():
    model, pump = design()
    failure = {"MTTF": "(value=990, unit=h)", "occurrenceDist": "exp(990) h"}
    repair = {"distribution": "(value=exp(10), unit=h, statQ=distrib)"}
    pump.tag("Core:DaComponent", failure=failure, repair=repair)
    assert model.reliability() == close(0.99)
    assert "value-ignored" not in model.codes()


LAW = {"occurrenceDist": "weibull(shape=1.5, scale=1000 h)"}


@pytest.mark.parametrize(
    ("tags", "comment", "reliability"),
    [
        ({"failure": {"MTTF": "900 h", **LAW}}, "", math.exp(-1 / 9)),
        ({"failure": [{"MTTF": "900 h"}, LAW]}, "", math.exp(-1 / 9)),
        ({"failure": LAW}, "mttf = 900 h", math.exp(-1 / 9)),
        ({"failure": {"occurrenceDist": "exp(50) h"}}, "mttf = 900 h", math.exp(-1 / 9)),
        ({"failure": {"occurrenceProb": "0.1", **LAW}}, "", 0.9),
        ({"failure": LAW, "ssAvail": "99 %"}, "", 0.99),
        ({"failure": [LAW, LAW]}, "", 1),
        ({"repair": {"distribution": "exp($r)"}}, "mttf = 900 h", math.exp(-1 / 9)),
        ({"repair": {"distribution": "exp(3) h"}}, "mttf = 900 h; mttr = 9 h", math.exp(-1 / 9)),
    ],
)
def test_a_law_gives_way_to_any_other_value_and_blocks_a_pass(tags, comment, reliability):
    model, pump = design()
    pump.tag("Core:DaComponent", **tags)
    if comment:
        pump.comment(f"umlrel: {comment}")
    assert model.reliability(mission_time="100 h") == close(reliability)
    assert "value-ignored" in model.codes(mission_time="100 h")


@pytest.mark.parametrize("other", ["mttf = 900 h", "life = lognormal(median=9 h, sigma=1)"])
def test_two_lives_are_a_conflict_that_a_parameter_file_settles(other):
    model, pump = design()
    pump.comment(f"umlrel: life = weibull(shape=1.5, scale=1000 h); {other}")
    assert model.error(mission_time="1 h").code == "value-conflict"
    settled = model.reliability("components: {Pump: {mttf: 2 h}}", mission_time="1 h")
    assert settled == close(math.exp(-0.5))


def test_a_life_in_a_comment_must_name_its_numbers():
    model, pump = design()
    pump.comment("umlrel: life = lognormal(1000, 3)")
    assert model.error().code == "comment-unreadable"


@pytest.mark.parametrize("own", [WEIBULL, {"failure_rate": "0.5 /h"}])
def test_a_nodes_life_replaces_that_of_its_classifier(own):
    model, _ = design()
    kind = model.node("Kind", failure={"MTTF": "5 h"})
    rack = model.add("packagedElement", "InstanceSpecification", name="Rack", classifier=kind)
    rack.comment(as_comment(own)).add("deployment", client=rack, supplier=model.components["Pump"])
    assert values_of(umlrel.load(model.source()), "Rack") == own


def test_a_spares_dormancy_factor_is_its_dormancy():
    model, pump = design()
    model.component("Spare").tag("Redundancy:DaSpare", substituteFor=pump, dormancyFactor="0.2")
    assert values_of(umlrel.load(model.source()), "Spare") == {"dormancy": "0.2"}


def test_a_hot_spare_without_a_lifetime_blocks_nothing():
    model, pump = design()
    pump.tag(reliability=0.9)
    spare = model.component("Spare", 0.9)
    spare.tag("Redundancy:DaSpare", substituteFor=pump, dormancyFactor="1")
    assert not {"value-unused", "value-ignored"} & set(model.codes())


@pytest.mark.parametrize("place", ["component", "action", "message"])
def test_attempts_in_a_comment(place):
    model = Model()
    carriers = {"component": model.component("Pump", 0.9)}
    if place == "message":
        model.component("User", uml_type="Actor")
        carriers[place] = model.interaction().send("User", "Pump", "go")
    else:
        activity = model.activity("Run", "* a .")
        activity.partition("Lane", "a", represents=carriers["component"])
        carriers["action"] = activity["a"]
    carriers[place].comment("umlrel: attempts = 3")
    assert model.reliability() == close(0.999)
