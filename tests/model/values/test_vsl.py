"""VSL as MARTE and Papyrus define it, and decimal commas."""

import math
from fractions import Fraction

import pytest
from lxml import etree

import umlrel
from tests.support import CORPUS, close, ends, needs_corpus
from umlrel.model.values.estimates import parse_value
from umlrel.model.values.expressions import span
from umlrel.model.values.units import HOURS, PER_HOUR, unit_key, why_unfit
from umlrel.model.values.vsl import VslError, parse_tuple


@pytest.fixture
def step(model):
    return model.activity("Run", "* a .")["a"]


@pytest.fixture
def part(model):
    """The component of the only step."""
    component = model.component("Pump")
    activity = model.activity("Run", "* a .")
    activity.add(
        "group", "ActivityPartition", name="Lane", represents=component, node=activity["a"]
    )
    return component


@pytest.mark.parametrize(
    "text",
    [
        "(value=0.9, expr=null, source=null)",
        "(value=0.9, expr=-, statQ=/)",
        "{value=0.9, source=MARTE_Library::Basic_NFP_Types::SourceKind::est}",
        "(value=0.9, mode='night, (late', source=SourceKind.meas)",
        "(0.9, est)",
        "(0.9, null, meas, mean)",
        "(-, est, mean, -, -, 0.9)",
        "(90, %)",
        "{0.9}",
        "0,9",
        "(0,9)",
        "(0,9, est)",
        "(value=0,9,source=est)",
        "(value=90,000, unit=%)",
        "90,0 %",
        "1 - 1,0e-1",
        "1,000 - 0,100",
        "0x9 / 0b1010",
        "exp(log(0,9))",
        "min(0,9; 1)",
    ],
)
def test_ways_to_write_nine_tenths(model, step, text):
    step.tag(reliability=text)
    assert model.reliability() == close(0.9)


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("(1000,hrs,max)", {"value": "1000", "unit": "hrs", "statq": "max"}),
        ("(30, min, min)", {"value": "30", "unit": "min", "statq": "min"}),
        ("(30, min, hrs)", {"value": "30", "unit": "hrs", "statq": "min"}),
        ("(30, min)", {"value": "30", "unit": "min"}),
        ("(1,5, day, source=est)", {"value": "1,5", "unit": "day", "source": "est"}),
        ("(5, -, ms, max, -, est)", {"value": "5", "unit": "ms", "statq": "max", "source": "est"}),
        ("(-,-,-,-,-,-,s,-,-,40,20)", {"unit": "s", "worst": "40", "best": "20"}),
        ("(day, -, -, -, -, 30, -, req)", {"value": "30", "unit": "day", "source": "req"}),
        ("(value=]1..2[, unit=s)", {"value": "]1..2[", "unit": "s"}),
    ],
)
def test_fields_without_names(text, fields):
    assert parse_tuple(text) == fields


def test_a_failure_whose_fields_have_no_names_is_reported(model, step):
    step.tag(failure="(-, -, -, 0.1)")
    assert "value-ignored" in model.codes()


@pytest.mark.parametrize("text", ["(30, 5)", "(30, -, min)", "(30, s, ms)", "(30, est, req)"])
def test_fields_that_have_no_one_place(text):
    with pytest.raises(VslError):
        parse_tuple(text)


def test_min_is_no_unit_of_a_probability(model, step):
    step.tag(reliability=["(0.8, min)", "(0.9, max)"])
    assert ends(model.result().reliability) == close([0.8, 0.9])


