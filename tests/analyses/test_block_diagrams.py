"""Block diagrams: derived from behaviour, and written as text."""

import itertools
import math
import random

import pytest

import umlrel
from tests.support import SAMPLES, close
from tests.support.papyrus import Model, text_model
from tests.support.random_diagrams import draw_activity, random_tree
from tests.support.text_models import one


def test_rbd_counts_a_component_once_by_the_chance_that_it_is_needed(model):
    activity = model.activity("Run", "* &m a ?d 0.25 b &m", "?d ?e 0.5 c .", "?e .").rate(a=0.9)
    activity.partition("Lane", "b c", model.component("Server", 0.6))
    result = model.result("connectors: [{from: Server, to: a, reliability: 0.8}]", methods="rbd")
    needed = 1 - 0.75 * 0.5
    assert result.reliability.lower == close(0.9 * (1 - needed * 0.4) * (1 - 0.25 * 0.2))
    assert {block.name: block.use for block in result.diagram.blocks} == {
        "a": 1,
        "Server": close(needed),
        "Server -> a": close(0.25),
    }
    assert set(result.diagram.single_points_of_failure) == {"a", "Server", "Server -> a"}


def test_rbd_of_a_sequence_ignores_returns_and_repeats(model):
    talk = model.interaction()
    talk.send("A", "B").tag(rep=5)
    talk.combined("break", 0.25).send("B", "D")
    talk.combined("loop", 0.5).send("B", "C")
    talk.reply("B", "A")
    yaml = "components: {A: {reliability: 0.9, return_reliability: 0.1}, B: 0.8, C: 0.6, D: 0.2}"
    assert model.reliability(yaml, methods="rbd") == close(
        0.9 * 0.8 * (1 - 0.75 * 0.5 * 0.4) * (1 - 0.25 * 0.8)
    )


def test_rbd_says_when_it_splits_a_component(model):
    model.activity("Run", "* a b .").rate(a=0.9).partition(
        "Lane", "a b", model.component("Server", 0.8)
    )
    assert model.reliability(methods="rbd") == close(0.72)
    assert model.codes(methods="rbd") == ["method-limit"]


def uses(tree):
    """Each step's failure probability, and the chance that a run needs it."""
    if tree[0] == "step":
        return [(1 - tree[1], 1)]
    kind, p, first, second = *tree[:2], uses(tree[2]), uses(tree[3])
    if kind == "while":
        return [(f, p * u / (1 - p * (1 - u))) for f, u in first] + second
    return (
        [(f, u * p) for f, u in first] + [(f, u * (1 - p)) for f, u in second]
        if kind == "choice"
        else first + second
    )


@pytest.mark.parametrize("seed", range(20))
def test_rbd_of_random_activities(seed):
    rng, model = random.Random(seed), Model()
    tree = random_tree(rng, 4)
    draw_activity(model, tree, rng)
    assert model.reliability(methods="rbd") == close(
        math.prod(1 - use * failure for failure, use in uses(tree))
    )


def test_huang_and_chens_star():
    blocks, chain = umlrel.analyze(SAMPLES / "star.yaml").results
    derived = umlrel.analyze(SAMPLES / "star.yaml", methods="rbd").results
    assert [result.reliability.lower for result in (blocks, *derived)] == close(
        [0.9838381722922] * 3
    )
    assert chain.reliability.lower == close(0.983804976)
    assert len(blocks.diagram.single_points_of_failure) == 5


def test_the_cooling_plant():
    def structure(power, pump, valve, cooler, sensor):
        joined = (1 - (1 - pump) ** 2) * (1 - (1 - cooler) ** 2)
        own = sensor**0.95
        bridge = valve * joined + (1 - valve) * (1 - (1 - pump * cooler) ** 2)
        return power * bridge * sensor**0.05 * (3 * own**2 - 2 * own**3)

    lives, repairs = [175200, 20000, 87600, 43800, 35040], [4, 24, 8, 48, 2]
    curve = [structure(*(math.exp(-t / life) for life in lives)) for t in range(0, 500_000, 20)]
    analysis = umlrel.analyze(SAMPLES / "cooling_plant.yaml")
    (result,) = analysis.results
    assert [note.code for note in analysis.diagnostics] == ["repair-ignored"]
    assert result.reliability.lower == close(structure(*(math.exp(-720 / life) for life in lives)))
    assert result.availability.lower == close(
        structure(*(a / (a + b) for a, b in zip(lives, repairs, strict=True)))
    )
    assert result.mttf.lower == close(20 * (sum(curve) - 0.5), 1e-7)
    assert set(result.diagram.single_points_of_failure) == {
        "Power supply",
        "Temperature sensor (common cause)",
    }
    assert len(result.diagram.cut_sets) == 2 + 4 + 3


