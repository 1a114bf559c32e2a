"""What the guards, remarks and arrows of text diagrams mean."""

import pytest

import umlrel
from tests.formats.text_diagrams.support import (
    PAY,
    analyze,
    codes,
    fenced,
    figure,
    figures,
    lines_of,
    puml,
    source,
)
from tests.support import close, ends

CAST = ("actor U", "participant B", "' umlrel: reliability = 0.9")


def framed(header):
    return puml(*CAST, header, "U -> B : go", "end")


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("opt 30%", 0.97),
        ("opt [30 %]", 0.97),
        ("opt in stock [30%]", 0.97),
        ("opt [in stock [30%]]", 0.97),
        ("opt 0,5%", 0.9995),
        ("loop 3 times", 0.729),
        ("loop [3]", 0.729),
        ("loop each item [2 times]", 0.81),
        ("loop again [50%]", 0.5 / (1 - 0.45)),
    ],
)
def test_values_in_guards(header, expected):
    analysis = analyze(framed(header))
    assert (analysis.results[0].reliability.lower, analysis.diagnostics) == (close(expected), ())


def test_a_range_of_passes_gives_an_interval():
    (result,) = analyze(framed("loop 2..5")).results
    assert ends(result.reliability) == close([0.9**5, 0.9**2])


def test_a_percentage_above_100_is_an_error():
    assert not analyze(framed("opt 130%")).results


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("loop every 100ms", ["loop-once"]),
        ("loop every 5 s until prio 1 is found", ["loop-once"]),
        ("opt load > 80%", ["optional-half"]),
        ("opt version 1.5", ["optional-half"]),
        ("loop retry 3 times", ["count-unused", "loop-once"]),
        ("loop (1,5)", ["count-unused", "loop-once"]),
        ("loop 1,000 times", ["count-unused", "loop-once"]),
        ("loop max 3", ["count-unused", "loop-once"]),
        ("group 3 times", ["count-unused"]),
        ("opt 2% chance", ["probabilities-unused", "optional-half"]),
        ("opt in stock (90%)", ["probabilities-unused", "optional-half"]),
        ("opt in stock [0.9]", ["probabilities-unused", "optional-half"]),
        ("opt 0.9", ["probabilities-unused", "optional-half"]),
        ("par 30%", ["probabilities-unused"]),
    ],
)
def test_numbers_that_are_not_values(header, expected):
    assert codes(analyze(framed(header))) == expected


@pytest.mark.parametrize(
    ("lines", "code"),
    [
        (["U -> B : retry [10%]"], "probabilities-unused"),
        (["U -> B", "' reliability = 0.5"], "reliabilities-unused"),
        (["U -> B", "' umlrel reliability = 0.5"], "reliabilities-unused"),
        (["U -> B", "note right : 99.5%"], "reliabilities-unused"),
        (["U -> B : go ' umlrel: reliability = 0.5"], "value-ignored"),
        (["U -> B", "' umlrel:", "'   reliability = 0.5"], "value-ignored"),
        (["U -> B", "' umlrel: share = 1", "' count = 3"], "value-ignored"),
        (["U -> B", "' umlrel: count = 1", "' min_reliability: 0.99"], "value-ignored"),
    ],
)
def test_values_in_the_wrong_form_are_reported(lines, code):
    analysis = analyze(puml(*CAST, *lines))
    assert (figures(analysis), codes(analysis)) == ({"a": 0.9}, [code])
    assert lines_of(analysis, code) == [4 + len(lines)]


def test_a_note_may_repeat_a_value_or_hold_other_numbers():
    lines = ["U -> B", "' umlrel: count = 2", "note right : count = 2\\nport: 80"]
    assert codes(analyze(puml(*CAST, *lines))) == []


def test_a_value_outside_the_diagram_is_reported():
    analysis = analyze("' umlrel: min_reliability = 0.99\n" + puml(*CAST, "U -> B"))
    assert lines_of(analysis, "value-ignored") == [1]


def test_a_count_in_an_activitys_loop_is_reported():
    assert "count-unused" in codes(analyze(puml("start", "while (3 times)", ":a;", "endwhile")))


def test_prose_about_umlrel_is_no_value():
    lines = ["' checked with umlrel: see the report", "U -> B", "U -> umlrel: x = 1"]
    analysis = analyze(puml(*CAST, *lines), yaml="components: {umlrel: 1}")
    assert (figures(analysis), codes(analysis)) == ({"a": 0.9}, [])


@pytest.mark.parametrize(
    ("header", "yaml", "expected"),
    [
        ("opt 2% chance", "branches: {2% chance: 0.02}", 0.998),
        ("loop retry 3 times", "loops: {retry 3 times: 3}", 0.729),
        ("opt in stock [90%]", "branches: {in stock: 0.5}", 0.95),
    ],
)
def test_a_parameter_file_settles_a_guard(header, yaml, expected):
    analysis = analyze(framed(header), yaml=yaml)
    assert (figures(analysis), codes(analysis)) == ({"a": expected}, [])


