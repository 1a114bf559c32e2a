"""Models with spares and repair; and for random ones, the reliability by an unlumped chain."""

import itertools
import json
import math

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import expm_multiply

import umlrel
from tests.support.papyrus import memory
from umlrel.runs.run import Run

MISSION = 300
PAIR = {"mttf": "1000 h", "mttr": "10 h", "replicas": 2}
PAIR_FOR_A_YEAR = 0.8437149672


def source(block, components, mission="8760 h", hosts=None):
    """A text model whose one scenario is this block."""
    content = {"components": components, "hosts": hosts, "scenarios": {"Run": {"block": block}}}
    if mission:
        content["mission_time"] = mission
    return memory("model.yaml", json.dumps(content))


def analysed(block, components, mission="8760 h", hosts=None, **options):
    return umlrel.analyze(source(block, components, mission, hosts), **options)


def result(*design, **options):
    analysis = analysed(*design, **options)
    assert analysis.ok, analysis.diagnostics
    return analysis.results[0]


def bare(block, components, mission="8760 h", hosts=None, **options):
    """The result without its details, which is quicker."""
    return _bare(source(block, components, mission, hosts), options)


def of_document(content, **options):
    return _bare(memory("model.yaml", json.dumps(content)), options)


def _bare(file, options):
    analysis = Run(options).without_details().analyze([umlrel.load(file)])
    assert analysis.ok, analysis.diagnostics
    return analysis.results[0]


def codes(found):
    return [diagnostic.code for diagnostic in found.diagnostics]


def random_design(random):
    hosts = {f"H{number}": _life(random) for number in range(3)}
    components = {}
    for name in "ABC"[: random.randint(1, 3)]:
        replicas = random.choice([1, 2, 2, 3])
        values = {"replicas": replicas, "required": random.randint(1, max(1, replicas - 1))}
        has_life = name == "A" and random.random() < 0.7
        if has_life:
            values |= _life(random)
        if has_life and replicas > 1:
            values["dormancy"] = random.choice([0, 0.3, 1])
            if "mttr" in values and random.random() < 0.5:
                values["repair_crews"] = 1
        if not has_life or random.random() < 0.5:
            values["reliability"] = random.choice([0.7, 0.9, 1])
        if not has_life or random.random() < 0.5:
            values["host"] = random.choices(list(hosts), k=replicas)
        components[name] = values
    names = [*components, random.choice(list(components))]
    steps = [(name, random.choice([1, 1, 0.4])) for name in names]
    return hosts, components, steps


def _life(random):
    life = {"mttf": random.choice([200, 500, 900])}
    if random.random() < 0.8:
        life["mttr"] = random.choice([20, 60])
    return life


def document(design):
    hosts, components, steps = design
    blocks = []
    for name, chance in steps:
        blocks.append(name if chance == 1 else {"optional": {"block": name, "probability": chance}})
    return {
        "mission_time": MISSION,
        "hosts": hosts,
        "components": components,
        "scenarios": {"Run": {"sequence": blocks}},
    }


def reliability(design, repair):
    """A state is the parts that are down, and the components that have ever been."""
    hosts, components, steps = design
    start = (frozenset(), frozenset())
    states, numbers, moves = [start], {start: 0}, []
    for source, (down, lapsed) in enumerate(states):
        for after, rate in _changes(hosts, components, down, repair):
            now = {name for name in components if not _is_up(name, components[name], after)}
            target = (after, lapsed | now)
            if target not in numbers:
                numbers[target] = len(states)
                states.append(target)
            moves += [(rate, numbers[target], source), (-rate, source, source)]
    rates, rows, columns = zip(*moves, strict=True)
    generator = coo_array((rates, (rows, columns)), shape=(len(states),) * 2).tocsr()
    chances = expm_multiply(generator * MISSION, np.eye(1, len(states))[0])
    return float(chances @ [_run(components, steps, *state) for state in states])


def _changes(hosts, components, down, repair):
    for host, life in hosts.items():
        if host not in down:
            yield down | {host}, 1 / life["mttf"]
        elif repair and "mttr" in life:
            yield down - {host}, 1 / life["mttr"]
    for name, values in components.items():
        copies = [(name, number) for number in range(values["replicas"]) if "mttf" in values]
        failed = len(down.intersection(copies))
        for copy in copies:
            if copy not in down:
                yield down | {copy}, _pace(copy, values, down) / values["mttf"]
            elif repair and "mttr" in values:
                share = min(1, values.get("repair_crews", failed) / failed)
                yield down - {copy}, share / values["mttr"]


def _pace(copy, values, down):
    """A host that all copies share has no say in which of them waits."""
    name, number = copy
    if len(set(values.get("host", []))) == 1:
        down = down - set(values["host"])
    earlier = sum(_works(name, values, down)[:number])
    return values.get("dormancy", 1) if earlier >= values["required"] else 1


def _works(name, values, down):
    hosts = values.get("host", [None] * values["replicas"])
    return [down.isdisjoint([host, (name, number)]) for number, host in enumerate(hosts)]


def _is_up(name, values, down):
    return sum(_works(name, values, down)) >= values["required"]


def _run(components, steps, down, lapsed):
    success = 1.0
    for name, chance in steps:
        values = components[name]
        good = values.get("reliability", 1)
        executed = 0.0
        for outcomes in itertools.product([1, 0], repeat=sum(_works(name, values, down))):
            if sum(outcomes) >= values["required"] and name not in lapsed:
                executed += math.prod(good if outcome else 1 - good for outcome in outcomes)
        success *= 1 - chance + chance * executed
    return success
