"""A lack of memory is never taken for a bad file or plugin: the run would go on without it."""

from concurrent.futures import Future

import pytest

import umlrel
from tests.support import SAMPLES
from umlrel.formats.uml_xmi import LOADER
from umlrel.model.diagnostics import Log
from umlrel.model.sources import Source
from umlrel.pipeline import cluster
from umlrel.pipeline.discovery import discover
from umlrel.pipeline.jobs import Job
from umlrel.plugins import entry_points


def exhausted(*arguments, **options):
    raise MemoryError


def test_a_search_does_not_pass_over_a_model(monkeypatch, tmp_path):
    (tmp_path / "shop.uml").write_bytes((SAMPLES / "shop.uml").read_bytes())
    monkeypatch.setattr(type(LOADER), "confidence", exhausted)
    with pytest.raises(MemoryError):
        discover([tmp_path], [], Log())


def test_a_plugin_is_not_called_broken(monkeypatch):
    monkeypatch.setattr(entry_points, "_loaded", exhausted)
    with pytest.raises(MemoryError):
        entry_points.load_all("dialects", Log())


def test_a_workbook_is_not_called_damaged(monkeypatch, tmp_path):
    path = tmp_path / "values.xlsx"
    path.write_bytes(umlrel.parameter_file(umlrel.inspect(SAMPLES / "shop.uml"), ".xlsx"))
    monkeypatch.setattr("openpyxl.load_workbook", exhausted)
    with pytest.raises(MemoryError):
        umlrel.load(SAMPLES / "shop.uml", parameters=path)


def test_a_report_does_not_go_on(monkeypatch):
    monkeypatch.setattr("umlrel.studies.report.gathering.picture", exhausted)
    with pytest.raises(MemoryError):
        umlrel.report(SAMPLES / "shop.uml")


def test_a_cluster_names_the_cause():
    future = Future()
    future.set_exception(MemoryError())
    (case,) = cluster._result(future, Job(Source("a.uml"), True, b"", None)).check.cases
    assert (case.status, [note.code for note in case.diagnostics]) == ("error", ["worker-memory"])
