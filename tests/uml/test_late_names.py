"""Names that are worked out when they are asked for."""

import copy
import gc
import pickle
import threading
import weakref
from dataclasses import replace

import pytest

import umlrel
from tests.support.papyrus import Model
from umlrel.model.elements import Element
from umlrel.model.late import late
from umlrel.uml.places import GraphPlaces
from umlrel.xmi.document import Document

BRANCH = "the decision after 'Scan' -> Ship"


def shop():
    model = Model()
    model.activity("Run", "* Scan ? 0.25 Ship & .", "? Refund &")
    return model


def branch_of(model):
    return next(element for element in model.elements if element.kind == "branch")


def test_a_plain_run_describes_no_unnamed_node(monkeypatch):
    monkeypatch.delattr(GraphPlaces, "__init__")  # so that any description would fail
    assert shop().reliability(default_reliability=0.9) == pytest.approx(0.81)


def test_a_parameter_file_finds_a_branch_by_its_place():
    values = f'branches: {{"{BRANCH}": 0.5}}\ncomponents: {{Ship: 0.8}}'
    assert shop().reliability(values) == pytest.approx(0.9)


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_of_a_model_has_its_names_and_no_xml(copied):
    model = copied(umlrel.load(shop().source()))
    branch = branch_of(model)
    assert (type(branch), branch.name) == (Element, BRANCH)
    assert model.values[branch, "probability"].name == BRANCH
    result = umlrel.analyze(model, default_reliability=0.9).results[0]
    assert result.reliability.lower == pytest.approx(0.81)


def test_replace_keeps_the_fields_that_were_not_yet_asked_for():
    branch = replace(branch_of(umlrel.load(shop().source())), actor=True)
    assert (branch.name, branch.actor) == (BRANCH, True)
    assert f"Run::{BRANCH}" in branch.aliases


def test_names_are_those_of_the_file_as_it_was_loaded(tmp_path):
    path = shop().save(tmp_path)
    model = umlrel.load(path)
    path.write_text("\n\n" + path.read_text().replace("Scan", "Weigh"))
    expected = branch_of(umlrel.load(shop().source()))
    branch = branch_of(model)
    assert (branch.name, branch.location.line) == (BRANCH, expected.location.line)


def test_an_analysis_holds_no_xml(monkeypatch):
    opened = weakref.WeakSet()
    refresh = Document.refresh
    monkeypatch.setattr(Document, "refresh", lambda self: opened.add(self) or refresh(self))
    model = umlrel.load(shop().source())
    analysis = umlrel.analyze(model, default_reliability=0.9)
    assert opened
    del model
    gc.collect()
    assert analysis.results
    assert not opened


def test_threads_work_out_late_fields_in_turn():
    steps = []

    class Record:
        def _first(self):
            rival.start()
            rival.join(0.05)
            steps.append("first")

        first = late(_first)
        second = late(lambda self: steps.append("second"))

    record = Record()
    rival = threading.Thread(target=lambda: record.second)
    assert record.first is None
    rival.join()
    assert steps == ["first", "second"]
