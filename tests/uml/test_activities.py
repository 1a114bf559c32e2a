"""Activities. Every expected value is worked out by hand, in the expression that states it."""

import pytest

from tests.support import close
from umlrel.binding import flows


def test_actions_in_series_multiply(model):
    model.activity("Run", "* a b .").rate(a=0.9, b=0.8)
    assert model.reliability() == close(0.72)
    assert model.codes() == []


def test_a_decision_weighs_its_branches(model):
    model.activity("Run", "* ?d 0.3 a .", "?d 0.7 b .").rate(a=0.9, b=0.5)
    assert model.reliability() == close(0.3 * 0.9 + 0.7 * 0.5)


def test_one_branch_takes_the_remainder_without_an_assumption(model):
    model.activity("Run", "* ?d 0.3 a .", "?d b .").rate(a=0.9, b=0.5)
    assert model.reliability() == close(0.62)
    assert model.codes() == []


def test_several_branches_share_the_remainder_as_an_assumption(model):
    model.activity("Run", "* ?d 0.4 a .", "?d b .", "?d c .").rate(a=0.9, b=0.5, c=0.1)
    assert model.reliability() == close(0.4 * 0.9 + 0.3 * 0.5 + 0.3 * 0.1)
    assert model.codes() == ["branch-uniform"]


def test_a_sum_near_one_is_normalised_with_a_warning(model):
    model.activity("Run", "* ?d 0.33 a .", "?d 0.66 b .").rate(a=0.9, b=0.6)
    assert model.reliability() == close(0.9 / 3 + 0.6 * 2 / 3)
    assert model.codes() == ["branch-normalised"]


@pytest.mark.parametrize("second", ["0.4", "0.05"])
def test_a_sum_far_from_one_is_an_error_at_the_decision(model, second):
    activity = model.activity("Run", "* ?d 0.9 a .", f"?d {second} b .")
    error = model.error()
    assert (error.code, error.location.line) == ("branch-sum", model.line_of(activity["?d"]))
    assert "'d -> a' is 0.9 (line" in error.hint


def test_a_cycle_is_a_geometric_series(model):
    model.activity("Run", "* &m a ?d 0.2 &m", "?d .").rate(a=0.9)
    assert model.reliability() == close(0.9 * 0.8 / (1 - 0.9 * 0.2))


@pytest.mark.parametrize("paths", [["* a b a"], ["* a b ?d 1 a", "?d ."], ["* a <f b a", "<f ."]])
def test_a_cycle_with_no_exit_is_named(model, paths):
    model.activity("Run", *paths)
    error = model.error()
    assert error.code == "cycle-no-exit"
    assert "'a'" in error.message
    assert "'b'" in error.message


@pytest.mark.parametrize(
    "paths",
    [
        ["* a <f b >j d .", "<f c >j"],
        ["* a b d .", "a c d"],  # an implicit fork and join
        ["* a <f b d .", "<f c d"],
        ["* a <f b d .one", "<f c ,two"],  # no join at all
    ],
)
def test_every_branch_of_a_fork_runs_and_what_follows_runs_once(model, paths):
    model.activity("Run", *paths).rate(a=0.9, b=0.8, c=0.7, d=0.6)
    assert model.reliability() == close(0.9 * 0.8 * 0.7 * 0.6)
    assert model.codes() == []


def test_a_merge_after_a_fork_runs_the_rest_twice_and_warns(model):
    model.activity("Run", "* <f a &m c .", "<f b &m").rate(a=0.9, b=0.8, c=0.5)
    assert model.reliability() == close(0.9 * 0.8 * 0.5**2)
    assert model.codes() == ["merge-after-fork"]


def test_forks_that_are_not_well_nested(model):
    # c needs a and b; d needs b alone.
    model.activity("Run", "* <f a >j c >k .", "<f b <g >j", "<g d >k").rate(
        a=0.9, b=0.8, c=0.7, d=0.6
    )
    assert model.reliability() == close(0.9 * 0.8 * 0.7 * 0.6)


