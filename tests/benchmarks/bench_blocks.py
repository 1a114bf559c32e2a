"""10,000 blocks, as 2,000 bridges in series.

Each side builds the structure from Python and solves it.
"""

import numpy as np
import relibmss
from repyability import RBD

from tests.benchmarks.harness import Ratio, timed
from tests.support import close
from umlrel.solve.blame import Part
from umlrel.solve.blocks import solve_blocks
from umlrel.solve.diagrams import diagram_of

BRIDGES = 2000
LINKS = ((0, 2, True), (0, 3, True), (2, 3, True), (2, 1, True), (3, 1, True))
VALUES = [0.99 + (n % 97) / 10_000 for n in range(5 * BRIDGES)]


def ours():
    diagram_of.cache_clear()
    gates = [(LINKS, range(5 * n, 5 * n + 5)) for n in range(BRIDGES)]
    gates.append((BRIDGES, range(len(VALUES), len(VALUES) + BRIDGES)))
    return solve_blocks([Part(r, 1 - r) for r in VALUES], gates).success


def theirs():
    system, bridges = relibmss.BSS(), []
    for n in range(BRIDGES):
        a, b, c, d, e = (system.defvar(f"x{5 * n + k}") for k in range(5))
        bridges.append(
            system.Or([system.And(path) for path in ([a, d], [b, e], [a, c, e], [b, c, d])])
        )
    return system.getbdd(system.And(bridges)).prob({f"x{n}": r for n, r in enumerate(VALUES)})


def by_repyability():
    edges = [("in", 0), ("in", 1), (len(VALUES) - 2, "out"), (len(VALUES) - 1, "out")]
    for a, b, c, d, e in (range(5 * n, 5 * n + 5) for n in range(BRIDGES)):
        edges += [(a, d), (b, e), (a, c), (b, c), (c, d), (c, e)]
        edges += [(last, e + step) for last in (d, e) for step in (1, 2) if e + 1 < len(VALUES)]
    return float(np.ravel(RBD(edges).system_probability(dict(enumerate(VALUES))))[0])


def measure(folder):
    (our_time, answer), (their_time, expected) = timed(ours), timed(theirs)
    assert answer == close(expected)
    yield Ratio("10,000 blocks against relibmss", our_time, their_time, 1)
    their_time, expected = timed(by_repyability, 1)
    assert answer == close(expected, 1e-9)
    yield Ratio("10,000 blocks against RePyability", our_time, their_time, 1)
