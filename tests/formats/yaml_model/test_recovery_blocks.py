"""Operations, retries, harmless failures, fallbacks and choices, against hand calculations."""

import json
import math
import random
from itertools import product

import pytest

import umlrel
from tests.support import close, ends
from tests.support.exported import absorbed, top_event
from tests.support.papyrus import memory, text_model
from tests.support.serving import post, serving

A, B, C = 0.9, 0.8, 0.7
COMPONENTS = {"A": A, "B": B, "C": C}
AB, AC, BC = 0.99, 0.98, 0.97
CONNECTORS = [
    {"from": "A", "to": "B", "reliability": AB},
    {"from": "A", "to": "C", "reliability": AC},
    {"from": "B", "to": "C", "reliability": BC},
]


def content(block, **sections):
    return {"components": COMPONENTS, **sections, "scenarios": {"Run": {"block": block}}}


def source(block, **sections):
    return memory("model.yaml", json.dumps(content(block, **sections)))


def analysis(block, yaml=None, methods="cheung", **sections):
    parameters = [memory("values.yaml", yaml)] if yaml else []
    return text_model(content(block, **sections), methods=methods, parameters=parameters)


def result(block, yaml=None, methods="cheung", **sections):
    found = analysis(block, yaml, methods, **sections)
    assert found.ok, found.diagnostics
    return found.results[0]


def reliability(block, yaml=None, methods="cheung", **sections):
    return result(block, yaml, methods, **sections).reliability.lower


def codes(found):
    return {diagnostic.code for diagnostic in found.diagnostics}


def blame(found):
    return {row.name: row.failure_probability for row in found.contributions}


def operation(component, *calls, **keys):
    return {"operation": {"component": component, "calls": list(calls), **keys}}


def retry(block, attempts, **keys):
    return {"retry": {"block": block, "attempts": attempts, **keys}}


def harmless(block, probability):
    return {"harmless": {"block": block, "probability": probability}}


def optional(block, probability):
    return {"optional": {"block": block, "probability": probability}}


def fallback(block, otherwise, **keys):
    return {"fallback": {"block": block, "otherwise": otherwise, **keys}}


def either(first, second):
    return first + (1 - first) * second


KINDS = [
    (retry("A", 1), A),
    (retry("A", 3), 1 - 0.1**3),
    (retry("C", 100), 1 - 0.3**100),
    (retry("A", 3, probability=0.5), either(A, 0.5 * either(A, 0.5 * A))),
    (retry("A", 3, exposure=[2, 0.5]), 1 - (1 - A**2) * (1 - A**0.5) ** 2),
    (retry({"sequence": ["A", "B"]}, 2), 1 - (1 - A * B) ** 2),
    (retry(retry("C", 2), 3), 1 - 0.3**6),
    ({"harmless": "A"}, 1),
    ({"sequence": [{"harmless": retry("A", 2)}, "B"]}, B),
    (harmless("A", 0.25), either(A, 0.25)),
    (fallback("A", "B"), either(A, B)),
    (fallback("A", "B", probability=0.5), either(A, 0.5 * B)),
    (optional("A", 0.3), 0.3 * A + 0.7),
    ({"one_of": {"A": 0.3, "B": 0.7}}, 0.3 * A + 0.7 * B),
    ({"one_of": [{"block": "A"}, {"block": "B", "probability": 0.4}]}, 0.6 * A + 0.4 * B),
    ({"loop": {"block": "A", "counts": {0: 0.1, 1: 0.3, 3: 0.6}}}, 0.1 + 0.3 * A + 0.6 * A**3),
    (operation("A"), A),
    (operation("A", "B", "B", exposure=2.3), A**2.3 * B * B),
]


@pytest.mark.parametrize(("block", "expected"), KINDS)
def test_each_kind_has_its_figure_and_raises_nothing(block, expected):
    found = analysis(block)
    assert ends(found.results[0].reliability) == close([expected, expected])
    assert sum(blame(found.results[0]).values()) == pytest.approx(1 - expected, abs=1e-15)
    # Components that the block does not run are all that is said.
    assert codes(found) <= {"value-unused"}
    assert all("reliability of" in note.message for note in found.diagnostics)


@pytest.mark.parametrize("method", ["visits", "rbd"])
@pytest.mark.parametrize(("block", "expected"), [*KINDS[1:12]])
def test_an_approximation_takes_a_recovery_whole_and_says_so(block, expected, method):
    found = analysis(block, methods=method)
    assert found.results[0].reliability.lower == close(expected)
    assert "method-limit" in codes(found)


