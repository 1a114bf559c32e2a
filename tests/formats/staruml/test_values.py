"""Values and structure in a .mdj file."""

import pytest

import umlrel
from tests.formats.staruml.projects import Diagram, Project
from tests.support import close
from umlrel.formats.staruml.mdj import LOADER


@pytest.fixture
def project():
    return Project()


@pytest.fixture
def run(project):
    return project.activity("Run", "* a .")


def is_taken(project):
    return LOADER.is_meant_for_us(project.source())


WAYS = {
    "string": lambda run, a: a.tag(Reliability="75%"),
    "hidden": lambda run, a: a.add("Tag", "reliability", "tags", kind="hidden", value="0.75"),
    "number": lambda run, a: a.add("Tag", "reliability", "tags", kind="number", number=0.75),
    "field": lambda run, a: a.tag(**{"failure.occurrenceProb": 0.25}),
    "umlrel": lambda run, a: a.tag(umlrel="failure_probability = 0.25"),
    "documentation": lambda run, a: a.set(documentation="Slow.\numlrel: reliability = 0.75"),
    "note": lambda run, a: run.note("umlrel: reliability = 0.75", a),
}


@pytest.mark.parametrize("way", WAYS)
def test_where_a_value_may_be(project, run, way):
    run.node("a").tag(author="me 2", kind="draft").set(documentation="Made with umlrel 2")
    assert not is_taken(project)
    WAYS[way](run, run.node("a"))
    assert project.reliability() == close(0.75)
    assert not project.analyze().diagnostics
    assert is_taken(project)


def test_a_number_keeps_its_digits(project, run):
    run.node("a").add("Tag", "reliability", "tags", kind="number", number="DIGITS")
    text = project.text().replace('"DIGITS"', "0.999999999999999999")
    (result,) = umlrel.analyze(umlrel.Source("a.mdj", {"a.mdj": text.encode()})).results
    assert result.failure_probability.lower == close(1e-18)


def test_stereotypes(project, run):
    definition = project.add("UMLProfile", "DAM").add("UMLStereotype", "DaConnector")
    talk = project.rate(A=1, B=0.9).sequence()
    talk.send("A", "B", 100, stereotype=definition).tag(reliability=0.5)
    run.node("a").set(stereotype="0.8")
    assert "0.8 as its stereotype" in project.messages("reliabilities-unused")
    figures = project.figures(reliabilities_from="stereotype")
    assert figures == {"Run": close(0.8), "Talk": close(0.5 * 0.9)}


def test_a_note_with_no_link_is_on_its_diagram(project, run):
    run.rate(a=0.9).note("umlrel: share = 0.25")
    project.activity("Other", "* b .").rate(b=0.5).element.tag(share=0.75)
    assert project.analyze().system[0].reliability.lower == close(0.25 * 0.9 + 0.75 * 0.5)


def test_a_note_whose_link_leads_nowhere_is_an_error(project, run):
    note = run.rate(a=0.9).note("umlrel: probability = 0.25")
    run.view("UMLNoteLinkView", tail=note, head={"$ref": "gone"})
    (problem,) = project.said("dangling-reference")
    assert problem.location.line == project.line_of(note, "text")


def test_a_mistake_is_reported_at_its_line(project, run):
    action = run.node("a").tag(author="me").set(documentation="umlrel: reliabilty = 0.9")
    (problem,) = project.said("comment-unknown")
    assert problem.location.line == project.line_of(action, "documentation")


@pytest.mark.parametrize(
    "misplace",
    [
        lambda a: a.set(body="umlrel: reliability = 0.5"),
        lambda a: a.add("UMLConstraint", "c", specification="umlrel: reliability = 0.5"),
        lambda a: a.tag(remark="umlrel: reliability = 0.5"),
        lambda a: a.add("Tag", "unreliability", "tags", kind="number", value="0.5"),
        lambda a: a.add("Tag", "reliability", "tags", kind="string", number=0.5),
        lambda a: a.project.add("ERDDataModel", "Data").tag(reliability=0.5),
    ],
)
def test_a_value_that_is_not_used_is_reported(project, run, misplace):
    misplace(run.node("a"))
    assert project.said("value-ignored")


@pytest.mark.parametrize("way", ["deployment", "artifact", "owned", "drawn", "tag", "instance"])
def test_the_ways_to_deploy(project, way):
    rack = project.component("Rack", kind="UMLNode").tag(ssAvail=0.8)
    owner = rack if way == "owned" else project.model
    server = project.components["B"] = owner.add("UMLComponent", "B").tag(reliability=0.9)
    if way == "deployment":
        server.add("UMLDeployment", source=server, target=rack)
    elif way == "artifact":
        jar = project.model.add("UMLArtifact", "b.jar")
        jar.add("UMLDependency", source=jar, target=server, stereotype="manifest")
        jar.add("UMLDeployment", source=jar, target=rack)
    elif way == "drawn":
        diagram = Diagram(project.model, "UMLDeploymentDiagram")
        diagram.shape(rack, 0, 0, 300, 300)
        diagram.shape(server, 20, 40)
    elif way == "tag":
        server.tag(host=rack)
    elif way == "instance":
        instance = project.model.add("UMLNodeInstance", "one", classifier=rack)
        server.add("UMLDeployment", source=server, target=instance)
    project.rate(A=1).sequence().send("A", "B", 100)
    assert project.reliability() == close(0.9 * 0.8)
    assert bool(project.said("export-recovered")) == (way == "drawn")


def test_a_communication_path_and_a_dependency_are_connectors(project):
    parts = project.rate(A=1, B=1, C=1).components
    for name in "AB":
        node = project.component(f"Host {name}", kind="UMLNode")
        node.add("UMLDeployment", source=parts[name], target=node)
    parts["Host A"].join("UMLCommunicationPath", parts["Host B"]).tag(reliability=0.9)
    parts["B"].add("UMLDependency", source=parts["B"], target=parts["C"]).tag(reliability=0.8)
    talk = project.sequence()
    for y, (sender, receiver) in enumerate(["AB", "BC", "CB", "BA"]):
        talk.send(sender, receiver, 100 + y)
    assert project.reliability() == close(0.9 * 0.8 * 0.9)
