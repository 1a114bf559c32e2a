"""Tags, comments, variables and accuracy."""

from fractions import Fraction

import pytest

from tests.support import close, ends


@pytest.fixture
def step(model):
    return model.activity("Run", "* a .")["a"]


@pytest.mark.parametrize(
    "tags",
    [
        {"reliability": "0.9"},
        {"Reliability": " 9.0E-1\n"},
        {"reliability": "90%"},
        {"reliability": "1 - 10%"},
        {"reliability": "(expr=$r, value=90%)"},
        {"unreliability": "(best=10%, worst=10%)"},
        {"reliability": ["0.9", "(value=0.5,source=SourceKind::req)"]},
        {
            "failure": [
                {"occurrenceProb": "(value=4,unit=%)"},
                {"occurrenceProb": "(expr=$f,value=0.06)"},
            ]
        },
        {"reliability": "(value=90, unit=%)"},
        {"reliability": "(expr=1.0-1.0/10, statQ=mean, source=est)"},
        {"reliability": "(0.5 + 0.4) * (3 - 2)"},
        {"reliability": "max(0.2, sqrt(0.81)) * exp(log(1)) * 2^0"},
        {"unreliability": "0.1"},
        {"failure": {"occurrenceProb": "(value=0.1,source=meas)"}},
        {"failure": "(occurrenceProb=(value=0.1, source=est), domain=content)"},
        {"reliability": ["(expr=$out,source=calc,value=0.2)", "0.9", "(value=0.99,source=req)"]},
        {"reliability": "0.9", "unreliability": "0.1", "rep": "", "resMult": "null"},
        {"failure": [{"occurrenceProb": "0.04"}, {"occurrenceProb": "0.06"}]},
    ],
)
def test_ways_to_write_a_value_on_any_stereotype(model, step, tags):
    step.tag("Core:Anything", **tags)
    assert model.reliability() == close(0.9)


@pytest.mark.parametrize(
    "body",
    [
        "umlrel: reliability = 0.9",
        "Measured in spring.\nUMLREL:\n  failure probability = 0.1\nAsk the supplier for more.",
        "umlrel: reliability=0.9; rep=1",
        "umlrel results were too good.\numlrel: reliability = 0.9\n"
        "Reported by the supplier in 2024.",
        "umlrel: rep = 1, reliability = [0.9, 0.9]",
        "<p>umlrel:&nbsp;reliability = <b>0.9</b></p>",
    ],
)
def test_ways_to_write_a_comment(model, step, body):
    step.comment(body)
    assert model.reliability() == close(0.9)


def test_a_comment_without_the_marker_is_not_a_value(model, step):
    step.comment("reliability = 0.5")
    assert "no-values" in model.codes()


@pytest.mark.parametrize(
    ("body", "code"),
    [
        ("umlrel: reliabilty = 0.9", "comment-unknown"),
        ("umlrel: reliability 0.9", "comment-unreadable"),
        ("umlrel: reliability = 0,9,1", "value-unreadable"),
        ("umlrel: reliability =", "value-unreadable"),
    ],
)
def test_a_mistyped_comment_gives_no_number(model, step, body, code):
    step.comment(body)
    assert model.error().code == code
    assert model.analyze().results == ()


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("1.2", "value-out-of-range"),
        ("-0.1", "value-out-of-range"),
        ("[0.9..1.1]", "value-out-of-range"),
        ("[0.99..0.9]", "value-unreadable"),
        ("1-0E-05", "value-unreadable"),
        ("0.9 0.8", "value-unreadable"),
        ("(value=0, 9)", "value-unreadable"),
        ("NaN", "value-unreadable"),
        ("1e99999", "value-unreadable"),
        ("__import__('os').getpid()", "value-unreadable"),
        pytest.param("(" * 200 + "1" + ")" * 200, "value-unreadable", id="deep"),
        ("1/0", "value-undefined"),
        ("9^9^9^9", "value-undefined"),
        ("(value=0.9, source=guess)", "value-unreadable"),
        ("0.9 h", "unit-unknown"),
        ("$r", "variable-unbound"),
        ("_noSuchValue", "dangling-reference"),
        (["0.9", "0.8"], "value-conflict"),
    ],
)
def test_a_bad_value_is_a_located_error_that_a_file_can_overrule(model, step, text, code):
    step.tag(reliability=text)
    error = model.error()
    assert error.code == code
    assert "<reliability>" in model.xml().splitlines()[error.location.line - 1]
    assert model.reliability("components: {a: 0.5}") == 0.5


def test_a_tag_that_nothing_uses_is_reported(model, step):
    step.tag(reliability=0.9)
    model.component("Elsewhere", 0.5).tag(faultOcc="1e-9")
    assert model.codes() == ["value-irrelevant", "value-unused"]


