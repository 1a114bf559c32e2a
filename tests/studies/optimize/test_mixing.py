"""`--mix`, against brute force and the analysis of the design that it writes."""

import itertools
import json
import math
import random

import numpy as np
import pytest

import umlrel
from tests.support import close
from tests.support.papyrus import memory

#: Three subsystems of two types each. Both optima are unique, by brute force.
THREE = {
    "A": {"reliability": 0.9, "cost": 2, "weight": 3, "max_replicas": 3, "alternatives": ["A2"]},
    "B": {"reliability": 0.95, "cost": 4, "weight": 2, "max_replicas": 3, "alternatives": ["B2"]},
    "C": {"reliability": 0.92, "cost": 3, "weight": 4, "max_replicas": 3, "alternatives": ["C2"]},
    "A2": {"reliability": 0.8, "cost": 1, "weight": 2},
    "B2": {"reliability": 0.85, "cost": 2, "weight": 3},
    "C2": {"reliability": 0.75, "cost": 1, "weight": 2},
}
LIMITS = {"max_cost": 13, "max_weight": 18}


def text(components, block=None, **sections):
    scenarios = {"S": block or {"series": ["A", "B", "C"]}}
    return memory(
        "m.yaml", json.dumps({"components": components, "scenarios": scenarios} | sections)
    )


def written(optimum, suffix=".yaml"):
    return memory(f"chosen{suffix}", umlrel.parameter_file(umlrel.inspect(optimum.chosen), suffix))


def test_the_command(run, tmp_path):
    model, design = tmp_path / "m.yaml", tmp_path / "design.csv"
    model.write_text(json.dumps({"components": THREE, "scenarios": {"S": {"series": list("ABC")}}}))
    command = ("optimize", model, "--max-cost", 13, "--max-weight", 18)
    plain = json.loads(run(*command, "--format", "json").stdout)["best"]
    assert plain["reliability"]["lower"] == close(0.95452875)
    assert (plain["cost"], plain["weight"], "mix" in plain) == (10, 18, False)

    answer = json.loads(run(*command, "--mix", "--format", "json", "--design", design).stdout)
    best = answer["best"]
    assert answer["optimal"] and answer["pareto_complete"]
    assert best["mix"] == {"A": {"A": 1, "A2": 2}, "B": {"B": 1, "B2": 1}, "C": {"C2": 3}}
    assert (best["replicas"], best["alternatives"]) == ({"A": 3, "B": 2, "C": 3}, {"C": "C2"})
    assert (best["reliability"]["lower"], best["cost"]) == (close(0.97308421875), 13)
    analysis = umlrel.analyze(model, parameters=design)
    assert analysis.results[0].reliability.lower == close(0.97308421875)
    assert (analysis.totals[0].cost.upper, analysis.totals[0].weight.upper) == (13, 18)
    assert run("check", model, "-p", design, "--min-reliability", 0.97, "--strict").exit_code == 0
    for form in ("text", "html"):
        assert "1 x A + 2 x A2 for A" in run(*command, "--mix", "--format", form).stdout


def test_a_mixed_design_can_be_optimised_again():
    mixed = written(umlrel.optimize(text(THREE), mix=True, **LIMITS))
    again = umlrel.optimize(text(THREE), parameters=mixed, max_cost=6, max_weight=18)
    assert (again.present.cost, again.present.mix["A"]) == (13, {"A": 1, "A2": 2})
    analysis = umlrel.analyze(text(THREE), parameters=[mixed, written(again)])
    assert analysis.results[0].reliability.lower == close(again.best.reliability.lower)
    assert (again.best.mix, analysis.totals[0].cost.upper) == (None, again.best.cost)


GROUPS = {
    "vote": {"required": 2, "replicas": 2, "coverage": 0.95},
    "common cause": {"common_cause": 0.05},
    "hosts": {"host": ["H", "K"]},
    "backup": {"backups": ["B"]},
    "attempts": {"attempts": 2},
}
KINDS = {
    "plain": lambda chance: {"reliability": chance},
    "interval": lambda chance: {"reliability": [chance - 0.05, chance]},
    "lifetime": lambda chance: {"mttf": f"{round(100 / (1 - chance))} h"},
    "hosted": lambda chance: {"reliability": chance, "host": "K"},
}


def check_against_every_list_of_types(seed, group, kinds, method, more=()):
    rng = random.Random(seed)
    components = {"B": 0.7}
    for name, kind, cost in zip("AT", kinds, rng.sample([3, 2], 2), strict=True):
        chance = round(0.5 + 0.1 * cost + rng.randint(0, 9) / 100, 2)
        components[name] = KINDS[kind](chance) | {"cost": cost}
    components["A"] |= group | {"max_replicas": 3, "alternatives": ["T"]}
    block = {"sequence": ["A", {"optional": {"block": {"series": ["A", "B"]}, "probability": 0.5}}]}
    model = text(components, block, hosts={"H": 0.99, "K": 0.8}, mission_time="100 h")
    options = {"methods": method, **dict(more)}

    def figures(parameters):
        analysis = umlrel.analyze(model, parameters=parameters, **options)
        return analysis.results[0].reliability.lower, analysis.totals[0].cost.upper

    within = []
    for size in range(group.get("required", 1), 4):
        for types in itertools.product("AT", repeat=size):
            if sum(components[kind]["cost"] for kind in types) <= 8:
                listed = json.dumps({"components": {"A": {"replica_types": types}}})
                within.append(figures(memory("p.yaml", listed)))
    found = umlrel.optimize(model, mix=True, max_cost=8, **options)
    assert found.optimal
    assert found.best.reliability.lower == close(max(within)[0], 1e-10)
    for design in found.pareto:
        cheaper = [figure for figure, cost in within if cost <= design.cost]
        assert design.reliability.lower == close(max(cheaper), 1e-10)
    assert figures(written(found)) == close((found.best.reliability.lower, found.best.cost), 1e-10)
    return found


