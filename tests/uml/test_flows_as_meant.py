"""Diagrams that UML's own rules would refuse or misread, and the parts that no rule reads."""

import pytest

import umlrel
from tests.support import close
from tests.support.papyrus import Activity, Fragments, Region
from umlrel.model.codes import DECLARED


def blocking(model, yaml=None):
    return {code for code in model.codes(yaml) if DECLARED[code].blocks == "always"}


def move(element, old_owner, new_owner, feature=None):
    old_owner.children.remove(element)
    new_owner.children.append(element)
    element.feature = feature or element.feature


def machine(model, name, *paths):
    """A state machine and its region."""
    region = model.state_machine(name, *paths)
    return model.children[-1], region


def trigger(transition):
    transition.add("trigger", "Trigger", name="stop")
    return transition


A, B, C, Z = 0.9, 0.8, 0.7, 0.6
EITHER = 0.25 * A + 0.75 * B


@pytest.mark.parametrize(
    ("paths", "expected"),
    [
        (["* ?d 0.25 a >j c z .", "?d b >j"], EITHER * C * Z),
        # The bar is the head of a loop, whose body forks.
        (
            ["* >j <f a >k z ?again 0.5 >j", "<f b >k", "?again c ."],
            A * B * Z * 0.5 * C / (1 - A * B * Z * 0.5),
        ),
        # It merges a and b, and joins that with c.
        (["* <f ?d 0.25 a >j z .", "?d b >j", "<f c >j"], EITHER * C * Z),
        # Another flow has ended by then, which does not starve it.
        (["* <f c ,", "<f ?d 0.25 a >j z .", "?d b >j"], EITHER * C * Z),
        # A true join waits behind it.
        (["* <f ?d 0.25 a >j >k z .", "?d b >j", "<f c >k"], EITHER * C * Z),
        # Every pass of a loop sends a token to it.
        (
            ["* &m <f c ?again 0.5 &m", "?again .", "<f ?d 0.25 a >j z ,", "?d b >j"],
            EITHER * C * Z * 0.5 / (1 - EITHER * C * Z * 0.5),
        ),
    ],
)
def test_a_join_of_exclusive_inputs_is_a_merge(model, paths, expected):
    activity = model.activity("Run", *paths).rate(a=A, b=B, c=C, z=Z)
    assert model.reliability() == close(expected)
    (warning,) = model.analyze().diagnostics
    assert (warning.code, warning.location.line) == ("join-as-merge", model.line_of(activity[">j"]))


@pytest.mark.parametrize("onward", [["?m 0.5 c .", "?m c"], ["<m c ."]])
def test_concurrent_flows_that_meet_without_a_join_are_reported(model, onward):
    meeting = onward[0].split()[0]
    model.activity("Run", f"* <f a {meeting}", f"<f b {meeting}", *onward).rate(a=A, b=B, c=C)
    assert "merge-after-fork" in model.codes()


def test_a_decision_at_the_head_of_a_loop_beside_another_flow_is_quiet(model):
    model.activity("Run", "* <f ?d 0.5 a ?d", "?d >j .", "<f b >j").rate(a=A, b=B)
    assert model.codes() == []


@pytest.mark.parametrize(
    ("paths", "expected"),
    [
        (["* a >j c .", "e b >j"], A * Z * B * C),
        (
            ["* &m a >j c ?again 0.5 &m", "?again .", "e b >j"],
            A * Z * B * C * 0.5 / (1 - A * Z * B * C * 0.5),
        ),
        (["* ?d 0.25 a >j c .", "?d .", "e b >j"], 0.25 * A * Z * B * C + 0.75),
    ],
)
def test_an_event_runs_whenever_its_join_waits_for_it(model, paths, expected):
    activity = model.activity("Run")
    activity.node("e", "AcceptEventAction")
    activity.flow(*paths).rate(a=A, b=B, c=C, e=Z)
    assert model.reliability() == close(expected)
    assert model.codes() == ["event-awaited"]


