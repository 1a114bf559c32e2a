"""Palladio models: what each construct means, and what is refused."""

import json
import math

import pytest
from pyecore.resources import URI, ResourceSet

import umlrel
from tests.support import CORPUS, ROOT, SAMPLES, close, ends, needs_corpus
from tests.support.palladio import (
    Palladio,
    add,
    branch,
    call,
    emit,
    failover_pairs,
    infrastructure,
    loop,
    recover,
    work,
)
from tests.support.papyrus import memory

RUN = {"Run": [call("A.run")]}
TWO = {"One": {"CPU": (9, 1, False)}, "Two": {"CPU": (8, 2, True), "HDD": (7, 3, False)}}


def analyze(model, yaml=None, *changes, **options):
    return umlrel.analyze(
        [model.source(*changes)], parameters=yaml and memory("p.yaml", yaml), **options
    )


def reliability(model, yaml=None, *changes, **options):
    (result,) = analyze(model, yaml, *changes, **options).results
    return (
        result.reliability.lower
        if result.reliability.lower == result.reliability.upper
        else ends(result.reliability)
    )


def codes(model, yaml=None, *changes, **options):
    return [diagnostic.code for diagnostic in analyze(model, yaml, *changes, **options).diagnostics]


def alone(*actions, **inputs):
    return Palladio({"A.run": actions}, {"Run": [call("A.run", **inputs)]})


CASES = [
    pytest.param(CORPUS / "pcm" / group / name, case, id=name)
    for group in ("models", "probes", "scaling")
    if (CORPUS / "pcm").is_dir()
    for name, case in json.loads((CORPUS / "pcm" / group / "expected.json").read_text()).items()
]


@needs_corpus
@pytest.mark.parametrize(("folder", "case"), CASES)
def test_palladios_own_answers(folder, case):
    analysis = umlrel.analyze(folder)
    assert analysis.ok and analysis.results
    if expected := case.get("expect") or [run["success"] for run in case["palladio"]]:
        assert [result.reliability.lower for result in analysis.results] == close(expected)
    for result, run in zip(analysis.results, case.get("palladio", ()), strict=False):
        points = {
            p.key: p.failure_probability for p in result.failure_points if p.origin != "other"
        }
        if not case.get("palladio_is_wrong"):
            assert points == pytest.approx(
                {key: p for key, p in run["failures"].items() if p}, rel=1e-9
            )
    assert not case.get("warn") or any(
        diagnostic.severity == "warning" for diagnostic in analysis.diagnostics
    )
    blank = memory("blank.yaml", umlrel.parameter_template(umlrel.inspect(folder)))
    assert umlrel.analyze(folder, parameters=blank).results == analysis.results
    assert all(umlrel.analyze(folder, methods=method).ok for method in ("visits", "rbd"))
    assert umlrel.sensitivity(folder).results


@pytest.mark.parametrize(
    ("guard", "chance"),
    [
        ("x.VALUE < 10", 1),
        ("3 > x.VALUE", 0.5),
        ("10 - x.VALUE - 1 == 8", 0.2),
        ("7 / 2 == 3 AND -7 % 4 == -3 AND 2 ^ 3 == 8", 1),
        ("x.VALUE / 2 == 2.5", 0.5),
        ("false AND false OR true", 0),
        ("(x.VALUE > 1 ? 4 : 6) == 6 /* a note */", 0.2),
        ('EnumPMF(ordered)[("a";0.3)("b";0.7)] <> "a"', 0.7),
        ("BoolPMF[(true;0.3)(false;0.7)] XOR true", 0.7),
        ("DoublePDF[(2;0.5)(4;0.5)] * 2 + 1 <= 7", 0.75),
        ("Trunc(DoublePDF[(2;0.5)(4;0.5)]) == 3", 0.25),
        ("Round(Sqrt(7)) + Ceil(Log(2, 5)) == 6", 1),
        ("UniInt(1, 4) > Max(1, 3)", 0.25),
    ],
)
def test_stochastic_expressions(guard, chance):
    model = alone(
        branch((guard, [work("a", F=0.5)]), (f"NOT ({guard})", [])),
        x="IntPMF[(1;0.2)(2;0.3)(5;0.5)]",
    )
    assert reliability(model) == close(1 - chance / 2)


def test_only_what_steers_a_run_is_worked_out():
    assert codes(alone(loop("n.VALUE", work("a", F=0.1)), n="2", size="Exp(( nonsense")) == []


