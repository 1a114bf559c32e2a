"""Evidence with too many combinations to enumerate, and a large batch of parameter vectors."""

import itertools
import json
import math

import numpy as np
import scipy.linalg

import umlrel
from tests.benchmarks.harness import Ratio, command, timed
from tests.support.papyrus import memory

INTERVALS = [[0.99, 1, 0.5], [0.98, 0.995, 0.3], [0.97, 0.99, 0.2]]
STEPS, VECTORS = 50, 100_000


def exact_measure(end, threshold):
    """Thirty equal components: the result depends only on how many take each interval."""
    total = 0
    for i, j in itertools.combinations_with_replacement(range(31), 2):
        chosen = [INTERVALS[0]] * i + [INTERVALS[1]] * (j - i) + [INTERVALS[2]] * (30 - j)
        if math.prod(row[end] for row in chosen) >= threshold:
            total += math.comb(30, j) * math.comb(j, i) * math.prod(row[2] for row in chosen)
    return total


def evidence(folder):
    components = {f"C{n}": {"evidence": [{"intervals": INTERVALS}]} for n in range(30)}
    (folder / "m.yaml").write_text(
        json.dumps({"components": components, "scenarios": {"Run": {"sequence": list(components)}}})
    )
    runs = {
        t: command("analyze", folder / "m.yaml", "--threshold", t, "--format", "json")
        for t in (0.6, 0.9)
    }
    errors = [
        abs(json.loads(run.output)["results"][0][name] - exact_measure(end, threshold))
        for threshold, run in runs.items()
        for end, name in enumerate(["belief", "plausibility"])
    ]
    yield Ratio(
        "2e14 combinations, whole process, against 2 s",
        max(run.seconds for run in runs.values()),
        2,
        1,
    )
    yield Ratio("its largest error, against 0.005", max(errors), 0.005, 1, "")


def batch():
    moves = np.zeros((STEPS, STEPS + 1))
    for step in range(STEPS):
        back = 0.2 if step % 5 == 4 else 0
        moves[step, step + 1], moves[step, max(step - 4, 0)] = 1 - back, back
    names = [*(f"S{n}" for n in range(STEPS)), "end"]
    states = {
        names[n]: {"next": {names[t]: p for t, p in enumerate(row) if p}}
        for n, row in enumerate(moves)
    }
    content = {
        "components": dict.fromkeys(states, 0.99),
        "scenarios": {"Run": {"chain": {"start": "S0", "states": states}}},
    }
    model = umlrel.load(memory("m.yaml", json.dumps(content)))
    vectors = np.random.default_rng(0).uniform(0.95, 1, (VECTORS, STEPS))
    order = [names.index(parameter.name) for parameter in umlrel.evaluator(model).parameters]
    arranged, identity = np.ascontiguousarray(vectors[:, order]), np.eye(STEPS)

    def loop():
        return [
            scipy.linalg.solve(
                identity - r[:, None] * moves[:, :-1], r * moves[:, -1], check_finite=False
            )[0]
            for r in vectors
        ]

    (ours, answers), (theirs, expected) = (
        timed(lambda: umlrel.evaluator(model)(arranged)[0]),
        timed(loop, repeats=1),
    )
    np.testing.assert_allclose(answers, expected, rtol=1e-12)
    yield Ratio(
        "100,000 vectors, compiling included, against a loop of scipy solves", ours, theirs, 0.02
    )


def measure(folder):
    yield from evidence(folder)
    yield from batch()
