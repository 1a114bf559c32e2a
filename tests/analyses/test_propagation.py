"""Many boxes: by regions, and by policies that start from the batch before."""

import json

import numpy as np
import pytest

import umlrel
from tests.support import ends
from tests.support.evidence_models import SHAPES, focal_elements, random_chain
from tests.support.papyrus import memory
from umlrel.analyses import contributions, many_boxes, propagation
from umlrel.analyses import focal_elements as chunking
from umlrel.analyses.bounds import Bounder
from umlrel.analyses.cheung import cheung
from umlrel.analyses.regions import regions_of
from umlrel.binding.scenarios import Binder
from umlrel.model.settings import Settings


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    """So that a few hundred boxes make several batches, the last of them short."""
    monkeypatch.setattr(chunking, "_LARGEST_CHUNK", 100)
    monkeypatch.setattr(many_boxes, "_MANY", 1)
    monkeypatch.setattr(propagation, "_FEW", 1)


def ends_of(result):
    listed = result.evidence.focal_elements
    return np.array([(one.lower, one.upper, one.mass) for one in listed]).T


@pytest.mark.parametrize("shape", SHAPES)
def test_focal_elements_are_those_of_value_iteration(tmp_path, shape):
    chain = random_chain(shape, seed=1, sources=4, decisions=6)
    least, most, masses = focal_elements(chain)
    threshold = round(float(np.median([least, most])), 8)

    (result,) = umlrel.analyze(chain.save(tmp_path / "m.yaml"), threshold=threshold).results

    assert result.evidence.exact
    assert result.belief == pytest.approx(masses[least >= threshold].sum())
    assert result.plausibility == pytest.approx(masses[most >= threshold].sum())
    lower, upper, mass = ends_of(result)
    assert mass @ lower == pytest.approx(masses @ least, abs=1e-11)
    assert mass @ (lower * upper) == pytest.approx(masses @ (least * most), abs=1e-11)


def evidence(*rows):
    return {"evidence": [{"intervals": [[*row, 1 / len(rows)] for row in rows]}]}


def either(first, second, probability=(0.2, 0.7)):
    states = {"go": {"run": "Front", "next": {"one": probability, "two": None}}}
    states |= {"one": {"run": first, "next": "end"}, "two": {"run": second, "next": "end"}}
    return {"chain": {"start": "go", "states": states}}


def chain(**states):
    """Each state is named for its component."""
    moves = {name: {"next": targets} for name, targets in states.items()}
    return {"chain": {"start": next(iter(states)), "states": moves}}


COMPONENTS = {
    "Front": 0.999,
    "A": evidence([0.9, 1], [0.93, 0.95], [0.97, 0.98], [0.8, 0.91]),
    "B": evidence([0.92, 0.96], [0.99, 1], [0.85, 0.9], [0.94, 0.94]),
    "Weak": evidence([0, 0.001], [0.5, 0.95], [1e-9, 1e-8], [0.99, 1]),
    "Near": {"reliability": evidence([0.95, 0.99], [0.9, 0.93]), "host": "H"},
    "Far": {"reliability": 0.97, "host": "H"},
}
TANGLE = chain(
    A={"B": [0.1, 0.6], "Weak": [0, 0.5], "Near": [0.2, 0.7]},
    B={"A": [0, 0.5], "Near": None},
    Weak={"B": [0.3, 1], "end": None},
    Near={"Weak": [0.1, 0.2], "end": None},
)
BODIES = {
    "a block twice": ["Pick", "Weak", "Pick", either("Near", "A")],
    "a variable twice": [either("A", "B", "$p"), "Weak", either("Near", "A", "$p")],
    "a host in two branches": [either("Near", "A"), either("Weak", "A"), either("B", "Far")],
    "a host that is needed later": [either("Near", "A"), either("Weak", "B"), "Far"],
    "a host with a backup": [{"redundant": ["Far", "Weak"]}, either("Near", "A"), "Pick"],
    "a needed host in a group": [{"redundant": ["Near", "Weak"]}, "Far", "Pick"],
    "an early end": [chain(A={"end": [0.1, 0.3], "B": None}, B="Weak", Weak="Near", Near="end")],
    "a way back": [chain(A="B", B={"A": [0.1, 0.3], "Weak": None}, Weak="Near", Near="end")],
    "sums in a tangle": ["Far", TANGLE],
}


def model_of(steps, components=COMPONENTS):
    content = {
        "variables": {"p": [0.1, 0.8]},
        "hosts": {"H": {"availability": [0.96, 0.98]}},
        "components": components,
        "blocks": {"Pick": either("A", "B")},
        "scenarios": {"Run": {"sequence": steps}},
    }
    return memory("m.yaml", json.dumps(content))


def analysed(steps, components=COMPONENTS, **options):
    return umlrel.analyze(model_of(steps, components), **options).results[0]


def bounder_of(steps, components=COMPONENTS):
    model = umlrel.load(model_of(steps, components))
    (scenario,) = [one for one in model.scenarios if one.name == "Run"]
    return Bounder(Binder(model, Settings()).bind(scenario), cheung)