def test_a_comment_settles_a_guard():
    text = puml(*CAST, "opt 2% chance", "' umlrel: probability = 0.02", "U -> B", "end")
    assert (figure(text), codes(analyze(text))) == (close(0.998), [])


def test_values_in_notes_and_on_messages():
    notes = ["note over B", "The bank.", "umlrel: reliability = 0.9", "end note"]
    text = puml("actor U", "U -> B", *notes, "U -> B", "note right : umlrel: reliability = 0.5")
    assert (figure(text), codes(analyze(text))) == (close(0.45), [])


def test_a_frame_around_notes_alone_costs_nothing():
    assert codes(analyze(puml(*CAST, "U -> B", "opt x", "note over B : why", "end"))) == []


@pytest.mark.parametrize(
    ("lines", "calls"),
    [
        (["A -> B", "B --> A"], 0),
        (["B --> A"], 1),
        (["A -> B", "B --> A", "B --> A"], 1),
        (["A -> B", "A -> B", "B --> A", "B --> A"], 0),
        (["A -> B", "B -> C", "C --> A"], 1),
        (["A -> B", "B -> B", "B -> C", "B --> A"], 0),
        (["A -> B ++", "return"], 0),
        (["A -> B", "alt 50%", "B --> A", "else", "B --> A", "end"], 0),
        (["A -> B", "alt 50%", "B --> A", "else", "B --> A", "end", "B --> A"], 1),
        (["A -> B", "opt 100%", "B --> A", "end", "B --> A"], 0),
        (["alt 100%", "A -> B", "else", "A -> C", "end", "B --> A"], 0),
        (["alt 0%", "A -> B", "else", "B --> A", "end"], 1),
        (["break 0%", "A -> B", "end", "B --> A"], 1),
    ],
)
def test_a_dashed_arrow_is_a_reply_only_to_an_open_call(lines, calls):
    """Only a call of A can fail, and the first message is one."""
    cast = ["actor U", "participant A", "' umlrel: reliability = 0.5; return_reliability = 1"]
    assert figure(puml(*cast, "U -> A", *lines)) == close(0.5 ** (1 + calls))


def test_a_bar_joins_and_then_forks():
    arrows = ["(*) --> ===a===", "--> x", "--> ===b===", "===a=== --> y", "--> ===b==="]
    arrows += ["===b=== --> z", "--> (*)", "===b=== --> w", "--> (*)"]
    assert figure(puml(*arrows), default_reliability=0.9) == close(0.9**4)
    states = ["state a <<fork>>", "state b <<join>>", "[*] --> a", "a --> x", "a --> y"]
    states += ["x --> b", "y --> b", "b --> z", "b --> w", "z --> [*]", "w --> [*]"]
    assert figure(puml(*states), default_reliability=0.9) == close(0.9**4)


def test_a_ref_calls_the_diagram_of_its_title_in_either_language():
    caller = fenced("actor U", "ref over U : log  in", "ref over U : Log in", language="plantuml")
    analysis = analyze(f"# Buy\n{caller}# Log in\n{fenced(*PAY)}", "a.md")
    assert (figures(analysis), codes(analysis)) == ({"Buy": 0.81, "Log in": 0.9}, [])


def test_a_ref_to_nothing_or_to_several():
    caller = puml("title Buy", *CAST, "U -> B", "ref over U : Pay")
    assert lines_of(analyze(caller), "ref-empty") == [7]
    analysis = analyze(caller + puml("title Pay", "U -> B") * 2)
    assert (lines_of(analysis, "ref-ambiguous"), len(analysis.results)) == ([7], 2)


def test_a_ref_under_its_own_heading_is_no_recursion():
    block = fenced(*CAST, "U -> B", "ref over U : Pay", language="plantuml")
    assert "ref-empty" in codes(analyze(f"# Pay\n{block}", "a.md"))


TWO_VIEWS = (
    puml("title One", "actor U", 'participant "Web server" as W', "U -> W")
    + puml("title Two", 'participant "Web server" as S', "U -> S", "U -> S")
    + puml("title Three", "|Web server|", "start", ":serve;", "stop")
)


@pytest.mark.parametrize("name", ["W", "S", "Web server"])
def test_one_component_for_a_participant_by_any_of_its_names(name):
    yaml = f"components: {{{name}: 0.9}}"
    expected = {"One": 0.9, "Two": 0.81, "Three": 0.9}
    analysis = analyze(TWO_VIEWS, yaml=yaml)
    assert (figures(analysis), codes(analysis)) == (expected, [])
    resource = umlrel.read(source("a.puml", TWO_VIEWS))
    assert figures(umlrel.analyze(resource, parameters=source("v.yaml", yaml))) == expected