def random_block(rng, names, depth):
    if depth == 0 or rng.random() < 0.2:
        return rng.choice(names)
    kind = rng.choice(["series", "parallel", "k_of_n", "network"])
    parts = [
        random_block(rng, names, depth - 1)
        for _ in range(5 if kind == "network" else rng.randint(2, 3))
    ]
    if kind == "k_of_n":
        return {kind: {"required": rng.randint(1, len(parts)), "blocks": parts}}
    if kind == "network":
        pairs = [("s", "u"), ("u", "t"), *(rng.sample("stuv", 2) for _ in range(3))]
        links = [
            {"between": [a, b]} if rng.random() < 0.5 else {"from": a, "to": b} for a, b in pairs
        ]
        return {
            kind: {
                "from": "s",
                "to": "t",
                "links": [{**link, "block": p} for link, p in zip(links, parts, strict=True)],
            }
        }
    return {kind: parts}


def logic(block, leaf, k_of_n):
    """A block in terms of k-out-of-n alone; a network is the choice of its simple paths."""
    if isinstance(block, str):
        return leaf(block)
    ((kind, content),) = block.items()
    if kind == "network":
        arcs = []
        for link in content["links"]:
            a, b = link.get("between") or (link["from"], link["to"])
            value = logic(link["block"], leaf, k_of_n)
            arcs += [(a, b, value), (b, a, value)][: 1 + ("between" in link)]

        def paths(at, seen):
            return (
                [[]]
                if at == "t"
                else [
                    [v, *rest]
                    for a, b, v in arcs
                    if a == at and b not in seen
                    for rest in paths(b, seen + b)
                ]
            )

        return k_of_n(1, [k_of_n(len(path), path) for path in paths("s", "s")])
    parts = [
        logic(part, leaf, k_of_n) for part in (content["blocks"] if kind == "k_of_n" else content)
    ]
    return k_of_n({"series": len(parts), "parallel": 1}.get(kind) or content["required"], parts)


def random_diagram(seed):
    rng = random.Random(seed)
    values = {name: rng.randint(50, 99) / 100 for name in "ABCDEFGH"}
    return values, {"series": [random_block(rng, list(values), rng.randint(1, 3))]}


@pytest.mark.parametrize("seed", range(40))
def test_random_diagrams_with_shared_components_equal_brute_force(seed):
    values, block = random_diagram(seed)
    subsets = (
        frozenset(down) for size in range(9) for down in itertools.combinations(values, size)
    )
    failing = [
        down
        for down in subsets
        if not logic(
            block, lambda name, down=down: name not in down, lambda k, parts: sum(parts) >= k
        )
    ]
    expected = math.fsum(
        math.prod(1 - r if name in down else r for name, r in values.items()) for down in failing
    )
    result = one(block, **values)
    assert [result.failure_probability.lower, result.reliability.lower] == close(
        [expected, 1 - expected]
    )
    assert sum(part.failure_probability for part in result.contributions) == close(expected)
    assert set(map(frozenset, result.diagram.cut_sets)) == {
        cut for cut in failing if not any(o < cut for o in failing)
    }


@pytest.mark.parametrize("seed", range(40))
def test_random_diagrams_equal_relibmss(seed):
    peer = pytest.importorskip("relibmss").BSS()
    values, block = random_diagram(seed)
    variables = {name: peer.defvar(name) for name in values}
    expected = peer.getbdd(logic(block, variables.get, peer.kofn)).prob(values)
    assert one(block, **values).reliability.lower == close(expected)


def test_too_many_cut_sets_are_limited_by_size():
    result = one(
        {"series": ["A", "B"]}, A=0.9, B={"reliability": 0.9, "replicas": 40, "required": 20}
    )
    assert (result.diagram.cut_sets, result.diagram.cut_set_limit) == ((("A",),), 4)


def test_a_shared_backup_is_one_component():
    backed = {"reliability": 0.5, "backups": ["C"]}
    assert one({"series": ["A", "B"]}, A=backed, B=backed, C=0.9).reliability.lower == close(
        0.9 + 0.1 * 0.25
    )
    assert one({"parallel": ["A", "C"]}, A=backed, C=0.5).reliability.lower == close(0.75)


def test_components_in_several_blocks_are_reported_in_reading_order():
    names = list("ABCDEFGH")
    content = {
        "components": dict.fromkeys(names, 0.9),
        "scenarios": {"Run": {"sequence": [{"parallel": names}, *names]}},
    }
    notes = text_model(content, methods="rbd").diagnostics
    counted_apart = [note.message.split("'")[3] for note in notes if note.code == "method-limit"]
    assert counted_apart == names