@pytest.mark.parametrize("method", ["visits", "rbd"])
def test_an_exposure_counts_under_every_method(method):
    block = operation("A", operation("B", exposure=0.1), operation("B", exposure=3), exposure=2)
    assert reliability(block, methods=method) == close(A**2 * B**3.1)


def test_counts_are_one_block_of_a_diagram():
    block = {"loop": {"block": "C", "counts": {1: 0.5, 4: 0.5}}}
    assert reliability(block, methods="rbd") == close(0.5 * C + 0.5 * C**4)
    assert reliability(block, methods="visits") == close(C**2.5)


CHAIN = {"start": "B", "states": {"B": {"next": {"C": 0.5, "end": 0.5}}, "C": {"next": "end"}}}


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        ("B", AB * B),
        ("A", A),
        (operation("B", "C"), AB * B * BC * C),
        (retry("B", 2), 1 - (1 - AB * B) ** 2),
        (retry("B", 2, exposure=[2, 3]), either((AB * B) ** 2, (AB * B) ** 3)),
        ({"harmless": "B"}, 1),
        (fallback("B", "C"), either(AB * B, AC * C)),
        ({"sequence": ["B", "C"]}, AB * B * AC * C),
        ({"concurrent": ["B", "C"]}, AB * B * AC * C),
        ({"chain": CHAIN}, AB * B * (0.5 + 0.5 * AC * C)),
        ({"loop": {"block": "B", "count": 2}}, (AB * B) ** 2),
        ({"parallel": ["B", operation("C")]}, either(AB * B, AC * C)),
        ("Named", AB * B * AC * C),
        (
            {"call_and_return": {"caller": "B", "calls": {"C": 0.5}}},
            AB * B * 0.5 / (1 - 0.5 * BC * C),
        ),
    ],
)
def test_a_call_pays_the_connector_from_its_caller(call, expected):
    blocks = {"Named": {"sequence": ["B", "C"]}}
    found = analysis(operation("A", call), connectors=CONNECTORS, blocks=blocks)
    assert found.results[0].reliability.lower == close(A * expected)
    assert codes(found) <= {"value-unused", "block-unused"}


def test_a_named_block_pays_the_connector_of_each_caller():
    block = operation("A", "Twice", operation("B", "Twice"))
    found = reliability(block, connectors=CONNECTORS, blocks={"Twice": retry("C", 2)})
    assert found == close(A * either(AC * C, AC * C) * AB * B * either(BC * C, BC * C))


def test_outside_operations_a_sequence_pays_between_its_items():
    block = {"sequence": [operation("A", "C"), retry("B", 2), "C"]}
    found = analysis(block, connectors=CONNECTORS)
    assert found.results[0].reliability.lower == close(A * AC * C * AB * either(B, B) * BC * C)
    assert not found.diagnostics


def test_the_part_that_failed_last_takes_the_blame():
    block = operation("A", retry("B", 2), fallback("B", "C", probability=0.5))
    first = A * (1 - AB * B)
    reached = A * either(AB * B, AB * B) * (1 - AB * B) * 0.5
    at_second = A * either(AB * B, AB * B) * 0.5
    assert blame(result(block, connectors=CONNECTORS)) == {
        "A": close(1 - A),
        "A -> B": close((first + at_second) * (1 - AB)),
        "B": close((first + at_second) * AB * (1 - B)),
        "A -> C": close(reached * (1 - AC)),
        "C": close(reached * AC * (1 - C)),
    }


def test_operations_may_call_each_other_and_share_a_scenario_s_name():
    blocks = {"Run": operation("A", optional("Back", 0.5)), "Back": operation("B", "Run")}
    found = analysis("Run", blocks=blocks)
    assert [one.scenario for one in found.results] == ["Run"]
    assert found.results[0].reliability.lower == close(0.5 * A / (1 - 0.5 * A * B), 1e-9)
    assert "recursion-endless" in codes(analysis("Run", blocks={"Run": operation("A", "Run")}))


@pytest.mark.parametrize("method", ["cheung", "visits", "rbd"])
@pytest.mark.parametrize(
    "again",
    [
        retry("Op", 2, exposure=[0.5, 0.5]),
        {"loop": {"block": "Op", "count": 2}},
        {"parallel": ["Op", "B"]},
    ],
)
def test_recursion_through_any_block(again, method):
    def of(x):
        if "retry" in again:
            return either(x**0.5, x**0.5)
        return x * x if "loop" in again else either(x, B)

    exact = 0.0
    for _ in range(200):
        exact = A * (0.75 + 0.25 * of(exact))
    found = result("Op", methods=method, blocks={"Op": operation("A", optional(again, 0.25))})
    if method == "cheung":
        assert sum(blame(found).values()) == close(1 - exact, 1e-9)
    if method == "visits":
        assert exact - 0.03 < found.reliability.lower <= exact
    else:
        assert found.reliability.lower == close(exact, 1e-9)


