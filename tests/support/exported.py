"""Models that hold every construct, and readers for exported files that share no code
with umlrel.
"""

import json
import random
import re
from fractions import Fraction
from functools import cache

import numpy as np
from lxml import etree

import umlrel
from tests.formats.palladio.test_palladio_random import System
from tests.support import SAMPLES
from tests.support.palladio import Palladio, call, failover_pairs, loop, recover, work
from tests.support.papyrus import Model, memory
from tests.support.random_diagrams import (
    draw_activity,
    draw_sequence,
    random_tree,
    with_failures_scaled,
)

#: Every character that some format could take for syntax.
NASTY = 'a"b\\N \\ <i>&amp; é\n*/\x07;\\'


def text(block, **sections):
    content = {**sections, "scenarios": {"Run": {"block": block}}}
    return {"model": memory("model.yaml", json.dumps(content))}


def uml(model, yaml=None, scenario="Run"):
    return {
        "model": model.source(),
        "parameters": [memory("p.yaml", yaml)] if yaml else [],
        "scenarios": scenario,
    }


def sample(name, scenario, *parameters):
    return {
        "model": SAMPLES / name,
        "parameters": [SAMPLES / p for p in parameters],
        "scenarios": scenario,
    }


def nasty():
    other = f"{NASTY}2"
    components = {NASTY: 0.9, other: {"availability": 0.8}}
    return text({"sequence": [NASTY, {"parallel": [NASTY, other]}, other]}, components=components)


HOSTS = """
hosts: {H: {availability: 0.9}, G: {availability: 0.8}}
components:
  A: {reliability: 0.99, host: H}
  B: {reliability: 0.95, replicas: 2, host: [H, G]}
  C: {reliability: 0.9, host: G}
"""


def counted(count, breaks=False):
    model = Model()
    talk = model.interaction("Run")
    body = talk.combined("loop", name="each")
    body.send("A", "B")
    if breaks:
        body.combined("break", 0.1).send("B", "A")
    talk.send("A", "C")
    return uml(model, f"{HOSTS}loops: {{each: {count}}}")


def recursive():
    model = Model()
    activity = model.activity("Run")
    for name in ("one", "two"):
        activity.node(name, "CallBehaviorAction", behavior=activity)
    activity.flow("* A ?d 0.3 one B two C .", "?d .")
    return uml(model, HOSTS)


def handled():
    model = Model()
    inner = model.activity("Inner", "* B ?d 0.5 C .", "?d .")
    activity = model.activity("Run")
    for name in ("one", "two"):
        activity.node(name, "CallBehaviorAction", behavior=inner)
    activity.flow("* one A two .").rate(spare=0.7).handler("one", "spare")
    return uml(model, HOSTS)


def operations():
    """Every kind of recovery in a call tree, on hosts that the attempts share."""
    retry = {"retry": {"block": "Read", "attempts": 3, "probability": 0.9}}
    exposed = {"retry": {"block": "C", "attempts": 3, "exposure": [2, 0.5]}}
    calls = [
        {"fallback": {"block": retry, "otherwise": exposed, "probability": 0.8}},
        {"harmless": {"block": "C", "probability": 0.5}},
        {"loop": {"block": "Read", "counts": {0: 0.2, 1: 0.3, 2: 0.5}}},
        {"parallel": ["Read", "A"]},
    ]
    return text(
        {"operation": {"component": "A", "exposure": 0.5, "calls": calls}},
        components={
            "A": {"reliability": 0.9, "host": "G"},
            "B": {"reliability": 0.8, "replicas": 2, "host": ["G", "H"]},
            "C": {"reliability": 0.7, "host": "H", "attempts": 2},
        },
        hosts={"G": 0.95, "H": 0.9},
        connectors=[{"from": "A", "to": "B", "reliability": 0.99}],
        blocks={"Read": {"operation": {"component": "B", "exposure": 2, "calls": ["C"]}}},
    )


def undecided():
    model = Model()
    model.activity("Run", "* ?d a .", "?d b .").rate(a=0.9, b=0.8)
    return uml(model) | {"unknown_branches": "bounds"}


def closable():
    """Going round costs nothing, so a worst case may all but close the cycle, which
    floats cannot follow.
    """
    model = Model()
    model.activity("Run", "* ?0 a ?1 c .", "?0 b ?1", "?1 d ?1", "?1 e ?1").rate(
        a=0.9, b=1, c=0.9, d=1, e=1
    )
    return uml(model) | {"unknown_branches": "bounds"}