def test_an_alias_for_two_participants_is_ambiguous():
    text = TWO_VIEWS + puml('participant "Store" as S', "U -> S")
    assert codes(analyze(text, yaml="components: {S: 0.9}")) == ["name-ambiguous"]


def test_an_alias_that_is_declared_elsewhere():
    analysis = analyze(TWO_VIEWS + puml("U -> W"), yaml="components: {Web server: 0.9}")
    assert (figures(analysis)["a"], codes(analysis)) == (0.9, ["participant-merged"])


def test_namesakes_in_one_diagram_stay_apart():
    text = puml("actor U", 'participant "S" as a', 'participant "S" as b', "U -> a", "a -> b")
    assert figure(text, yaml="components: {a: 0.9, S (b): 0.5}") == close(0.45)


def test_aliases_of_states_and_nodes():
    states = puml('state "Long name" as L', "[*] --> L", "L --> [*]")
    assert figure(states, yaml="components: {L: 0.9}") == 0.9
    chart = "flowchart TD\nA[Scan] --> B[Sort]\n"
    yaml = "components: {A: 0.9, Sort: 0.5}"
    assert figure(chart, "a.mmd", yaml=yaml, flowcharts=True) == close(0.45)


def test_a_diagram_of_participants_gives_their_values_to_the_others():
    assert figure(puml("title Cast", *CAST) + puml("U -> B")) == 0.9


def test_values_of_one_participant_must_agree():
    other = puml("participant B", "' umlrel: reliability = 0.8", "U -> B")
    assert "value-conflict" in codes(analyze(puml(*CAST, "U -> B") + other))


def test_the_diagrams_own_values_may_stand_anywhere():
    one = puml("title One", "' umlrel: share = 25%", *CAST, "U -> B")
    two = puml("title Two", "U -> B", "' umlrel: share = 75%; reliability = 0.5")
    analysis = analyze(one + two)
    assert (analysis.system[0].reliability.lower, codes(analysis)) == (close(0.6), [])


@pytest.mark.parametrize(
    "lines",
    [
        ["sequenceDiagram", "A->>B: x", "end"],
        ["sequenceDiagramm", "A->>B: x"],
        ["sequenceDiagram", "A->>B: x", "%% umlrel: reliabilty = 0.5"],
        ["sequenceDiagram", "A->>B: x", "%% umlrel: reliability 0.5"],
    ],
)
def test_a_broken_diagram_costs_only_itself_and_its_callers(lines):
    caller = fenced("ref over U : Bad", language="plantuml")
    analysis = analyze(f"# Bad\n{fenced(*lines)}# Good\n{fenced(*PAY)}# Calls\n{caller}", "a.md")
    assert figures(analysis) == {"Good": 0.9}
    assert [failure.scenario for failure in analysis.failures] == ["Bad", "Calls"]


def test_a_parameter_file_may_name_what_is_in_a_broken_diagram():
    text = fenced("sequenceDiagram", "A->>B: x", "end") + "# Good\n" + fenced(*PAY)
    assert figures(analyze(text, "a.md", yaml="components: {B: 0.5}")) == {"Good": 0.9}


def test_a_misspelt_value_of_a_participant_withholds_all_results():
    text = puml("participant B", "' umlrel: reliabilty = 0.5", "U -> B") + puml("U -> B")
    assert not analyze(text).results


def test_values_in_a_diagram_without_a_flow_are_reported():
    text = fenced("classDiagram", "class Bank", "%% umlrel: reliability = 0.5") + fenced(*PAY)
    assert "value-ignored" in codes(analyze(text, "a.md"))


CHART = ["flowchart LR", "A --> B"]


def test_a_doubtful_flowchart_is_read_only_if_it_has_values_or_is_asked_for():
    text = "# Chart\n" + fenced(*CHART) + "# Pay\n" + fenced(*PAY)
    analysis = analyze(text, "a.md")
    assert (list(figures(analysis)), codes(analysis)) == (["Pay"], ["flowchart-skipped"])
    assert list(figures(analyze(text, "a.md", flowcharts=True))) == ["Chart", "Pay"]
    resource = umlrel.read(source("a.md", text), flowcharts=True)
    assert list(figures(umlrel.analyze(resource))) == ["Chart", "Pay"]

    for line in ("%% umlrel: reliability = 0.9", "%% umlrel:", "A -->|30%| C"):
        assert analyze("\n".join([*CHART, line]), "a.mmd").results


def test_a_group_values_only_its_own_steps():
    group = ["partition Setup {", "' umlrel: reliability = {}", ":a;", ":b;", "}"]
    text = "".join(
        puml(f"title {value}", "start", *group, "stop").replace("{}", value)
        for value in ("0.9", "0.5")
    )
    assert figures(analyze(text)) == {"0.9": 0.81, "0.5": 0.25}