@pytest.mark.parametrize(
    "uml_type", ["AcceptEventAction", "AcceptCallAction", "AcceptTimeEventAction"]
)
def test_an_event_that_no_join_waits_for_comes_once(model, uml_type):
    activity = model.activity("Run", "* a .")
    activity.node("e", uml_type)
    activity.flow("e b .").rate(a=A, b=B, e=Z)
    activity.add("group", "InterruptibleActivityRegion", node=[activity["a"], activity["e"]])
    assert model.reliability() == close(A * Z * B)
    assert set(model.codes()) == {"event-once", "interruption-ignored"}


def test_an_event_in_a_structured_node_starts_with_that_node(model):
    activity = model.activity("Run")
    block = activity.node("block", "StructuredActivityNode")
    block.node("e", "AcceptEventAction")
    block.flow("* a .", "e ,").rate(a=A, e=Z)
    activity.flow("* ?d 0.25 block .", "?d .")
    assert model.reliability() == close(0.25 * A * Z + 0.75)


# From a, the cycle a-b is left after each state with probability 1/2.
CYCLE = (A * 0.5 + A * 0.5 * B * 0.5) / (1 - A * 0.5 * B * 0.5)


def test_a_composite_state_that_cannot_complete_is_left_by_its_trigger(model):
    top = model.state_machine("Life", "* on z .").rate(z=Z)
    top.inside("on", "* a b a").rate(a=A, b=B)
    top["on"].add("exit", "OpaqueBehavior").tag(reliability=C)
    trigger(top.edges["on", "z"])
    assert model.reliability() == close(CYCLE * C * Z)
    assert blocking(model) == {"trigger-as-branch", "branch-uniform"}


def test_the_probability_of_a_trigger_holds_in_each_inner_state(model):
    top = model.state_machine("Life", "* on .")
    top.inside("on", "* a b a").rate(a=A, b=B)

    def by_hand(leave):
        stay = 1 - leave
        return (A * leave + A * stay * B * leave) / (1 - A * stay * B * stay)

    bounds = model.result("branches:\n  on -> the end after 'on': [0.1, 0.3]").reliability
    assert [bounds.lower, bounds.upper] == close([by_hand(0.1), by_hand(0.3)], 1e-9)


def test_a_trigger_reaches_states_that_are_nested_twice(model):
    top = model.state_machine("Life", "* on .")
    top.inside("on", "* deep").inside("deep", "* a b a").rate(a=A, b=B)
    assert model.reliability() == close(CYCLE)


def test_a_trigger_counts_beside_a_transition_from_inside(model):
    top = model.state_machine("Life", "* on z .").rate(z=Z)
    inner = top.inside("on", "* a").rate(a=A)
    top.edge(inner["a"], ".")
    assert model.reliability() == close(A * (0.5 + 0.5 * Z))


def test_a_region_that_cannot_complete_is_cut_off_beside_one_that_can(model):
    top = model.state_machine("Life", "* on z .").rate(z=Z)
    top.inside("on", "* a b a").rate(a=A, b=B)
    top.inside("on", "* c .").rate(c=C)
    assert model.reliability() == close(CYCLE * C * Z)
    assert model.reliability("branches: {a -> out of on: 1, b -> out of on: 1}") == close(A * C * Z)


def test_a_submachine_that_never_ends_is_left_by_its_states_trigger(model):
    top = model.state_machine("Life")
    inner, region = machine(model, "Inner", "* a b a")
    region.rate(a=A, b=B)
    top.node("on", submachine=inner)
    top.flow("* on z .").rate(z=Z)
    assert [result.title for result in model.analyze().results] == ["Life", "Inner (one cycle)"]
    assert model.reliability() == close(CYCLE * Z)


def test_a_composite_state_that_completes_waits_for_that(model):
    top = model.state_machine("Life", "* on z .").rate(z=Z)
    top.inside("on", "* a b .").rate(a=A, b=B)
    trigger(top.edges["on", "z"])
    assert model.reliability() == close(A * B * Z)
    assert model.codes() == ["trigger-ignored"]