def test_a_branch_that_may_end_before_its_join(model):
    model.activity("Run", "* <f a ?d 0.25 .early", "?d >j", "<f b >j c .").rate(a=0.9, b=0.8, c=0.5)
    assert model.reliability() == close(0.9 * 0.8 * (0.25 + 0.75 * 0.5))
    assert model.codes() == ["join-starved"]


def test_an_action_joins_fork_branches_and_merges_the_rest(model):
    # z is entered by x or y, together with b, and again from the loop.
    activity = model.activity("Run", "* <f ?d 0.5 x z", "?d y z", "<f b z ?again 0.1 z", "?again .")
    activity.rate(x=0.9, y=0.7, b=0.8, z=0.6)
    assert model.reliability() == close(0.8 * 0.8 * 0.6 * 0.9 / (1 - 0.6 * 0.1))


def test_a_loop_may_spawn_a_side_branch_on_every_pass(model):
    activity = model.activity("Run", "* &m <f a ?d 0.5 &m", "?d .", "<f ?e 0.5 x z ,", "?e y z")
    activity.rate(a=0.9, x=0.8, y=0.6, z=0.5)
    one_pass = 0.9 * 0.7 * 0.5
    assert model.reliability() == close(one_pass * 0.5 / (1 - one_pass * 0.5))


def test_a_join_that_only_some_runs_complete_is_a_deadlock(model):
    activity = model.activity("Run", "* ?d 0.5 <f a &m >j .", "<f b >j", "?d c &m")
    error = model.error()
    assert (error.code, error.location.line) == ("join-deadlock", model.line_of(activity[">j"]))


def test_tokens_that_multiply_for_ever_are_refused(model):
    model.activity("Run", "* &m a ?d 0.4 <f &m", "<f b &m", "?d .")
    assert model.error().code == "tokens-unbounded"


@pytest.mark.parametrize(
    "paths",
    [
        ("* &m a ?d 0.4 <f &m", "<f b &m", "?d ."),  # on the stack
        ("* &m a <f ?d 0.5 &m", "?d >j .", "<f b >j"),  # at a join
        ("* &m a <g x >h <f ?d 0.5 &m", "<g y >h", "?d >j .", "<f b >j"),  # beside a sound fork
    ],
)
def test_a_pile_up_is_proven_in_few_moves_and_names_its_fork(model, monkeypatch, paths):
    monkeypatch.setattr(flows, "MAX_EXTRA_MOVES", 60)
    monkeypatch.setattr(flows, "_SUSPICIOUS_MOVES", 0)
    activity = model.activity("Run", *paths)
    error = model.error()
    assert (error.code, error.location.line) == ("tokens-unbounded", model.line_of(activity["<f"]))
    assert "fork 'f'" in error.message and "the cycle through" in error.message
    assert "'a'" in error.message


def doubling(model, times):
    """What follows each merge runs twice as often as what came before."""
    activity = model.activity("Run", "* &0", f"&{times} z .")
    for n in range(times):
        activity.flow(f"&{n} <{n} a{n} &{n + 1}", f"<{n} &{n + 1}")
    return activity


def test_a_flow_that_multiplies_its_tokens_within_the_limit_has_a_figure(model):
    doubling(model, 8).rate(z=0.999)
    assert model.reliability() == close(0.999**256)


def test_a_run_that_is_too_long_is_refused_without_being_played(model, monkeypatch):
    played = []
    monkeypatch.setattr(flows._Unfolding, "_note_concurrent_merge", lambda *_: played.append(1))
    doubling(model, 30)
    assert model.error().code == "limit-markings"
    assert 0 < len(played) < 1000


def test_guards_or_probabilities_make_an_actions_edges_a_decision(model):
    activity = model.activity("Run", "* a", "b .", "c .").rate(a=1, b=0.9, c=0.5)
    activity.edge("a", "b")
    other = activity.edge("a", "c", guard="true")
    assert model.reliability() == close(0.45)
    assert model.reliability("branches: {a -> b: 0.75}") == close(0.75 * 0.9 + 0.25 * 0.5)
    other.children[0].attributes["value"] = "rarely"
    assert model.reliability() == close(0.7)


