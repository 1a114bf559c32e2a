import pytest

from tests.formats.enterprise_architect.qea.projects import (
    CHECKOUT,
    FRAME,
    Project,
    codes,
    figure,
    figures,
    said,
    shop,
)
from tests.support import close


@pytest.fixture
def project():
    return Project()


class Talk:
    """A diagram on which a user talks to a server, whose reliability is 0.9."""

    def __init__(self, project, name="Talk", kind="Sequence", owner=None, server=None):
        self.diagram = project.diagram(name, kind, owner)
        self.user = self.diagram.draw("Actor", f"User of {name}")
        self.server = server or project.element("Sequence", f"Server of {name}", reliability=0.9)
        self.diagram.show(self.server)

    def ask(self, y=100, name="ask", **given):
        return self.diagram.message(self.user, self.server, name, y, **given)


def test_the_shop():
    analysis = shop().analyze()
    assert figure(analysis) == close(CHECKOUT)
    assert codes(analysis) == FRAME


def test_frames_nest_as_they_are_drawn(project):
    talk = Talk(project)
    for y in (100, 200, 300, 400):
        talk.ask(y, f"at {y}")
    talk.diagram.frame("alt", "Way", (0, 150, 500, 350), ("0.25", 100), ("else", 100))
    talk.diagram.frame("loop", "Thrice", (10, 270, 490, 330), rep=3)
    analysis = project.analyze(probabilities_from="guard")
    assert figure(analysis) == close(0.9 * (0.25 * 0.9 + 0.75 * 0.9**3) * 0.9)
    assert codes(analysis) == FRAME


@pytest.mark.parametrize(
    ("kind", "columns"),
    [
        ("Sequence", {"PDATA4": "1"}),
        ("Sequence", {"PDATA3": "Return"}),
        ("Collaboration", {"PDATA4": "2", "StateFlags": "IsReturn=true;"}),
    ],
)
def test_a_reply_costs_what_a_return_does(project, kind, columns):
    talk = Talk(project, kind=kind)
    talk.ask(PDATA4="1" if kind == "Collaboration" else "0")
    talk.ask(200, "answer", **columns)
    project.tag(talk.server, "return_reliability", 0.5)
    assert figure(project.analyze()) == close(0.9 * 0.5)


def test_a_communication_diagram_is_ordered_by_its_dotted_numbers(project):
    talk = Talk(project, kind="Collaboration")
    talk.diagram.message(talk.server, talk.user, "tell", 50, PDATA4="1.10")
    talk.ask(PDATA4="1.9")
    analysis = project.analyze()
    assert figure(analysis) == close(0.9)  # a first sender would execute once more
    assert not codes(analysis)


def test_a_lifeline_and_a_frame_on_two_diagrams_are_in_both(project):
    first = Talk(project, "One")
    second = Talk(project, "Two", server=first.server)
    first.ask()
    second.ask()
    second.ask(120, "again")
    frame = first.diagram.frame("opt", "Maybe", (0, 50, 500, 150), probability=0.5)
    second.diagram.show(frame, (0, 50, 500, 150))
    assert figures(project.analyze()) == {"One": close(0.95), "Two": close(0.5 * 0.81 + 0.5)}


@pytest.mark.parametrize("way", ["link", "classifier", "name"])
def test_a_ref_runs_another_diagram(project, way):
    interaction = project.element("Interaction", "Login")
    called = Talk(project, "Login", owner=interaction)
    called.ask()
    columns = {"link": {"PDATA1": called.diagram.row.id}, "classifier": {"classifier": interaction}}
    main = project.diagram("Main", "Sequence")
    for top in (100, 200):
        main.draw("InteractionOccurrence", "Login", (0, top, 90, top + 50), **columns.get(way, {}))
    analysis = project.analyze()
    assert figures(analysis) == {"Login": close(0.9), "Main": close(0.81)}
    assert ("export-recovered" in codes(analysis)) == (way == "name")


def test_a_message_takes_the_value_of_its_operation(project):
    talk = Talk(project)
    operation = project.operation(project.element("Class", "Api"), "ask", reliability=0.5)
    talk.ask(operation_guid=operation.guid)
    assert figure(project.analyze()) == close(0.5)