def test_guards_that_need_one_draw_get_it():
    guards = ("x.VALUE < 2", "x.VALUE >= 2 AND x.VALUE < 5", "x.VALUE >= 5")
    arms = [(guard, [work(f"a{n}", F=n / 10)]) for n, guard in enumerate(guards)]
    model = alone(branch(*arms), x="IntPMF[(1;0.2)(2;0.3)(5;0.5)]")
    assert reliability(model) == close(0.2 + 0.3 * 0.9 + 0.5 * 0.8)
    assert "palladio-differs" in codes(model)


def test_a_variable_that_is_tested_in_a_loop_is_reported():
    test = branch(("x.VALUE", [work("a", F=0.5)]), ("NOT x.VALUE", []))
    assert codes(alone(test, x="BoolPMF[(true;0.5)(false;0.5)]")) == []
    assert codes(alone(loop(2, test), x="BoolPMF[(true;0.5)(false;0.5)]")) == ["variable-redrawn"]


def test_recursion_on_a_falling_input():
    step = branch(("n.VALUE > 0", [call("A.run", n="n.VALUE - 1")]), ("n.VALUE <= 0", []))
    assert reliability(alone(work("a", F=0.001), step, n="600")) == close(0.999**601)
    assert codes(alone(work("a", F=0.001), step, n="6000")) == ["limit-calls"]


def test_a_billion_retries_are_not_unrolled():
    model = Palladio(
        {"A.run": [call("B.run", 10**9, ["F"])], "B.run": [work("b", F=0.5, G=0.1)]}, RUN
    )
    assert reliability(model) == close(0.4 / 0.5)


def test_events_reach_every_handler_and_cross_each_link_once():
    handlers = {"B.on": [work("b", F=0.1)], "C.on": [work("c", F=0.2)]}
    where = (
        {"One": {}, "Two": {}, "Bus": {"CPU": (19, 1, True)}},
        {"B": "Two", "News": "Bus"},
        [(0.5, "One", "Two", "Bus")],
    )
    assert reliability(
        Palladio({"A.run": [emit("B.on", "C.on")], **handlers}, RUN, *where)
    ) == close(0.72 * 0.5)
    through = Palladio({"A.run": [emit("B.on", "C.on", channel="News")], **handlers}, RUN, *where)
    assert reliability(through) == close(0.72 * 0.5**3 * 0.95)
    filtered = emit("C.on", when="e.VALUE > 1", e="IntPMF[(1;0.75)(2;0.25)]")
    assert reliability(Palladio({"A.run": [filtered], **handlers}, RUN)) == close(1 - 0.25 * 0.2)


def test_infrastructure_calls_count_with_a_warning():
    model = Palladio({"A.run": [infrastructure("B.run", 3)], "B.run": [work("b", F=0.1)]}, RUN)
    assert (reliability(model), codes(model)) == (close(0.729), ["palladio-differs"])


def test_a_composite_is_entered_and_left_by_delegation():
    model = Palladio(
        {
            "A.run": [call("B.run")],
            "B.run": [loop("n.VALUE", work("b", F=0.1)), call("C.run")],
            "C.run": [work("c", F=0.5)],
        },
        RUN,
    )
    box = add(
        model.repository, "components__Repository", "repository:CompositeComponent", id="_box"
    )
    inner = add(
        box,
        "assemblyContexts__ComposedStructure",
        id="_in",
        encapsulatedComponent__AssemblyContext="_B",
    )
    model.variables(inner, "configParameterUsages__AssemblyContext", {"n": "2"})
    for side, role in (("Provided", "_serves_B"), ("Required", "_B_needs_C_")):
        kind = f"{side}DelegationConnector"
        add(box, f"{side.lower()}Roles_Interface{side[:-2]}ingEntity", id=f"_{side}")
        features = {
            f"outer{side}Role": f"_{side}",
            f"inner{side}Role": role,
            "assemblyContext": "_in",
        }
        add(
            box,
            "connectors__ComposedStructure",
            f"composition:{kind}",
            **{f"{f}_{kind}": v for f, v in features.items()},
        )
    rewired = [
        (f'y#{old}"', f'y#{new}"')
        for old, new in (("_B", "_box"), ("_serves_B", "_Provided"), ("_B_needs_C_", "_Required"))
    ]
    assert reliability(model, None, *rewired) == close(0.81 * 0.5)


