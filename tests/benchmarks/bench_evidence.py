"""A million combinations of evidence with interval branches, whole process, against 10 s.

The models are seeded random chains of seven shapes, each with 4 ** 10 combinations and about 20
decisions. Belief, plausibility and the Hartley measure are checked against value iteration in
plain numpy over every combination.
"""

import json
import statistics
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from tests.benchmarks.harness import Ratio, command
from tests.support import close
from tests.support.evidence_models import SHAPES, focal_elements, random_chain

SOURCES, DECISIONS = 10, 20
TARGET_SECONDS = 10
#: Value iteration takes this many combinations at once.
PART = 1 << 14


def expected_focal_elements(chain):
    """On all cores, since this takes far longer than what is measured."""
    parts = [slice(start, start + PART) for start in range(0, 4**SOURCES, PART)]
    with ProcessPoolExecutor() as pool:
        return np.hstack(list(pool.map(partial(focal_elements, chain), parts)))


def seconds_for(chain, path):
    least, most, masses = expected_focal_elements(chain)
    threshold = round(float(np.median([least, most])), 8)
    run = command(
        "analyze", chain.save(path), "--threshold", threshold, "--format", "json", repeats=1
    )
    (result,) = json.loads(run.output)["results"]
    assert result["evidence"]["exact"]
    assert result["evidence"]["combinations"] == len(masses)
    assert result["evidence"]["hartley"] == close(masses @ np.log2(1 + most - least), 1e-9)
    assert result["belief"] == close(masses[least >= threshold].sum(), 1e-9)
    assert result["plausibility"] == close(masses[most >= threshold].sum(), 1e-9)
    return run.seconds


def measure(folder):
    seconds = {}
    for seed, shape in enumerate(SHAPES):
        chain = random_chain(shape, seed, SOURCES, DECISIONS)
        seconds[shape] = seconds_for(chain, folder / "chain.yaml")
    work = f"1,048,576 combinations on {len(SHAPES)} chains, against {TARGET_SECONDS} s"
    yield Ratio(f"{work}, median", statistics.median(seconds.values()), TARGET_SECONDS, 1)
    slowest = max(seconds, key=seconds.get)
    yield Ratio(f"    worst ({slowest})", seconds[slowest], TARGET_SECONDS, 1)
