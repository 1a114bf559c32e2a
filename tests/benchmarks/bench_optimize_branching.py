"""Seeded branching designs of 30 components, proven optimal, whole process.

No peer can try 5^30 designs. So the figure is checked by a separate solution of the chain, and the
design against all that differ from it in one or two components.
"""

import itertools
import json
import statistics

import numpy as np

from tests.benchmarks.harness import Ratio, command
from tests.support import close
from tests.support.random_allocations import SHAPES, Allocation

#: From tight budgets for poor parts to wide ones; each with and without a limit on weight.
FAMILY = [{"room": 1.5, "least": 0.8}, {"room": 2.0}, {"room": 3.0}]
MOST = 5


def neighbours(replicas):
    counts = list(itertools.product(range(1, MOST + 1), repeat=2))
    for pair in itertools.combinations(range(len(replicas)), 2):
        designs = np.tile(replicas, (len(counts), 1))
        designs[:, pair] = counts
        yield designs


def check(problem, answer):
    assert answer["optimal"]
    best = answer["best"]["reliability"]["lower"]
    replicas = np.array([answer["best"]["replicas"][name] for name in problem.names])
    assert problem.reliability(replicas)[0] == close(best)
    designs = np.vstack(list(neighbours(replicas)))
    for key, limit in problem.limits.items():
        amounts = problem.column(key.removeprefix("max_"))
        assert replicas @ amounts <= limit
        designs = designs[designs @ amounts <= limit]
    assert problem.reliability(np.unique(designs, axis=0)).max() == close(best)


def measure(folder):
    seconds = []
    members = itertools.product(SHAPES, FAMILY, (False, True))
    for seed, (shape, settings, weighed) in enumerate(members):
        problem = Allocation(shape, seed, 30, weighed=weighed, most=MOST, **settings)
        (path := folder / "branching.yaml").write_text(problem.text())
        limits = [f"--{key.replace('_', '-')}={limit}" for key, limit in problem.limits.items()]
        ours = command("optimize", path, *limits, "--format", "json", repeats=1)
        check(problem, json.loads(ours.output))
        seconds.append(ours.seconds)
    for which, time in (("median", statistics.median(seconds)), ("worst", max(seconds))):
        work = f"the optimum of 30 branching components, {which} of {len(seconds)}, against 10 s"
        yield Ratio(work, time, 10, 1)
