"""Results as comment lines and captions."""

import pytest

import umlrel
from tests.formats.text_diagrams.support import PAY, codes, fenced, figures, puml, source
from tests.support import SAMPLES

STEPS = ("actor U", "U -> Bank : pay", "' umlrel: reliability = 0.75")
RESULT = [
    "umlrel result (format 1)",
    "  method = cheung",
    "  reliability = 0.75",
    "  failure_probability = 0.25",
    "  assumptions = 0",
]
IN_PLANTUML = [f"'> {line}" for line in RESULT]
IN_MERMAID = [f"%%> {line}" for line in RESULT]
PAID = [line.replace("0.9", "0.75") for line in PAY]


def annotated(text, name="a.puml", files=None, **options):
    return umlrel.annotation(source(name, text, **(files or {})), **options).data.decode()


def test_results_go_before_the_end_of_a_plantuml_diagram():
    assert annotated(puml(*STEPS)) == puml(*STEPS, *IN_PLANTUML)


@pytest.mark.parametrize("prefix", ["", "  ", "> ", ">   "])
def test_results_go_at_the_end_of_a_mermaid_block_with_its_prefix(prefix):
    expected = fenced(*PAID, *IN_MERMAID, prefix=prefix)
    assert annotated(fenced(*PAID, prefix=prefix), "a.md") == expected


def test_a_file_without_a_last_line_ending_keeps_none():
    once = annotated("\r\n".join(PAID), "a.mmd")
    assert once == "\r\n".join([*PAID, *IN_MERMAID]) == annotated(once, "a.mmd")


def test_results_are_replaced_and_never_read():
    stale = puml(*STEPS, *IN_PLANTUML).replace("umlrel: reliability = 0.75", "nothing")
    made = umlrel.annotation(source("a.puml", stale))
    assert codes(made.analysis) == ["missing-reliability", "no-values"]
    assert b"0.75" not in made.data and b"no values" in made.data


def test_what_was_added_below_the_results_stays():
    edited = puml(*STEPS, *IN_PLANTUML, "'> mine", "U -> U")
    assert annotated(edited) == puml(*STEPS, "'> mine", "U -> U", *IN_PLANTUML)


def test_only_a_diagram_that_was_not_asked_for_keeps_its_result():
    other = puml("title Other", *STEPS, "'> umlrel result (format 1)", "'>   method = old")
    assert "method = old" in annotated(puml(*STEPS) + other, scenarios="a")
    broken = other.replace("actor U", "loop 3..1\nU -> U\nend")
    assert "method = old" not in annotated(puml(*STEPS) + broken)


def test_a_flowchart_that_is_no_longer_read_loses_its_result():
    text = fenced("flowchart LR", "A --> B") + fenced(*PAY)
    both = annotated(text, "a.md", flowcharts=True, caption=True)
    assert both.count("umlrel result") == 2
    assert annotated(both, "a.md") == annotated(text, "a.md")


@pytest.mark.parametrize(
    ("name", "text", "caption"),
    [
        ("a.puml", puml(*STEPS), "caption Reliability 0.750000 (umlrel)"),
        ("a.puml", puml("caption Mine", *STEPS), "footer Reliability 0.750000 (umlrel)"),
        (
            "a.puml",
            puml(*STEPS, "Bank -> Vault").replace("0.75", "[0.5..0.75]"),
            "caption Reliability 0.500000 to 0.750000, with 1 assumption (umlrel)",
        ),
        ("a.puml", puml("A -> B"), "caption Reliability unknown, no values (umlrel)"),
        ("a.mmd", "\n".join(PAID), "Note over U,Bank: Reliability 0.750000 (umlrel)"),
        (
            "a.mmd",
            'stateDiagram\nstate "On" as A\n%% umlrel: reliability = 0.75\n[*] --> A\nA --> [*]\n',
            "note right of A : Reliability 0.750000 (umlrel)",
        ),
        (
            "a.mmd",
            "flowchart TD\n%% umlrel:\nA --> B\n",
            'subgraph umlrel_result ["Reliability unknown, no values (umlrel)"]; end',
        ),
    ],
)
def test_a_caption_is_added_replaced_and_removed(name, text, caption):
    shown = annotated(text, name, caption=True)
    assert caption in shown.splitlines()
    assert annotated(shown, name, caption=True) == shown
    assert annotated(shown, name) == annotated(text, name)


def test_a_caption_hides_nothing_and_is_only_for_text():
    crowded = puml("caption a", "right footer b", "header c", "legend d", *STEPS)
    for model, code in (
        (source("a.puml", crowded), "write-unsafe"),
        (SAMPLES / "shop.uml", "unsupported"),
    ):
        with pytest.raises(umlrel.UmlrelError) as raised:
            umlrel.annotation(model, caption=True)
        assert codes(raised.value) == [code]


def test_a_diagram_that_is_included_whole_is_not_written():
    text = "[plantuml]\n----\ninclude::pay.puml[]\n----\n"
    made = umlrel.annotation(source("a.adoc", text, pay_puml=puml(*STEPS)))
    assert (made.data.decode(), codes(made.analysis)) == (text, ["result-elsewhere"])
    assert made.analysis.diagnostics[0].location.file == "pay.puml"


def test_a_diagram_that_includes_a_part_is_written():
    files = {"steps_iuml": "\n".join(STEPS)}
    expected = puml("!include steps.iuml", *IN_PLANTUML)
    assert annotated(puml("!include steps.iuml"), files=files) == expected
    for end in ("----\n", "\nProse\n"):
        start = "[plantuml]\n----\n" if end == "----\n" else "[plantuml]\n"
        start += "title Pay\ninclude::steps.iuml[]\n"
        results = "".join(f"{line}\n" for line in IN_PLANTUML)
        assert annotated(start + end, "a.adoc", files) == start + results + end


def test_the_results_in_an_included_file_are_not_read():
    files = {"pay_puml": annotated(puml(*STEPS), caption=True)}
    analysis = umlrel.analyze(source("a.puml", puml("!include pay.puml"), **files))
    assert (figures(analysis), analysis.diagnostics) == ({"a": 0.75}, ())
