"""Replicas, backups, variants, hosts and lifetimes. Expected values are worked out by hand."""

import itertools
import math
import random

import numpy as np
import pytest

import umlrel
from tests.support import close, ends
from tests.support.papyrus import Model, text_model

METHODS = ["cheung", "visits", "rbd"]


def two_of_three(r):
    return 3 * r**2 - 2 * r**3


@pytest.fixture
def server(model):
    """One step on the component Server."""
    component = model.component("Server")
    model.activity("Run", "* a .").partition("Lane", "a", component)
    return component


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("replicas: 2", 0.99),
        ("replicas: 3, required: 2", two_of_three(0.9)),
        ("replicas: 2, coverage: 0.5", 0.81 + 0.18 * 0.5),
        ("replicas: 2, common_cause: 0.1", 0.9**0.1 * (1 - (1 - 0.9**0.9) ** 2)),
        ("replicas: 2, common_cause: 1", 0.9),
        ("backups: [B, C]", 0.9 + 0.1 * 0.8 + 0.1 * 0.2 * 0.7),
        ("backups: [B, C], coverage: 0.5", 0.9 + 0.1 * 0.5 * (0.8 + 0.2 * 0.5 * 0.7)),
    ],
)
def test_redundancy_in_every_method(model, server, method, given, expected):
    spares = ", B: 0.8, C: 0.7" if "backups" in given else ""
    result = model.result(
        f"components: {{Server: {{reliability: 0.9, {given}}}{spares}}}", methods=method
    )
    assert [result.reliability.lower, result.failure_probability.lower] == close(
        [expected, 1 - expected]
    )


def test_redundancy_keeps_tiny_failure_probabilities_and_intervals(model, server):
    result = model.result(
        "components: {Server: {failure_probability: [1e-9, 1e-8], replicas: 3, required: 2}}"
    )
    assert ends(result.failure_probability) == close([3 * q**2 - 2 * q**3 for q in (1e-9, 1e-8)])


@pytest.mark.parametrize(
    ("given", "code"),
    [
        ("replicas: 2, required: 3", "required-above-replicas"),
        ("required: 2", "required-above-replicas"),
        ("replicas: 1.5", "value-out-of-range"),
        ("replicas: 0", "value-out-of-range"),
        ("backups: [Server]", "backup-cycle"),
        ("backups: [Nobody]", "name-unknown"),
        ("host: Nowhere", "name-unknown"),
        ("mttf: 5 furlongs", "unit-unknown"),
        ("failure_rate: 5 h", "unit-unknown"),
        ("mttf: 0 h", "value-out-of-range"),
        ("failure_rate: 1e-4 /h", "mission-time-missing"),
    ],
)
def test_bad_redundancy(model, server, given, code):
    error = model.error(f"\ncomponents: {{Server: {{{given}}}}}")
    assert error.code == code
    assert code == "backup-cycle" or error.location[:2] == ("values.yaml", 2)


def test_res_mult(model, server):
    server.tag("Core:DaComponent", reliability=0.9, resMult="2\n")
    assert model.reliability() == close(0.99)


def test_dam_spares(model, server):
    server.tag("Core:DaComponent", reliability=0.9, failureCoverage="50")
    model.component("Spare", 0.8).tag("Redundancy:DaSpare", substituteFor=server)
    assert model.reliability() == close(0.9 + 0.1 * 0.5 * 0.8)
    assert model.codes() == []


def test_dam_variants_with_an_adjudicator(model):
    package = model.add("packagedElement", "Package", name="Voting")
    package.tag(
        "Redundancy:DaRedundantStructure", FTlevel=2, commonModeFailure={"occurrenceProb": 0.01}
    )
    for name, reliability in {"A": 0.9, "B": 0.8, "C": 0.7}.items():
        model.component(name, inside=package).tag("Redundancy:DaVariant", reliability=reliability)
    model.component("Voter", inside=package).tag(
        "Redundancy:DaAdjudicator", reliability=0.95, errorDetecCoverage="90%"
    )
    model.activity("Run", "* a .").partition("Lane", "a", model.components["B"])
    exactly_two = 0.9 * 0.8 * 0.3 + 0.9 * 0.2 * 0.7 + 0.1 * 0.8 * 0.7
    for method in METHODS:
        assert model.reliability(methods=method) == close(
            (0.9 * 0.8 * 0.7 + 0.9 * exactly_two) * 0.95 * 0.99
        )
    assert model.codes() == []


