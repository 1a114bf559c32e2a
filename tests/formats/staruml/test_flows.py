"""Activities, flowcharts and state machines of a .mdj file. A is 0.99, B 0.9, C 0.8 and D 0.7."""

import pytest

from tests.formats.staruml.projects import Diagram
from tests.support import close


def test_an_action_is_in_the_partition_that_it_is_drawn_in(project):
    run = project.activity()
    left, right = run.lane("Left", 0).tag(reliability=0.9), run.lane("Right", 200, 400)
    run.lane("Inner", 400, inside=right.tag(reliability=0.8)).tag(reliability=0.7)
    run.node("owned", inside=left, at=(10, 10))
    run.node("outside", inside=left)
    run.flow("* owned outside .")
    assert project.reliability() == close(0.9 * 0.9)
    assert not project.said("export-recovered")

    run.node("moved", inside=left, at=(250, 10))
    run.node("nested", at=(450, 10))
    run.flow("* moved nested .")
    assert project.reliability() == close(0.9 * 0.9 * 0.8 * 0.7)
    assert "'moved' and 'nested' is taken from the drawing" in project.messages("export-recovered")


def test_a_partition_stands_for_a_component_by_name_or_by_tag(project):
    project.components["B"].join("UMLAssociation", project.components["C"]).tag(reliability=0.5)
    run = project.activity()
    run.node("one", inside=run.lane("B", 0))
    run.node("two", inside=run.lane("Back end", 200).tag(represents=project.components["C"]))
    run.flow("* one two .")
    assert project.reliability() == close(0.9 * 0.5 * 0.8)
    (note,) = project.remarks()
    assert "'B' is taken to stand for the component" in note.message


def test_what_was_deleted_from_the_diagram_is_left_out(project):
    run = project.activity("Run", "* a b .", "a old .", "a .").rate(a=0.9, b=0.8)
    links = [run.links[ends] for ends in (("a", "old"), ("old", "."), ("a", "."))]
    run.erase(run.node("old"), *links)
    assert project.reliability(default_reliability=0.5) == close(0.72)
    assert "'a -> old'" in project.messages("export-recovered")
    assert "'old'" in project.messages("element-unused")


def test_a_deleted_node_that_nothing_touches_is_only_a_remark(project):
    run = project.activity("Run", "* a .").rate(a=0.9)
    run.erase(run.node("old"))
    assert [note.code for note in project.remarks()] == ["element-unused"]


def test_actions_in_a_structured_node_and_an_expansion_region(project):
    run = project.activity()
    block = run.node("block", "UMLStructuredActivityNode", at=(0, 0, 500, 500))
    each = run.node("each", "UMLExpansionRegion", inside=block, at=(10, 10, 300, 300)).tag(rep=3)
    run.node("a", inside=each, at=(20, 20))
    run.flow("* block b .").rate(a=0.9, b=0.8)
    assert project.reliability() == close(0.9**3 * 0.8)
    assert not project.said("export-doubtful")
    run.views[run.node("b")].set(left=400, top=400)
    assert "'block' is drawn around 'b'" in project.messages("export-doubtful")


def test_pins_edge_connectors_and_handlers(project):
    run = project.activity("Run", "* a")
    out = run.node("a").add("UMLOutputPin", "x", "outputs")
    run.link(out, run.node("b").add("UMLInputPin", "x", "inputs"), "UMLObjectFlow")
    for name in ("there", "here"):
        run.node(name, "UMLActivityEdgeConnector").set(name="K")
    run.flow("b there", "here c .").rate(a=0.9, b=0.8, c=0.7, mend=0.5)
    run.link("c", run.node("mend").add("UMLInputPin", "e", "inputs"), "UMLExceptionHandler")
    assert project.reliability() == close(0.9 * 0.8 * (0.7 + 0.3 * 0.5))
    assert not project.remarks()


@pytest.mark.parametrize("way", ["subactivity", "target", "overview", "hyperlink", "filed"])
def test_the_ways_to_call(project, way):
    run = project.activity("Run", "* step .")
    step = run.node("step")
    inner = project.activity("Inner", "* a .", inside=step if way == "filed" else None).rate(a=0.6)
    if way == "subactivity":
        step.set(subactivity=inner.behaviour)
    elif way == "target":
        step.set(kind="callBehavior", target=inner.element)
    elif way == "overview":
        holder = run.behaviour.add("UMLInteraction", "Interaction1")
        use = holder.add("UMLInteractionUse", "use", "fragments", refersTo=inner.behaviour)
        step.set(kind="callBehavior", target=use)
    elif way == "hyperlink":
        step.add("Hyperlink", reference=inner.element)
    assert project.figures() == {"Run": close(0.6), "Inner": close(0.6)}
    inferred = ["export-recovered"] if way in ("hyperlink", "filed") else []
    assert [note.code for note in project.remarks()] == inferred


