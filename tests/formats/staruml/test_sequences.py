"""Sequence diagrams of a .mdj file. A is 0.99, B 0.9, C 0.8 and D 0.7."""

import pytest

from tests.formats.staruml.projects import Diagram, Sequence
from tests.support import close


@pytest.fixture
def talk(project):
    talk = project.sequence()
    talk.send("A", "B", 100, "open")
    return talk


OPEN = 0.99 * 0.9


@pytest.mark.parametrize(
    ("y", "chance"), [(125, 0.3), (199, 0.3), (200, 0.7), (390, 0.7), (401, 1)]
)
def test_a_message_is_in_the_operand_in_which_it_is_drawn(project, talk, y, chance):
    talk.frame("alt", 120, 200, 400).operands[0].tag(prob=0.3)
    talk.send("B", "C", y)
    assert project.reliability() == close(OPEN * (chance * 0.8 + 1 - chance))


def test_a_frame_is_an_assumption_at_its_line(project, talk):
    frame = talk.frame("opt", 120, 200, name="retry").tag(prob=0.3)
    talk.send("B", "C", 150)
    (note,) = project.said("export-recovered")
    assert note.severity == "assumption"
    assert note.location.line == project.line_of(frame)


def test_a_break_comes_between_the_messages_around_it(project, talk):
    talk.send("B", "C", 150)
    talk.send("B", "D", 300)
    talk.frame("break", 120, 200).tag(prob=0.25)
    assert project.reliability() == close(OPEN * (0.25 * 0.8 + 0.75 * 0.7))


def test_negative_coordinates_are_kept(project):
    talk = project.sequence()
    talk.send("A", "B", -150)
    talk.frame("opt", 120, 200).tag(prob=0.5)
    talk.send("B", "C", 160)
    assert project.reliability() == close(OPEN * 0.9)


def test_a_frames_name_stands_in_for_its_guard(project, talk):
    talk.frame("opt", 120, 200, name="0.3")
    talk.send("B", "C", 150)
    talk.frame("opt", 220, 300, name="cache  miss")
    talk.send("B", "D", 250)
    assert "0.3 as its guard" in project.messages("probabilities-unused")
    figure = project.reliability("branches: {cache miss: 0.1}", probabilities_from="guard")
    assert figure == close(OPEN * 0.94 * 0.97)


def test_operands_with_starumls_names_are_known_by_guard_or_position(project, talk):
    talk.frame("alt", 120, 200, 300, 400, name="way", guards=["left", None, None])
    talk.send("B", "C", 150)
    talk.send("B", "D", 250)
    figure = project.reliability("branches: {left: 0.2, way -> operand 2: 0.3}")
    assert figure == close(OPEN * (0.2 * 0.8 + 0.3 * 0.7 + 0.5))


@pytest.mark.parametrize("operator", ["seq", None])
@pytest.mark.parametrize(
    ("name", "guard", "factor", "code", "words"),
    [
        ("on error", None, 0.8, "export-recovered", "runs once"),
        ("Opt", None, 0.9, "export-recovered", "read by its name"),
        (None, "x > 1", 0.8, "export-doubtful", "has a guard"),
    ],
)
def test_the_default_operator(project, talk, operator, name, guard, factor, code, words):
    talk.frame(operator, 120, 200, name=name, guards=[guard])
    talk.send("B", "C", 150)
    assert project.reliability() == close(OPEN * factor)
    assert words in project.messages(code)


def test_a_message_that_is_not_drawn_is_left_out_with_its_value(project, talk):
    old = talk.send("B", "C", 150, "old").tag(reliability=0.5)
    talk.erase(old)
    assert project.reliability() == close(OPEN)
    (note,) = project.said("export-recovered")
    assert (note.location.line, "'old'" in note.message) == (project.line_of(old), True)
    assert project.said("value-ignored")


def test_an_interaction_with_no_drawing_is_read_as_it_is_stored(project, talk):
    talk.send("B", "C", 150)
    del talk.interaction.fields["ownedElements"]
    assert project.figures() == {"Interaction1": close(OPEN * 0.8)}
    assert not project.remarks()
    talk.interaction.add("UMLCombinedFragment", "lost", "fragments", interactionOperator="loop")
    assert "does not say what it holds" in project.messages("export-doubtful")


def test_the_drawing_overrules_stale_numbers(project, talk):
    talk.send("C", "B", 50, "first")
    assert project.reliability() == close(0.8 * 0.9 * 0.9)
    assert "drawn above" in project.messages("export-doubtful")


def straddle(talk):
    talk.frame("opt", 120, 300, left=40)
    talk.frame("loop", 140, 330)


def operand_without_view(talk):
    second = talk.frame("alt", 120, 200, 300).operands[1]
    del talk.views[second].fields["model"]


def line_elsewhere(talk):
    talk.send("B", "C", 400).set(target=talk.lifeline("D"))


def unreadable_line(talk):
    talk.views[talk.send("B", "C", 400)].set(points="1:NaN;2:3")


def drawn_twice(talk):
    talk.view("UMLSeqMessageView", talk.send("B", "C", 400), points="1:500;2:500")


def message_missing(talk):
    talk.send("B", "C", 400)
    talk.interaction.fields["messages"].pop()