def test_a_tag_can_refer_to_a_formula_over_a_parameter(model, step):
    activity = model.children[0]
    activity.add("ownedParameter", "Parameter", name="f").add(
        "defaultValue", "LiteralReal", value="0.03"
    )
    formula = model.add("packagedElement", "Expression", symbol="-")
    formula.add("operand", "LiteralReal", value="1.0")
    formula.add("operand", "Expression", symbol="RefToPara(f)")
    step.tag("Core:Own", reliability=formula)
    assert model.reliability() == close(0.97)
    assert model.reliability(variables={"f": 0.2}) == close(0.8)


def test_a_literal_without_a_value_is_zero(model, step):
    step.tag(reliability=model.add("packagedElement", "LiteralReal"))
    assert model.reliability() == 0


def test_set_beats_files_which_beat_the_models_default(model, step):
    step.tag(reliability="$r")
    model.children[0].tag("GQAM:GaAnalysisContext", context=["in$r=0.5", "out$result"])
    assert model.reliability() == 0.5
    assert model.reliability("variables: {r: 0.6}") == 0.6
    assert model.reliability("variables: {r: 0.6}", variables={"r": 0.7}) == 0.7


def test_every_unbound_variable_is_reported_with_its_option(model):
    model.activity("Run", "* a b .").rate(a="$x", b="$y")
    hints = [diagnostic.hint for diagnostic in model.analyze().diagnostics]
    assert ["--set x=VALUE" in hints[0], "--set y=VALUE" in hints[1]] == [True, True]


def test_variables_in_a_circle(model, step):
    step.tag(reliability="$x")
    assert model.error("variables: {x: $y, y: $x}").code == "variable-cycle"


def test_intervals_give_exact_bounds(model):
    model.activity("Run", "* &m a ?d 0.5 b &m", "?d .").rate(a="[0.8..0.9]", b="1 - $f")
    result = model.result(
        "variables: {f: [0.1, 0.4]}\nconnectors: [{between: [a, b], reliability: [0.7, 1]}]"
    )
    expected = [
        a * 0.5 / (1 - a * 0.5 * b * link**2) for a, b, link in [(0.8, 0.6, 0.7), (0.9, 0.9, 1)]
    ]
    assert ends(result.reliability) == close(expected)
    assert ends(result.failure_probability) == close([1 - expected[1], 1 - expected[0]])


def test_a_minimum_and_a_maximum_make_an_interval(model, step):
    step.tag(reliability=["(value=0.8,statQ=min)", "(value=0.9,statQ=max)"])
    assert ends(model.result().reliability) == [0.8, 0.9]


@pytest.mark.parametrize(
    ("tags", "variables"),
    [
        ({"reliability": "0.999999999999999"}, {}),
        ({"unreliability": "1e-15"}, {}),
        ({"reliability": "1 - $f"}, {"f": "1e-15"}),
        ({"reliability": "$r"}, {"r": ("0.999999999999999", "1")}),
        ({"reliability": "1 - $f - $f"}, {"f": (0, 5e-16)}),
        ({"reliability": "1 / (1 + $f)"}, {"f": (0, 1e-15)}),
        ({"reliability": "exp(-$f)"}, {"f": (0, 1e-15)}),
        ({"reliability": "$r * $r ^ 0"}, {"r": ("0.999999999999999", "1")}),
    ],
)
@pytest.mark.parametrize("method", ["cheung", "visits"])
def test_a_failure_probability_of_1e_minus_15_keeps_its_digits(model, tags, variables, method):
    model.activity("Run", "* &m a ?d 0.999 &m", "?d .")["a"].tag(rep=7, **tags)
    success = (1 - Fraction(1, 10**15)) ** 7
    exact = 1 - success * Fraction(1, 1000) / (1 - success * Fraction(999, 1000))
    assert model.result(variables=variables, methods=method).failure_probability.upper == close(
        exact, 1e-10
    )


def test_a_tiny_success_probability_keeps_its_digits(model, step):
    step.tag(reliability="0.952", rep=2000)
    assert model.reliability() == close(Fraction(952, 1000) ** 2000, 1e-11)


def test_a_cycle_with_a_tiny_exit_keeps_its_digits(model):
    model.activity("Run", "* &m a ?d 0.999999999999999 &m", "?d .")["a"].tag(unreliability="3e-15")
    leave, fail = Fraction(1, 10**15), Fraction(3, 10**15)
    assert model.reliability() == close((1 - fail) * leave / (1 - (1 - fail) * (1 - leave)))


def test_a_variable_has_one_value(model):
    model.activity("Run", "* a b .").rate(a="(expr=$r,value=90%)", b="(expr=$r,value=0.5)")
    assert model.error().code == "value-conflict"
    assert model.reliability(variables={"r": 0.8}) == close(0.64)


def test_each_failure_entry_is_checked(model, step):
    step.tag(failure=[{"occurrenceProb": "0.5"}, {"occurrenceProb": "-0.4"}])
    assert model.error().code == "value-out-of-range"
