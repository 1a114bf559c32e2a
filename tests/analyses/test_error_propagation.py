"""The method error-propagation, against reference values, `cheung`, and plain matrices."""

import itertools
import json
import random
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

import umlrel
from tests.support import close, ends, exported
from tests.support.papyrus import Model, memory, text_model
from tests.support.random_designs import random_design
from umlrel.model.codes import meaning
from umlrel.model.values.expressions import Interval, Parameter

METHOD = "error-propagation"
#: The example of three components with a loop, whose figures were worked out separately.
COMPONENTS = {
    "A": {"failure_probability": 0.01, "error_propagation": 0.9},
    "B": {"failure_probability": 0.02, "error_propagation": 0.6},
    "C": {"failure_probability": 0.005, "error_propagation": 0.8},
}
STATES = {"A": {"next": "B"}, "B": {"next": {"A": 0.3, "C": 0.7}}, "C": {"next": "end"}}
LOOP = {"chain": {"start": "A", "states": STATES}}
MASKED, UNMASKED = 0.9705578958, 0.9531755861


def source(block, components, **sections):
    content = {**sections, "components": components, "scenarios": {"Run": {"block": block}}}
    return memory("model.yaml", json.dumps(content))


def result(block, components, **sections):
    analysis = umlrel.analyze(source(block, components, **sections), methods=METHOD, samples=2000)
    assert analysis.ok, analysis.diagnostics
    return analysis.results[0]


def figure(block, components, **sections):
    return result(block, components, **sections).reliability.lower


def part(reliability, propagation, **more):
    return {"reliability": reliability, "error_propagation": propagation, **more}


def codes(found):
    return [diagnostic.code for diagnostic in found.diagnostics]


def test_the_reference_example():
    found = umlrel.analyze(source(LOOP, COMPONENTS), methods=[METHOD, "cheung"])
    assert [one.reliability.lower for one in found.results] == close([MASKED, UNMASKED], 1e-9)
    assert not found.diagnostics


# With every propagation at 1 it is cheung.


def with_propagations(model, value):
    values = dict(model.values)
    for element in model.elements:
        if element.kind == "component":
            chance = Parameter(element.name, "error_propagation", value, element.location)
            values[element, "error_propagation"] = chance
    return replace(model, values=values)


def designed(seed):
    design = random_design(seed)
    return {"model": design.model(), "parameters": design.parameters()}


SLOW = ("distributions", "satellite", "checkout", "doubling", "retry 1000000", "palladio 2")
CASES = {name: case for name, case in exported.CASES.items() if name not in SLOW}
CASES |= {f"design {seed}": lambda seed=seed: designed(seed) for seed in range(6)}


@pytest.mark.parametrize("name", CASES)
def test_it_is_cheung_where_nothing_is_masked(name):
    options = CASES[name]() | {"samples": 100}
    model = umlrel.load(options.pop("model"), parameters=options.pop("parameters", []))
    (exact,) = umlrel.analyze(model, **options).results
    (found,) = umlrel.analyze(
        with_propagations(model, Decimal(1)), methods=METHOD, **options
    ).results
    assert ends(found.reliability) == close(ends(exact.reliability), 1e-9)
    assert ends(found.failure_probability) == close(ends(exact.failure_probability), 1e-9)
    blamed = sum(row.failure_probability for row in found.contributions)
    assert blamed == close(exact.failure_probability.upper, 1e-9)


@pytest.mark.parametrize("name", ["recursion", "operations", "palladio 1", "text 2", "uml 1"])
def test_the_worst_case_of_any_propagation_is_cheung(name):
    options = CASES[name]()
    model = umlrel.load(options.pop("model"), parameters=options.pop("parameters", []))
    (exact,) = umlrel.analyze(model, **options).results
    anything = with_propagations(model, Interval(Decimal("0.999"), Decimal(1)))
    (found,) = umlrel.analyze(anything, methods=METHOD, **options).results
    assert found.reliability.lower == close(exact.reliability.lower, 1e-9)


# Random blocks, against matrices over the values correct, wrong and none.

CORRECT, WRONG, NONE = range(3)


