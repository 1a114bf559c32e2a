"""Every call that takes a model takes a resource, as it is after the caller's edits."""

import pytest

import umlrel
from tests.support import close
from tests.support.papyrus import memory
from tests.support.resources import find, reloaded, tag_of


@pytest.fixture
def path(model, tmp_path):
    run = model.activity("Run", "* a b .")
    run.partition("A", "a", represents=model.component("A", 0.9))
    run.partition("B", "b", represents=model.component("B", 0.8))
    return model.save(tmp_path)


@pytest.fixture(params=["resource", "root"])
def edited(request, path):
    """The model with A at 0.5, so that its reliability is 0.4 where the file's is 0.72."""
    resource = umlrel.read(path)
    tag_of(find(resource, "Component", "A"), "reliability").value = "0.5"
    return resource if request.param == "resource" else resource.contents[0]


def test_the_calls_that_analyse(edited):
    assert umlrel.analyze(edited).results[0].reliability.lower == close(0.4)
    assert umlrel.analyze(umlrel.load(edited)).results[0].reliability.lower == close(0.4)
    assert umlrel.graph(edited).graph["reliability"] == close(0.4)
    assert "is 0.4" in umlrel.export(edited, "prism").text
    assert "0.400000" in umlrel.report(edited).text
    assert "0.5" in umlrel.parameter_template(umlrel.inspect(edited))
    assert umlrel.sensitivity(edited).results[0].reliability == close(0.4)
    points = umlrel.sweep(edited, {"B": [0.2, 1]}).points
    assert [point.result.reliability.lower for point in points] == close([0.1, 0.5])
    evaluator = umlrel.evaluator(edited)
    assert sorted(float(parameter.value) for parameter in evaluator.parameters) == [0.5, 0.8]


def test_parameter_files_are_laid_over_it(edited):
    values = memory("values.yaml", "components: {B: 0.6}")
    assert umlrel.analyze(edited, parameters=values).results[0].reliability.lower == close(0.3)


def test_optimize(edited):
    costs = "components: {A: {cost: 1, max_replicas: 2}, B: {cost: 1, max_replicas: 2}}"
    optimum = umlrel.optimize(edited, parameters=memory("costs.yaml", costs), max_cost=3)
    assert optimum.best.reliability.lower == close((1 - 0.5**2) * 0.8)


def test_compare_with_the_file_and_with_a_parameter_file(edited, path):
    def figures(designs):
        compared = umlrel.compare(designs).designs
        return [design.analysis.results[0].reliability.lower for design in compared]

    assert figures([path, edited]) == close([0.72, 0.4])
    assert figures([umlrel.read(path), edited]) == close([0.72, 0.4])
    assert figures([edited, memory("change.yaml", "components: {B: 1}")]) == close([0.4, 0.5])


def test_check_judges_each_variant_of_one_file_in_the_workers(edited, path):
    check = umlrel.check([path, umlrel.read(path), edited], min_reliability=0.7, jobs=2)
    assert [case.status for case in check.cases] == ["passed", "passed", "failed"]


def test_the_files_baseline_holds_for_the_resource(path, run, tmp_path):
    baseline = tmp_path / "baseline.json"
    run("analyze", path, "-o", baseline)
    resource = reloaded(umlrel.read(path), tmp_path / "elsewhere.xmi")
    assert umlrel.check(resource, baseline=baseline).passed
    tag_of(find(resource, "Component", "A"), "reliability").value = "0.89"
    check = umlrel.check([path, resource], baseline=baseline)
    assert [case.status for case in check.cases] == ["passed", "failed"]


def test_no_output_replaces_the_file_that_it_was_read_from(edited, path):
    with pytest.raises(umlrel.UmlrelError, match="would be lost"):
        umlrel.export(edited, "prism", path)


def test_what_is_no_model_is_refused(path):
    resource = umlrel.read(path)
    with pytest.raises(umlrel.UmlrelError, match="eRoot"):
        umlrel.analyze(find(resource, "Activity", "Run"))
    with pytest.raises(umlrel.UmlrelError, match="has no"):
        umlrel.analyze(umlrel.results_resource(umlrel.analyze(path)))
    resource.remove(resource.contents[0])
    with pytest.raises(umlrel.UmlrelError, match="the resource is empty"):
        umlrel.analyze(resource)
    with pytest.raises(umlrel.UmlrelError, match="only a UML or Palladio model"):
        umlrel.read(memory("m.yaml", "components: {A: 0.9}\nscenarios: {Run: {block: A}}\n"))