@pytest.mark.parametrize(
    ("group", "kinds", "method"),
    [
        ("vote", ("plain", "interval"), "cheung"),
        ("common cause", ("lifetime", "lifetime"), "rbd"),
        ("common cause", ("plain", "plain"), "cheung"),
        ("hosts", ("plain", "lifetime"), "cheung"),
        ("backup", ("plain", "hosted"), "visits"),
        ("attempts", ("interval", "plain"), "cheung"),
    ],
)
def test_groups_of_every_kind(group, kinds, method):
    assert check_against_every_list_of_types(1, GROUPS[group], kinds, method).best.replica_types


def pair(own=(), other=()):
    components = {
        "A": {"reliability": 0.9, "cost": 3, "max_replicas": 3, "alternatives": ["T"], **dict(own)},
        "T": {"reliability": 0.8, "cost": 2, **dict(other)},
    }
    return text(components, {"block": "A"}, hosts={"H": 0.1, "K": 1})


def test_the_better_type_takes_the_better_host():
    found = umlrel.optimize(pair({"host": ["H", "K"]}), mix=True, max_cost=5)
    assert found.best.replica_types == {"A": ("T", "A")}
    assert found.best.reliability.lower == close(1 - 0.92 * 0.1)


def lives(**group):
    components = {
        "A": {"mttf": "1000 h", "mttr": "10 h", "cost": 3, "alternatives": ["T"], **group},
        "T": {"mttf": "500 h", "mttr": "20 h", "cost": 2},
    }
    return text(components, {"block": "A"}, mission_time="500 h")


def test_either_type_may_be_the_warm_spare():
    def warm_pair(first, spare):
        """The rates are per mission."""
        slower = first + 0.2 * spare - spare
        return math.exp(-first) + first * math.exp(-spare) * -math.expm1(-slower) / slower

    found = umlrel.optimize(lives(dormancy=0.2), mix=True, max_cost=5)
    assert warm_pair(1, 0.5) > warm_pair(0.5, 1)
    assert found.best.replica_types == {"A": ("T", "A")}
    assert found.best.reliability.lower == close(warm_pair(1, 0.5), 1e-9)


def test_a_mix_under_repair():
    # Both are up, A is down, or T is down.
    rates = np.array([[-0.003, 0.001, 0.002], [0.1, -0.102, 0], [0.05, 0, -0.051]])
    decays, modes = np.linalg.eig(rates * 500)
    survival = (modes * np.exp(decays) @ np.linalg.inv(modes))[0].sum()
    found = umlrel.optimize(lives(), mix=True, max_cost=5, repair=True)
    assert found.best.mix == {"A": {"A": 1, "T": 1}}
    assert found.best.reliability.lower == close(survival, 1e-9)


def test_a_type_keeps_to_its_own_limit():
    found = umlrel.optimize(pair({"cost": 1}, {"reliability": 0.99, "max_replicas": 1}), mix=True)
    assert found.best.mix == {"A": {"A": 2, "T": 1}}


def test_an_alternative_that_changes_the_group_is_not_mixed():
    found = umlrel.optimize(pair(other={"coverage": 0.99}), mix=True, max_cost=5)
    assert found.best.mix == {"A": {"T": 2}}
    assert "alternative-unmixed" in [note.code for note in found.diagnostics]


def test_distributions_and_beliefs():
    model = pair({"reliability": "beta(9, 1)"}, {"reliability": "beta(8, 2)"})
    found = umlrel.optimize(model, mix=True, max_cost=5, samples=1000)
    (result,) = umlrel.analyze(model, parameters=written(found), samples=1000).results
    assert result.mean == found.best.mean
    assert result.mean.lower == close(0.98, 2e-3)
    model = pair(other={"reliability": "evidence(a: [0.5, 0.6, 0.25], [0.8, 0.9, 0.75])"})
    best = umlrel.optimize(model, mix=True, max_cost=5, threshold=0.97).best
    assert (best.mix, best.belief) == ({"A": {"A": 1, "T": 1}}, close(0.75))


def test_an_uncertain_value_that_only_a_mix_has():
    """Two of one type are too dear or too heavy."""
    model = pair({"weight": 1, "common_cause": [0.1, 0.5]}, {"cost": 1, "weight": 3})
    found = umlrel.optimize(model, mix=True, max_cost=4, max_weight=4, min_reliability=0.5)
    worst = (0.9 * 0.8) ** 0.25 * (1 - (1 - 0.9**0.5) * (1 - 0.8**0.5))
    assert found.pareto[-1].reliability.lower == close(worst, 1e-6)


def test_too_many_mixes_are_refused(monkeypatch):
    monkeypatch.setattr("umlrel.studies.optimize.mixing._MOST_MIXES", 6)
    with pytest.raises(umlrel.UmlrelError, match="mixed in over 6 ways"):
        umlrel.optimize(pair(), mix=True)