def test_thirty_servers_in_failover_pairs():
    assert reliability(failover_pairs(15, 2)) == close((0.999**2 * (1 - 0.01**2)) ** 15)


SHOP = {
    "A.run": [
        work("check", "CPU", F=0.1, G=0.2),
        branch((0.25, [call("B.run")], "far"), (0.75, [])),
    ],
    "B.run": [loop(2, work("store", "HDD", F=0.5))],
}


def shop(check=0.7, far=0.25, store=0.5, passes=2, link=0.9, one=0.9):
    return one * check * (1 - far + far * link**2 * 0.8 * 0.7 * store**passes)


@pytest.mark.parametrize(
    ("yaml", "expected"),
    [
        ("components: {store: 0.9}", shop(store=0.9)),
        (
            "components: {'B::run::store': {failure_probability: [0.1, 0.2]}}",
            [shop(store=0.8), shop(store=0.9)],
        ),
        ("components: {check/G: {failure_probability: 0}}", shop(check=0.9)),
        ("components: {A: 0.99}", shop(check=0.99)),
        ("components: {B: {replicas: 2}}", shop(store=0.75)),
        ("hosts: {One: {availability: 0.5}}", shop(one=0.5)),
        ("hosts: {One/CPU: {replicas: 2}}", shop(one=0.99)),
        ("links: {Network 1: 0.5}", shop(link=0.5)),
        ("connectors: [{between: [A, B], reliability: 0.5}]", shop(link=0.5)),
        ("branches: {far: [0.1, 0.5], choice -> 2: [0, 1]}", [shop(far=0.5), shop(far=0.1)]),
        ("loops: {repeat: [1, 3]}", [shop(passes=3), shop(passes=1)]),
    ],
)
def test_parameter_files_overrule_the_model(yaml, expected):
    model = Palladio(SHOP, RUN, TWO, {"B": "Two"}, [(0.1, "One", "Two")])
    analysis = analyze(model, yaml)
    (result,) = analysis.results
    assert (reliability(model, yaml), analysis.diagnostics) == (close(expected), ())
    assert sum(kind.failure_probability for kind in result.failure_types) == close(
        result.failure_probability.upper
    )


def test_a_failure_that_is_handled_can_help():
    """Failing early leads to a sound alternative; getting through leads to an unhandled risk."""
    model = alone(recover([work("a", F=0.1), work("b", G=0.5)], (["F"], [])))
    assert reliability(model, "components: {a: {failure_probability: [0.2, 0.6]}}") == close(
        [0.6, 0.8]
    )
    assert analyze(model, methods="rbd").results[0].diagram.cut_sets == (("b",),)


def test_a_guard_and_a_count_can_be_overruled():
    test = branch(
        ("x.VALUE > 1", [loop("x.VALUE", work("a", F=0.5))], "many"), ("x.VALUE <= 1", [])
    )
    model = alone(test, x="IntPMF[(1;0.5)(2;0.5)]")
    assert reliability(model, "branches: {many: 0.2}\nloops: {repeat: 3}") == close(0.8 + 0.2 / 8)
    assert codes(alone(test, x="1"), "branches: {many: 0.2}") == ["branch-ruled-out"]


def test_the_default_reliability_fills_only_actions_without_a_value():
    model = alone(work("a", F=0.1), work("b"))
    assert (reliability(model), codes(model)) == (close(0.9), [])
    assert reliability(model, default_reliability=0.5) == close(0.45)


def test_a_mission_time_needs_the_models_unit():
    model = Palladio({"A.run": [work("a", "CPU")]}, RUN, TWO)
    assert codes(model, mission_time="9 h") == ["unit-hours"]
    assert reliability(model, mission_time="9 h") == close(0.36787944117144233)


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("m.system#/", "gone.system#/", "dangling-reference"),
        ("composition:AssemblyConnector", "composition:Other", "role-unconnected"),
        ('<assemblyContext_AllocationContext href="m.system#_the_B"/>', "", "not-allocated"),
        ('specification="2"', 'specification="2 +"', "expression-unusable"),
        ('specification="2"', 'specification="2.5"', "expression-unusable"),
        ('specification="2"', 'specification="Zipf(2)"', "expression-unusable"),
        ('specification="2"', 'specification="n.VALUE"', "variable-unbound"),
        ("seff:LoopAction", "seff:DelegatingAction", "unsupported"),
        ("/5.2", "/4.0", "palladio-version"),
        ('failureProbability="0.2"', 'failureProbability="0.95"', "failure-sum"),
        ('failureProbability="0.2"', 'failureProbability="-1"', "value-out-of-range"),
        ('MTTF="9"', 'MTTF="9,5"', "value-unreadable"),
        ('branchProbability="0.25"', 'branchProbability="0.5"', "branch-sum"),
        ('describedService__SEFF="_op_B-run"', "", "service-missing"),
        ("seff:StartAction", "seff:StopAction", "no-start"),
    ],
)
def test_bad_input(old, new, code):
    analysis = analyze(
        Palladio(SHOP, RUN, TWO, {"B": "Two"}, [(0.1, "One", "Two")]), None, (old, new)
    )
    (problem,) = (
        diagnostic for diagnostic in analysis.diagnostics if diagnostic.severity == "error"
    )
    assert (problem.code, analysis.results) == (code, ())
    assert problem.location.line and problem.hint