def test_initial_nodes_start_together_unless_they_have_probabilities(model):
    activity = model.activity("Run", "*one a .", "*two b .").rate(a=0.9, b=0.5)
    assert model.reliability() == close(0.45)
    assert model.reliability("branches: {one: 0.2}") == close(0.2 * 0.9 + 0.8 * 0.5)
    activity["*one"].tag("GQAM:GaStep", prob=0.3)
    activity.edges["*two", "b"].tag("GQAM:GaStep", prob=0.7)
    assert model.reliability() == close(0.3 * 0.9 + 0.7 * 0.5)


def test_dead_ends_and_unreachable_nodes_warn(model):
    model.activity("Run", "* a", "lost a").rate(a=0.9, lost=0.1)
    assert model.reliability() == close(0.9)
    assert {"dead-end", "unreachable"} <= set(model.codes())


def test_a_flow_that_reaches_no_action_has_no_result(model):
    model.activity("Run", "* .").rate(a=0.9)
    assert model.error().code == "no-start"


def test_without_an_initial_node_the_start_is_an_assumption(model):
    model.activity("Run", "a b .").rate(a=0.9, b=0.8)
    assert model.reliability() == close(0.72)
    assert model.codes() == ["implicit-start"]


def test_a_steps_value_is_its_own_then_its_components_then_the_enclosing_one_then_the_default(
    model,
):
    activity = model.activity("Run", "* own typed nested bare .").rate(own=0.9)
    outer = activity.partition("Outer", represents=model.component("Suite", 0.7))
    activity.partition("Lane", "own typed", model.component("Server", 0.8), inside=outer)
    activity.partition("Inner", "nested", inside=outer)
    assert model.reliability(default_reliability=0.6) == close(0.9 * 0.8 * 0.7 * 0.6)
    assert model.codes(default_reliability=0.6) == ["default-reliability"]
    assert model.reliability() == close(0.9 * 0.8 * 0.7)
    assert model.codes() == ["missing-reliability"]


def test_rep_repeats_a_step(model):
    model.activity("Run", "* a .").rate(a=0.9)["a"].tag("GQAM:GaStep", rep=3)
    assert model.reliability() == close(0.729)


def test_prob_on_the_first_step_of_a_branch_is_the_branchs(model):
    activity = model.activity("Run", "* ?d a .", "?d b .").rate(a=0.9, b=0.5)
    activity["a"].tag("GQAM:GaStep", prob=0.25)
    assert model.reliability() == close(0.25 * 0.9 + 0.75 * 0.5)
    assert model.codes() == ["prob-on-action"]


def test_a_connector_is_paid_for_the_path_that_control_really_takes(model):
    activity = model.activity("Run", "* ?d 0.5 a &m ?e 0.25 c .", "?d b &m", "?e x .")
    for name in "abcx":
        activity.partition(name.upper(), name, model.component(name.upper(), 1))
    model.link("A", "C", 0.9)
    model.link("B", "X", 0.6)
    assert model.reliability() == close(0.5 * (0.25 * 0.9 + 0.75) + 0.5 * (0.25 + 0.75 * 0.6))


def test_each_branch_pays_its_connectors_at_a_fork_and_a_join(model):
    model.activity("Run", "* a <f b >j ?d 0.5 z .", "<f c >j", "?d .").rate(a=1, b=1, c=1, z=1)
    links = {"ab": 0.9, "ac": 0.8, "bz": 0.7, "cz": 0.6, "za": 0.1}
    yaml = "connectors:\n" + "".join(
        f"- {{from: {s}, to: {t}, reliability: {r}}}\n" for (s, t), r in links.items()
    )
    assert model.reliability(yaml) == close(0.9 * 0.8 * (0.5 * 0.7 * 0.6 + 0.5))


def test_an_edges_own_value_replaces_the_connector(model):
    activity = model.activity("Run", "* a &m b .").rate(a=1, b=1)
    activity.edges["&m", "b"].tag("Core:DaConnector", failure={"occurrenceProb": 0.1})
    assert model.reliability("connectors: [{from: a, to: b, reliability: 0.5}]") == close(0.9)


