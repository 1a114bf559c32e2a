import pytest

from tests.formats.enterprise_architect.qea.projects import Project, codes, figure, figures, said
from tests.support import close


@pytest.fixture
def project():
    return Project()


@pytest.fixture
def main(project):
    return project.diagram("Main", "Activity")


def action(diagram, name, reliability, **given):
    return diagram.draw("Action", name, reliability=reliability, **given)


def packing(project, owner=None, nodes_in=None):
    """A diagram whose reliability is 0.72."""
    diagram = project.diagram("Packing", "Activity", owner)
    fold = action(diagram, "Fold", 0.9, owner=nodes_in)
    diagram.run(fold, action(diagram, "Tape", 0.8, owner=nodes_in), owner=nodes_in)
    return diagram


def test_each_diagram_of_a_package_is_a_scenario(project, main):
    main.run(action(main, "Pay", 0.95))
    packing(project)
    analysis = project.analyze()
    assert figures(analysis) == {"Main": close(0.95), "Packing": close(0.72)}
    assert not codes(analysis)


def test_a_decision_with_a_way_back(project, main):
    attempt, decision = action(main, "Try", 0.9), main.draw("Decision")
    main.chain(main.start(), main.draw("MergeNode"), attempt, decision)
    main.arrow(decision, attempt, "again", probability=0.2)
    main.arrow(decision, main.end(), "else")
    assert figure(project.analyze()) == close(0.9 * 0.8 / (1 - 0.9 * 0.2))


@pytest.mark.parametrize(("place", "column"), [("guard", "PDATA2"), ("weight", "PDATA3")])
def test_a_number_on_an_arrow_is_reported_until_it_is_asked_for(project, main, place, column):
    decision, rare, end = main.draw("Decision"), action(main, "Rare", 0.6), main.end()
    main.chain(main.start(), decision, end)
    project.connect("ControlFlow", decision, rare, **{column: "0.25"})
    main.arrow(rare, end)
    assert "probabilities-unused" in codes(project.analyze())
    assert figure(project.analyze(probabilities_from=place)) == close(0.25 * 0.6 + 0.75)


def test_a_bar_that_joins_and_forks_waits_first(project, main):
    bars = [main.draw("Synchronization") for _ in range(3)]
    main.arrow(main.start(), bars[0])
    for number, (bar, reliability) in enumerate([(0, 0.9), (0, 0.8), (1, 0.7), (1, 0.6)]):
        main.chain(bars[bar], action(main, f"Step {number}", reliability), bars[bar + 1])
    main.arrow(bars[2], main.end())
    analysis = project.analyze()
    assert figure(analysis) == close(0.9 * 0.8 * 0.7 * 0.6)
    assert not codes(analysis)


def test_an_empty_activity_is_a_step_with_its_own_value(project, main):
    main.run(main.draw("Activity", "Pay", reliability=0.9))
    analysis = project.analyze()
    assert figures(analysis) == {"Main": close(0.9)}
    assert not codes(analysis)


@pytest.mark.parametrize("kind", ["Action", "Activity"])
@pytest.mark.parametrize("way", ["under", "owned", "number", "guid"])
def test_a_composite_step_runs_its_diagram(project, main, kind, way):
    if way in ("under", "owned"):
        step = main.draw(kind, "Pack", NType=8)
        packing(project, step, nodes_in=step if way == "owned" else None)
    elif way == "number":
        step = main.draw(kind, "Pack", NType=8, PDATA1=packing(project).row.id)
    else:
        step = main.draw(kind, "Pack", NType=8)
        project.xref(step, "DefaultDiagram", Supplier=packing(project).row.guid)
    main.run(action(main, "Pay", 0.95), step)
    analysis = project.analyze()
    assert sorted(figures(analysis).values()) == close([0.95 * 0.72, 0.72])
    assert not codes(analysis)


def test_an_action_calls_its_classifier(project, main):
    pack = project.element("Activity", "Pack")
    packing(project, nodes_in=pack)
    weigh = project.element("Activity", "Weigh", reliability=0.5)
    main.run(main.draw("Action", classifier=pack), main.draw("Action", "Do", classifier=weigh))
    assert figures(project.analyze()) == {"Main": close(0.72 * 0.5), "Pack": close(0.72)}


def test_an_action_calls_an_operation_and_its_method(project, main):
    pack = project.element("Activity", "Pack")
    packing(project, nodes_in=pack)
    store = project.element("Class", "Store")
    operations = [
        project.operation(store, "pack", Behaviour=pack.guid),
        project.operation(store, "weigh", reliability=0.5),
    ]
    main.run(*(main.draw("Action", f"Do {one.id}", classifier=one) for one in operations))
    assert figures(project.analyze())["Main"] == close(0.72 * 0.5)


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"Classifier": 999}, "calls something that is not in the project"),
        ({"Classifier_guid": "{GONE}"}, "calls something that is not in the project"),
        ({"PDATA1": "999", "NType": 8}, "opens a diagram that is not in the project"),
    ],
)
def test_a_call_that_leads_nowhere_is_doubted(project, main, columns, cause):
    main.run(action(main, "Pack", 0.9, **columns))
    analysis = project.analyze()
    assert figure(analysis) == close(0.9)
    assert cause in said(analysis, "export-doubtful")