@pytest.mark.parametrize(
    ("tags", "mission", "expected"),
    [
        ({"ssAvail": "99"}, None, 0.99),
        ({"ssAvail": "0.99"}, None, 0.99),
        ({"ssAvail": "0.5%"}, None, 0.005),
        ({"failure": {"MTTF": "(expr=99,unit=h)"}, "repair": {"MTTR": "(3600,s)"}}, None, 0.99),
        (
            {"failure": {"occurrenceRate": "(1,fail_day)"}, "repair": {"rate": "(1,repair_hr)"}},
            None,
            24 / 25,
        ),
        ({"failure": {"MTTF": "(value=2,unit=day)"}}, "12h", math.exp(-0.25)),
        ({"failure": {"MTTF": "48 h"}, "missionTime": "720 min"}, None, math.exp(-0.25)),
        ({"failure": {"occurrenceRate": "1e-3 1/h"}}, "10 h", math.exp(-0.01)),
        ({"failure": {"occurrenceRate": "1000 FIT"}}, "1 yr", math.exp(-0.00876)),
        ({"ssAvail": "90", "resMult": 2}, None, 0.99),
    ],
)
@pytest.mark.parametrize("method", METHODS)
def test_a_host_counts_once_however_often_it_is_used(
    model, server, tags, mission, expected, method
):
    server.tag(reliability=1)
    model.children[1]["a"].tag(rep=10)
    model.node("Rack", "Server", **tags)
    assert model.reliability(mission_time=mission, methods=method) == close(expected)


@pytest.mark.parametrize("method", METHODS)
def test_two_replicas_on_one_host_are_not_independent(model, server, method):
    yaml = (
        "hosts: {{H: 0.9, G: 0.9}}\n"
        "components: {{Server: {{reliability: 0.8, replicas: {}, host: [{}]}}, a: {{}}}}"
    )
    assert model.reliability(yaml.format(3, "H, H, G"), methods=method) == close(
        1 - (1 - 0.9 * 0.96) * (1 - 0.72)
    )
    one = "hosts: {H: 0.9}\ncomponents: {Server: {reliability: 0.8, replicas: 2, host: H}}"
    assert model.reliability(one, methods=method) == close(0.9 * 0.96)


def test_a_retry_cannot_cure_a_host(model):
    activity = model.activity("Run", "* a .").rate(a=0.8, b=0.8)
    activity.handler("a", "b")
    yaml = "hosts: {H: 0.9}\ncomponents: {a: {host: H}, b: {host: H}}"
    assert model.reliability(yaml) == close(0.9 * 0.96)


def test_a_host_that_only_a_branch_needs(model):
    model.activity("Run", "* ?d 0.25 a .", "?d .").rate(a=1)
    for method in METHODS:
        assert model.reliability(
            "hosts: {H: 0.6}\ncomponents: {a: {host: H}}", methods=method
        ) == close(0.9)


def test_nested_nodes_and_communication_paths(model):
    for name in "ABC":
        model.component(name, 1)
    machine = model.node("Machine", ssAvail=90)
    model.node("Container", "A", "B", inside=machine, ssAvail=80)
    model.node("Far", "C")
    model.link("Machine", "Far", 0.7, "CommunicationPath")
    talk = model.interaction()
    talk.send("A", "B")
    talk.send("B", "C")
    talk.reply("C", "B")
    assert model.reliability() == close(0.9 * 0.8 * 0.7**2)
    assert model.codes() == []
    assert model.reliability("connectors: [{between: [Far, Machine], reliability: 1}]") == close(
        0.72
    )
    assert model.reliability("components: {C: {host: Container}}") == close(0.72)


def test_a_missing_path_is_an_assumption(model):
    for name in "ABC":
        model.component(name, 1)
        model.node(f"Node {name}", name)
    model.link("Node A", "Node B", 0.7, "CommunicationPath")
    model.interaction().send("A", "C")
    assert "path-missing" in model.codes()


@pytest.mark.parametrize(("replicas", "required"), [(1, 1), (3, 1), (3, 2), (40, 20)])
def test_mttf_and_availability(model, server, replicas, required):
    yaml = (
        f"components: {{Server: {{mttf: 100 h, mttr: 25 h, replicas: {replicas}, "
        f"required: {required}}}}}"
    )
    result = model.result(yaml, methods="rbd", mission_time="10 h")

    def enough(p):
        return sum(
            math.comb(replicas, k) * p**k * (1 - p) ** (replicas - k)
            for k in range(required, replicas + 1)
        )

    assert result.reliability.lower == close(enough(math.exp(-0.1)))
    assert result.mttf.lower == close(sum(100 / k for k in range(required, replicas + 1)), 1e-10)
    assert result.availability.lower == close(enough(0.8))


