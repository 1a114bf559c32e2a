"""200 components in series under two limits, whole process."""

import json
import math
import random

import numpy as np

from tests.benchmarks.harness import Ratio, command
from tests.support import close


def least_loss(parts, cost, weight):
    """-log(R) of the best design, from a table over both budgets."""
    table = np.zeros((cost + 1, weight + 1))
    for part in parts.values():
        before, table = table, np.full_like(table, np.inf)
        for n in range(1, part["max_replicas"] + 1):
            c, w, loss = (
                n * part["cost"],
                n * part["weight"],
                -math.log1p(-((1 - part["reliability"]) ** n)),
            )
            np.minimum(table[c:, w:], before[:-c, :-w] + loss, out=table[c:, w:])
    return table[-1, -1]


def measure(folder):
    rng = random.Random(0)
    parts = {
        f"P{n}": {
            "reliability": rng.randint(900, 999) / 1000,
            "cost": rng.randint(1, 9),
            "weight": rng.randint(1, 9),
            "max_replicas": 5,
        }
        for n in range(200)
    }
    cost, weight = (
        int(2.3 * sum(part[total] for part in parts.values())) for total in ("cost", "weight")
    )
    (path := folder / "series.yaml").write_text(
        json.dumps({"components": parts, "scenarios": {"S": {"series": list(parts)}}})
    )
    ours = command("optimize", path, "--max-cost", cost, "--max-weight", weight, "--format", "json")
    answer = json.loads(ours.output)
    assert answer["optimal"] and answer["best"]["reliability"]["lower"] == close(
        math.exp(-least_loss(parts, cost, weight)), 1e-9
    )
    yield Ratio("the optimum of 200 components under two limits, against 2 s", ours.seconds, 2, 1)
