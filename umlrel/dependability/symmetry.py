"""Members of a vote that are built alike, such as replicas that each have a host of their own.

Swapping two of them changes no rate and no verdict, so their chain keeps only states in which
they are in order.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Sequence

import numpy as np

from umlrel.dependability.logic import Gate
from umlrel.dependability.shapes import AtLeast, Shape, States, Symmetry

#: The states of a member with more banks than this might not fit one number.
_MOST_BANKS = 3


def symmetries(shape: Shape, kinds: Sequence[Hashable]) -> tuple[Symmetry, ...]:
    """`kinds` has one for each bank, and is the same for those that behave alike."""
    if shape.switches or any(bank.demands for bank in shape.banks):
        return ()  # where spares wait, their order matters
    uses: Counter[int] = Counter([shape.root])
    leaves: Counter[int] = Counter()
    for formula in shape.formulas:
        if isinstance(formula, Gate):
            uses.update(formula.inputs)
        elif isinstance(formula, AtLeast):
            leaves[formula.bank] += 1

    def private_banks(member: int) -> dict[Hashable, int]:
        """By their kinds; none unless it is a series of banks that nothing else asks about."""
        formula = shape.formulas[member]
        if not isinstance(formula, Gate) or not formula.is_series or uses[member] > 1:
            return {}
        banks: dict[Hashable, int] = {}
        for one in formula.inputs:
            leaf = shape.formulas[one]
            if isinstance(leaf, AtLeast) and uses[one] == leaves[leaf.bank] == 1:
                banks[kinds[leaf.bank], shape.banks[leaf.bank].size, leaf.least] = leaf.bank
        return banks if len(banks) == len(formula.inputs) <= _MOST_BANKS else {}

    found: list[Symmetry] = []
    for formula in shape.formulas:
        if isinstance(formula, Gate) and isinstance(formula.rule, int):
            found += _alike([private_banks(member) for member in formula.inputs])
    return tuple(found)


def _alike(members: list[dict[Hashable, int]]) -> list[Symmetry]:
    groups: dict[frozenset[Hashable], list[dict[Hashable, int]]] = {}
    for member in members:
        if member:
            groups.setdefault(frozenset(member), []).append(member)
    found = []
    for first, *others in groups.values():
        if others:
            found.append(tuple(_in_order_of(first, member) for member in (first, *others)))
    return found


def _in_order_of(first: dict[Hashable, int], member: dict[Hashable, int]) -> tuple[int, ...]:
    return tuple(member[kind] for kind in first)


def put_in_order(shape: Shape, states: States) -> None:
    """Sorts the members of each symmetry by their states, in place."""
    for members in shape.symmetries:
        columns = np.array([_columns(shape, member) for member in members])
        radices = [shape.banks[bank].size + 1 for bank in members[0]] * 2
        place_values = [math.prod(radices[:place]) for place in range(len(radices))]
        of_members = states[:, columns]
        order = np.argsort(of_members @ np.array(place_values), axis=1)
        states[:, columns] = np.take_along_axis(of_members, order[:, :, None], axis=1)


def _columns(shape: Shape, banks: tuple[int, ...]) -> list[int]:
    return [*map(shape.failed_column, banks), *map(shape.hidden_column, banks)]