@pytest.mark.parametrize(
    "text",
    [
        "]0.8..0.9[",
        "[0,8..0,9[",
        "(value=]0.8..0.9], source=est)",
        "[0,8, 0,9]",
        "[0,8,0,9]",
        "[0,8; 0,9]",
    ],
)
def test_ways_to_write_an_interval(model, step, text):
    step.comment(f"umlrel: reliability = {text}; rep = 1")
    assert ends(model.result().reliability) == close([0.8, 0.9])


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("1,000", ["either 1000 or 1"]),
        ("2 * 1,500 h", ["1500", "1.5"]),
        ("[0,9,1]", ["0.9, 1", "0, 9.1"]),
        ("min(0,9, 1)", ["0.9, 1", "0, 9, 1"]),
        ("beta(1,2,3)", ["1.2, 3", "1, 2.3"]),
        ("1,000,000", ["write 1000000"]),
        ("1.000,5", ["write 1000.5"]),
    ],
)
def test_a_comma_with_two_readings(text, readings):
    with pytest.raises(VslError) as refusal:
        parse_value(text)
    assert all(reading in refusal.value.hint for reading in readings)


@pytest.mark.parametrize(
    ("text", "bounds"), [("[1,5]", (1, 5)), ("max(1,5)", (5, 5)), ("uniform(1,5)", (1, 5))]
)
def test_a_comma_that_separates(text, bounds):
    assert tuple(ends(span(parse_value(text)[0]))) == bounds


@pytest.mark.parametrize(
    "yaml",
    [
        "components:\n  a: 0,9",
        "components: {a: 0,9}",
        "components: {a: {reliability: 0,9, cost: 2,5}}",
    ],
)
def test_a_decimal_comma_in_yaml(model, step, yaml):
    assert model.reliability(yaml) == close(0.9)


def test_a_decimal_comma_in_options(model, step, run, tmp_path):
    step.tag(reliability="$r")
    file = model.save(tmp_path)
    options = ["--set", "r=0,9", "--confidence", "0,9", "--min-reliability"]
    assert [run("check", file, *options, least).exit_code for least in ("0,89", "0,91")] == [0, 1]


def test_every_unreadable_branch_is_reported(model):
    activity = model.activity("Run", "* ?d", "a .", "b .")
    activity.edge("?d", "a", prob="a third")
    activity.edge("?d", "b", prob="the rest")
    codes = [note.code for note in model.analyze().diagnostics]
    assert codes.count("value-unreadable") == 2


@pytest.mark.parametrize(
    "declaration",
    [
        "in $r : Basic::NFP_Real = 0.9",
        "inout$r:NFP_Real=(0,9)",
        "$q=1, in $r = (value=0.9, source=est); out $s",
    ],
)
def test_ways_to_declare_a_variable(model, step, declaration):
    step.tag(reliability="$r")
    model.children[0].tag("GQAM:GaAnalysisContext", context=declaration)
    assert model.reliability() == close(0.9)


@pytest.mark.parametrize(
    ("context", "code"),
    [
        ("r = 0.5", "value-ignored"),
        ("night shift", "context-unread"),
        (["$r=0.5", "$r=0.6"], "value-conflict"),
    ],
)
def test_no_declaration_is_dropped_in_silence(model, step, context, code):
    step.tag(reliability="$r" if code == "value-conflict" else "0.9")
    model.children[0].tag("GQAM:GaAnalysisContext", context=context)
    assert code in model.codes()


@pytest.mark.parametrize(
    ("text", "code"),
    [("(value=9, units=s)", "value-ignored"), ("(value=9, unit=h, worst=1)", "field-unused")],
)
def test_no_field_is_dropped_in_silence(model, part, text, code):
    part.tag("Core:DaComponent", failure={"MTTF": text})
    assert code in model.codes(mission_time="1h")


@pytest.mark.parametrize(
    "text",
    [
        "(value=exp(30),unit=day)",
        "exp(mean=720) h",
        "(expr=exp($m), unit=day, statQ=distrib)",
        "(exp(30), day)",
    ],
)
def test_an_exponential_time_to_failure(model, part, text):
    part.tag("Core:DaComponent", failure={"MTTF": text})
    variables = {"m": 30} if "$" in text else {}
    assert model.reliability(mission_time="24h", variables=variables) == close(math.exp(-1 / 30))