@pytest.mark.parametrize("method", ["cheung", "visits", "rbd"])
def test_operations_nest_to_any_depth(method):
    depth = 400
    blocks = {f"Op {n}": operation("A", fallback(f"Op {n + 1}", "B")) for n in range(depth)}
    blocks[f"Op {depth}"] = operation("C")
    expected = C
    for _ in range(depth):
        expected = A * either(expected, B)
    assert reliability("Op 0", methods=method, blocks=blocks) == close(expected)


def test_a_broken_operation_fails_only_the_scenarios_that_reach_it():
    scenarios = {"Good": {"block": "A"}, "Bad": {"block": "Op"}, "Worse": operation("B", "Op")}
    blocks = {"Op": operation("A", "Absent")}
    found = text_model({"components": COMPONENTS, "blocks": blocks, "scenarios": scenarios})
    assert [one.scenario for one in found.results] == ["Good"]
    assert "name-unknown" in codes(found)


def test_a_diagram_says_what_it_shares_with_the_calls_inside_it():
    assert "executions-independent" in codes(analysis({"parallel": [operation("A", "B"), "B"]}))


HOSTED = {"components": {"A": {"reliability": A, "host": "H"}}, "hosts": {"H": 0.95}}
REPLICATED = {
    "components": {"A": {"reliability": A, "replicas": 2, "host": ["H", "G"]}},
    "hosts": {"H": 0.5, "G": 0.5},
}
MORTAL = {"components": {"A": {"reliability": A, "mttf": "100 h"}}, "mission_time": "10 h"}


@pytest.mark.parametrize("method", ["cheung", "visits", "rbd"])
@pytest.mark.parametrize(
    ("block", "of"),
    [
        (retry("A", 3), lambda r: 1 - (1 - r) ** 3),
        (retry(operation("A"), 2, exposure=[0.5, 0.01]), lambda r: either(r**0.5, r**0.01)),
        (operation("A", exposure=0.01), lambda r: r**0.01),
        (operation("A", exposure=3), lambda r: r**3),
    ],
)
def test_what_is_down_stays_down_whatever_the_attempts_and_exposure(block, of, method):
    for sections, expected in (
        (HOSTED, 0.95 * of(A)),
        (MORTAL, math.exp(-0.1) * of(A)),
        (REPLICATED, 0.5 * of(A) + 0.25 * of(either(A, A))),
    ):
        found = result(block, methods=method, **sections)
        assert found.reliability.lower == close(expected)
        assert sum(blame(found).values()) == close(1 - expected)


def test_a_host_is_the_same_in_every_call():
    components = {"A": 1, "B": {"reliability": B, "host": "H"}}
    blocks = {"Op": operation("A", "B")}
    found = reliability(retry("Op", 2), components=components, hosts={"H": 0.9}, blocks=blocks)
    assert found == close(0.9 * either(B, B))


@pytest.mark.parametrize("method", ["cheung", "visits", "rbd"])
def test_intervals_give_exact_bounds(method):
    block = harmless(retry("A", 3, probability=[0.2, 0.6], exposure=[[1, 2], 1]), [0.1, 0.3])

    def of(r, again, exposure, forgiven):
        return either(either(r**exposure, again * either(r, again * r)), forgiven)

    found = analysis(block, methods=method, components={"A": [0, 0.9]})
    assert ends(found.results[0].reliability) == close([of(0, 0.2, 2, 0.1), of(0.9, 0.6, 1, 0.3)])
    assert "outer-bound" not in codes(found)


def test_uncertain_choices():
    counts = {"loop": {"block": "A", "counts": {1: [0.2, 0.5], 2: None}}}
    assert ends(result(counts).reliability) == close([0.2 * A + 0.8 * A * A, 0.5 * (A + A * A)])
    choice = {"one_of": {"A": [0.2, 0.5], "B": [0.4, 0.7]}}
    assert ends(result(choice).reliability) == close([0.3 * A + 0.7 * B, 0.5 * (A + B)])


def test_probabilities_may_be_distributions_and_variables():
    block = {"sequence": [harmless("A", {"beta": [1, 3]}), retry("B", "$n", probability="$p")]}
    found = result(block, variables={"n": 2, "p": 0.5})
    assert found.mean.lower == close(either(A, 0.25) * either(B, 0.5 * B), 1e-5)