def test_links_that_form_a_cycle_are_not_run(project):
    one, two = (project.activity(name, "* a .").rate(a=0.9) for name in ("One", "Two"))
    one.node("a").add("Hyperlink", reference=two.behaviour)
    two.node("a").add("Hyperlink", reference=one.element)
    assert project.figures() == {"One": close(0.9), "Two": close(0.9)}
    assert len(project.said("export-doubtful")) == 2


def test_two_diagrams_of_one_activity_with_a_start_each(project):
    run = project.activity("Run", "* a .").rate(a=0.9)
    start = run.behaviour.add("UMLInitialNode", None, "nodes")
    Diagram(run.behaviour, "UMLActivityDiagram").shape(start, 0, 0)
    assert "all start together" in project.messages("export-doubtful")


def test_an_edge_that_is_stored_elsewhere(project):
    run = project.activity("Run", "* way? a .", "way? .").rate(a=0.9)
    project.model.fields["ownedElements"].append(run.behaviour.fields["edges"].pop())
    assert "is stored in another flow" in project.messages("export-doubtful")


def test_a_part_of_an_unknown_type_is_reported(project):
    run = project.activity("Run", "* a .").rate(a=0.9)
    node = run.node("new", "UMLNovelNode")
    (note,) = project.said("element-unread")
    assert note.location.line == project.line_of(node)


def test_a_flowchart(project):
    chart = project.flowchart("Order", "* take more? fry pay .", "more? pay")
    chart.rate(take=0.9, fry=0.5, pay=0.8).links["more?", "fry"].set(condition="yes")
    assert project.reliability("branches: {'yes': 0.4}") == close(0.9 * 0.8 * 0.8)
    assert "read as an activity" in project.messages("export-recovered")


def composite(project):
    life = project.machine()
    region = life.node("On", at=(0, 0, 500, 500)).add("UMLRegion", None, "regions")
    for name in ("in*", "Warm", "out."):
        life.node(name, inside=region, at=(10, 50 * len(life.nodes)))
    return life.flow("* On .", "in* Warm out.").rate(Warm=0.9)


def test_a_composite_state_counts_whether_it_is_open_or_collapsed(project):
    life = composite(project)
    assert project.reliability(default_reliability=1) == close(0.9)
    assert not project.said("export-recovered") + project.said("export-doubtful")
    life.erase(*map(life.node, ["in*", "Warm", "out."]))
    life.erase(life.links["in*", "Warm"], life.links["Warm", "out."])
    assert project.reliability(default_reliability=1) == close(0.9)
    assert "only hidden" in project.messages("export-recovered")


def test_submachines_triggers_and_behaviours(project):
    life = project.machine("Life", "* Idle Work .", "Idle .").rate(Idle=1)
    life.node("Work").set(submachine=project.machine("Sub", "* S .").rate(S=0.9).behaviour)
    go = life.links["Idle", "Work"]
    go.add("UMLEvent", "start", "triggers")
    go.add("UMLOpaqueBehavior", "beep", "effects")
    go.add("UMLActivity", "log", "effects").tag(reliability=0.8)
    project.activity("Boot", "* a .", inside=life.node("Idle"), into="entryActivities").rate(a=0.7)
    assert project.figures("branches: {Idle -> Work: 0.25}")["Life"] == close(
        0.7 * (0.25 * 0.72 + 0.75)
    )
    assert not project.said("diagram-empty") + project.said("export-doubtful")
    go.add("UMLOpaqueBehavior", "send", "effects").tag(reliability=0.5)
    assert "not 'send'" in project.messages("export-doubtful")


@pytest.mark.parametrize("kind", ["activity", "machine"])
def test_a_percentage_in_a_guard_is_a_probability_and_no_part_of_the_name(project, kind):
    graph = getattr(project, kind)("Run", "* ok? a .", "ok? b .").rate(a=0.9, b=0.8)
    graph.links["ok?", "a"].set(guard="yes [30%]")
    assert project.reliability() == close(0.3 * 0.9 + 0.7 * 0.8)
    assert project.reliability("branches: {yes: 0.6}") == close(0.6 * 0.9 + 0.4 * 0.8)
