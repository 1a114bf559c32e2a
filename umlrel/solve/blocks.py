"""The exact reliability of a block diagram. A leaf that several gates share is one component."""

from __future__ import annotations

from collections.abc import Sequence

from umlrel.solve.blame import Part, redundancy_blame, series_blame, vital_needs
from umlrel.solve.circuit import Number
from umlrel.solve.diagrams import Diagram, Gate
from umlrel.solve.modules import modules


def solve_blocks(leaves: Sequence[Part], gates: Sequence[Gate]) -> Part:
    """The last gate, with the blame for its failure if any leaf has blame."""
    solved = dict(enumerate(leaves))
    for number, inputs, diagram in modules(len(leaves), gates):
        solved[number] = _solve_module(diagram, [solved[node] for node in inputs])
    return solved[number]


def _solve_module(diagram: Diagram | None, parts: Sequence[Part]) -> Part:
    """With no diagram, the parts are in series."""
    if diagram is None:
        success, failure = _in_series(parts)
    else:
        success, failure = _by_diagram(diagram, parts)
    if not any(part.needs or part.blame is not None for part in parts):
        return Part(success, failure)  # there is no blame to split, and no host to account for
    needs = tuple(vital_needs(diagram, [part.needs for part in parts]))
    if all(part.blame is None for part in parts):
        blame = None
    elif diagram is None:
        blame = series_blame(parts)
    else:
        blame = redundancy_blame(diagram, parts, needs)
    return Part(success, failure, blame, needs)


def _in_series(parts: Sequence[Part]) -> tuple[Number, Number]:
    success: Number = 1.0
    failure: Number = 0.0
    for part in parts:
        failure = failure + success * part.failure
        success = success * part.success
    return success, failure


def _by_diagram(diagram: Diagram, parts: Sequence[Part]) -> tuple[Number, Number]:
    """Success and failure apart, so that neither is found by subtraction."""
    successes: list[Number] = [0.0, 1.0]
    failures: list[Number] = [1.0, 0.0]
    for position, if_up, if_down in diagram:
        part = parts[position]
        up, down = part.success, part.failure
        successes.append(up * successes[if_up] + down * successes[if_down])
        failures.append(up * failures[if_up] + down * failures[if_down])
    return successes[-1], failures[-1]