@pytest.mark.parametrize("keeper", ["machine", "state", "other machine", "package"])
def test_a_transition_belongs_to_the_machine_of_its_ends(model, keeper):
    own, region = machine(model, "Life", "* a b .")
    region.rate(a=A, b=B)
    other = model.state_machine("Other", "* c .").rate(c=C)
    keepers = {"machine": own, "state": region["a"], "other machine": other, "package": model}
    move(region.edges["a", "b"], region, keepers[keeper])
    analysis = model.analyze()
    assert [result.reliability.lower for result in analysis.results] == close([A * B, C])
    assert not analysis.diagnostics


def test_a_machine_may_lack_its_region(model):
    own, region = machine(model, "Life", "* a b .")
    region.rate(a=A, b=B)
    own.children = region.children
    assert model.reliability() == close(A * B)


@pytest.mark.parametrize("keeper", ["other activity", "package", "partition"])
def test_edges_and_nodes_belong_to_the_activity_that_they_connect(model, keeper):
    activity = model.activity("Run", "* a b .").rate(a=A)
    other = model.activity("Other", "* c .").rate(c=C)
    lane = activity.partition("Lane", represents=model.component("Till", B))
    activity["b"].attributes["inPartition"] = None if keeper == "partition" else lane
    keepers = {"other activity": other, "package": model, "partition": lane}
    move(activity.edges["a", "b"], activity, keepers[keeper])
    move(activity["b"], activity, keepers[keeper])
    analysis = model.analyze()
    assert [result.reliability.lower for result in analysis.results] == close([A * B, C])
    assert model.codes() == ([] if keeper == "partition" else ["element-adopted"])


def test_a_structured_node_of_unstated_class_keeps_its_nodes(model):
    activity = model.activity("Run")
    block = activity.add("structuredNode", None, Activity, name="block").flow("a b").rate(a=A, b=B)
    activity.edge("*", block)
    move(activity.edge(block, "."), activity, model)
    assert model.reliability() == close(A * B)
    assert model.codes() == []


def test_a_message_belongs_to_the_diagram_of_its_events(model):
    model.component("A", A), model.component("B", B)
    talk = model.interaction()
    move(talk.send("A", "B"), talk, model)
    assert model.reliability() == close(A * B)


def test_an_event_may_cover_a_component(model):
    model.component("A", A)
    message = model.interaction().send("A", "other")
    message.attributes["receiveEvent"].attributes["covered"] = model.component("B", B)
    assert model.reliability() == close(A * B)


def test_a_diagram_of_actors_alone_is_reported(model):
    person = model.component("Person", uml_type="Actor")
    model.component("System", uml_type="Actor")
    model.component("Till", A)
    model.interaction("Ask").send("Person", "System")
    model.interaction("Pay").send("Person", "Till")
    model.activity("Walk", "* a .").partition("Lane", "a", represents=person)
    found = [note.message for note in model.analyze().diagnostics if note.code == "all-actors"]
    assert [message.split(" is ")[0] for message in found] == [
        "every lifeline of 'Ask'",
        "every partition of 'Walk'",
    ]


@pytest.mark.parametrize(
    ("feature", "uml_type"),
    [
        ("step", "OpaqueAction"),
        ("packagedElement", "CallBehaviorAction"),
        ("fragment", "InteractionUse"),
        ("gadget", "Gadget"),
    ],
)
def test_an_element_that_no_rule_reads_blocks_a_pass(model, feature, uml_type):
    activity = model.activity("Run", "* a .").rate(a=A)
    stray = activity["a"].add(feature, uml_type, name="lost")
    (warning,) = model.analyze().diagnostics
    assert (warning.code, warning.location.line) == ("element-unread", model.line_of(stray))
    assert blocking(model) == {"element-unread"}