@pytest.mark.parametrize("text", ["exp($m)", "$m * exp(3)"])
def test_exp_with_two_readings(model, part, text):
    part.tag("Core:DaComponent", failure={"MTTF": text})
    error = model.error(mission_time="24h", variables={"m": 3})
    assert "exponential distribution" in error.message and "e to that power" in error.message


@pytest.mark.parametrize("text", ["exp(-0.001*$t)", "exp($t / -1000)", "1 / exp(0.1)", "exp(-0.1)"])
def test_exp_in_a_probability_is_the_function(model, step, text):
    step.tag(reliability=text)
    assert model.reliability(variables={"t": 100} if "$" in text else {}) == close(math.exp(-0.1))


def test_exp_in_a_comment_is_the_function(model, part):
    part.comment("umlrel: MTTF = exp(3) h")
    assert model.reliability(mission_time="1h") == close(math.exp(-math.exp(-3)))


def test_a_distribution_in_a_tag_is_used(model, step, tmp_path):
    step.tag(reliability="(expr=uniform(0.4,0.6),statQ=distrib)")
    assert ends(model.result().reliability) == close([0.4, 0.6])
    assert not umlrel.check([model.save(tmp_path)], min_reliability=0.9).passed


@pytest.mark.parametrize(
    ("text", "mean"),
    [
        ("exp(mean=30)", 30),
        ("gamma(2, 30)", 30),
        ("gamma(mean=30, k=2)", 30),
        ("normal(standDev=1, mean=30,5)", 30.5),
        ("NFP_CommonType::poisson(4)", 4),
        ("binomial(0.25, 8)", 2),
        ("bernoulli(prob=0,25)", 0.25),
        ("triangular(1, 9, 2)", 4),
        ("triangular(min=1, max=9, mode=2)", 4),
    ],
)
def test_martes_distributions(text, mean):
    assert float(parse_value(text)[0].middle) == close(mean, 1e-9)


SECONDS = {
    "ns": Fraction(1, 10**9),
    "us": Fraction(1, 10**6),
    "ms": Fraction(1, 1000),
    "s": 1,
    "min": 60,
}
SECONDS |= {"hr": 3600, "hrs": 3600, "day": 24 * 3600, "month": 730 * 3600, "yr": 8760 * 3600}
HERTZ = {"Hz": 1, "KHz": 1e3, "MHz": 1e6, "GHz": 1e9, "rpm": Fraction(1, 60)}


@needs_corpus
@pytest.mark.parametrize("file", ["MARTE_Library.library.uml", "DAM_Library.uml"])
def test_every_unit_of_the_libraries(file):
    literals = etree.parse(CORPUS / "uml" / "profiles" / file).iter("ownedLiteral")
    units = [(node.getparent().get("name"), node.get("name")) for node in literals]
    units = [(kind, unit) for kind, unit in units if "Unit" in kind and "Currency" not in kind]
    assert len(units) >= 28
    for kind, unit in units:
        key = unit_key(f"{kind}::{unit}")
        if kind == "TimeUnitKind" and unit != "tick":
            assert float(HOURS[key]) == close(SECONDS[unit] / 3600)
        elif kind == "FrequencyUnitKind":
            assert float(PER_HOUR[key]) == close(HERTZ[unit] * 3600)
        elif kind == "DaFrequencyUnitKind":
            assert float(PER_HOUR[key]) == close(3600 / SECONDS[unit.partition("_")[2]])
        else:
            assert key not in HOURS and key not in PER_HOUR and why_unfit(unit)


def test_millihertz_are_not_megahertz():
    assert PER_HOUR[unit_key("MHz")] / PER_HOUR[unit_key("mHz")] == 10**9


def test_a_tick_is_refused(model, part):
    part.tag("Core:DaComponent", failure={"MTTF": "(100, tick)"})
    assert model.error(mission_time="1h").code == "unit-unknown"
