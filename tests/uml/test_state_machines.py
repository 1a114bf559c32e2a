"""State machines as scenarios."""

import umlrel
from tests.support import close


def test_states_are_steps_and_transitions_are_branches(model):
    model.state_machine("Life", "* a 0.3 b a", "a ?c .").rate(a=0.9, b=0.8)
    assert model.reliability() == close(0.9 * 0.7 / (1 - 0.9 * 0.3 * 0.8))
    assert model.result().kind == "state machine"
    assert model.codes() == []


def test_regions_run_in_parallel(model):
    top = model.state_machine("Life", "* both z .").rate(z=0.5)
    top.inside("both", "* a .").rate(a=0.9)
    top.inside("both", "* b .").rate(b=0.8)
    assert model.reliability() == close(0.9 * 0.8 * 0.5)
    assert model.codes() == []


def test_a_transition_can_leave_a_composite_state_from_inside(model):
    top = model.state_machine("Life", "* work after .", "abort .").rate(after=0.8, abort=0.5)
    inner = top.inside("work", "* a 0.75 .").rate(a=0.9)
    top.edge(inner["a"], "abort", 0.25)
    assert model.reliability() == close(0.9 * (0.75 * 0.8 + 0.25 * 0.5))


def test_a_submachine_and_a_do_activity_are_calls(model):
    top = model.state_machine("Life")
    model.state_machine("Inner", "* a .").rate(a=0.9)
    top.node(
        "sub",
        submachine=next(
            child for child in model.children if child.attributes.get("name") == "Inner"
        ),
    )
    top.flow("* sub busy .")
    top["busy"].add("doActivity", "Activity", type(model.activity("Unused")), name="Do").flow(
        "* b ."
    ).rate(b=0.8)
    assert model.reliability() == close(0.72)


def test_a_machine_that_never_ends_is_skipped_by_a_check(model):
    model.state_machine("Life", "* on off on")
    model.activity("Run", "* a .").rate(a=0.9)
    analysis = umlrel.check(model.source(), min_reliability=0.5)
    assert [result.scenario for result in analysis.results] == ["Run"]
    assert [(d.severity, d.code) for d in analysis.diagnostics] == [
        ("warning", "state-machine-endless")
    ]


def test_a_transition_across_a_border_runs_the_states_entry_or_exit(model):
    top = model.state_machine("Life", "* ?c 0.5 work .")
    inner = top.inside("work", "* a 0.5 .").rate(a=1)
    top.edge("?c", inner["a"])
    top.edge(inner["a"], ".")
    top["work"].add("entry", "OpaqueBehavior").tag(reliability=0.9)
    top["work"].add("exit", "OpaqueBehavior").tag(reliability=0.5)
    assert model.reliability() == close(0.45)
