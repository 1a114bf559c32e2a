"""Splits the failure of one module of a block diagram among its causes.

A part's blame is its failure probability times a marker for its cause, so the blames of a module's
causes add up to the module's failure probability.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from umlrel.solve.circuit import Number, fraction
from umlrel.solve.diagrams import FAILS, FIRST_NODE, Diagram, root_of


class Part(NamedTuple):
    """A leaf or a module of a block diagram."""

    success: Number
    failure: Number
    #: None if it is not to be blamed, as a branch that happens to be needed is not.
    blame: Number | None = None
    #: What it cannot work without, and shares with other parts: hosts, each of them 1 or 0.
    needs: tuple[Part, ...] = ()


def series_blame(parts: Iterable[Part], rest: Number = 0.0) -> Number:
    """The first part that fails takes the blame. `rest` is the blame if none does."""
    success: Number = 1.0
    blame: Number = 0.0
    for part in parts:
        blame = blame + success * (part.blame or 0.0)
        success = success * part.success
    return blame + success * rest


def redundancy_blame(diagram: Diagram, parts: Sequence[Part], hosts: Sequence[Part]) -> Number:
    """Single points of failure come first: the `hosts`, then such parts. Others share the rest."""
    fatal = _single_points(diagram)
    others = list(parts)
    for position in fatal:
        others[position] = Part(1.0, 0.0, 0.0)
    first = [*hosts, *(parts[position] for position in fatal)]
    return series_blame(first, _shared_blame(diagram, others))


def vital_needs(diagram: Diagram | None, needs: Sequence[Sequence[Part]]) -> list[Part]:
    """Of what each input needs, that without which the module fails. With no diagram, all of it."""
    users: dict[Part, set[int]] = {}
    for position, own in enumerate(needs):
        for need in own:
            users.setdefault(need, set()).add(position)
    if diagram is None:
        return list(users)
    return [need for need, positions in users.items() if _fails_without(diagram, positions)]


def _fails_without(diagram: Diagram, positions: set[int]) -> bool:
    """Whether the module fails when these inputs are down and all others are up."""
    reference = root_of(diagram)
    while reference >= FIRST_NODE:
        position, if_up, if_down = diagram[reference - FIRST_NODE]
        reference = if_down if position in positions else if_up
    return reference == FAILS


def _single_points(diagram: Diagram) -> list[int]:
    """The inputs whose failure alone fails the module."""
    works_if_rest_is_up = [False, True]
    for _, if_up, _ in diagram:
        works_if_rest_is_up.append(works_if_rest_is_up[if_up])
    found = []
    reference = root_of(diagram)
    while reference >= FIRST_NODE:
        position, if_up, if_down = diagram[reference - FIRST_NODE]
        if not works_if_rest_is_up[if_down]:
            found.append(position)
        reference = if_up
    return found


def _shared_blame(diagram: Diagram, parts: Sequence[Part]) -> Number:
    """Each part's blame is in proportion to how often it is found down on the way to failure."""
    failures: list[Number] = [1.0, 0.0]
    for position, if_up, if_down in diagram:
        part = parts[position]
        failures.append(part.success * failures[if_up] + part.failure * failures[if_down])
    importances = _importances(diagram, parts, failures)
    marked: Number = 0.0
    for part, importance in zip(parts, importances, strict=True):
        marked = marked + (part.blame or 0.0) * importance
    # A quotient entangles the hosts, which makes their mean costly, so a constant is better.
    if count := _constant_count(diagram, parts):
        return marked * (1 / count)
    plain: Number = 0.0
    for part, importance in zip(parts, importances, strict=True):
        if part.blame is not None:
            plain = plain + part.failure * importance
    return failures[-1] * fraction(marked, plain)


def _importances(
    diagram: Diagram, parts: Sequence[Part], failures: Sequence[Number]
) -> list[Number]:
    """For each part, the chance that it is looked at and that, if it is down, the module fails.

    No marker enters them, so for a large diagram of plain values they are plain arithmetic.
    """
    importances: list[Number] = [0.0] * len(parts)
    reached: list[Number] = [0.0] * (FIRST_NODE + len(diagram))
    reached[root_of(diagram)] = 1.0
    for reference in reversed(range(FIRST_NODE, len(reached))):
        position, if_up, if_down = diagram[reference - FIRST_NODE]
        part = parts[position]
        chance = reached[reference]
        importances[position] = importances[position] + chance * failures[if_down]
        reached[if_up] = reached[if_up] + chance * part.success
        reached[if_down] = reached[if_down] + chance * part.failure
    return importances


def _constant_count(diagram: Diagram, parts: Sequence[Part]) -> int | None:
    """How many parts are blamed on every way to failure, if that is always the same number."""
    # The count from each reference on; None where no way leads to failure.
    counts: list[int | None] = [0, None]
    for position, if_up, if_down in diagram:
        part = parts[position]
        when_up = counts[if_up]
        when_down = counts[if_down]
        if when_down is None or part.failure == 0.0:
            counts.append(when_up)
            continue
        if part.blame is not None:
            when_down += 1
        if when_up not in (None, when_down):
            return None
        counts.append(when_down)
    return counts[-1]