def test_a_diagram_that_an_event_opens_is_not_run(project, main):
    event = main.draw("Event", "Send", reliability=0.9)
    packing(project, event)
    main.run(event)
    analysis = project.analyze()
    assert figures(analysis)["Main"] == close(0.9)
    assert "'Send' counts without the diagram" in said(analysis, "export-doubtful")


def test_pins_and_objects_between_actions_cost_nothing(project, main):
    first, second = action(main, "Write", 0.9), action(main, "Read", 0.8)
    pins = [project.element("ActionPin", "data", owner) for owner in (first, second)]
    order = main.draw("Object", "order")
    main.arrow(main.start(), first)
    project.connect("ObjectFlow", pins[0], order)
    project.connect("ObjectFlow", order, pins[1])
    main.arrow(second, main.end())
    analysis = project.analyze()
    assert figure(analysis) == close(0.72)
    assert not codes(analysis)


def test_control_through_a_use_case_is_one_step(project, main):
    main.run(main.draw("UseCase", "Pay", reliability=0.9))
    analysis = project.analyze()
    assert figure(analysis) == close(0.9)
    assert "control flows through UseCase 'Pay'" in said(analysis, "export-recovered")


def test_a_loop_node_repeats_what_it_owns(project, main):
    loop = main.draw("LoopNode", "Each", rep=3)
    main.run(action(main, "Scan", 0.9, owner=loop), owner=loop)
    main.run(loop)
    assert figure(project.analyze()) == close(0.9**3)


def test_a_partition_stands_for_its_classifier_or_for_an_actor(project, main):
    till = project.element("Component", "Till", reliability=0.9)
    main.draw("ActivityPartition", "front", (0, 0, 100, 100), classifier=till)
    main.draw("ActivityPartition", "Customer", (100, 0, 200, 100), Stereotype="actor")
    main.run(
        main.draw("Action", "Scan", (10, 10, 20, 20)),
        main.draw("Action", "Pay", (110, 10, 120, 20)),
    )
    analysis = project.analyze()
    assert figure(analysis) == close(0.9)
    assert "actor-by-stereotype" in codes(analysis)


def test_what_is_deleted_from_the_diagram_alone_is_left_out(project, main):
    first, second = action(main, "Scan", 0.9), action(main, "Pay", 0.8)
    main.run(first, second)
    main.hide(main.arrow(second, first))
    main.arrow(first, project.element("Action", "Old"))
    analysis = project.analyze()
    assert figure(analysis) == close(0.72)
    assert said(analysis, "export-recovered").count("no diagram shows it") == 2
    assert "no diagram shows 'Old'" in said(analysis, "element-unused")


def test_a_value_on_what_is_left_out_is_reported(project, main):
    main.run(action(main, "Scan", 0.9))
    old = project.element("Action", "Old", reliability=0.5)
    (note,) = [note for note in project.analyze().diagnostics if note.code == "value-ignored"]
    assert note.location.element == old.guid


def test_an_arrow_between_two_diagrams_is_doubted(project, main):
    other = project.diagram("Other", "Activity")
    first, second = action(main, "Scan", 0.9), action(other, "Pay", 0.8)
    main.chain(main.start(), first, second, other.end())
    doubts = said(project.analyze(), "export-doubtful")
    assert "'Scan' to 'Pay' leads from one diagram to another" in doubts
    assert "are read as one flow" in doubts


def test_what_else_may_not_match_the_drawing(project, main):
    first, second = action(main, "Scan", 0.9), action(main, "Pay", 0.8)
    main.arrow(main.start(), first, Direction="Destination -> Source")
    project.connect("InterruptFlow", first, second)
    main.chain(second, main.draw("StateNode", "Odd", NType=55), main.end())
    main.arrow(second, second, End_Object_ID=999)
    main.frame("loop", "Twice", (0, 0, 100, 100))
    project.xref(main.row, "Lane", Type="swimlane")
    analysis = project.analyze()
    doubts = said(analysis, "export-doubtful")
    assert "has had its direction changed" in doubts
    assert "the interrupt flow from 'Scan'" in doubts
    assert "'Odd' is of no kind" in doubts
    assert "to or from something that is not in the project" in doubts
    assert "frame 'Twice' has no place" in doubts
    assert "swimlanes of 'Main'" in said(analysis, "construct-inert")


def test_an_action_that_raises_is_reported(project, main):
    step = action(main, "Give up", 0.9)
    project.give_kind(step, "RaiseException")
    main.run(step)
    assert "raise-as-step" in codes(project.analyze())


def test_a_percentage_in_a_guard_is_a_probability(project, main):
    decision, rare, end = main.draw("Decision"), action(main, "Rare", 0.6), main.end()
    main.chain(main.start(), decision, end)
    main.arrow(decision, rare, "stale [25%]")
    main.arrow(rare, end)
    assert figure(project.analyze()) == close(0.25 * 0.6 + 0.75)