def doubling():
    """A million executions."""
    services = {f"C{n}.run": [call(f"C{n + 1}.run")] * 2 for n in range(20)} | {
        "C20.run": [work("w", "CPU", F=1e-7)]
    }
    return {
        "model": Palladio(
            services, {"Run": [call("C0.run")]}, {"S": {"CPU": (9, 1, True)}}
        ).source()
    }


def retried(retries):
    tried = loop("3000", call("B.run", retries, ["F"]))
    services = {
        "A.run": [
            recover([tried], (["CPU"], [work("again", "CPU", F=0.1)])),
            call("B.run", retries, ["F"]),
        ]
    }
    services["B.run"] = [work("serve", "CPU", F=0.5, G=1e-4)]
    servers = {name: {"CPU": (9, 1, False)} for name in "ST"}
    return {
        "model": Palladio(
            services, {"Run": [call("A.run")]}, servers, {"A": "S", "B": "T"}, [(0, *"ST")]
        ).source()
    }


def random_uml(seed):
    rng, model = random.Random(seed), Model()
    tree = with_failures_scaled(random_tree(rng, 4), Fraction(1, 10**14) if seed % 3 == 0 else 1)
    if seed % 2:
        draw_activity(model, tree, rng)
    else:
        draw_sequence(model.interaction("Run"), tree)
    return uml(model)


def random_text(seed):
    """Diagrams and chains inside each other, over components that share hosts."""
    rng = random.Random(seed)
    components = {
        name: {"reliability": rng.randint(70, 99) / 100}
        | rng.choice(
            [
                {},
                {"host": "H"},
                {"availability": 0.9},
                {"replicas": 2, "host": ["H", "G"], "coverage": 0.9},
            ]
        )
        for name in "ABCDE"
    }

    def block(depth):
        if not depth or rng.random() < 0.15:
            return rng.choice("ABCDE")
        a, b, c = (block(depth - 1) for _ in range(3))
        links = [{"from": "s", "to": "x", "block": a}, {"between": ["t", "x"], "block": b}]
        return rng.choice(
            [
                {"series": [a, b]},
                {"parallel": [a, b]},
                {"sequence": [a, b]},
                {"k_of_n": {"required": 2, "blocks": [a, b, c]}},
                {"fault_tolerant": {"primary": a, "backups": [b], "coverage": 0.8}},
                {"branch": [{"block": a, "probability": 0.3}, {"block": b, "probability": 0.7}]},
                {"loop": {"block": a, "count": rng.choice([0, 2, 2.5])}},
                {
                    "network": {
                        "from": "s",
                        "to": "t",
                        "links": [*links, {"from": "s", "to": "t", "block": c}],
                    }
                },
            ]
        )

    hosts = {"H": {"availability": 0.9}, "G": {"availability": 0.8, "replicas": 2}}
    return text({"sequence": [block(2), block(2)]}, components=components, hosts=hosts)


SAMPLE_CASES = {
    "checkout": lambda: sample("shop.uml", "Checkout", "shop_deployment.yaml"),
    "search": lambda: sample("shop.uml", "Search", "shop_estimates.yaml"),
    "distributions": lambda: sample("shop.uml", "Checkout", "shop_field_data.yaml"),
    "satellite": lambda: sample(
        "satellite.uml", "Fire detection", "satellite_evidence.yaml", "satellite_spares.yaml"
    ),
    "ticketing": lambda: sample("ticketing", "Book seats"),
    "cooling": lambda: sample("cooling_plant.yaml", "Cooling"),
    "star": lambda: sample("star.yaml", "As a block diagram"),
    "air traffic": lambda: sample("air_traffic.yaml", "Update the picture"),
    "ten": lambda: sample("ten_components.uml", "Serve request", "ten_components_connectors.yaml"),
}
CONSTRUCTS = {
    **{f"loop {n}": lambda n=n: counted(n) for n in (0, 3, 2.5, 100_000)},
    **{f"break {n}": lambda n=n: counted(n, True) for n in (3, 2.5, 1e9)},
    **{f"retry {n}": lambda n=n: retried(n) for n in (2, 1_000_000)},
    "recursion": recursive,
    "handler": handled,
    "operations": operations,
    "doubling": doubling,
    "failover": lambda: {"model": failover_pairs(3, 2).source()},
    "names": nasty,
    "perfect": lambda: text("A", components={"A": 1}),
    "hopeless": lambda: text("A", components={"A": 0}),
    "tiny": lambda: text(
        {"sequence": ["A", "A"]}, components={"A": {"failure_probability": 1e-60}}
    ),
    "twice in a vote": lambda: text(
        {"k_of_n": {"required": 3, "blocks": list("AABC")}},
        components={"A": 0.9, "B": 0.8, "C": 0.7},
    ),
    "unknown branches": undecided,
}
CASES = {
    **SAMPLE_CASES,
    **CONSTRUCTS,
    **{f"uml {seed}": lambda seed=seed: random_uml(seed) for seed in range(6)},
    **{f"text {seed}": lambda seed=seed: random_text(seed) for seed in range(10)},
    **{
        f"palladio {seed}": lambda seed=seed: {"model": System(seed).model.source()}
        for seed in range(6)
    },
}


