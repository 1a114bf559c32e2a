"""Our packages, and results as an instance of one."""

import pytest
from pyecore.ecore import EPackage

import umlrel
from tests.support import close
from tests.support.resources import reloaded


def test_the_metamodels_are_packages_by_their_namespaces():
    packages = umlrel.metamodels()
    assert sorted(package.name for package in packages.values()) == [
        "pcm",
        "results",
        "stereotypes",
        "uml",
    ]
    for namespace, package in packages.items():
        assert isinstance(package, EPackage) and package.nsURI == namespace
        assert all(eclass.ePackage is package for eclass in package.eClassifiers)
    packages.clear()
    assert len(umlrel.metamodels()) == 4


def test_results_save_and_reload(model, tmp_path):
    run = model.activity("Run", "* A B .").rate(A=0.9)
    analysis = umlrel.analyze(model.source(), default_reliability=(0.5, 0.8))
    resource = umlrel.results_resource(analysis)
    for each in (resource, reloaded(resource, tmp_path / "results.xmi")):
        (root,) = each.contents
        assert root.eClass.ePackage is umlrel.metamodels()["urn:umlrel:results:1"]
        (result,) = root.results
        assert (result.scenario, result.element) == ("Run", run.id)
        assert [result.reliability.lower, result.reliability.upper] == close([0.45, 0.72])
        assert [note.severity for note in root.diagnostics] == ["assumption"]
        assert result.eURIFragment() == "//@results.0"


def test_only_an_analysis_has_results(model):
    with pytest.raises(TypeError, match="not a Source"):
        umlrel.results_resource(model.source())