@pytest.mark.parametrize(
    ("old", "new", "warned"),
    [
        (
            "http://palladiosimulator.org/PalladioComponentModel/Repository/5.2",
            "http://sdq.ipd.uka.de/PalladioComponentModel/Repository/5.0",
            [],
        ),
        ("m.repository#", "platform:/resource/Project/m.repository#", []),
        ("m.repository#", "file:/C:/work/m.repository#", ["file-relocated"] * 2),
        (
            "pathmap://PCM_MODELS/",
            "platform:/plugin/org.palladiosimulator.pcm.resources/defaultModels/",
            [],
        ),
    ],
)
def test_other_ways_to_save_the_same_model(old, new, warned):
    model = Palladio(SHOP, RUN, TWO, {"B": "Two"}, [(0.1, "One", "Two")])
    assert (reliability(model, None, (old, new)), codes(model, None, (old, new))) == (
        close(shop()),
        warned,
    )


def test_a_folder_with_several_models_lists_them(run, tmp_path):
    alone(work("a", F=0.1)).save(tmp_path)
    Palladio({"A.run": [work("a", F=0.5)]}, RUN, name="other").save(tmp_path)
    answer = run("analyze", tmp_path)
    assert (
        answer.exit_code == 2
        and "'m.usagemodel', 'other.usagemodel', 'm.allocation' and" in answer.stderr
    )
    for command in ("analyze", "inspect", "sensitivity", "init"):
        answer = run(command, tmp_path / "other.allocation", tmp_path / "other.usagemodel")
        assert answer.exit_code == 0 and "0.5" in answer.stdout


def test_annotate_writes_a_model_that_plain_pyecore_loads(run, tmp_path):
    model = alone(work("a <&>", F=0.1, G=0.2))
    assert run("annotate", model.save(tmp_path), "--in-place").exit_code == 0
    assert run("annotate", tmp_path, "-o", tmp_path / "m.repository").exit_code == 2
    assert all((tmp_path / name).read_bytes() == data for name, data in model.files().items())
    resources = ResourceSet()
    package = resources.get_resource(URI(str(ROOT / "metamodels" / "results.ecore"))).contents[0]
    resources.metamodel_registry[package.nsURI] = package
    (result,) = resources.get_resource(URI(str(tmp_path / "m.umlrelresults"))).contents[0].results
    assert (result.element, result.reliability.lower) == ("_Run", close(0.7))
    assert [(p.name, p.typeName, p.failureProbability) for p in result.failurePoints] == [
        ("A::run::a <&>", "G", 0.2),
        ("A::run::a <&>", "F", 0.1),
    ]


def test_the_sample():
    """From its figures: a front server, a database with a standby, and a retried payment."""
    link, front, disk, cpu = 1 - 2e-5, 8760 / 8762, 20000 / 20012, 8760 / 8764
    payment = link**2 * (1 - 0.002 - 0.0001)
    again = (1 - link) + link * 0.002 + link * (1 - 0.0021) * (1 - link)
    up, query = cpu * disk, 1 - 5e-5
    seat = {
        1: link**2 * query,
        0: 0.0,
    }  # by whether the primary is up; a failure on the way there is not handled
    total = 0.0
    for primary, chance in ((1, up), (0, 1 - up)):
        for standby, other in ((1, up), (0, 1 - up)):
            one = seat[1] if primary else link * seat[standby]
            total += chance * other * (0.6 * one + 0.3 * one**2 + 0.1 * one**4)
    expected = front * (1 - 1e-4) * total * payment * (1 + again + again**2) * (50000 / 50001)
    (result,) = umlrel.analyze(SAMPLES / "ticketing", scenarios="Book seats").results
    assert result.reliability.lower == close(expected)


