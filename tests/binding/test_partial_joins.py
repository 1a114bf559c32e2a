"""A join that needs only some of its branches."""

import math

import pytest

import umlrel
from tests.support import close, ends
from tests.support.exported import absorbed, top_event
from tests.support.papyrus import Model, memory, text_model

#: A, then either B and C or else D, then E; worked out separately.
EITHER, BOTH, ON_ONE_HOST = 0.96032871, 0.67648284, 0.9411221358
HOST = "hosts: {H: 0.98}\ncomponents: {B: {host: H}, D: {host: H}}"
METHODS = ["cheung", "visits", "rbd", "error-propagation"]


def either(spec=None):
    model = Model()
    activity = model.activity("Run", "* A <f B C >j E .", "<f D >j")
    activity.rate(A=0.99, B=0.9, C=0.95, D=0.8, E=0.999)
    activity.edges["C", ">j"].attributes["name"] = "left"
    activity.edges["D", ">j"].attributes["name"] = "right way"
    if spec:
        activity[">j"].add("joinSpec", "LiteralString", value=spec)
    return model, activity


def three(spec):
    model = Model()
    activity = model.activity("Run", "* <f a >j .", "<f b >j", "<f c >j").rate(a=0.9, b=0.8, c=0.7)
    activity[">j"].add("joinSpec", "OpaqueExpression").add("body", text=spec)
    return model


@pytest.mark.parametrize(
    "spec", ["or", "OR", "{joinSpec = or}", "1 of 2", "left or right way", "C || D", "(B) or 'D'"]
)
def test_either_branch_suffices(spec):
    model, _ = either(spec)
    assert model.reliability() == close(EITHER)
    assert model.codes() == []


@pytest.mark.parametrize("spec", [None, "and", "2 of 2", "left and D"])
def test_both_are_needed(spec):
    model, _ = either(spec)
    assert (model.reliability(), model.codes()) == (close(BOTH), [])


def test_every_method_gives_it_and_draws_a_shared_host_once():
    model, _ = either("or")
    for yaml, expected in ((None, EITHER), (HOST, ON_ONE_HOST)):
        found = model.analyze(yaml, methods=METHODS).results
        assert [one.reliability.lower for one in found] == close([expected] * 4, 1e-10)


def test_exports_give_it():
    options = {"model": either("or")[0].source(), "parameters": memory("values.yaml", HOST)}
    assert absorbed(umlrel.export(format="prism", **options).text)[0] == close(ON_ONE_HOST, 1e-10)
    tree = umlrel.export(format="open-psa", **options).text
    assert top_event(tree) == close(1 - ON_ONE_HOST, 1e-8)


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ("2 of 3", 0.9 * 0.8 + 0.9 * 0.7 + 0.8 * 0.7 - 2 * 0.9 * 0.8 * 0.7),
        ("a and (b or c)", 0.9 * (1 - 0.2 * 0.3)),
        ("a and b or c", 1 - (1 - 0.9 * 0.8) * 0.3),
        ("a and b or a and c", 0.9 * (1 - 0.2 * 0.3)),
        ("b", 0.8),
    ],
)
def test_formulas(spec, expected):
    assert three(spec).reliability() == close(expected)


def test_an_expression_tree_is_more_than_its_symbol():
    model = Model()
    activity = model.activity("Run", "* <f a >j .", "<f b >j", "<f c >j").rate(a=0.9, b=0.8, c=0.7)
    top = activity[">j"].add("joinSpec", "Expression", symbol="or")
    top.add("operand", "LiteralString", value="c")
    both = top.add("operand", "Expression", symbol="and")
    for name in "ab":
        both.add("operand", "LiteralString", value=name)
    assert model.reliability() == close(1 - (1 - 0.9 * 0.8) * 0.3)


@pytest.mark.parametrize(
    "spec", ["xor", "a or", "(a or b", "a or z", "not a", "2 of 4", "0 of 3", "false", "(" * 99]
)
def test_an_unreadable_condition_needs_all_and_blocks(spec):
    model = three(spec)
    assert (model.reliability(), model.codes()) == (close(0.9 * 0.8 * 0.7), ["construct-ignored"])


@pytest.mark.parametrize(
    "paths",
    [
        ["* <f a >j .", "<f b <g >j", "<g c ,"],  # one leaves
        ["* <f a <g >j .", "<g >k", "<f b >k c >j"],  # they cross
        ["* <f a >j .", "<f <g b &m >j", "<g c &m"],  # one arrives twice
    ],
)
def test_branches_that_do_not_run_apart_need_all_and_block(paths):
    model = Model()
    activity = model.activity("Run", *paths).rate(a=0.9, b=0.8, c=0.7)
    activity[">j"].add("joinSpec", "LiteralString", value="or")
    assert model.reliability() == close(0.9 * 0.8 * 0.7)
    assert "construct-ignored" in model.codes()


