"""Absorbing chains by state elimination, with no subtraction.

The chance of leaving a state is the sum of its ways out, never one minus its loop, as in
Grassmann, Taksar and Heyman, "Regenerative Analysis and Steady State Distributions for Markov
Chains". Tiny probabilities therefore keep their relative accuracy.
"""

from __future__ import annotations

import heapq
from dataclasses import dataclass

from umlrel.solve.circuit import Number, Term, add_up, is_zero
from umlrel.solve.errors import RAREST_EXIT, TOO_RARE, UnsolvableError
from umlrel.solve.graphs import strong_components

# Past this many new transitions per eliminated state, array arithmetic is the faster way.
_MAX_FILL = 100
_SMALL_CORE = 24
# From this size on, a chain of plain numbers goes to the sparse solver whole, which repays importing scipy.
_LARGE = 5000


@dataclass(slots=True)
class Row:
    """One state. `moves` and `leave` (the chance of being absorbed) add up to 1.

    `gains` are collected at each visit, such as the chance to succeed or to fail there.
    """

    moves: dict[int, Number]
    leave: Number
    gains: list[Number]


def expected_gains(rows: list[Row], trapped: list[float]) -> list[Number]:
    """The total gains of a walk from state 0. The rows are consumed.

    A walk that enters a cycle with no way out gains `trapped` instead.
    """
    if len(rows) >= _LARGE and not any(
        isinstance(n, Term) for row in rows for n in (row.leave, *row.moves.values())
    ):
        from umlrel.solve.chains import solve_rows

        return solve_rows(
            {state: (r.moves, r.leave, r.gains) for state, r in enumerate(rows)}, trapped, 1
        )[0]
    totals: dict[int, list[Number]] = {}
    for component in strong_components([row.moves for row in rows]):
        for state in component:
            row = rows[state]
            for target in [target for target in row.moves if target in totals]:
                chance = row.moves.pop(target)
                row.leave = row.leave + chance
                row.gains = _add_scaled(row.gains, chance, totals[target])
        if len(component) == 1 and not rows[component[0]].moves:
            totals[component[0]] = rows[component[0]].gains
        else:
            _solve_cycle({state: rows[state] for state in component}, totals, trapped)
    return totals[0]


def _add_scaled(gains: list[Number], factor: Number, more: list[Number]) -> list[Number]:
    return [gain + factor * extra for gain, extra in zip(gains, more, strict=True)]


def _solve_cycle(
    rows: dict[int, Row], totals: dict[int, list[Number]], trapped: list[float]
) -> None:
    sources: dict[int, set[int]] = {state: set() for state in rows}
    for state, row in rows.items():
        row.moves.pop(state, None)
        for target in row.moves:
            sources[target].add(state)

    def fill(state: int) -> int:
        return len(sources[state]) * len(rows[state].moves)

    has_exit = any(isinstance(row.leave, float) and row.leave > 0 for row in rows.values())
    queue = [(fill(state), state) for state in rows]
    heapq.heapify(queue)
    eliminated: list[tuple[int, Row]] = []
    while rows:
        cost, state = heapq.heappop(queue)
        if state not in rows or cost != fill(state):
            continue
        if cost > _MAX_FILL and len(rows) > _SMALL_CORE:
            from umlrel.solve.chains import solve_rows

            totals.update(
                solve_rows(
                    {s: (r.moves, r.leave, r.gains) for s, r in rows.items()}, trapped, len(rows)
                )
            )
            break
        row = _normalised(rows.pop(state), trapped, has_exit)
        eliminated.append((state, row))
        for target in row.moves:
            sources[target].discard(state)
        for source in sources[state]:
            _bypass(source, rows[source], state, row, sources)
        for neighbour in (*sources.pop(state), *row.moves):
            heapq.heappush(queue, (fill(neighbour), neighbour))
    for state, row in reversed(eliminated):
        gains = row.gains
        for target, chance in row.moves.items():
            gains = _add_scaled(gains, chance, totals[target])
        totals[state] = gains


def _normalised(row: Row, trapped: list[float], has_exit: bool) -> Row:
    """The row given that the walk does not come straight back."""
    away = add_up(row.moves.values()) + row.leave
    if has_exit and isinstance(away, float) and away < RAREST_EXIT:
        raise UnsolvableError(TOO_RARE)
    stuck = is_zero(away)
    away = away + stuck
    return Row(
        {target: chance / away for target, chance in row.moves.items()},
        (row.leave + stuck) / away,
        [gain / away for gain in _add_scaled(row.gains, stuck, list(trapped))],
    )


def _bypass(source: int, row: Row, state: int, removed: Row, sources: dict[int, set[int]]) -> None:
    chance = row.moves.pop(state)
    row.leave = row.leave + chance * removed.leave
    row.gains = _add_scaled(row.gains, chance, removed.gains)
    for target, onward in removed.moves.items():
        if target != source:
            row.moves[target] = row.moves.get(target, 0.0) + chance * onward
            sources[target].add(source)