@cache
def exported(name, format_name, method):
    """The file, and the worst case that the analysis gives."""
    options = (CASES | {"closable": closable})[name]() | {"methods": method, "samples": 100}
    (result,) = umlrel.analyze(**options).results
    return (
        umlrel.export(format=format_name, **options),
        result.reliability.lower,
        result.failure_probability.upper,
    )


def read_prism(content):
    """The first state, and each state's moves as exact fractions."""

    def number(written):
        first, *others = map(Fraction, written.strip("()").split(" - "))
        return first - sum(others)

    rows = {
        int(state): {
            int(to): number(p)
            for p, to in (
                re.fullmatch(r"(.*):\(s'=(\d+)\)", m).groups() for m in moves.split(" + ")
            )
        }
        for state, moves in re.findall(r"^  \[\] s=(\d+) -> (.*);$", content, re.MULTILINE)
    }
    return int(re.search(r"^  s : .* init (\d+);$", content, re.MULTILINE)[1]), rows


def absorbed(content):
    """The chances of the labels success and failure."""
    from scipy.sparse import dok_array, identity
    from scipy.sparse.linalg import spsolve

    start, rows = read_prism(content)
    ends = [
        int(re.search(rf'^label "{name}" = s=(\d+);$', content, re.MULTILINE)[1])
        for name in ("success", "failure")
    ]
    moves = dok_array((len(rows), len(rows)))
    for state in rows.keys() - ends:
        for target, chance in rows[state].items():
            moves[state, target] = float(chance)
    system = (identity(len(rows)) - moves).tocsc()
    return [
        spsolve(system, 1.0 * (np.arange(len(rows)) == end), permc_spec="NATURAL")[start]
        for end in ends
    ]


def top_event(content):
    """The exact probability of a fault tree's top event, through a binary decision diagram."""
    from oxidd.bdd import BDDManager

    root, manager = etree.fromstring(content.encode()), BDDManager(1 << 20, 1 << 12, 1)
    gates = {gate.get("name"): gate[-1] for gate in root.iter("define-gate")}
    chances = {
        event.get("name"): float(event[-1].get("value"))
        for event in root.iter("define-basic-event")
    }
    order = {}

    @cache
    def function(formula):
        if formula.tag == "gate":
            return function(gates[formula.get("name")])
        if formula.tag == "basic-event":
            if formula.get("name") not in order:
                order[formula.get("name")] = manager.add_vars(1)[0]
            return manager.var(order[formula.get("name")])
        inputs = [function(child) for child in formula]
        if formula.tag == "not":
            return ~inputs[0]
        least = {"or": 1, "and": len(inputs)}.get(formula.tag) or int(formula.get("min"))
        reached = [manager.true(), *[manager.false()] * least]
        for one in inputs:
            reached[1:] = [reached[n] | (one & reached[n - 1]) for n in range(1, least + 1)]
        return reached[least]

    top = function(gates["top"])
    by_variable = {variable: chances[name] for name, variable in order.items()}

    @cache
    def probability(node):
        if node.cofactors() is None:
            return float(node.satisfiable())
        chance, (high, low) = by_variable[node.node_var()], node.cofactors()
        return chance * probability(high) + (1 - chance) * probability(low)

    return probability(top)