def test_in_a_loop_with_a_loop_and_a_fork_inside():
    model = Model()
    paths = ["* &m <f &n a ?r >j ?d .", "?r 0.25 &n", "<f <g b >k >j", "<g c >k", "?d 0.4 &m"]
    activity = model.activity("Run", *paths).rate(a=0.9, b=0.8, c=0.7)
    activity[">j"].add("joinSpec", "LiteralString", value="or")
    once = 1 - (1 - 0.9 * 0.75 / (1 - 0.9 * 0.25)) * (1 - 0.8 * 0.7)
    assert model.reliability() == close(once * 0.6 / (1 - once * 0.4))


def test_each_branch_pays_its_own_connectors():
    model, _ = either("or")
    links = "connectors: [{from: A, to: D, reliability: 0.5}, {from: C, to: E, reliability: 0.6}]"
    assert model.reliability(links) == close(0.99 * 0.999 * (1 - (1 - 0.855 * 0.6) * 0.6))
    assert model.codes(links) == []


def test_connectors_that_are_paid_after_the_join_are_an_assumption():
    model, _ = either("or")
    yaml = "connectors: [{from: C, to: E, reliability: 0.6}]\ncomponents: {E: {attempts: 2}}"
    assert model.codes(yaml) == ["join-connectors"]


def test_required_from_a_comment_a_file_and_a_sheet():
    model, activity = either()
    assert model.reliability("joins: {j: 1}") == close(EITHER)
    sheet = memory("values.csv", "Join,Required\nj,1\n")
    assert model.reliability(parameters=sheet) == close(EITHER)
    assert model.error("joins: {j: 3}").code == "required-above-replicas"
    activity[">j"].comment("umlrel: required = 1")
    assert model.reliability() == close(EITHER)
    assert either("or")[0].reliability("joins: {j: {required: 2}}") == close(BOTH)


def test_inspect_lists_the_join():
    (slot,) = umlrel.inspect(either("or")[0].source()).section("joins")
    assert (slot.names, slot.note) == (("j",), "needs or")


def test_intervals_and_lifetimes():
    model, _ = either("or")
    found = model.result("components: {D: [0, 1]}")
    assert ends(found.reliability) == close([0.99 * 0.999 * 0.855, 0.99 * 0.999])
    found = model.result("mission_time: 1 h\ncomponents: {B: {mttf: 10 h}, D: {mttf: 10 h}}")
    up = math.exp(-0.1)
    assert found.reliability.lower == close(0.99 * 0.999 * (1 - (1 - 0.95 * up) * (1 - up)))
    assert found.mttf.lower == close(15, 1e-6)


@pytest.mark.parametrize("end", ["end fork {or}", "end fork\n' umlrel: required = 1"])
def test_plantuml(end):
    text = f"@startuml\n:A;\nfork\n:B;\n:C;\nfork again\n:D;\n{end}\n:E;\n@enduml"
    values = memory("values.yaml", "components: {A: 0.99, B: 0.9, C: 0.95, D: 0.8, E: 0.999}")
    found = umlrel.analyze(memory("run.puml", text), parameters=values)
    assert (found.results[0].reliability.lower, found.diagnostics) == (close(EITHER), ())


def test_a_text_model():
    components = {"A": 0.99, "C": 0.95, "E": 0.999}
    components |= {"B": {"reliability": 0.9, "host": "H"}, "D": {"reliability": 0.8, "host": "H"}}
    run = {"sequence": ["A", {"redundant": [{"sequence": ["B", "C"]}, "D"]}, "E"]}
    found = text_model({"components": components, "hosts": {"H": 0.98}, "scenarios": {"Run": run}})
    assert found.results[0].reliability.lower == close(ON_ONE_HOST, 1e-10)


@pytest.mark.parametrize("spec", ["1-out-of-2", "1oo2", '"or"', "[left or D]", "left || D;"])
def test_other_ways_to_write_it(spec):
    model, _ = either(spec)
    assert (model.reliability(), model.codes()) == (close(EITHER), [])


@pytest.mark.parametrize(("name", "codes"), [("left or D", ["construct-ignored"]), ("Vector1", [])])
def test_a_condition_that_is_only_the_name_is_reported(name, codes):
    model, activity = either()
    activity[">j"].add("joinSpec", "LiteralString").attributes["name"] = name
    assert (model.reliability(), model.codes()) == (close(BOTH), codes)