def test_an_endpoint_is_no_component(project):
    talk = Talk(project)
    talk.diagram.message(talk.diagram.draw("MessageEndpoint", "Outside"), talk.server, "wake", 50)
    analysis = project.analyze()
    assert figure(analysis) == close(0.9)
    assert codes(analysis) == {"message-one-ended"}


@pytest.mark.parametrize(
    ("columns", "code", "text"),
    [
        ({"Btm_Mid_Label": "x > 0"}, "export-recovered", "has a condition or repeats"),
        ({"Top_Mid_Label": "*ask()"}, "export-recovered", "has a condition or repeats"),
        ({"DiagramID": 0}, "export-recovered", "names no diagram"),
        ({"Start_Object_ID": 999}, "export-doubtful", "an end of message 'ask' is not"),
        ({"SeqNo": 1, "PtStartY": 0}, "export-doubtful", "does not give the order"),
    ],
)
def test_a_message_that_counts_with_a_caveat(project, columns, code, text):
    talk = Talk(project)
    talk.ask(50, "first")
    talk.ask(**columns)
    analysis = project.analyze()
    assert figure(analysis) == close(0.81)
    assert text in said(analysis, code)


@pytest.mark.parametrize(
    "columns", [{"DiagramID": 999}, {"Start_Object_ID": 0, "End_Object_ID": 0}]
)
def test_what_remains_of_a_deleted_message_is_left_out(project, columns):
    talk = Talk(project)
    talk.ask(50, "first")
    talk.ask(**columns)
    analysis = project.analyze()
    assert figure(analysis) == close(0.9)
    assert codes(analysis) == {"element-unused"}


def test_a_message_to_a_lifeline_that_is_off_the_diagram_is_doubted(project):
    talk = Talk(project)
    talk.diagram.message(talk.user, project.element("Sequence", "Old", reliability=0.5), "ask", 50)
    assert "does not show it" in said(project.analyze(), "export-doubtful")


def test_frames_that_cannot_be_read_are_reported(project):
    talk = Talk(project)
    talk.ask()
    talk.diagram.frame("unknown", "Odd", (0, 50, 500, 150))
    cut = talk.diagram.frame("alt", "Cut", (0, 200, 500, 300))
    project.xref(cut, "Partitions", "@PAR;Name=a;Size=100;@ENDPAR;@PAR;Name=b;@ENDPAR;")
    project.element("InteractionFragment", "Gone", PDATA1=talk.diagram.row.id)
    analysis = project.analyze()
    assert "'Odd' has no known operator" in said(analysis, "export-doubtful")
    assert "an operand of 'Cut' has no height" in said(analysis, "export-doubtful")
    assert "left out: 'Gone'" in said(analysis, "export-recovered")


@pytest.mark.parametrize(
    "script",
    ["UPDATE t_connector SET PtStartY = NULL", "UPDATE t_diagramobjects SET RectBottom = NULL"],
)
def test_without_a_layout_each_message_runs_once(script):
    analysis = shop().analyze(script)
    assert figure(analysis) == close(0.99 * 0.9)
    assert "each message is run once" in said(analysis, "export-doubtful")


@pytest.mark.parametrize(("frames", "code"), [(61, "limit-nesting"), (501, "limit-outlines")])
def test_too_many_frames_cost_their_diagram_alone(frames, code):
    project = shop()
    talk = Talk(project)
    talk.ask(2000)
    for number in range(frames):
        talk.diagram.frame("opt", f"{number}", (0, 1000 + number, 500, 3000 - number))
    analysis = project.analyze()
    assert figures(analysis) == {"Checkout": close(CHECKOUT)}
    assert code in codes(analysis)


def test_a_guard_holds_values_as_in_a_text_diagram(project):
    talk = Talk(project)
    for y in (200, 300):
        talk.ask(y, f"at {y}")
    talk.diagram.frame("opt", "Maybe", (0, 150, 500, 250), ("stale [25%]", 100))
    talk.diagram.frame("loop", "Pages", (0, 260, 500, 360), ("3 times", 100))
    analysis = project.analyze()
    assert figure(analysis) == close((0.25 * 0.9 + 0.75) * 0.9**3)
    assert codes(analysis) == FRAME
