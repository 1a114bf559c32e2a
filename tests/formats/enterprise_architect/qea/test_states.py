import pytest

from tests.formats.enterprise_architect.qea.projects import Project, codes, figure, figures, said
from tests.support import close


@pytest.fixture
def project():
    return Project()


@pytest.fixture
def chart(project):
    return project.diagram("Order", "Statechart")


def state(diagram, name, reliability, owner=None):
    return diagram.draw("State", name, owner=owner, reliability=reliability)


def test_a_choice_whose_branches_a_parameter_file_names(project, chart, tmp_path):
    new, paid, end = state(chart, "New", 0.9), state(chart, "Paid", 0.8), chart.end()
    choice = chart.draw("StateNode", "Funds", NType=11)
    chart.arrow(chart.start(), new)
    chart.arrow(new, end, PDATA1="cancel")
    chart.arrow(new, choice, PDATA1="pay")
    chart.arrow(choice, paid, "enough")
    chart.arrow(choice, end, "else")
    chart.arrow(paid, end)
    values = tmp_path / "values.yaml"
    values.write_text("branches: {New -> Funds: 0.9, Funds -> enough: 0.75}")
    assert figure(project.analyze(parameters=values)) == close(
        0.9 * (0.1 + 0.9 * (0.75 * 0.8 + 0.25))
    )


@pytest.mark.parametrize("has_own_diagram", [False, True])
def test_a_composite_state_runs_what_it_owns(project, chart, has_own_diagram):
    outer = chart.draw("State", "Busy")
    inner = project.diagram("Busy", "Statechart", outer) if has_own_diagram else chart
    inner.run(state(inner, "Pick", 0.9, outer), state(inner, "Pack", 0.8, outer), owner=outer)
    chart.run(state(chart, "New", 0.5), outer)
    analysis = project.analyze()
    assert figure(analysis) == close(0.5 * 0.72)
    assert not codes(analysis)


@pytest.mark.parametrize("way", ["classifier", "drawn", "entry point"])
def test_a_state_runs_a_submachine(project, chart, way):
    machine = project.element("StateMachine", "Packing", NType=8)
    inner = project.diagram("Inside", "Statechart", machine)
    inner.run(state(inner, "Pack", 0.8, machine), owner=machine)
    new = state(chart, "New", 0.5)
    if way == "classifier":
        chart.run(new, chart.draw("State", "Busy", classifier=machine))
    elif way == "drawn":
        chart.run(new, chart.show(machine))
    else:
        chart.chain(chart.start(), new, project.element("EntryPoint", "in", machine))
        chart.arrow(chart.show(machine), chart.end())
    assert figures(project.analyze()) == {"Order": close(0.4), "Packing": close(0.8)}


@pytest.mark.parametrize(("regions", "code"), [(2, "export-recovered"), (3, "export-doubtful")])
def test_each_flow_in_a_divided_state_is_a_region(project, chart, regions, code):
    both = chart.draw("State", "Both")
    project.divide(both, *[("part", 50)] * regions)
    chart.run(state(chart, "Bill", 0.9, both), owner=both)
    chart.run(state(chart, "Ship", 0.8, both), owner=both)
    chart.run(both)
    analysis = project.analyze()
    assert "'Both'" in said(analysis, code)
    assert figure(analysis) == close(0.72 if regions == 2 else 0.9)


def test_a_bar_forks_or_joins_by_its_arrows(project, chart):
    fork, join = chart.draw("Synchronization"), chart.draw("Synchronization")
    chart.chain(chart.start(), fork, state(chart, "Bill", 0.9), join)
    chart.chain(fork, state(chart, "Ship", 0.8), join, state(chart, "Done", 0.5), chart.end())
    assert figure(project.analyze()) == close(0.9 * 0.8 * 0.5)


def test_entries_exits_and_effects_cost_their_values_or_their_flows(project, chart):
    pack = project.element("Activity", "Pack")
    packing = project.diagram("Packing", "Activity", pack)
    packing.run(packing.draw("Action", "Fold", owner=pack, reliability=0.6), owner=pack)
    busy = state(chart, "Busy", 0.9)
    project.operation(busy, "lock", Type="entry", reliability=0.8)
    project.operation(busy, "work", Type="do", Behaviour=pack.guid)
    _, leaving = chart.run(busy)
    notify = project.operation(project.element("Class", "Mail"), "notify", reliability=0.7)
    project.xref(leaving, "MOFProps", notify.guid, Behavior="effect")
    analysis = project.analyze()
    assert figures(analysis)["Order"] == close(0.9 * 0.8 * 0.6 * 0.7)
    assert "value-ignored" not in codes(analysis)


def test_a_second_entry_and_a_lost_effect_are_doubted(project, chart):
    busy = state(chart, "Busy", 0.9)
    project.operation(busy, "lock", Type="entry")
    project.operation(busy, "log", Type="entry")
    _, leaving = chart.run(busy)
    project.xref(leaving, "MOFProps", "{GONE}", Behavior="effect")
    doubts = said(project.analyze(), "export-doubtful")
    assert "not 'log' too" in doubts
    assert "the effect of a transition is not in the project" in doubts


def test_an_internal_transition_is_no_way_out(project, chart):
    busy = state(chart, "Busy", 0.9)
    chart.run(busy)
    project.give_kind(chart.arrow(busy, busy), "internal")
    assert figure(project.analyze()) == close(0.9)


def test_a_state_whose_diagram_is_an_activity_runs_it(project, chart):
    busy = chart.draw("State", "Busy", NType=8)
    work = project.diagram("Work", "Activity", busy)
    work.run(work.draw("Action", "Fold", owner=busy, reliability=0.6), owner=busy)
    chart.run(state(chart, "New", 0.5), busy)
    assert figures(project.analyze()) == {"Order": close(0.3), "Work": close(0.6)}


def test_a_percentage_in_a_guard_is_a_probability(project, chart):
    new, paid, end = state(chart, "New", 0.9), state(chart, "Paid", 0.8), chart.end()
    chart.chain(chart.start(), new, end)
    chart.arrow(new, paid, "25%")
    chart.arrow(paid, end)
    assert figure(project.analyze()) == close(0.9 * (0.25 * 0.8 + 0.75))
