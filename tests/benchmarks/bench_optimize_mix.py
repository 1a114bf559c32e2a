"""The allocation problem of Fyffe, Hines and Lee (1968), with mixed types, whole process."""

import itertools
import json
import math

import numpy as np

from tests.benchmarks.harness import Ratio, command
from tests.support import close

#: Their fourteen subsystems in series: the reliability, cost and weight of each type.
SUBSYSTEMS = [
    [(0.9, 1, 3), (0.93, 1, 4), (0.91, 2, 2), (0.95, 2, 5)],
    [(0.95, 2, 8), (0.94, 1, 10), (0.93, 1, 9)],
    [(0.85, 2, 7), (0.9, 3, 5), (0.87, 1, 6), (0.92, 4, 4)],
    [(0.83, 3, 5), (0.87, 4, 6), (0.85, 5, 4)],
    [(0.94, 2, 4), (0.93, 2, 3), (0.95, 3, 5)],
    [(0.99, 3, 5), (0.98, 3, 4), (0.97, 2, 5), (0.96, 2, 4)],
    [(0.91, 4, 7), (0.92, 4, 8), (0.94, 5, 9)],
    [(0.81, 3, 4), (0.9, 5, 7), (0.91, 6, 6)],
    [(0.97, 2, 8), (0.99, 3, 9), (0.96, 4, 7), (0.91, 3, 8)],
    [(0.83, 4, 6), (0.85, 4, 5), (0.9, 5, 6)],
    [(0.94, 3, 5), (0.95, 4, 6), (0.96, 5, 6)],
    [(0.79, 2, 4), (0.82, 3, 5), (0.85, 4, 6), (0.9, 5, 7)],
    [(0.98, 2, 5), (0.99, 3, 5), (0.97, 2, 6)],
    [(0.9, 4, 6), (0.92, 4, 7), (0.95, 5, 6), (0.99, 6, 9)],
]
MAX_COST, MOST_REPLICAS = 130, 8
OPTIMA = {170: 0.9707603774, 191: 0.9868110159}


def model():
    components = {}
    for number, types in enumerate(SUBSYSTEMS, 1):
        names = [f"S{number} type {kind + 1}" for kind in range(len(types))]
        components[f"S{number}"] = {"alternatives": names, "max_replicas": MOST_REPLICAS}
        for name, figures in zip(names, types, strict=True):
            components[name] = dict(zip(("reliability", "cost", "weight"), figures, strict=True))
    series = [f"S{number + 1}" for number in range(len(SUBSYSTEMS))]
    return json.dumps({"components": components, "scenarios": {"S": {"series": series}}})


def best_by_table():
    """The best reliability within each cost and weight."""
    table = np.ones((MAX_COST + 1, max(OPTIMA) + 1))
    for types in SUBSYSTEMS:
        before, table = table, np.zeros_like(table)
        for size in range(1, MOST_REPLICAS + 1):
            for group in itertools.combinations_with_replacement(types, size):
                chances, costs, weights = zip(*group, strict=True)
                works = 1 - math.prod(1 - chance for chance in chances)
                reached = table[sum(costs) :, sum(weights) :]
                np.maximum(reached, before[: -sum(costs), : -sum(weights)] * works, out=reached)
    return table


def measure(folder):
    (path := folder / "fyffe.yaml").write_text(model())
    table = best_by_table()
    for weight, optimum in OPTIMA.items():
        limits = ("--max-cost", MAX_COST, "--max-weight", weight)
        ours = command("optimize", path, "--mix", *limits, "--format", "json", repeats=1)
        answer = json.loads(ours.output)
        assert answer["optimal"]
        assert answer["best"]["reliability"]["lower"] == close(optimum, 1e-10)
        assert table[MAX_COST, weight] == close(optimum, 1e-10)
        yield Ratio(f"Fyffe's mixed optimum at weight {weight}, against 10 s", ours.seconds, 10, 1)