def random_call(rng, depth):
    """A block, and its chance as a function of its caller and of the components' chances."""
    name = rng.choice("ABC")
    p = rng.choice([0.25, 0.5, 1])
    power = rng.choice([0.5, 1, 2.5])

    def way_in(caller):
        return {"AB": AB, "AC": AC, "BC": BC}.get(caller + name, 1)

    if depth == 0:
        return name, lambda caller, of: way_in(caller) * of[name]
    one, first = random_call(rng, depth - 1)
    other, second = random_call(rng, rng.randrange(depth))
    options = [
        (
            operation(name, one, other, exposure=power),
            lambda c, of: way_in(c) * of[name] ** power * first(name, of) * second(name, of),
        ),
        (
            retry(one, 2, probability=p, exposure=[power, 1]),
            lambda *at: either(first(*at) ** power, p * first(*at)),
        ),
        (harmless(one, p / 2), lambda *at: either(first(*at), p / 2)),
        (fallback(one, other, probability=p), lambda *at: either(first(*at), p * second(*at))),
        (optional(one, p), lambda *at: 1 - p + p * first(*at)),
        (
            {"loop": {"block": one, "counts": {1: 0.5, 2: 0.5}}},
            lambda *at: (first(*at) + first(*at) ** 2) / 2,
        ),
    ]
    return rng.choice(options)


@pytest.mark.parametrize("seed", range(25))
def test_random_call_trees_against_every_state_of_their_hosts(seed):
    call, chance = random_call(random.Random(seed), 4)
    expected = 0
    for g, h in product((0, 1), repeat=2):
        of = {"A": A, "B": either(g * B, h * B), "C": h * C}
        expected += (0.9 if g else 0.1) * (0.6 if h else 0.4) * A * chance("A", of)
    components = {
        "A": A,
        "B": {"reliability": B, "replicas": 2, "host": ["G", "H"]},
        "C": {"reliability": C, "host": "H"},
    }
    hosts = {"G": 0.9, "H": 0.6}
    model = source(operation("A", call), components=components, hosts=hosts, connectors=CONNECTORS)
    exact, by_visits, by_blocks = umlrel.analyze(model, methods=["cheung", "visits", "rbd"]).results
    assert exact.reliability.lower == close(expected)
    assert sum(blame(exact).values()) == close(1 - expected)
    assert by_visits.reliability.lower <= expected + 1e-12
    assert absorbed(umlrel.export(model, "prism").text)[0] == close(expected, 1e-9)
    tree = umlrel.export(model, "open-psa").text
    assert top_event(tree) == close(by_blocks.failure_probability.upper, 1e-9)


def test_cut_sets():
    for block, expected in (
        (fallback("B", "C"), {("A",), ("B", "C")}),
        (fallback("B", "C", probability=0.9), {("A",), ("B",)}),
        (retry("B", 3), {("A",), ("B",)}),
        ({"harmless": "B"}, {("A",)}),
    ):
        assert set(result(operation("A", block), methods="rbd").diagram.cut_sets) == expected


def test_drawings_reports_annotations_init_and_the_service(tmp_path):
    block = operation("A", retry("B", 3, probability=0.5), harmless("C", 0.5), exposure=2)
    expected = A**2 * either(B, 0.5 * either(B, 0.5 * B)) * either(C, 0.5)
    model = source(block)
    drawing = umlrel.export(model, "dot").text
    assert all(words in drawing for words in ("up to 3 attempts", "failure: 0.5", "exposure 2"))
    page = umlrel.report(model, tmp_path / "report.html")
    assert page.ok and "retry B" in (tmp_path / "report.html").read_text("utf-8")

    (path := tmp_path / "model.yaml").write_bytes(model.data)
    umlrel.annotate(path, in_place=True)
    assert "#>" in path.read_text()
    blanks = umlrel.parameter_template(umlrel.inspect(path))
    assert "retry B:" in blanks and "harmless C:" in blanks
    again = umlrel.analyze(path, parameters=memory("values.yaml", blanks))
    assert again.results[0].reliability.lower == close(expected)
    with serving() as client:
        (answer,) = post(client, ("model.yaml", model.data)).json()["results"]
    assert answer["reliability"]["lower"] == close(expected)


def slopes(block, **sections):
    (found,) = umlrel.sensitivity(source(block, **sections)).results
    return {row.name: row.birnbaum for row in found.parameters}