def message_of_another(talk):
    other = talk.interaction.project.sequence("Other").send("A", "B", 100)
    talk.view("UMLSeqMessageView", other, points="1:500;2:500")


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda talk: [talk.frame("opt", 120, 300) for _ in "12"], "frames overlap"),
        (straddle, "only partly inside"),
        (operand_without_view, "where each operand"),
        (line_elsewhere, "its line is joined to 'C'"),
        (unreadable_line, "cannot be read"),
        (drawn_twice, "more than once"),
        (message_missing, "not in the file"),
        (message_of_another, "another interaction"),
        (lambda talk: talk.send("B", "C", 400, messageSort="shout"), "unknown sort"),
    ],
)
def test_what_is_contradictory_is_a_doubt(project, talk, damage, words):
    talk.send("B", "C", 250)
    assert not project.said("export-doubtful")
    damage(talk)
    assert words in project.messages("export-doubtful")


def test_a_message_beside_a_frame_is_outside_it(project, talk):
    talk.send("B", "C", 130)
    talk.frame("opt", 120, 200, left=250, width=200).tag(prob=0.5)
    talk.send("A", "B", 150, "near")
    assert project.reliability() == close(OPEN * 0.9 * 0.9)
    assert "'near' is drawn beside" in project.messages("export-recovered")


def test_a_guard_and_an_iteration_on_a_message(project, talk):
    talk.send("B", "C", 150, "get", guard="stale", iteration="pages")
    talk.send("B", "D", 200, "log", guard="verbose").tag(prob=0.1)
    figure = project.reliability(
        "{branches: {stale: 0.4}, loops: {pages: 3}}", message_prob="execution"
    )
    assert figure == close(OPEN * (0.4 * 0.8**3 + 0.6) * 0.97)


def test_a_ref_runs_its_interaction(project, talk):
    inner = project.sequence("Inner")
    inner.send("C", "D", 100)
    talk.frame("opt", 120, 300).tag(prob=0.5)
    talk.use(inner.interaction, 160)
    assert project.figures()["Talk"] == close(OPEN * (0.5 * 0.56 + 0.5))


def test_each_diagram_of_an_interaction_is_a_scenario(project, talk):
    other = Sequence(talk.interaction, "Other")
    other.lifelines, other._lines = talk.lifelines, talk._lines
    other.send("B", "C", 100)
    talk.lifeline("B").tag(reliability=0.5)
    assert project.figures() == {"Talk": close(0.99 * 0.5), "Other": close(0.5 * 0.8)}
    assert project.figures("components: {B: 0.6}")["Other"] == close(0.6 * 0.8)
    assert not project.said("export-doubtful")

    talk.interaction.tag(min_reliability=0.99)
    project.sequence("Caller").use(talk.interaction, 100)
    assert "given to none of its diagrams" in project.messages("export-doubtful")
    assert "which has several diagrams" in project.messages("export-doubtful")


def test_a_communication_diagram_of_the_same_messages_is_no_second_scenario(project):
    talk = project.sequence()
    message = talk.send("A", "B", 100)
    Diagram(talk.interaction, "UMLCommunicationDiagram").view("UMLCommMessageView", message)
    assert list(project.figures().values()) == [close(OPEN)]
    talk.erase(message)
    assert list(project.figures().values()) == [close(OPEN)]


def test_gates_signatures_and_connectors(project, talk):
    gate = talk.interaction.add("UMLGate", "in", "participants")
    operation = project.components["C"].add("UMLOperation", "get", "operations")
    wire = talk.lifeline("B").join("UMLConnector", talk.lifeline("C")).tag(reliability=0.95)
    talk.send("B", "C", 150, signature=operation.tag(reliability=0.6), connector=wire)
    found = talk.send("A", "D", 200, source=gate)
    del talk.views[found].fields["tail"]
    assert project.reliability() == close(OPEN * 0.95 * 0.6 * 0.7)
    assert "no sender" in project.messages("message-one-ended")


def test_actors_and_types_by_name(project):
    project.component("Clerk", kind="UMLActor")
    project.component("Buyer", kind="UMLClass").set(stereotype="actor")
    talk = project.sequence()
    talk.lifeline("guest").set(stereotype="Actor")
    talk.lifeline("db", "Database")
    for y, (sender, receiver) in enumerate(
        [("Clerk", "Buyer"), ("Buyer", "guest"), ("guest", "db")]
    ):
        talk.send(sender, receiver, 100 + y)
    assert project.reliability(default_reliability=0.5) == 0.5
    assert project.reliability("components: {Database: 0.6}", default_reliability=0.5) == close(0.6)
    assert len(project.said("actor-by-stereotype")) == 2


def test_a_use_case_gives_its_share_to_its_sequence(project):
    for name, share, receiver in (("Read", 0.75, "B"), ("Write", 0.25, "C")):
        use_case = project.model.add("UMLUseCase", name).tag(prob=share)
        project.sequence(name, inside=use_case).send("A", receiver, 100)
    (system,) = project.analyze().system
    assert system.reliability.lower == close(0.99 * (0.75 * 0.9 + 0.25 * 0.8))


@pytest.mark.parametrize(
    ("operator", "guard", "factor"),
    [
        ("opt", "30%", 0.3 * 0.8 + 0.7),
        ("break", "stale [30%]", 0.3 * 0.8 + 0.7),
        ("loop", "3 times", 0.8**3),
        ("loop", "retry [25%]", 0.75 / (1 - 0.25 * 0.8)),
        ("loop", "every 100ms", 0.8),
        ("opt", "load > 80%", 0.5 * 0.8 + 0.5),
    ],
)
def test_a_guard_holds_values_as_in_a_text_diagram(project, talk, operator, guard, factor):
    talk.frame(operator, 120, 200, guards=[guard])
    talk.send("B", "C", 150)
    assert project.reliability() == close(OPEN * factor)


def test_so_do_a_messages_own_guard_and_iteration(project, talk):
    talk.send("B", "C", 150, "get", guard="stale [30%]", iteration="2")
    assert project.reliability() == close(OPEN * (0.3 * 0.8**2 + 0.7))