def random_block(rng, depth):
    if not depth or rng.random() < 0.1:
        return rng.choice("ABCD")
    a, b = random_block(rng, depth - 1), random_block(rng, depth - 1)
    states = {"one": {"run": a, "next": {"two": 0.4, "end": 0.6}}, "two": {"run": b, "next": "one"}}
    kinds = [
        {"sequence": [a, b]},
        {"concurrent": [a, b]},
        {"one_of": [{"block": a, "probability": 0.3}, {"block": b}]},
        {"loop": {"block": a, "count": rng.choice([0, 2, 5])}},
        {"chain": {"start": "one", "states": states}},
        {"fallback": {"block": a, "otherwise": b}},
        {"harmless": {"block": a, "probability": 0.7}},
    ]
    return rng.choice(kinds)


def execution(values, is_up):
    """Replicas are on the hosts H and G, and one is enough."""
    copies = sum(is_up[host] for host in values.get("host", [])) if "host" in values else 1
    if not copies:
        return np.array([[0, 0, 1.0]] * 3)
    f, ep = (1 - values["reliability"]) ** copies, values["error_propagation"]
    return np.array([[1 - f, f, 0], [(1 - f) * (1 - ep), f + (1 - f) * ep, 0], [0, 0, 1]])


def matrix(block, components, is_up):
    if isinstance(block, str):
        return execution(components[block], is_up)
    ((kind, content),) = block.items()

    def of(inner):
        return matrix(inner, components, is_up)

    if kind == "sequence":
        return of(content[0]) @ of(content[1])
    if kind == "concurrent":
        a, b = map(of, content)
        both = np.zeros((3, 3))
        for given, one, other in itertools.product(range(3), repeat=3):
            both[given, max(one, other)] += a[given, one] * b[given, other]
        return both
    if kind == "one_of":
        return 0.3 * of(content[0]["block"]) + 0.7 * of(content[1]["block"])
    if kind == "loop":
        return np.linalg.matrix_power(of(content["block"]), content["count"])
    if kind == "chain":
        a, b = (of(state["run"]) for state in content["states"].values())
        return np.linalg.inv(np.eye(3) - 0.4 * a @ b) @ a * 0.6
    body = of(content["block"])
    if kind == "harmless":
        return 0.3 * body + 0.7 * recovered(body, np.eye(3))
    return recovered(body, of(content["otherwise"]))


def recovered(body, handler):
    """The handler runs after any output but a correct one, and puts no wrong input right."""
    dead = handler[CORRECT, NONE]
    afterwards = np.array([handler[CORRECT], [0, 1 - dead, dead], [0, 0, 1]])
    whole = (1 - body[:, [CORRECT]]) * afterwards
    whole[:, CORRECT] += body[:, CORRECT]
    return whole


@pytest.mark.parametrize("seed", range(12))
def test_random_blocks(seed):
    rng = random.Random(seed)
    places = [{}, {}, {"host": ["H"]}, {"host": ["H", "G"], "replicas": 2}]
    components = {
        name: part(rng.randint(60, 99) / 100, rng.randint(0, 10) / 10, **place)
        for name, place in zip("ABCD", places, strict=True)
    }
    block = {"sequence": [random_block(rng, 2), random_block(rng, 2)]}
    expected = 0.0
    for h, g in itertools.product((0, 1), repeat=2):
        chance = (0.1, 0.9)[h] * (0.2, 0.8)[g]
        expected += chance * matrix(block, components, {"H": h, "G": g})[CORRECT, CORRECT]
    found = result(block, components, hosts={"H": 0.9, "G": 0.8})
    assert found.reliability.lower == close(expected, 1e-10)
    assert sum(row.failure_probability for row in found.contributions) == close(1 - expected, 1e-9)


# What a wrong value does at each form.

PAIR = {"sequence": ["A", "B"]}
SIEVE = part(1, 0)


def test_where_it_fails_has_the_errors_that_are_not_masked():
    found = result(PAIR, {"A": part(0.9, 1), "B": part(0.8, 0.25)})
    rows = {row.name: row.failure_probability for row in found.contributions}
    assert [rows["A"], rows["B"]] == close([0.1 * 0.25, (1 - 0.1 * 0.25) * 0.2])


def test_a_tiny_failure_probability_keeps_its_digits():
    components = {"A": {"failure_probability": 1e-20}, "B": part(1, 1e-9)}
    block = {"sequence": [{"loop": {"block": "A", "count": 1e9}}, "B"]}
    assert result(block, components).failure_probability.upper == close(1e-20, 1e-9)


