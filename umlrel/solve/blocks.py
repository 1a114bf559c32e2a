"""The exact reliability of a block diagram. A leaf that several gates share is one component."""

from __future__ import annotations

from collections.abc import Sequence

from umlrel.solve.circuit import Number, fraction
from umlrel.solve.diagrams import Diagram, Gate
from umlrel.solve.modules import modules


def block_reliability(
    leaves: Sequence[tuple[Number, Number]], gates: Sequence[Gate], blames: Sequence[Number | None] | None = None
) -> tuple[Number, Number, Number]:
    """Success and failure of the last gate, from those of the leaves, and the blame for its failure.

    A leaf's blame is its failure probability times a marker, or None if it is not to be blamed.
    Series blames the first input that fails; redundancy shares the blame among those that did.
    """
    chances = dict(enumerate(leaves))
    blamed = dict(enumerate(blames or ()))
    for number, inputs, diagram in modules(len(leaves), gates):
        parts = [chances[node] for node in inputs]
        if diagram is None:
            success: Number = 1.0
            failure: Number = 0.0
            blame: Number = 0.0
            for node, (up, down) in zip(inputs, parts, strict=True):
                failure = failure + success * down
                blame = blame + success * (blamed.get(node) or 0.0)
                success = success * up
        else:
            successes: list[Number] = [0.0, 1.0]
            failures: list[Number] = [1.0, 0.0]
            for position, if_up, if_down in diagram:
                up, down = parts[position]
                successes.append(up * successes[if_up] + down * successes[if_down])
                failures.append(up * failures[if_up] + down * failures[if_down])
            success, failure, blame = successes[-1], failures[-1], 0.0
            if blames:
                marked = [blamed[node] for node in inputs]
                plain = [None if mark is None else down for mark, (_, down) in zip(marked, parts, strict=True)]
                blame = failure * fraction(*(_failed(diagram, parts, failures, w) for w in (marked, plain)))
        chances[number], blamed[number] = (success, failure), blame
    return success, failure, blame


def _failed(
    diagram: Diagram, parts: list[tuple[Number, Number]], failures: list[Number], weights: Sequence[Number | None]
) -> Number:
    """The expected weight of the inputs that are found down on the way to failure."""
    totals: list[Number] = [0.0, 0.0]
    for position, if_up, if_down in diagram:
        up, down = parts[position]
        totals.append(up * totals[if_up] + down * totals[if_down] + (weights[position] or 0.0) * failures[if_down])
    return totals[-1]