def box_by_box(monkeypatch):
    monkeypatch.setattr(propagation, "_FEW", float("inf"))
    monkeypatch.setattr(many_boxes, "_MANY", float("inf"))


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("a block twice", [1, 3, 4]),
        ("a variable twice", [1, 5]),
        ("a host in two branches", [0, 3, 6]),
        ("a host that is needed later", [1, 3, 3]),
        ("a host with a backup", [0, 3, 5]),
        ("a needed host in a group", [3, 3]),
        ("an early end", [0, 6]),
        ("a way back", [3, 3]),
    ],
)
def test_regions_multiply_to_the_whole(name, sizes):
    """`sizes` has the number of uncertain parameters in each region."""
    whole = bounder_of(BODIES[name])
    regions = [Bounder(one, whole.method) for one in regions_of(whole.scenario, whole.method)]
    assert sorted(len(region.parameters) for region in regions) == sizes

    values = np.random.default_rng(0).uniform(0.1, 0.9, (20, len(whole.parameters)))
    product = 1
    for region in regions:
        columns = [whole.parameters.index(parameter) for parameter in region.parameters]
        product *= region.evaluator(values[:, columns])[0]
    np.testing.assert_allclose(product, whole.evaluator(values)[0], rtol=1e-13)


@pytest.mark.parametrize("name", ["a host that is needed later", "a way back", "sums in a tangle"])
def test_short_cuts_change_no_focal_element(monkeypatch, name):
    quick = analysed(BODIES[name])
    box_by_box(monkeypatch)
    plain = analysed(BODIES[name])

    assert quick.evidence.combinations == 128
    assert quick.evidence.exact
    assert plain.evidence.exact
    np.testing.assert_allclose(ends_of(quick), ends_of(plain), rtol=1e-9, atol=1e-25)


@pytest.mark.parametrize("name", ["a host that is needed later", "sums in a tangle"])
def test_short_cuts_keep_the_draws(monkeypatch, name):
    monkeypatch.setattr(contributions, "_DRAWS_FOR_BLAME", 10)
    components = COMPONENTS | {"A": {"beta": [60, 3]}}
    quick = analysed(BODIES[name], components, samples=250)
    box_by_box(monkeypatch)
    plain = analysed(BODIES[name], components, samples=250)

    assert quick.mean.lower == pytest.approx(plain.mean.lower, rel=1e-12)
    assert quick.mean.upper == pytest.approx(plain.mean.upper, rel=1e-12)
    assert quick.credible.upper == pytest.approx(plain.credible.upper, rel=1e-12)


def test_a_tiny_failure_probability_keeps_its_digits():
    rows = [[1e-18, 2e-18], [3e-18, 4e-18], [5e-18, 6e-18], [7e-18, 8e-18]]
    components = {name: {"failure_probability": evidence(*rows)} for name in "ABCD"}
    result = analysed([either("A", "B"), either("C", "D")], components | {"Front": 1})

    # The worse side gets as much as it can: 0.7 if it is the first, and else 0.8.
    uppers = [upper for _, upper in rows]
    pairs = np.array(np.meshgrid(uppers, uppers)).reshape(2, -1)
    worst = np.maximum([0.7, 0.3] @ pairs, [0.2, 0.8] @ pairs)
    listed = result.evidence.focal_elements
    mean = sum(one.mass * one.failure_probability.upper for one in listed)
    assert mean == pytest.approx(2 * worst.mean(), rel=1e-12, abs=0)


def test_boxes_of_all_sizes_of_reliability_share_a_batch():
    """Slopes of the failure probability prove nothing where that is nearly 1."""
    firsts, seconds = [0.9, 1e-20, 0.8], [0.85, 3e-20, 2e-20]
    components = {
        "Front": 1,
        "A": evidence(*([value, value] for value in firsts), [0.7, 0.7]),
        "B": evidence(*([value, value] for value in seconds), [0.6, 0.6]),
    }
    _, upper, _ = ends_of(analysed([either("A", "B")], components))

    pairs = np.array(np.meshgrid([*firsts, 0.7], [*seconds, 0.6])).reshape(2, -1)
    best = np.maximum([0.7, 0.3] @ pairs, [0.2, 0.8] @ pairs)
    assert upper.min() == pytest.approx(best.min(), rel=1e-12, abs=0)


def test_a_cycle_that_may_never_end_hides_no_tiny_reliability():
    """Every run that ends passes B once, in the envelope as in each focal element."""
    components = {"Wait": 1, "B": evidence([1e-13, 9e-13], [2e-13, 5e-13])}
    result = analysed([chain(Wait={"Wait": [0.5, 1], "B": [0, 0.5]}, B="end")], components)

    np.testing.assert_allclose(ends(result.reliability), [1e-13, 9e-13])
    np.testing.assert_allclose(ends_of(result), [[1e-13, 2e-13], [9e-13, 5e-13], [0.5, 0.5]])


def test_too_many_searches_give_up_the_evidence_that_matters_least(monkeypatch):
    components = {
        "Front": 1,
        "A": evidence([0.9, 0.901], [0.903, 0.904], [0.902, 0.903]),
        "B": evidence([0.5, 0.6], [0.8, 0.9]),
        "Near": {"reliability": 1, "host": "H"},
    }
    steps = [either("Near", "A"), either("Near", "B")]
    size = len(bounder_of(steps, components).evaluator.program.steps)
    monkeypatch.setattr(propagation, "_MOST_SEARCHED", 4 * size)  # for four of the six boxes
    result = analysed(steps, components)

    def reliability(near, host, a, b):
        if_up = (near + (1 - near) * a) * (near + (1 - near) * b)
        return host * if_up + (1 - host) * (1 - near) ** 2 * a * b

    assert result.evidence.outer
    assert not result.evidence.exact
    least = [reliability(0.2, 0.96, 0.9, b) for b in (0.5, 0.8)]
    most = [reliability(0.7, 0.98, 0.904, b) for b in (0.6, 0.9)]
    np.testing.assert_allclose(ends_of(result), [least, most, [0.5, 0.5]])