def test_sensitivity():
    assert slopes(retry("A", 2, probability=0.5)) == {
        "A": close(1 + 0.5 * (1 - 2 * A)),
        "retry A": close((1 - A) * A),
    }
    assert slopes(operation("A", exposure=0.5), **REPLICATED)["H"] == close(
        0.5 * either(A, A) ** 0.5
    )
    # While the host is down the power has an infinite slope, which must not count.
    found = slopes(retry("A", 2, exposure=[0.5, 0.5]), **HOSTED)
    assert found["A"] == close(0.95 * (1 - A**0.5) / A**0.5)
    found = slopes(operation("A", exposure=0.5), **REPLICATED)
    assert found["A"] == close(0.25 / A**0.5 + 0.25 * (1 - A) / either(A, A) ** 0.5)


def test_an_infinite_slope_spoils_none_outside_its_power():
    block = {"sequence": [retry({"sequence": ["A", "B"]}, 2, exposure=[0.5, 0.5]), "C"]}
    found = slopes(harmless(block, 0.5), components={"A": 0, "B": B, "C": C})
    assert found["A"] is None
    assert (found["C"], found["harmless Run"]) == (0, 1)


def test_a_parameter_file_overrides_by_name():
    block = operation("A", harmless(retry("B", 2), 0.5), {"loop": {"block": "C", "counts": {1: 1}}})
    yaml = """
    components: {retry B: {attempts: 3}}
    branches: {retry B: 0.5, harmless B: 0.25}
    loops: {C: 2}
    """
    found = analysis(block, yaml)
    retried = either(B, 0.5 * either(B, 0.5 * B))
    assert found.results[0].reliability.lower == close(A * either(retried, 0.25) * C**2)
    assert not found.diagnostics


def test_namesakes_go_by_the_block_around_them():
    blocks = {"One": operation("A", retry("C", 2)), "Two": operation("B", retry("C", 2))}
    yaml = "components: {'Two::retry C': {attempts: 1}}"
    found = reliability({"sequence": ["One", "Two"]}, yaml, blocks=blocks)
    assert found == close(A * either(C, C) * B * C)


def test_attempts_and_probabilities_are_swept():
    vary = {"retry A.attempts": "1,2", "harmless A": "0,0.5"}
    swept = umlrel.sweep(source(harmless(retry("A", 3), 0.1)), vary)
    found = [point.result.reliability.lower for point in swept.points]
    assert found == close([A, either(A, 0.5), 0.99, 0.995])


@pytest.mark.parametrize(
    ("block", "code"),
    [
        (retry("A", 0), "value-out-of-range"),
        (retry("A", 2.5), "value-out-of-range"),
        (retry("A", 101), "value-out-of-range"),
        (retry("A", [2, 3]), "value-out-of-range"),
        ({"retry": {"block": "A"}}, "yaml-shape"),
        ({"retry": "A"}, "yaml-shape"),
        (retry("A", 2, exposure=2), "yaml-shape"),
        (retry("A", 2, exposure=[1, 0]), "value-out-of-range"),
        (harmless("A", 2), "value-out-of-range"),
        ({"harmless": {"probability": 0.5}}, "yaml-shape"),
        ({"harmless": ["A"]}, "yaml-shape"),
        ({"fallback": {"block": "A"}}, "yaml-shape"),
        ({"optional": {"block": "A"}}, "yaml-shape"),
        ({"one_of": {"A": 0.3}}, "yaml-shape"),
        ({"one_of": {"A": 0.3, "B": 0.3}}, "branch-sum"),
        ({"loop": {"block": "A", "counts": {"x": 1}}}, "yaml-shape"),
        ({"loop": {"block": "A", "counts": {1: 0.5}}}, "branch-sum"),
        ({"loop": {"block": "A", "counts": {1: 1}, "count": 1}}, "value-conflict"),
        (operation("Absent"), "name-unknown"),
        (operation("A", exposure=-1), "value-out-of-range"),
        ({"operation": {"component": "A", "calls": "B"}}, "yaml-shape"),
    ],
)
def test_bad_blocks_are_refused(block, code):
    (problem,) = [note for note in analysis(block).diagnostics if note.severity == "error"]
    assert problem.code == code
    assert problem.location.line and problem.hint


def test_a_folder_s_models_are_told_from_its_parameter_files(tmp_path):
    head = "components: {A: 0.9}\nscenarios:\n  Run: "
    (tmp_path / "one.yaml").write_text(head + "{operation: {component: A}}")
    (tmp_path / "two.yaml").write_text(head + "{harmless: A}")
    (tmp_path / "values.yaml").write_text(
        "scenarios: {Run: 1}\nloops: {retry: 2}\n"
        "components: {A: {harmless: yes}, B: {harmless: 0.5}, C: {harmless: 'beta(1, 2)'}}"
    )
    checked = umlrel.check(tmp_path, min_reliability=0.5, strict=True)
    assert checked.passed
    assert len(checked.cases) == 2
