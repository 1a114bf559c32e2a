"""The graph walks agree with networkx on seeded random graphs."""

import random

import networkx as nx
import pytest

from umlrel.solve.graphs import flow_order, immediate_dominators, predecessors_of, strong_components


def random_successors(seed):
    """From trees to tangles, with loops, repeated edges and nodes that 0 does not reach."""
    rng = random.Random(seed)
    size = rng.randint(1, 40)
    successors = [[] for _ in range(size)]
    for node in range(1, size):
        if rng.random() < 0.9:
            successors[rng.randrange(max(0, node - 4), node)].append(node)
    for _ in range(rng.randint(0, 2 * size)):
        successors[rng.randrange(size)].append(rng.randrange(size))
    for targets in successors:
        rng.shuffle(targets)
    return successors


def as_networkx(successors):
    return nx.from_dict_of_lists(dict(enumerate(successors)), create_using=nx.DiGraph)


@pytest.fixture(params=range(60))
def successors(request):
    return random_successors(request.param)


@pytest.mark.parametrize("several_roots", [False, True])
def test_strong_components(successors, several_roots):
    graph = as_networkx(successors)
    roots = [*reversed(range(0, len(successors), 7)), 0] if several_roots else [0]
    reached = set(roots).union(*(nx.descendants(graph, root) for root in roots))
    expected = nx.strongly_connected_components(graph.subgraph(reached))

    found = strong_components(successors, roots)

    assert sorted(map(sorted, found)) == sorted(map(sorted, expected))
    earlier = set()
    for component in found:
        earlier.update(component)
        assert nx.descendants(graph, component[0]) <= earlier


def test_flow_order_is_reverse_postorder(successors):
    postorder = list(nx.dfs_postorder_nodes(as_networkx(successors), 0))
    assert flow_order(successors) == postorder[::-1]


def test_predecessors(successors):
    graph = as_networkx(successors)
    expected = [set(graph.predecessors(node)) for node in range(len(successors))]
    assert [set(sources) for sources in predecessors_of(successors)] == expected


def test_immediate_dominators(successors):
    # Only some versions of networkx list the start as its own dominator.
    expected = nx.immediate_dominators(as_networkx(successors), 0) | {0: 0}
    assert immediate_dominators(successors) == expected


def test_a_long_cycle_needs_no_deep_stack():
    size = 20_000
    ring = [[(node + 1) % size] for node in range(size)]
    assert [len(component) for component in strong_components(ring)] == [size]
    assert flow_order(ring) == list(range(size))
    assert immediate_dominators(ring)[size - 1] == size - 2