def test_what_is_down_is_not_masked():
    assert figure(PAIR, {"A": 0, "B": SIEVE}) == 1
    assert figure(PAIR, {"A": {"availability": 0.9}, "B": SIEVE}) == close(0.9)
    assert figure(PAIR, {"A": part(0.5, 1, host="H"), "B": SIEVE}, hosts={"H": 0.9}) == close(0.9)
    link = {"from": "A", "to": "B", "reliability": 0.9}
    assert figure(PAIR, {"A": 0.5, "B": SIEVE}, connectors=[link]) == close(0.9)


def test_an_undetected_failure_of_a_host_is_not_masked():
    components = {"A": {"host": "H", "coverage": 0.6, "backups": "S"}, "S": 1, "B": SIEVE}
    assert figure(PAIR, components, hosts={"H": 0.9}) == close(0.9 + 0.1 * 0.6)


def test_attempts_replicas_and_exposure_have_one_chance_to_mask():
    masked = 1 - 0.5 * 0.4
    for more, success in (({"attempts": 3}, 1 - 0.2**3), ({"replicas": 2}, 1 - 0.2**2)):
        assert figure(PAIR, {"A": 0.5, "B": part(0.8, 0.4, **more)}) == close(masked * success)
    block = {"sequence": ["A", {"operation": {"component": "B", "exposure": 2.5}}]}
    assert figure(block, {"A": 0.5, "B": part(0.8, 0.4)}) == close(masked * 0.8**2.5)


def test_a_group_masks_as_little_as_any_member():
    components = {"A": 0.5, "B": part(1, 0.2, backups="S"), "S": part(1, 0.6)}
    assert figure(PAIR, components) == close(1 - 0.5 * 0.6)
    assert figure(PAIR, components | {"S": 1}) == close(0.5)


def test_the_blocks_of_a_diagram_do_not_mask_each_other():
    found = result({"series": ["A", "B"]}, {"A": part(0.5, 1), "B": SIEVE})
    assert (found.reliability.lower, codes(found)) == (0.5, ["method-limit"])


def test_recursion():
    calls = ["B", {"optional": {"block": "again", "probability": 0.4}}]
    blocks = {"again": {"operation": {"component": "A", "calls": calls}}}
    components = {"A": part(0.9, 0.5), "B": part(0.8, 0.3)}
    once = execution(components["A"], {}) @ execution(components["B"], {})
    expected = (np.linalg.inv(np.eye(3) - 0.4 * once) @ once * 0.6)[CORRECT, CORRECT]
    assert figure("again", components, blocks=blocks) == close(expected, 1e-10)


def rated(activity, **values):
    for name, (reliability, propagation) in values.items():
        activity[name].tag(reliability=reliability, error_propagation=propagation)


@pytest.mark.parametrize("flow", ["<f a >j c ., <f b >j", "<f a c ., <f b c"])
def test_a_branch_masks_what_came_before_the_fork_but_not_its_sibling(flow):
    model = Model()
    activity = model.activity("Run", "* s <f", *flow.split(","))
    rated(activity, s=(0.5, 1), a=(0.9, 0.2), b=(1, 0.3), c=(1, 0.6))
    at_join = 0.5 * 0.9 + 0.5 * (0.8 * 0.9) * 0.7
    assert model.reliability(methods=METHOD) == close(1 - (1 - at_join) * 0.6)


def test_branches_that_end_apart_must_each_be_correct():
    model = Model()
    rated(model.activity("Run", "* <f a b .", "<f c ."), a=(0.5, 1), b=(1, 0.4), c=(1, 0))
    assert model.reliability(methods=METHOD) == close(1 - 0.5 * 0.4)


def test_branches_that_cross_mask_nothing():
    model = Model()
    activity = model.activity("Run", "* <f a <g b >k d .", "<g >j", "<f c >j e >k")
    rated(activity, a=(0.5, 1), b=(1, 0), c=(1, 0), e=(1, 0), d=(1, 0.4))
    assert model.reliability(methods=METHOD) == close(1 - 0.5 * 0.4)
    assert model.codes(methods=METHOD) == ["method-limit"]


