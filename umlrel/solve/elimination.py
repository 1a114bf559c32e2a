"""Absorbing chains by state elimination, with no subtraction.

The chance of leaving a state is the sum of its ways out, never one minus its loop, as in
Grassmann, Taksar and Heyman, "Regenerative Analysis and Steady State Distributions for Markov
Chains". Tiny probabilities therefore keep their relative accuracy.
"""

from __future__ import annotations

import heapq
from dataclasses import dataclass

from umlrel.solve.circuit import Number, add_up, has_terms, is_zero
from umlrel.solve.errors import RAREST_EXIT, TOO_RARE, UnsolvableError
from umlrel.solve.graphs import strong_components

# Past this many new transitions per eliminated state, array arithmetic is the faster way.
_MAX_FILL = 100
_SMALL_CORE = 24
# From this size on, a chain of plain numbers goes to the sparse solver whole, which repays
# importing scipy.
_LARGE = 5000


@dataclass(slots=True)
class Row:
    """One state. `moves` and `leave` (the chance of being absorbed) add up to 1.

    `gains` are collected at each visit, such as the chance to succeed or to fail there.
    """

    moves: dict[int, Number]
    leave: Number
    gains: list[Number]


#: The expected total gains of a walk from each state.
_Totals = dict[int, list[Number]]


def expected_gains(rows: list[Row], trapped: list[float]) -> list[Number]:
    """The total gains of a walk from state 0. The rows are consumed.

    A walk that enters a cycle with no way out gains `trapped` instead.
    """
    return gains_by_state(rows, trapped, wanted=1)[0]


def gains_by_state(rows: list[Row], trapped: list[float], wanted: int) -> _Totals:
    """As `expected_gains`, for a walk from each of the first `wanted` states."""
    if len(rows) >= _LARGE and not any(map(_has_varying_chances, rows)):
        return _solve_as_matrix(dict(enumerate(rows)), trapped, wanted)
    totals: _Totals = {}
    for component in strong_components([row.moves for row in rows], range(wanted)):
        for state in component:
            _absorb_solved(rows[state], totals)
        first = component[0]
        if len(component) == 1 and not rows[first].moves:
            totals[first] = rows[first].gains
        else:
            totals.update(_Cycle({state: rows[state] for state in component}).solve(trapped))
    return totals


def _has_varying_chances(row: Row) -> bool:
    return has_terms([row.leave, *row.moves.values()])


def _solve_as_matrix(rows: dict[int, Row], trapped: list[float], wanted: int) -> _Totals:
    from umlrel.solve.chains import solve_rows  # here, for start-up time

    return solve_rows(rows, trapped, wanted)


def _absorb_solved(row: Row, totals: _Totals) -> None:
    """A move to a state that is solved becomes an exit, which gains that state's total."""
    solved = [target for target in row.moves if target in totals]
    for target in solved:
        chance = row.moves.pop(target)
        row.leave = row.leave + chance
        row.gains = _add_scaled(row.gains, chance, totals[target])


def _add_scaled(gains: list[Number], factor: Number, more: list[Number]) -> list[Number]:
    return [gain + factor * extra for gain, extra in zip(gains, more, strict=True)]


class _Cycle:
    """One strongly connected component. The state with the least fill-in goes first (Markowitz)."""

    def __init__(self, rows: dict[int, Row]) -> None:
        self._rows = rows
        self._sources: dict[int, set[int]] = {state: set() for state in rows}
        for state, row in rows.items():
            row.moves.pop(state, None)
            for target in row.moves:
                self._sources[target].add(state)

    def solve(self, trapped: list[float]) -> _Totals:
        eliminated = self._eliminate(trapped)
        totals: _Totals = {}
        if self._rows:
            totals = _solve_as_matrix(self._rows, trapped, wanted=len(self._rows))
        for state, row in reversed(eliminated):  # back substitution
            gains = row.gains
            for target, chance in row.moves.items():
                gains = _add_scaled(gains, chance, totals[target])
            totals[state] = gains
        return totals

    def _eliminate(self, trapped: list[float]) -> list[tuple[int, Row]]:
        """Takes states out, until none is left or the rest are too tangled."""
        rows = self._rows
        has_exit = any(isinstance(row.leave, float) and row.leave > 0 for row in rows.values())
        queue = [(self._fill(state), state) for state in rows]
        heapq.heapify(queue)
        eliminated = []
        while rows:
            fill, state = heapq.heappop(queue)
            if state not in rows or fill != self._fill(state):  # an outdated entry
                continue
            if fill > _MAX_FILL and len(rows) > _SMALL_CORE:
                break
            row = _normalised(rows.pop(state), trapped, has_exit)
            eliminated.append((state, row))
            for target in row.moves:
                self._sources[target].discard(state)
            sources = self._sources.pop(state)
            for source in sources:
                self._bypass(source, state, row)
            for neighbour in (*sources, *row.moves):
                heapq.heappush(queue, (self._fill(neighbour), neighbour))
        return eliminated

    def _fill(self, state: int) -> int:
        """The most moves that taking the state out can add."""
        return len(self._sources[state]) * len(self._rows[state].moves)

    def _bypass(self, source: int, state: int, removed: Row) -> None:
        """Replaces the move from `source` to `state` with moves to where that leads."""
        row = self._rows[source]
        chance = row.moves.pop(state)
        row.leave = row.leave + chance * removed.leave
        row.gains = _add_scaled(row.gains, chance, removed.gains)
        for target, onward in removed.moves.items():
            if target != source:
                row.moves[target] = row.moves.get(target, 0.0) + chance * onward
                self._sources[target].add(source)


def _normalised(row: Row, trapped: list[float], has_exit: bool) -> Row:
    """The row given that the walk does not come straight back."""
    away = add_up(row.moves.values()) + row.leave
    if has_exit and isinstance(away, float) and away < RAREST_EXIT:
        raise UnsolvableError(TOO_RARE)
    # A state with no way on is made an exit, in arithmetic that a circuit can record.
    stuck = is_zero(away)
    away = away + stuck
    return Row(
        moves={target: chance / away for target, chance in row.moves.items()},
        leave=(row.leave + stuck) / away,
        gains=[gain / away for gain in _add_scaled(row.gains, stuck, list(trapped))],
    )
