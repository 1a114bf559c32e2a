"""The report shows the figures over time, and never fails or lingers for them."""

import pytest

import umlrel
from tests.support.pages import charts, page, rows, words
from tests.support.papyrus import memory
from tests.support.repairable import MACHINE, PAIR
from umlrel.studies.report import gathering


@pytest.fixture(autouse=True)
def no_drawings(monkeypatch):
    monkeypatch.setattr(gathering, "_drawn_by", lambda result: [])


def section(text):
    made = umlrel.report(memory("model.yaml", text))
    assert made.ok
    return page(made.text).get_element_by_id("over-time", None)


@pytest.mark.parametrize("text", [PAIR, MACHINE])
def test_figures_and_curves(text):
    found = section(text)
    figures = {row["Figure"]: row["Value"] for row in rows(found.find(".//table"))}
    assert (figures["Reliability"], figures["MTTF"]) == ("0.843715", "51,500 h")
    assert len(charts(found)) == 2


def test_a_model_without_lifetimes_has_no_such_section():
    assert section("components: {A: 0.9}\nscenarios: {Run: {series: [A]}}") is None


def test_a_refused_figure_is_said_and_is_no_error():
    found = section(PAIR.replace("mttf: 1000 h", "life: {weibull: {shape: 2, scale: 1000 h}}"))
    assert "Refused: cannot give the reliability" in words(found)
    assert "Steady availability" in words(found)


def test_a_large_chain_is_left_out_before_it_is_built():
    parts = [f"P{number}: {{mttf: {1000 + number} h, mttr: 10 h}}" for number in range(14)]
    names = ", ".join(f"P{number}" for number in range(14))
    text = f"components: {{{', '.join(parts)}}}\nscenarios: {{Run: {{parallel: [{names}]}}}}"
    assert "'Run' are left out, as they would slow this page" in words(section(text))


def test_a_machine_without_a_run_meets_no_requirement_on_runs():
    assert not umlrel.report(memory("model.yaml", MACHINE), min_reliability=0.1).ok
