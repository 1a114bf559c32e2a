"""The figures over time are written back, and never read again."""

import re

import pytest

import umlrel
from tests.support import close
from tests.support.papyrus import memory
from tests.support.repairable import (
    DOWN,
    FREQUENCY,
    MACHINE,
    MTTF,
    PAIR,
    VALUES,
    down_at,
    in_uml,
    reliability,
)

CALC = "(expr=$out,source=calc)"
SLOTS = {
    **dict.fromkeys(("reliability", "unreliability", "ssAvail", "instAvail"), CALC),
    "failure": {"MTTF": CALC, "occurrenceRate": CALC},
}
SOURCES = {
    "pair.yaml": PAIR,
    "machine.yaml": MACHINE,
    "pair.puml": "@startuml\nactor User\nUser -> Unit: work\n@enduml\n",
    "pair.mmd": "sequenceDiagram\nactor User\nUser->>Unit: work\n",
    "pair.uml": in_uml(**SLOTS).xml(),
}


def annotated(name, text, **options):
    made = umlrel.annotation(memory(name, text), mission_time="20 h", **options)
    assert made.analysis.ok, made.analysis.diagnostics
    return made.data.decode()


def slots(text):
    found = re.findall(r"<(\w+)>\(value=([^,]+),expr=\$out", text)
    return {tag: float(value) for tag, value in found}


@pytest.mark.parametrize("name", SOURCES)
def test_every_format_gets_the_figures_once_and_gives_them_again(name):
    values = {"parameters": memory("v.yaml", VALUES)} if name.endswith(("puml", "mmd")) else {}
    once = annotated(name, SOURCES[name], lifetime=True, **values)
    written = dict(re.findall(r"(\w+) = ([\d.e-]+)", once.partition("method = lifetime")[2]))
    assert float(written["mttf_hours"]) == close(MTTF, 1e-9)
    assert float(written["reliability"]) == close(reliability(20), 1e-9)
    assert annotated(name, once, lifetime=True, **values) == once
    if name != "pair.uml":  # which keeps the unit that a slot was given
        assert annotated(name, once, **values) == annotated(name, SOURCES[name], **values)


def test_dam_s_slots_get_the_figures_over_time_in_their_units():
    written = annotated("pair.uml", SOURCES["pair.uml"], lifetime=True)
    expected = {
        "reliability": reliability(20),
        "unreliability": 1 - reliability(20),
        "ssAvail": 100 * (1 - DOWN),
        "instAvail": 1 - down_at(20),
        "MTTF": MTTF,
        "occurrenceRate": FREQUENCY,
    }
    assert slots(written) == {tag: close(value, 1e-9) for tag, value in expected.items()}
    assert "source=calc,unit=fail_hr)</occurrenceRate>" in written


def test_without_the_flag_only_the_slots_that_no_run_answers_get_figures_over_time():
    written = slots(annotated("pair.uml", SOURCES["pair.uml"]))
    assert written["MTTF"] == close(1500, 1e-6)
    assert written["instAvail"] == close(1 - down_at(20), 1e-9)
    assert written["occurrenceRate"] == close(FREQUENCY, 1e-9)
    assert "method = lifetime" not in annotated("pair.uml", in_uml(ssAvail=CALC).xml())


def test_a_range_in_a_slot_with_a_unit_of_its_own():
    model = in_uml("([1000..2000],hrs)", failure={"occurrenceRate": "(unit=fail_yr,source=calc)"})
    once = annotated("pair.uml", model.xml())
    greatest = re.search(r"statQ=max,value=([^,]+),source=calc,unit=fail_yr", once)[1]
    assert float(greatest) == close(8760 * FREQUENCY, 1e-6)
    assert annotated("pair.uml", once) == once


def test_a_stale_value_of_ours_goes_but_that_of_another_tool_stays():
    per_run = {"parameters": memory("v.yaml", "components: {Unit: 0.9}")}
    theirs = in_uml(instAvail="(value=0.5,expr=$out,source=calc)").xml()
    assert slots(annotated("pair.uml", theirs, **per_run)) == {"instAvail": 0.5}
    assert slots(annotated("pair.uml", annotated("pair.uml", theirs), **per_run)) == {}


def test_a_refusal_is_an_error_only_where_the_figures_were_asked_for():
    source = memory("pair.uml", in_uml(instAvail=CALC).xml())
    ageing = memory("v.yaml", "components: {Unit: {life: {weibull: {shape: 2, scale: 9 h}}}}")
    options = {"parameters": ageing, "mission_time": "20 h"}
    unasked = umlrel.annotation(source, **options).analysis
    assert unasked.ok and "lifetime-left-out" in [note.code for note in unasked.diagnostics]
    assert not umlrel.annotation(source, lifetime=True, **options).analysis.ok


def test_a_machine_with_rates_gets_its_figures_unasked_and_no_figure_of_a_run(run, tmp_path):
    (path := tmp_path / "machine.yaml").write_text(MACHINE)
    result = run("annotate", path, "--in-place")
    assert result.exit_code == 0 and "51,500 h" in result.stdout
    assert re.findall(r"method = \w+", path.read_text()) == ["method = lifetime"]
    assert umlrel.annotate(path, in_place=True).results == ()


def test_a_resource_gets_a_comment_and_the_results_model_has_the_figures():
    resource = umlrel.read(in_uml().source())
    analysis = umlrel.annotate(resource, in_place=True, lifetime=True)
    bodies = [getattr(one, "body", None) for one in resource.contents[0].eAllContents()]
    assert any("method = lifetime" in body for body in bodies if isinstance(body, str))
    (over_time,) = umlrel.results_resource(analysis).contents[0].overTime
    figures = {figure.name: figure.lower for figure in over_time.figures}
    assert figures["mttf_hours"] == close(MTTF, 1e-9)


def test_no_slot_keeps_a_check_from_passing():
    for text in (SOURCES["pair.uml"], annotated("pair.uml", SOURCES["pair.uml"], lifetime=True)):
        analysis = umlrel.analyze(memory("pair.uml", text), mission_time="20 h", repair=True)
        assert analysis.diagnostics == ()
    required = memory("pair.uml", in_uml(instAvail="(value=0.5,source=req)").xml())
    notes = umlrel.analyze(required, mission_time="20 h", repair=True).diagnostics
    assert [note.code for note in notes] == ["value-ignored"]
