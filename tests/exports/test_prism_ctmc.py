"""Storm finds in an exported continuous-time chain the figures that its comments state."""

import json
import re

import pytest

import umlrel
from tests.support import SAMPLES, close
from tests.support.papyrus import memory
from tests.support.repairable import MACHINE, MTTF, PAIR

MODELS = {
    "pair": PAIR,
    "machine": MACHINE,
    "station": (SAMPLES / "pump_station.yaml").read_text().replace("Pumping", "Run"),
    "never repaired": PAIR.replace("mttr: 10 h", "dormancy: 0, coverage: 0.9"),
    "shared part": """
components:
  A: {mttf: 100 h, mttr: 9 h}
  B: {mttf: 200 h, mttr: 5 h}
  C: {mttf: 300 h, mttr: 7 h, replicas: 3, required: 2, repair_crews: 1}
scenarios:
  Run: {parallel: [{series: [A, B]}, {series: [A, C]}, {series: [B, C]}]}
""",
}


def exported(text, **options):
    source = memory("model.yaml", text)
    return umlrel.export(source, "prism-ctmc", scenarios="Run", mission_time="200 h", **options)


def stated(text):
    found = re.findall(r"^// ([PSR].*\]) is ([\d.e+-]+): ", text, re.MULTILINE)
    return {question: float(answer) for question, answer in found}


@pytest.mark.parametrize("name", MODELS)
def test_storm_confirms_every_figure(name, tmp_path):
    stormpy = pytest.importorskip("stormpy")
    text = exported(MODELS[name]).text
    (path := tmp_path / "chain.sm").write_text(text, "utf-8")
    program = stormpy.parse_prism_program(str(path), prism_compatibility=True)
    answers = stated(text)
    assert len(answers) == (4 if name == "never repaired" else 6)
    questions = stormpy.parse_properties("; ".join(answers), program)
    model = stormpy.build_model(program, questions)
    exact = stormpy.build_model[stormpy.Rational](program, questions)
    for question, (wording, answer) in zip(questions, answers.items(), strict=True):
        # Storm's floats stop early on stiff chains, and its rationals take no time bound.
        chain = model if "200.0" in wording else exact
        found = stormpy.model_checking(chain, question).get_value(chain.initial_states[0])
        assert float(found) == close(answer, 1e-5), wording


def test_a_pair_is_the_textbook_s_chain(tmp_path):
    umlrel.export(memory("pair.yaml", PAIR), output=tmp_path / "pair.sm")
    text = (tmp_path / "pair.sm").read_text()
    assert "[] s1=1 -> 0.001:(s1'=2) + 0.1:(s1'=0);" in text
    assert stated(text)['R{"hours"}=? [ F "down" ]'] == close(MTTF, 1e-9)


def test_ranges_are_at_their_worse_ends_and_distributions_at_their_means():
    made = exported(
        PAIR.replace("1000 h", "'[1000, 3000] h'").replace("10 h", "'uniform(5, 15) h'")
    )
    assert stated(made.text) == stated(exported(PAIR).text)
    assert "is uncertain, and is taken as 1000.0." in made.text
    assert "export-one-case" in [note.code for note in made.diagnostics]


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ("life: {weibull: {shape: 2, scale: 9 h}}", "the Weibull life of 'Unit'"),
        ("mttf: 1000 h, mttr: 1 h, proof_test: 1 yr", "the proof test of 'Unit'"),
        ("availability: 0.9", "the bare availability of 'Unit'"),
        ("reliability: 0.9", "no part with a lifetime"),
        ("mttf: 9 h, mttr: 1 h, diagnostic_coverage: 0.5, replicas: 999", "50,000 states"),
    ],
)
def test_what_no_ctmc_holds_is_refused_by_name(values, said):
    with pytest.raises(umlrel.UmlrelError, match=said):
        exported(PAIR.replace("mttf: 1000 h, mttr: 10 h, replicas: 2", values))


def test_a_name_cannot_leave_its_comment():
    text = exported(PAIR.replace("Unit", json.dumps("a\nendmodule"))).text
    assert len(re.findall("^ *endmodule", text, re.MULTILINE)) == 1
