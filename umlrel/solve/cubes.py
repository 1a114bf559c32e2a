"""The states of independent draws as cubes: the likely ones singly, the rare ones in bulk."""

from __future__ import annotations

import heapq
from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

#: Stands for any outcome of a draw.
UNDECIDED = -1
#: So few cubes cost no more than one.
_FEW = 128


def cubes(
    chances: Sequence[Sequence[float]],
    fatal: Collection[tuple[int, int]],
    negligible: float,
    most: int,
) -> NDArray[np.intp]:
    """The outcome of each draw (a row) in each cube (a column). Every state is in just one cube.

    The heaviest cube is split on its next draw, until there are `most`, or those still to be split
    weigh no more than `negligible`. After a `fatal` draw and outcome, other draws are moot.
    """
    vital = {draw for draw, _ in fatal}
    order = sorted(range(len(chances)), key=lambda draw: draw not in vital)
    settled: list[tuple[int, ...]] = []
    # The heap gives its least entry, so masses are negative there.
    pending: list[tuple[float, tuple[int, ...]]] = [(-1.0, ())]
    pending_mass = 1.0
    while pending:
        count = len(settled) + len(pending)
        if count >= most or (count >= _FEW and pending_mass <= negligible):
            break
        mass, outcomes = heapq.heappop(pending)
        depth = len(outcomes)
        if depth == len(order) or (depth and (order[depth - 1], outcomes[-1]) in fatal):
            settled.append(outcomes)
            pending_mass += mass
            continue
        for outcome, chance in enumerate(chances[order[depth]]):
            heapq.heappush(pending, (mass * chance, (*outcomes, outcome)))

    found = settled + [outcomes for _, outcomes in sorted(pending)]
    table = np.full((len(chances), len(found)), UNDECIDED, dtype=np.intp)
    for column, outcomes in enumerate(found):
        table[order[: len(outcomes)], column] = outcomes
    return table