@pytest.mark.parametrize(
    ("x", "term"),
    [
        ("DoublePMF[(1.6;0.2)(2.6;0.7)(3.6;0.1)]", "Trunc(x.VALUE)"),
        ("IntPMF[(3;0.2)(5;0.7)(7;0.1)]", "x.VALUE / 2"),
        ("DoublePDF[(2;0.2)(3;0.7)(4;0.1)]", "x.VALUE"),
    ],
)
def test_one_draw_keeps_the_meaning_of_the_operations(x, term):
    arms = (
        (f"{term} < 2", []),
        (f"{term} >= 2 AND {term} < 3", [work("a", F=0.5)]),
        (f"{term} >= 3", []),
    )
    assert reliability(alone(branch(*arms), x=x)) == close(0.65)


def test_whole_and_real_inputs_are_not_taken_for_each_other():
    test = branch(("x.VALUE / 2 > 2", [work("a", F=0.1)]), ("x.VALUE / 2 <= 2", []))
    assert (
        reliability(
            Palladio({"A.run": [test]}, {"Run": [call("A.run", x="5"), call("A.run", x="5.0")]})
        )
        == 0.9
    )


def test_an_event_connector_that_has_lost_its_source_is_an_error():
    model = Palladio(
        {"A.run": [emit("B.on", "C.on")], "B.on": [work("b", F=0.1)], "C.on": [work("c", F=0.2)]},
        RUN,
    )
    model.system.find(".//sourceRole__AssemblyEventConnector").set("href", "m.repository#_gone")
    assert codes(model) == ["dangling-reference"]


def test_values_that_would_be_lost_are_reported():
    model = alone(recover([work("a", F=0.1, G=0.1), work("b")], (["F"], [])))
    assert codes(model, "components: {a: {mttf: 5 h}}") == ["name-kind"]
    assert codes(model, "components: {a: 0.5, a/F: 0.99}") == ["value-unused"]
    assert codes(model, "components: {b: 0.5}") == ["failure-untyped"]
    gap = alone(
        branch(("x.VALUE == 1", [], "one"), ("x.VALUE == 2", [])), x="IntPMF[(1;0.4)(2;0.4)(3;0.2)]"
    )
    assert "branch-sum" in codes(gap, "branches: {one: 0.4}")


def test_a_parameter_file_can_give_a_count_that_cannot_be_worked_out():
    assert reliability(alone(loop("Pois(3)", work("a", F=0.1))), "loops: {repeat: 2}") == close(
        0.81
    )


@pytest.mark.parametrize("database", [False, True])
def test_a_load_balancer_in_a_loop(database):
    """With u of the 20 servers up, each of the 10 passes succeeds with probability u / 20."""
    names = [f"C{n}" for n in range(20)]
    services = {f"{name}.run": [call("D.run")] * database for name in names} | {"D.run": []}
    services["A.run"] = [loop(10, branch(*((0.05, [call(f"{name}.run")]) for name in names)))]
    servers = {"Front": {}} | {f"S{name}": {"CPU": (9, 1, True)} for name in [*names, "D"]}
    model = Palladio(
        services, RUN, servers, {name: f"S{name}" for name in [*names, "D"]}, [(0, *servers)]
    )
    expected = sum(
        math.comb(20, up) * 0.9**up * 0.1 ** (20 - up) * (up / 20) ** 10 for up in range(21)
    )
    (result,) = analyze(model).results
    assert result.reliability.lower == close(expected * 0.9**database)
    assert sum(point.failure_probability for point in result.failure_points) == close(
        1 - result.reliability.lower
    )


def test_a_trillion_executions_through_shared_calls():
    services = {f"C{n}.run": [call(f"C{n + 1}.run")] * 2 for n in range(40)}
    scenarios = {"Run": [call("C0.run")]}
    plain = Palladio(services | {"C40.run": [work("a", F=1e-13)]}, scenarios)
    assert reliability(plain) == close(math.exp(-1e-13 * 2**40), 1e-11)
    assert codes(Palladio(services | {"C40.run": [work("a", "CPU", F=1e-13)]}, scenarios, TWO)) == [
        "accuracy-lost"
    ]