def test_a_call_costs_the_behaviour_times_its_own_value(model):
    main = model.activity("Main")
    helper = model.interaction("Helper")
    helper.send("A", "B")
    main.node("call", "CallBehaviorAction", behavior=helper).tag(reliability=0.5)
    main.node("again", "CallBehaviorAction", behavior=helper)
    main.flow("* call again .").partition("Lane", "call again", model.component("Caller", 0.1))
    assert model.reliability("components: {A: 0.9, B: 0.8}") == close(0.5 * 0.72**2)


def test_a_call_of_an_empty_behaviour_is_one_step(model):
    main = model.activity("Main")
    main.node("call", "CallBehaviorAction", behavior=model.activity("Empty").tag(reliability=0.7))
    main.flow("* call .")
    assert model.reliability() == close(0.7)
    assert model.codes() == []


def recursive(model, probability, calls, reliability=0.9):
    activity = model.activity("Walk")
    names = [f"call{n}" for n in range(calls)]
    for name in names:
        activity.node(name, "CallBehaviorAction", behavior=activity)
    activity.flow(f"* a ?d {probability} {' '.join(names)} .", "?d .").rate(a=reliability)


def test_recursion_is_the_least_root(model):
    recursive(model, 0.4, 2)
    # s = 0.9 (0.6 + 0.4 s^2); a failure-free run executes a 1 / (1 - 0.8) times.
    assert model.reliability() == close((1 - (1 - 4 * 0.36 * 0.54) ** 0.5) / 0.72)
    assert model.reliability(methods="visits") == close(0.9**5)


def test_recursion_keeps_a_tiny_failure_probability(model):
    recursive(model, 0.4, 2, "0.999999999999999")
    assert model.result().failure_probability.lower == close(5e-15, 1e-9)


@pytest.mark.parametrize(("probability", "calls"), [(1, 1), (0.6, 2), (0.5, 2)])
def test_recursion_that_does_not_end_is_an_error(model, probability, calls):
    recursive(model, probability, calls)
    assert model.error().code == "recursion-endless"


def test_mutual_recursion(model):
    ping, pong = model.activity("Ping"), model.activity("Pong")
    ping.node("call", "CallBehaviorAction", behavior=pong)
    pong.node("call", "CallBehaviorAction", behavior=ping)
    ping.flow("* a call .").rate(a=0.9)
    pong.flow("* b ?d 0.5 call .", "?d .").rate(b=0.8)
    assert model.reliability() == close(0.36 / (1 - 0.36))


def test_a_handlers_outcome_stands_in(model):
    activity = model.activity("Run", "* a b .").rate(a=0.9, b=0.8, spare=0.5, last=0.2)
    activity.handler("a", "spare")
    activity.handler("spare", "last")
    assert model.reliability() == close((0.9 + 0.1 * (0.5 + 0.5 * 0.2)) * 0.8)
    assert model.codes() == []
    assert model.codes(methods="visits") == ["method-limit"]


def test_a_handler_protects_a_whole_structured_node(model):
    activity = model.activity("Run").rate(spare=0.5)
    activity.node("try", "StructuredActivityNode").flow("a b").rate(a=0.9, b=0.8)
    activity.flow("* try .").handler("try", "spare")
    assert model.reliability() == close(0.72 + 0.28 * 0.5)


def test_a_loop_node_repeats_its_contents(model):
    activity = model.activity("Run")
    activity.node("each", "LoopNode").flow("a b").rate(a=0.9, b=0.8)
    activity.flow("* each .")
    assert model.codes() == ["loop-once"]
    assert model.reliability("loops: {each: 2}") == close(0.72**2)


def test_an_object_flow_carries_control_only_where_no_control_flow_does(model):
    activity = model.activity("Run", "* a", "b c .").rate(a=0.9, b=0.8, c=0.7)
    result = activity["a"].add("outputValue", "OutputPin")
    for target in "bc":
        activity.edge(result, activity[target].add("inputValue", "InputPin"), uml_type="ObjectFlow")
    assert model.reliability() == close(0.9 * 0.8 * 0.7)
    assert model.codes() == []


def test_contributions_say_where_runs_fail_first(model):
    model.activity("Run", "* &m a b ?d 0.5 &m", "?d .").rate(a=0.9, b=0.8)
    passes = 1 / (1 - 0.72 * 0.5)
    found = {part.name: part.failure_probability for part in model.result().contributions}
    assert list(found) == ["b", "a"]
    assert list(found.values()) == close([passes * 0.9 * 0.2, passes * 0.1])


