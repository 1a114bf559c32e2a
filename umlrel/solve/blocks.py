"""The exact reliability of a block diagram. A leaf that several gates share is one component."""

from __future__ import annotations

from collections.abc import Sequence

from umlrel.solve.blame import Part, redundancy_blame, series_blame, vital_needs
from umlrel.solve.circuit import Number
from umlrel.solve.diagrams import Diagram, Gate
from umlrel.solve.modules import modules

#: Success and failure. A plain tuple, since it is read at each node of a diagram.
_Chances = tuple[Number, Number]


def solve_blocks(leaves: Sequence[Part], gates: Sequence[Gate]) -> Part:
    """The last gate, with the blame for its failure if any leaf has blame."""
    chances: dict[int, _Chances] = {}
    accounted: dict[int, Part] = {}  # those with blame to split, or a host to account for
    for number, leaf in enumerate(leaves):
        chances[number] = leaf.success, leaf.failure
        if leaf.blame is not None or leaf.needs:
            accounted[number] = leaf
    for number, inputs, diagram in modules(len(leaves), gates):
        of_inputs = [chances[node] for node in inputs]
        if diagram is None:
            chances[number] = _in_series(of_inputs)
        else:
            chances[number] = _by_diagram(diagram, of_inputs)
        if accounted and not accounted.keys().isdisjoint(inputs):
            parts = [accounted.get(node) or Part(*chances[node]) for node in inputs]
            accounted[number] = _with_account(chances[number], diagram, parts)
    return accounted.get(number) or Part(*chances[number])


def _with_account(chances: _Chances, diagram: Diagram | None, parts: Sequence[Part]) -> Part:
    """With no diagram, the parts are in series."""
    needs = tuple(vital_needs(diagram, [part.needs for part in parts]))
    if all(part.blame is None for part in parts):
        blame = None
    elif diagram is None:
        blame = series_blame(parts)
    else:
        blame = redundancy_blame(diagram, parts, needs)
    return Part(*chances, blame, needs)


def _in_series(parts: Sequence[_Chances]) -> _Chances:
    success: Number = 1.0
    failure: Number = 0.0
    for up, down in parts:
        failure = failure + success * down
        success = success * up
    return success, failure


def _by_diagram(diagram: Diagram, parts: Sequence[_Chances]) -> _Chances:
    """Success and failure apart, so that neither is found by subtraction."""
    successes: list[Number] = [0.0, 1.0]
    failures: list[Number] = [1.0, 0.0]
    for position, if_up, if_down in diagram:
        up, down = parts[position]
        successes.append(up * successes[if_up] + down * successes[if_down])
        failures.append(up * failures[if_up] + down * failures[if_down])
    return successes[-1], failures[-1]
