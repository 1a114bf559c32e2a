"""The treewidth of graphs for which it is known."""

from umlrel.solve.bits import treewidth


def test_a_path_a_ring_and_a_clique():
    path = [0b11 << vertex for vertex in range(9)]
    assert treewidth([]) == 0
    assert treewidth(path) == 1
    assert treewidth([*path, 1 | 1 << 9]) == 2
    assert treewidth([*path, 0b111111]) == 5
