"""Each way to a decision diagram gives the structure's own function."""

import math
import random
from itertools import product

import pytest

from tests.benchmarks.block_models import tangle
from tests.support import close
from umlrel.solve import link_orders, modules
from umlrel.solve.blame import Part
from umlrel.solve.blocks import solve_blocks
from umlrel.solve.diagrams import combined_diagram, diagram_of
from umlrel.solve.truth_tables import small_diagram


def reliability(values, gates):
    diagram_of.cache_clear()
    return solve_blocks([Part(value, 1 - value) for value in values], gates).success


def connects(links):
    reached = {0}
    for _ in links:
        reached |= {end for start, end, _ in links if start in reached}
        reached |= {start for start, end, both_ways in links if both_ways and end in reached}
    return 1 in reached


def by_enumeration(values, links):
    total = 0.0
    for states in product((False, True), repeat=len(links)):
        if connects([link for link, up in zip(links, states, strict=True) if up]):
            total += math.prod(r if up else 1 - r for r, up in zip(values, states, strict=True))
    return total


@pytest.mark.parametrize("seed", range(24))
def test_a_network_in_either_order(seed, monkeypatch):
    monkeypatch.setattr(link_orders, "_NARROW", 0)
    rng = random.Random(seed)
    junctions = [0, 2, 3, 4, 1]
    links = [(0, 2, False), (2, 3, False), (3, 4, False), (4, 1, False)]
    for _ in range(4):
        ends = rng.sample(junctions, 2)
        if seed % 2:
            ends.sort(key=junctions.index)  # no cycle, so it can be taken downstream
        links.append((*ends, seed % 4 == 0 and rng.random() < 0.5))
    values = [rng.uniform(0.3, 0.9) for _ in links]
    assert reliability(values, [(tuple(links), range(8))]) == close(by_enumeration(values, links))


@pytest.mark.parametrize("seed", range(20))
def test_a_truth_table_gives_the_diagram_that_oxidd_does(seed):
    rng = random.Random(seed)
    leaves = rng.randint(2, 9)
    gates = []
    for number in range(leaves, leaves + 6):
        inputs = tuple(rng.choices(range(number), k=rng.randint(1, 4)))
        gates.append((rng.randint(1, len(inputs)), inputs))
    assert small_diagram(leaves, tuple(gates)) == combined_diagram(leaves, tuple(gates))


def test_a_mesh_of_gates_is_taken_level_by_level():
    made, links = tangle(seed=1, layers=12, width=3)
    numbers = {"in": 0, "out": 1}
    for _, end in links:
        numbers.setdefault(end, len(numbers))
    network = tuple((numbers[start], numbers[end], False) for start, end in links)
    expected = reliability(made.values, [(network, range(len(links)))])
    assert reliability(made.values, made.numbered_gates()) == close(expected)
    *_, whole = modules.modules(len(made.values), made.numbered_gates())
    assert len(whole.diagram) < 5000
