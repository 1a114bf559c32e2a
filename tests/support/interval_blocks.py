"""Seeded small models in which intervals cross with hosts, loops, recursion and masks."""

import json
import random

from tests.support.papyrus import Model, memory, text_model

METHODS = ("cheung", "rbd", "visits", "error-propagation")
NAMES = ("A", "B", "C", "D")
#: Activities, in which `call` is the activity itself.
_RECURSIONS = (
    ("* A ?d $p call B .", "?d ?e $q C .", "?e D ."),
    ("* ?d $p A call call .", "?d B ?e $q C .", "?e D ."),
    ("* &m A ?e $q B &m", "?e ?d $p call C .", "?d D ."),
)


def interval_model(seed):
    """The source of a model, and its parameter files. Every fourth is recursive."""
    rng = random.Random(seed)
    values = {
        "variables": {"p": _range(rng, 0.4), "q": _range(rng, 0.8)},
        "hosts": {name: {"availability": _chance(rng)} for name in ("G", "H", "I")},
        "components": {name: _component(rng) for name in NAMES},
    }
    if seed % 4:
        content = values | {"scenarios": {"Run": _block(rng, depth=rng.randint(2, 3))}}
        return memory("model.yaml", json.dumps(content)), []
    model = Model()
    for name in values["hosts"]:
        model.node(name)
    activity = model.activity("Run")
    first, *others = rng.choice(_RECURSIONS)
    for name in ("call", "again"):
        if name == "call" or "call call" in first:
            activity.node(name, "CallBehaviorAction", behavior=activity)
    activity.flow(first.replace("call call", "call again"), *others)
    return model.source(), [memory("values.yaml", json.dumps(values))]


def _chance(rng):
    return round(1 - rng.choice([0.002, 0.02, 0.2]) * rng.uniform(0.2, 1), 5)


def _range(rng, most):
    return sorted(number / 100 for number in rng.sample(range(2, round(100 * most)), 2))


def _component(rng):
    component = {"reliability": _chance(rng)}
    if rng.random() < 0.2:
        component["reliability"] = sorted([_chance(rng), _chance(rng)])
    if rng.random() < 0.15:
        component["availability"] = _chance(rng)
    if rng.random() < 0.2:
        component["error_propagation"] = rng.randint(2, 9) / 10
    replicas = rng.choice([1, 1, 2, 3])
    if rng.random() < 0.8:
        component["host"] = rng.sample(["G", "H", "I"], replicas)
    if replicas > 1:
        component |= {"replicas": replicas, "required": replicas - 1}
        if rng.random() < 0.6:
            component["common_cause"] = _range(rng, 0.3)
        if rng.random() < 0.2:
            component["coverage"] = rng.choice([0.3, 0.95])
    return component


def _weight(rng):
    return rng.choice(["$p", "$q", 0.3, *[_range(rng, 0.8)] * 7])


def _block(rng, depth):
    if depth == 0:
        return rng.choice(NAMES)
    first, second, third = [_block(rng, rng.randrange(depth)) for _ in range(3)]
    match rng.choice(["sequence", "two", "three", "optional", "loop", "chain", "chain", "spare"]):
        case "sequence":
            return {"sequence": [first, second, third]}
        case "two":
            return {"one_of": [{"block": first, "probability": _weight(rng)}, {"block": second}]}
        case "three":
            weights = [[0.1, 0.5], [0.2, 0.4], [_range(rng, 0.3)[0], 0.6]]
            pairs = zip([first, second, third], weights, strict=True)
            return {"one_of": [{"block": block, "probability": one} for block, one in pairs]}
        case "optional":
            return {
                "sequence": [first, {"optional": {"block": second, "probability": _weight(rng)}}]
            }
        case "loop":
            return {"loop": {"block": {"sequence": [first, second]}, "count": rng.randint(2, 4)}}
        case "spare":
            return {"redundant": [{"sequence": [first, third]}, {"sequence": [second, third]}]}
    states = {
        "One": {"run": first, "next": {"Three": _weight(rng), "Two": None}},
        "Two": {"run": second, "next": {rng.choice(["One", "end"]): _weight(rng), "Three": None}},
        "Three": {"run": third, "next": {rng.choice(["One", "Two"]): _weight(rng), "end": None}},
    }
    return {"chain": {"start": "One", "states": states}}


def _lookups_on_one_host():
    lookup = {"sequence": ["Front", {"one_of": {"Memory": [0.6, 0.95], "Disk": None}}]}
    reliabilities = {"Front": 0.9992, "Memory": 0.9997, "Disk": 0.997}
    components = {name: {"reliability": one, "host": "Box"} for name, one in reliabilities.items()}
    content = {
        "hosts": {"Box": {"availability": 0.998}},
        "components": components,
        "scenarios": {"Run": {"sequence": [lookup] * 20}},
    }
    return text_model(content).results[0]


def _of_lookups(hits):
    return 0.998 * (0.9992 * (0.9997 * hits + 0.997 * (1 - hits))) ** 20


def _recursion_on_replicas():
    model = Model()
    activity = model.activity("Run")
    activity.node("call", "CallBehaviorAction", behavior=activity)
    activity.flow("* a ?d 0.3 call .", "?d .")
    return model.result(
        "components: {a: {reliability: 0.99, replicas: 3, common_cause: [0.02, 0.2]}}"
    )


def _of_recursion(beta):
    group = 0.99**beta * (1 - (1 - 0.99 ** (1 - beta)) ** 3)
    return 0.7 * group / (1 - 0.3 * group)


#: What gives a result, and its true least and greatest reliability.
CLOSED_FORMS = {
    "Interval branches and one host": (_lookups_on_one_host, _of_lookups(0.6), _of_lookups(0.95)),
    "Recursion and a common cause": (
        _recursion_on_replicas,
        _of_recursion(0.2),
        _of_recursion(0.02),
    ),
}