def test_unread_elements_are_found_in_every_kind_of_behaviour(model):
    region = model.state_machine("Life", "* a .").rate(a=A)
    strays = [region["a"].add("entry", "OpaqueBehavior")]
    region["a"].add("entry", "OpaqueBehavior")
    talk = model.interaction()
    strays.append(talk.send("A", "B").add("fragment", "CombinedFragment"))
    called = model.activity("Hollow")
    strays.append(called.add("contents", "OpaqueAction"))
    activity = model.activity("Run")
    activity.node("call", "CallBehaviorAction", behavior=called)
    activity.flow("* call .")
    lines = [
        note.location.line for note in model.analyze().diagnostics if note.code == "element-unread"
    ]
    assert lines == [model.line_of(stray) for stray in strays]


def test_what_cannot_touch_the_figure_does_not_block(model):
    activity = model.activity("Run", "* a .", "&lost .unused").rate(a=A)
    activity["a"].add("argument", "InputPin").add("upperBound", "LiteralInteger")
    activity.add("variable", "Variable")
    activity.add("note", "Comment")
    activity.add("ownedDiagram", "ActivityDiagram").add("shape", "Node")
    region = model.state_machine("Life", "* b .").rate(b=B)
    region.node(".spare")
    region.edge("b", "b").attributes["kind"] = "internal"
    model.state_machine("Lamp", "* on off on")
    model.component("A", A), model.component("B", B)
    talk = model.interaction()
    talk.send("A", "B")
    talk.add("fragment", "Continuation", name="alone")
    talk.add(
        "fragment", "BehaviorExecutionSpecification", behavior=talk, covered=talk.lifeline("B")
    )
    runs = [result for result in model.analyze().results if not result.is_cycle]
    assert [result.reliability.lower for result in runs] == close([A, B, A * B])
    checked = umlrel.check(model.source()).diagnostics  # which leaves out the lamp's cycle
    assert {note.code for note in checked if DECLARED[note.code].blocks == "always"} == set()


def test_an_internal_transition_that_can_fail_blocks(model):
    region = model.state_machine("Life", "* b .").rate(b=B)
    internal = region.edge("b", "b")
    internal.attributes["kind"] = "internal"
    internal.add("effect", "Activity", Activity, name="Log").flow("* a .").rate(a=A)
    assert blocking(model) == {"construct-ignored"}


def test_a_value_of_its_own_makes_up_for_an_empty_ref(model):
    model.interaction().ref(None)
    assert "ref-empty" in blocking(model)
    assert model.codes("components: {ref: 0.9}") == ["ref-as-step"]


def test_a_raise_blocks_until_it_counts_as_a_failure(model):
    activity = model.activity("Run")
    activity.node("raise", "RaiseExceptionAction")
    activity.flow("* ?d 0.25 raise .", "?d .")
    assert blocking(model, "components: {raise: 0.9}") == {"raise-as-step"}
    assert model.codes("components: {raise: 0}") == []
    assert model.reliability("components: {raise: 0}") == close(0.75)


@pytest.mark.parametrize("kind", [Activity, Fragments, Region])
def test_a_call_into_a_missing_file_costs_only_that_call(model, kind):
    lost = "absent.uml#_x"
    if kind is Activity:
        activity = model.activity("Run")
        activity.node("ref", "CallBehaviorAction", behavior=lost)
        activity.flow("* ref .")
    elif kind is Fragments:
        model.interaction().ref(lost)
    else:
        region = model.state_machine()
        region.node("ref", submachine=lost)
        region.flow("* ref .")
    assert model.reliability("components: {ref: 0.9}") == close(0.9)
    assert blocking(model, "components: {ref: 0.9}") == {"call-external"}


def test_a_final_node_or_state_costs_its_own_value(model):
    model.activity("Run", "* a ?d 0.25 .bad", "?d .good")[".bad"].tag(reliability=0)
    model.state_machine("Life", "* ?c 0.25 .bad", "?c .good")[".bad"].tag(reliability=0.5)
    assert [result.reliability.lower for result in model.analyze().results] == close([0.75, 0.875])
