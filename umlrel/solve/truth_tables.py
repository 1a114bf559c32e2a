"""The decision diagram of a few shared inputs, from its truth table.

Most modules are this small, and starting OxiDD's manager for one takes longer than solving it.
A table is an integer with one bit for each state of the inputs; input 0 is up in its upper half.
"""

from __future__ import annotations

from functools import cache, lru_cache

from umlrel.solve.diagrams import FAILS, FIRST_NODE, WORKS, Diagram, Shape, diagram_of

MOST_INPUTS = 14


@lru_cache(maxsize=256)
def small_diagram(leaves: int, gates: Shape) -> Diagram:
    """The same as `combined_diagram` gives."""
    always = (1 << 2**leaves) - 1
    tables = list(_of_inputs(leaves))
    for rule, inputs in gates:
        built = [0, always]
        for position, up, down in diagram_of(rule, len(inputs)):
            # Nothing gains from a failure, so what works with the input down works anyhow.
            built.append(tables[inputs[position]] & built[up] | built[down])
        tables.append(built[-1])
    return _reduced(tables[-1], leaves)


@cache
def _of_inputs(leaves: int) -> tuple[int, ...]:
    if not leaves:
        return ()
    half = 2 ** (leaves - 1)
    first = ((1 << half) - 1) << half
    return first, *(table << half | table for table in _of_inputs(leaves - 1))


def _reduced(whole: int, leaves: int) -> Diagram:
    """Shannon's expansion: a table's halves are those with its first input up and down."""
    nodes: list[tuple[int, int, int]] = []

    @cache
    def reference(table: int, position: int) -> int:
        if position == leaves:
            return WORKS if table else FAILS
        half = 2 ** (leaves - position - 1)
        down = reference(table & ((1 << half) - 1), position + 1)
        up = reference(table >> half, position + 1)
        if up == down:
            return up
        nodes.append((position, up, down))
        return FIRST_NODE + len(nodes) - 1

    root = reference(whole, 0)
    return tuple(nodes) or ((0, root, root),)