def test_mttf_counts_only_lifetimes_and_takes_intervals(model):
    model.activity("Run", "* a b c .").rate(c=0.5)
    result = model.result(
        "mission_time: 1 h\ncomponents: {a: {mttf: [10 h, 40 h]}, b: {failure_rate: 0.1 per hour}}"
    )
    assert ends(result.mttf) == close([5, 8], 1e-10)
    assert result.availability is None


def test_a_time_without_a_unit_is_an_assumption(model, server):
    assert model.codes("components: {Server: {mttf: 100}}", mission_time=5) == ["unit-hours"] * 2


def test_calc_slots_for_mttf_and_availability(model, server, tmp_path):
    server.tag("Core:DaComponent", failure={"MTTF": "3 h"}, repair={"MTTR": "1 h"})
    model.children[1].tag(
        ssAvail="(expr=$a,source=calc)", failure={"MTTF": "(expr=$m,unit=min,source=calc)"}
    )
    umlrel.annotate(model.save(tmp_path), in_place=True)
    text = (tmp_path / "model.uml").read_text()
    figures = [float(text.split(f"<{tag}>(value=")[1].split(",")[0]) for tag in ("ssAvail", "MTTF")]
    assert figures == close([75, 180], 1e-10)


def random_system(rng):
    """A tangled chain of components with replicas and backups on a few hosts."""
    hosts = {f"H{n}": rng.randint(6, 9) / 10 for n in range(6)}
    components = {
        f"C{n}": {
            "reliability": rng.randint(7, 10) / 10,
            "host": rng.choices(list(hosts), k=rng.choice([1, 1, 2, 5])),
        }
        for n in range(5)
    }
    for component in components.values():
        component.update(
            replicas=len(component["host"]),
            required=rng.randint(1, len(component["host"]) // 2 + 1),
        )
    states = {}
    for n in range(6):
        name = rng.choice(list(components))
        run = rng.choice(
            [
                name,
                {"loop": {"block": name, "count": 3}},
                {"parallel_of": rng.sample(list(components), 2)},
            ]
        )
        run = {"redundant": run["parallel_of"]} if "parallel_of" in run else run
        onward = f"S{n + 1}" if n < 5 else "end"
        other = f"S{rng.randrange(6)}" if rng.random() < 0.4 else onward
        states[f"S{n}"] = {
            "run": run,
            "next": onward if other == onward else {onward: 0.7, other: 0.3},
        }
    return {
        "hosts": hosts,
        "components": components,
        "scenarios": {"Run": {"chain": {"start": "S0", "states": states}}},
    }


def by_enumeration(system):
    states, total = system["scenarios"]["Run"]["chain"]["states"], 0.0
    for ups in itertools.product([0, 1], repeat=len(system["hosts"])):
        up = dict(zip(system["hosts"], ups, strict=True))

        def works(run, up=up):
            if isinstance(run, dict):
                if "loop" in run:
                    return works(run["loop"]["block"]) ** 3
                return 1 - math.prod(1 - works(name) for name in run["redundant"])
            given = system["components"][run]
            alive, r = sum(up[host] for host in given["host"]), given["reliability"]
            return sum(
                math.comb(alive, k) * r**k * (1 - r) ** (alive - k)
                for k in range(given["required"], alive + 1)
            )

        moves = np.zeros((7, 7))
        for row, state in enumerate(states.values()):
            for target, p in (
                state["next"] if isinstance(state["next"], dict) else {state["next"]: 1}
            ).items():
                moves[row, 6 if target == "end" else int(target[1])] = works(state["run"]) * p
        chance = math.prod(a if up[host] else 1 - a for host, a in system["hosts"].items())
        total += chance * np.linalg.inv(np.eye(7) - moves)[0, 6]
    return total


@pytest.mark.parametrize("seed", range(30))
def test_random_systems_equal_an_enumeration_of_host_states(seed):
    system = random_system(random.Random(seed))
    (result,) = text_model(system).results
    expected = by_enumeration(system)
    assert [result.reliability.lower, result.failure_probability.lower] == close(
        [expected, 1 - expected], 1e-11
    )
    assert sum(part.failure_probability for part in result.contributions) == close(
        1 - expected, 1e-11
    )


@pytest.mark.parametrize("shape", ["twice", "loop", "one group"])
def test_sixty_hosts_are_not_enumerated(shape):
    hosts = {f"H{n}": 0.9 for n in range(60)}
    pairs = {
        f"C{n}": {"reliability": 0.8, "replicas": 2, "host": [f"H{2 * n}", f"H{2 * n + 1}"]}
        for n in range(30)
    }
    block = (
        {"sequence": [*pairs, *pairs]}
        if shape == "twice"
        else {"loop": {"block": {"sequence": list(pairs)}, "count": 2}}
    )
    expected = (0.81 * 0.96**2 + 0.18 * 0.8**2) ** 30
    if shape == "one group":
        pairs = {"C": {"reliability": 0.05, "replicas": 60, "host": list(hosts)}}
        block, expected = {"sequence": ["C", "C"]}, 1 - 2 * 0.955**60 + (0.1 + 0.9 * 0.95**2) ** 60
    (result,) = text_model(
        {"hosts": hosts, "components": pairs, "scenarios": {"Run": block}}
    ).results
    assert [result.reliability.lower, result.failure_probability.lower] == close(
        [expected, 1 - expected], 1e-11
    )


def test_a_retry_loop_round_forty_hosts():
    model, names = Model(), [f"a{n}" for n in range(40)]
    model.activity("Run", f"* &m {' '.join(names)} ?d 0.5 &m", "?d .")
    yaml = "hosts: {" + ", ".join(f"H{n}: 0.99" for n in names) + "}\ncomponents: {"
    yaml += ", ".join(f"{n}: {{reliability: 0.99, host: H{n}}}" for n in names) + "}"
    assert model.reliability(yaml) == close(0.99**40 * 0.99**40 * 0.5 / (1 - 0.99**40 * 0.5))


def test_hosts_under_recursion(model):
    activity = model.activity("Walk")
    activity.node("call", "CallBehaviorAction", behavior=activity)
    activity.flow("* a ?d 0.5 b call .", "?d .").rate(a=0.9, b=1)
    yaml = "hosts: {H: 0.8}\ncomponents: {b: {host: H}}"
    assert model.reliability(yaml) == close(0.8 * 0.45 / 0.55 + 0.2 * 0.45)
    assert model.reliability(yaml, methods="rbd") == close(0.9 * (1 - 0.5 * 0.2))


def test_variants_and_spares_may_be_parts_of_one_type(model):
    kind = model.component("Unit").tag(ssAvail=90)
    system = model.component("System").tag("Redundancy:DaRedundantStructure", FTlevel=2)
    parts = [
        system.add("ownedAttribute", name=name, type=kind).tag("Redundancy:DaVariant")
        for name in "xyz"
    ]
    model.activity("Run", "* a .").partition("Lane", "a", parts[0])
    assert model.reliability() == close(two_of_three(0.9))


def test_an_adjudicator_serves_every_primary_in_its_package(model):
    package = model.add("packagedElement", "Package", name="Safe").tag(
        "Redundancy:DaRedundantStructure"
    )
    activity = model.activity("Run", "* a b .")
    for name in "ab":
        activity.partition(
            name, name, primary := model.component(name.upper(), 0.5, inside=package)
        )
        model.component(f"Spare {name}", 1, inside=package).tag(
            "Redundancy:DaSpare", substituteFor=primary
        )
    model.component("Judge", 1, inside=package).tag(
        "Redundancy:DaAdjudicator", errorDetecCoverage="50%"
    )
    assert [model.reliability(methods=method) for method in METHODS] == close([0.75**2] * 3)


def test_a_backup_behind_another_path_is_reported(model):
    model.interaction().send("A", "P")
    yaml = """
        hosts: {H0: 1, H1: 1, H2: 1}
        components: {A: {host: H0}, P: {host: H1, backups: [B]}, B: {host: H2}}
        connectors: [{between: [H0, H1], reliability: 1}, {between: [H0, H2], reliability: 0.1}]
    """
    assert "path-several" in model.codes(yaml)


def test_a_part_that_always_fails_with_no_common_cause(model, server):
    assert (
        model.reliability("components: {Server: {reliability: 0, replicas: 2, common_cause: 0}}")
        == 0
    )
