"""Values in tags, notes and stereotypes, and the structure that carries them."""

import pytest

import umlrel
from tests.formats.enterprise_architect.qea.projects import Project, codes, figure, said
from tests.support import close


class Call:
    """A client, which never fails, calls a server."""

    def __init__(self, kind="Component", **given):
        self.project = Project()
        self.diagram = self.project.diagram("Call", "Sequence")
        self.client = self.diagram.draw("Component", "Client", reliability=1)
        self.server = self.diagram.draw(kind, "Server", **given)
        self.message = self.diagram.message(self.client, self.server, "ask", 100)
        self.analyze = self.project.analyze


@pytest.mark.parametrize(
    "given",
    [
        {"reliability": 0.9},
        {"umlrel": "failure_probability = 10%"},
        {"Note": "The <b>main</b> one.\r\n<b>umlrel:</b> reliability &#61; 0.9"},
        {"Stereotype": "DaComponent", "failure/occurrenceProb": 0.1},
    ],
)
def test_the_places_of_a_value(given):
    analysis = Call(**given).analyze()
    assert figure(analysis) == close(0.9)
    assert not codes(analysis)


def test_a_long_tag_has_its_value_in_its_notes():
    call = Call()
    call.project.tag(call.server, "umlrel", "<memo>", notes="umlrel: reliability = 0.9")
    analysis = call.analyze()
    assert figure(analysis) == close(0.9)
    assert not codes(analysis)


def test_a_note_is_on_what_it_is_linked_to_and_on_the_connectors_that_it_lists():
    call = Call()
    note = call.diagram.draw("Note", Note="umlrel: reliability = 0.9")
    call.project.connect("NoteLink", note, call.server)
    call.diagram.draw(
        "Note", Note="umlrel: count = 2", NType=1, PDATA4=f"idref1={call.message.id};"
    )
    assert figure(call.analyze()) == close(0.81)


def test_a_diagrams_notes_are_its_scenarios():
    analysis = Call(reliability=0.9).analyze("UPDATE t_diagram SET Notes = 'umlrel: share = 1'")
    assert analysis.results[0].share == 1


def test_the_use_case_that_a_diagram_is_under_gives_its_requirement():
    call = Call(reliability=0.9)
    use_case = call.project.element("UseCase", "Ask", umlrel="min_reliability = 0.95")
    check = umlrel.check(call.project.source(f"UPDATE t_diagram SET ParentID = {use_case.id}"))
    assert [case.status for case in check.cases] == ["failed"]


def test_a_second_stereotype_makes_a_message_a_connector():
    call = Call(reliability=0.9)
    listed = "@STEREO;Name=fast;@ENDSTEREO;@STEREO;Name=DaConnector;FQName=DAM::x;@ENDSTEREO;"
    call.project.xref(call.message, "Stereotypes", listed)
    call.project.tag(call.message, "reliability", 0.8)
    assert figure(call.analyze()) == close(0.72)


def test_a_number_as_a_stereotype_is_reported_until_it_is_asked_for():
    call = Call(Stereotype="0.9")
    assert "reliabilities-unused" in codes(call.analyze(default_reliability=1))
    assert figure(call.analyze(reliabilities_from="stereotype")) == close(0.9)


@pytest.mark.parametrize("place", ["alias", "constraint", "end", "tag", "loose note", "package"])
def test_a_value_in_a_place_that_is_not_read_is_reported(place):
    text = "umlrel: reliability = 0.5"
    call = Call(reliability=0.9, Alias=text if place == "alias" else None)
    project = call.project
    if place == "constraint":
        project.add("t_objectconstraint", Object_ID=call.server.id, Notes=text)
    elif place == "end":
        project.add(
            "t_taggedvalue", ElementID=call.message.guid, TagValue="reliability", Notes="0.5"
        )
    elif place == "tag":
        project.tag(call.server, "remark", "old", notes=text)
    elif place == "loose note":
        call.diagram.draw("Note", Note=text)
    elif place == "package":
        project.tag(project.shop_element, "reliability", 0.5)
    analysis = call.analyze()
    assert figure(analysis) == close(0.9)
    (note,) = analysis.diagnostics
    assert note.code == "value-ignored"
    assert note.location.path.startswith("Model::Shop")


@pytest.mark.parametrize("kind", ["Object", "Sequence", "Entity", "Component", "Actor", "Part"])
def test_an_instance_has_the_value_of_its_classifier(kind):
    call = Call(kind)
    api = call.project.element("Class", "Api", reliability=0.9)
    column = f"PDATA1 = '{api.guid}'" if kind == "Part" else f"Classifier = {api.id}"
    analysis = call.analyze(f"UPDATE t_object SET {column} WHERE Name = 'Server'")
    assert figure(analysis) == close(0.9)
    assert not codes(analysis)


def test_a_classifier_that_is_gone_is_an_error():
    analysis = Call("Object", Classifier=999, reliability=0.9).analyze()
    assert not analysis.results
    assert "is not in the project" in said(analysis, "dangling-reference")


@pytest.mark.parametrize("kind", ["Class", "Sequence", "Object"])
def test_the_stereotype_actor(kind):
    analysis = Call(kind, Stereotype="Actor").analyze()
    assert figure(analysis) == 1
    assert "actor-by-stereotype" in codes(analysis)


@pytest.mark.parametrize("kind", ["Association", "Dependency", "Connector", "Assembly"])
def test_a_relation_with_a_value_is_a_connector(kind):
    call = Call(reliability=0.9)
    ends = [call.client, call.server]
    if kind == "Assembly":
        ends = [call.project.element("Port", owner=end) for end in ends]
    call.project.connect(kind, *ends, reliability=0.8)
    analysis = call.analyze()
    assert figure(analysis) == close(0.72)
    assert not codes(analysis)


@pytest.mark.parametrize(
    "way", ["deployed", "reversed", "stereotype", "nested", "artifact", "instance", "tag"]
)
def test_a_component_needs_its_host(way):
    call = Call(reliability=0.9)
    project, server = call.project, call.server
    host = project.element("Device", "Rack", reliability=0.8)
    script = ""
    if way == "deployed":
        project.connect("Deployment", server, host)
    elif way == "reversed":
        project.connect("Deployment", host, server)
    elif way == "stereotype":
        project.connect("Dependency", server, host, Stereotype="deploy")
    elif way == "nested":
        script = f"UPDATE t_object SET ParentID = {host.id} WHERE Name = 'Server'"
    elif way == "artifact":
        artifact = project.element("Artifact", "server.jar", host)
        project.connect("Manifest", artifact, server)
    elif way == "instance":
        project.connect("Deployment", server, project.element("Device", "rack1", classifier=host))
    else:
        project.tag(server, "host", host.guid)
    analysis = call.analyze(script)
    assert figure(analysis) == close(0.72)
    assert ("export-recovered" in codes(analysis)) == (way in ("reversed", "stereotype"))


def test_a_deployment_without_its_node_is_reported():
    call = Call(reliability=0.9)
    call.project.connect("Deployment", call.server, call.server, End_Object_ID=999)
    assert "deployment-dangling" in codes(call.analyze())
