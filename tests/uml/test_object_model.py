"""A model that is copied into objects means what its file means, and can be edited."""

import pytest

import umlrel
from tests.support import CORPUS, ROOT, SAMPLES, close
from umlrel.formats.uml_xmi.model import XmiModel
from umlrel.model.sources import LoadOptions
from umlrel.uml.copying import copy_model
from umlrel.uml.metamodel import UML
from umlrel.uml.object_model import ObjectModel, add_value
from umlrel.uml.transform import transform

FIXTURES = ROOT / "tests" / "fixtures"
FILES = [
    *sorted(set(FIXTURES.glob("*.*")) - {FIXTURES / "umbrello_widgets.xmi"}),  # it holds no UML
    *sorted(SAMPLES.glob("*.uml")),
    *sorted(CORPUS.glob("uml/papyrus/*.uml")),
]


def outcome(uml_model):
    """The results and diagnostics of a model, or why it is refused."""
    try:
        analysis = umlrel.analyze(transform(uml_model, LoadOptions()), default_reliability=0.99)
    except umlrel.UmlrelError as problem:
        return [], list(problem.diagnostics)
    results = [(result.id, result.scenario, result.reliability) for result in analysis.results]
    return results, list(analysis.diagnostics)


def reliability(uml_model):
    [(_, _, bounds)], _ = outcome(uml_model)
    return bounds.lower


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_a_copy_has_the_figures_and_diagnostics_of_its_file(path):
    source = umlrel.Source(str(path))
    assert outcome(copy_model(XmiModel(source))) == outcome(XmiModel(source))


def test_a_copy_owns_its_elements_while_the_file_builds_only_what_is_asked(model):
    model.component("Server").add("ownedOperation", name="serve")
    model.activity("Run", "* a .")
    lazy = XmiModel(model.source())
    assert not lazy.owner(lazy.all("Activity")[0]).packagedElement

    (root,) = copy_model(lazy).roots
    server, run = root.packagedElement
    assert (root.name, server.ownedOperation[0].name, run.eContainer()) == ("Design", "serve", root)


@pytest.mark.parametrize("lost", ["edge", "base"])
def test_a_reference_that_leads_nowhere_is_still_an_error_in_the_copy(model, lost):
    run = model.activity("Run", "* a .").rate(a=0.9)
    if lost == "edge":
        run.edges["a", "."].attributes["target"] = "gone"
    else:
        attributes = model.applications[0].attributes
        attributes.update({name: "gone" for name in attributes if name.startswith("base_")})
    _, diagnostics = outcome(copy_model(XmiModel(model.source())))
    errors = [found for found in diagnostics if found.severity == "error"]
    assert [found.code for found in errors] == ["dangling-reference"]
    assert "'gone' is not in model.uml" in errors[0].message


def test_elements_that_are_added_to_a_copy_need_no_origin(model):
    model.activity("Run", "* a .").rate(a=0.9)
    copy = copy_model(XmiModel(model.source()))
    (run,) = copy.all("Activity")

    def add(feature, uml_class, **values):
        element = UML.maker(UML.classes[uml_class])()
        vars(element).update(values)
        add_value(run, UML.features(run.eClass)[feature], element)
        return element

    last_edge = run.edge[-1]
    extra = add("node", "Action", name="extra")
    add("edge", "ControlFlow", source=extra, target=last_edge.target)
    last_edge.target = extra
    add("ownedComment", "Comment", body="umlrel: reliability = 0.5", annotatedElement=[extra])
    assert reliability(ObjectModel(copy.roots, copy.records)) == close(0.9 * 0.5)


def test_a_diagram_without_an_id_is_known_by_its_path(model):
    model.component("Server")
    model.activity("Run", "* a .")
    copy = copy_model(XmiModel(model.source()))
    del copy.records.origins[copy.all("Activity")[0]]
    [(result_id, _, _)], _ = outcome(ObjectModel(copy.roots, copy.records))
    assert result_id == "/0/@packagedElement.1"


def test_a_number_is_seen_in_a_comment_that_names_its_element_with_a_file(model):
    run = model.activity("Run", "* ?d a .", "?d .")
    comment = model.add("ownedComment", "Comment", body="0.3")
    comment.add("annotatedElement", href=f"model.uml#{run.edges['?d', 'a'].id}")
    assert "probabilities-unused" in model.codes()