def test_a_broken_scenario_costs_only_itself_and_its_callers(model):
    broken = model.activity("Broken", "* a .")
    broken.edges["*", "a"].attributes["target"] = "_gone"
    caller = model.activity("Caller")
    caller.node("call", "CallBehaviorAction", behavior=broken)
    caller.flow("* call .")
    model.activity("Sound", "* b .").rate(b=0.9)
    assert [result.scenario for result in model.analyze().results] == ["Sound"]
    error = model.error()
    assert (error.code, error.location.line) == (
        "dangling-reference",
        model.line_of(broken.edges["*", "a"]),
    )
    assert model.analyze(scenarios="Sound").ok


@pytest.mark.parametrize("shape", ["chain", "wide fork", "nested forks", "calls"])
def test_size_and_depth_need_no_recursion(model, shape):
    size, activity = 1500, model.activity()
    names = [f"a{n}" for n in range(size)]
    if shape == "chain":
        activity.flow(f"* {' '.join(names)} .")
    elif shape == "wide fork":
        activity.flow("* <f", ">j .", *(f"<f {name} >j" for name in names))
    elif shape == "nested forks":
        activity.flow("* <0", ">0 .", f"<{size} >{size}")
        activity.flow(
            *(
                p
                for n in range(size)
                for p in (f"<{n} <{n + 1}", f"<{n} a{n} >{n}", f">{n + 1} >{n}")
            )
        )
    else:
        for name in names:
            callee = model.activity(name)
            activity.node("call", "CallBehaviorAction", behavior=callee)
            activity.flow("* work call .")
            activity = callee
        size += 1  # the last callee is empty, so its call is a step
    assert model.reliability(default_reliability=0.999, scenarios="Run") == close(
        0.999**size, 1e-10
    )


def test_recursion_must_end_for_every_count_in_an_interval(model):
    recursive(model, 0.4, 1)
    model.children[0]["call0"].tag(rep="[1..3]")
    assert model.error(methods="visits").code == "recursion-endless"


@pytest.mark.parametrize(("tested_first", "passes_before"), [("true", 0), (None, 1)])
def test_a_loop_node_is_tested_last_unless_it_says_first(model, tested_first, passes_before):
    activity = model.activity("Run")
    activity.node("each", "LoopNode", isTestedFirst=tested_first).rate(a=0.9).tag(prob=0.5)
    activity.flow("* each .")
    assert model.reliability() == close(0.9**passes_before * 0.5 / (1 - 0.45))


def test_a_branch_that_goes_on_by_data_alone_is_a_dead_end(model):
    model.activity("Run", "* ?d 0.5 a", "?d b c .").rate(a=1, b=1, c=0.5).edge(
        "a", "c", uml_type="ObjectFlow"
    )
    assert model.codes() == ["dead-end"]


def test_a_guard_may_be_only_a_name_and_a_join_spec_is_reported(model):
    activity = model.activity("Run", "* a", "b .", "c <f >j .", "<f >j").rate(a=1, b=0.9, c=0.5)
    for target in "bc":
        activity.edge("a", target).add("guard", "OpaqueExpression", name=f"to {target}")
    activity[">j"].add("joinSpec", "LiteralString", value="x or y")
    assert model.reliability() == close(0.7)
    assert "construct-ignored" in model.codes()


def nest_loops(model, depth):
    node = model.activity("Deep")
    for level in range(depth):
        node = node.add("node", "LoopNode", name=f"level {level}").tag(rep=1)
    node.add("node", "OpaqueAction", name="work").tag(reliability=0.8)


def test_structured_nodes_nest_a_hundred_deep(model):
    nest_loops(model, 100)
    assert model.reliability() == close(0.8)


@pytest.mark.parametrize("depth", [101, 240])
def test_deeper_nesting_is_an_error_of_that_activity_alone(model, depth):
    nest_loops(model, depth)
    model.activity("Run", "* a .").rate(a=0.9)
    assert model.error().code == "limit-nesting"
    assert [result.reliability.lower for result in model.analyze().results] == [close(0.9)]