def test_a_failure_step_is_not_masked():
    model = Model()
    activity = model.activity("Run", "* ?d 0.1 oops b .", "?d b")
    activity["oops"].tag(kind="failure")
    rated(activity, b=(1, 0))
    assert model.reliability(methods=METHOD) == close(0.9)


# Uncertainty, and the other commands.


def test_intervals_of_propagations_and_of_counts():
    found = result(PAIR, {"A": 0.5, "B": part(1, [0.2, 0.6])})
    assert ends(found.reliability) == close([0.7, 0.9])
    # More passes help here, though under cheung they never do.
    block = {"sequence": ["A", {"loop": {"block": "B", "count": [1, 3]}}]}
    found = result(block, {"A": 0.5, "B": part(1, 0.5)})
    assert ends(found.reliability) == close([0.75, 1 - 0.5**4], 1e-8)


def test_the_best_branch_may_be_the_one_that_fails_more():
    block = {"sequence": ["A", {"optional": {"block": "B", "probability": [0.1, 0.9]}}]}
    found = result(block, {"A": 0.5, "B": part(0.9, 0)})
    assert ends(found.reliability) == close([0.5 + 0.1 * 0.4, 0.5 + 0.9 * 0.4], 1e-8)


def test_a_distribution_counts_for_this_method_alone():
    model = source(PAIR, {"A": 0.5, "B": part(1, "beta(1, 3)")})
    mine, other = umlrel.analyze(model, methods=[METHOD, "cheung"], samples=2000).results
    assert mine.mean.lower == close(1 - 0.5 * 0.25, 1e-3)
    assert (other.mean, other.assumptions) == (None, 0)


def test_evidence():
    intervals = [[0, 0.2, 0.75], [0.4, 0.6, 0.25]]
    model = source(PAIR, {"A": 0.5, "B": part(1, {"evidence": [{"intervals": intervals}]})})
    (found,) = umlrel.analyze(model, methods=METHOD, threshold=0.85).results
    assert ends(found.reliability) == close([0.7, 1])
    assert found.belief == close(0.75)


def test_sensitivity():
    model = source(PAIR, {"A": part(0.9, 1), "B": part(0.8, 0.25)})
    (found,) = umlrel.sensitivity(model, methods=METHOD).results
    slopes = {row.name: row.birnbaum for row in found.parameters}
    assert [slopes["A"], slopes["B (error propagation)"]] == close([0.25 * 0.8, -0.1 * 0.8])


def test_the_system():
    scenarios = {"One": {"share": 0.25, **PAIR}, "Two": {"share": 0.75, "block": "A"}}
    components = {"A": 0.5, "B": part(1, [0.2, 0.6])}
    found = text_model({"components": components, "scenarios": scenarios}, methods=METHOD)
    assert ends(found.system[0].reliability) == close([0.375 + 0.175, 0.375 + 0.225])


def test_the_optimiser_may_prefer_a_part_that_masks():
    components = {
        "A": part(0.5, 1, cost=0),
        "B": part(0.99, 0.9, cost=1, alternatives=["Sieve", "Plain"]),
        "Sieve": part(0.9, 0.1, cost=1),
        "Plain": {"reliability": 0.999, "cost": 1},
    }
    found = umlrel.optimize(source(PAIR, components), methods=METHOD, max_cost=1)
    assert found.optimal and found.best.reliability.lower == close(0.95 * 0.9)


def test_a_missing_propagation_is_1_and_blocks_only_a_strict_check():
    model = source(PAIR, {"A": 0.9, "B": part(1, 0.5)})
    assert codes(umlrel.analyze(model, methods=METHOD)) == ["propagation-missing"]
    assert meaning("propagation-missing").blocks == "strict"


@pytest.mark.parametrize("value", [0.5, "$unset", "3 failures in 10 runs"])
def test_other_methods_only_remark_on_it(value):
    model = source(PAIR, {"A": 0.9, "B": part(1, value)})
    assert codes(umlrel.analyze(model)) == ["propagation-unused"]
    assert meaning("propagation-unused").blocks == "never"


@pytest.mark.parametrize("format_name", ["prism", "dot", "open-psa"])
def test_exports_refuse_it_by_name(format_name):
    with pytest.raises(umlrel.UmlrelError, match="cannot hold the model of 'error-propagation'"):
        umlrel.export(source(LOOP, COMPONENTS), format_name, methods=METHOD)
