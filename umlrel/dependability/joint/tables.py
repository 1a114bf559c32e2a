"""The states of a knot, the pattern of claims that each makes true, and the way to solve them."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from umlrel.dependability import costs
from umlrel.dependability.banks import Working
from umlrel.dependability.closed_forms import ColdStandby, own_law
from umlrel.dependability.joint.chances import Solver
from umlrel.dependability.joint.knots import Claim, Knot, Knots
from umlrel.dependability.joint.memory import Remembering, remembering
from umlrel.dependability.logic import UP
from umlrel.dependability.measures import mean_over_period
from umlrel.dependability.pieces import Piece
from umlrel.dependability.rates import Rates
from umlrel.dependability.shapes import Flags, States, decided
from umlrel.dependability.state_spaces import StateSpace, explored
from umlrel.model.lives import Switch
from umlrel.model.values.expressions import Expression, Parameter, span
from umlrel.solve import life_sums
from umlrel.solve.circuit import Array
from umlrel.solve.ctmc.solution import Solution, common_period

#: The seconds for one combination of patterns at one time.
_COMBINING = 1e-8
#: The seconds for one life in a sum, where its table is known and where it must be made.
_SHARED_TABLE, _OWN_TABLE = 2e-4, 5e-3
_FORMS = ("weibull_shape", "lognormal_sigma")


class Table(NamedTuple):
    #: A row for each pattern, and a column for each claim.
    patterns: Flags
    pattern_of_state: NDArray[np.intp]

    def readings(self, vectors: int) -> Array:
        """For each vector, 1 where a state has a pattern."""
        one = np.zeros((len(self.pattern_of_state), len(self.patterns)))
        one[np.arange(len(one)), self.pattern_of_state] = 1.0
        return np.broadcast_to(one, (vectors, *one.shape))


class KnotPiece(Piece):
    """The chain of a knot."""

    def __init__(self, knots: Knots, knot: Knot) -> None:
        self._knots = knots
        self.knot = knot
        fatal = knots.over_banks(knots.formulas.logic.all(knot.fatal))
        super().__init__(knots.coupling, fatal, "free" if fatal == UP else "frozen", knot.units)

    @cached_property
    def _memory(self) -> Remembering:
        space = explored(self.shape, self.ending)
        return remembering(space, self._truths(self.knot.remembered, space.states))

    @cached_property
    def space(self) -> StateSpace:
        return self._memory.space

    def table(self, claims: Sequence[Claim], is_coarse: bool = False) -> Table:
        """A coarse one tells only which requirements have lasted."""
        states = self.space.states
        if is_coarse:
            states = np.zeros_like(states)
            for number, bank in enumerate(self.banks):
                states[~self.space.is_up, self.shape.failed_column(number)] = bank.size
        holds = self.holding(claims, states)
        for column, claim in enumerate(claims):
            lasted = [self.knot.remembered.index(one) for one in claim.lasted]
            holds[:, column] &= self._memory.has_lasted[:, lasted].all(axis=1)
        return tabulated(holds)

    def holding(self, claims: Sequence[Claim], states: States) -> Flags:
        """For each state and claim, whether what that says of the present is so."""
        truths = self._truths([claim.formula for claim in claims], states)
        holds: Flags = truths != np.array([claim.is_denied for claim in claims])
        return holds

    def _truths(self, formulas: Sequence[int], states: States) -> Flags:
        logic = self.coupling.logic
        roots = list(map(self._knots.over_banks, formulas))
        truths: dict[int, Flags] = {}
        for number in logic.below(*roots):
            leaf = logic.leaves.get(number)
            if isinstance(leaf, Working):
                working = self.shape.working(states, self.banks.index(leaf.bank))
                truths[number] = working >= leaf.least
            elif isinstance(leaf, Switch):
                truths[number] = states[:, self.shape.switch_column(self.switches.index(leaf))] == 0
            else:
                gate = logic.gates[number]
                truths[number] = decided(gate, [truths[one] for one in gate.inputs], len(states))
        by_formula = np.array([truths[root] for root in roots], dtype=bool)
        return by_formula.reshape(len(roots), len(states)).T

    def cost(self, moments: float) -> float:
        return costs.of_chain(len(self.space.states), len(self.space.sources), moments)


def tabulated(holds: Flags) -> Table:
    patterns, pattern_of_state = np.unique(holds, axis=0, return_inverse=True)
    return Table(patterns, pattern_of_state.ravel())


def at_times(piece: KnotPiece, table: Table) -> Solver:
    def solve(rates: Rates, times: Array) -> Array:
        return Solution(piece.chain(rates), table.readings(rates.count)).at(times)

    return Solver(solve, piece.cost)


def in_long_run(pieces: Sequence[KnotPiece], tables: Sequence[Table]) -> Solver:
    """For every combination of their patterns, the last piece's changing fastest.

    Pieces with proof tests are independent at each moment, but not on average: their hidden
    failures pile up, and are found, at the same times.
    """
    combinations = math.prod(len(table.patterns) for table in tables)

    def solve(rates: Rates, times: Array) -> Array:
        together = _Together(pieces, tables, rates)
        return mean_over_period(together, together.rows).reshape(rates.count, 1, combinations)

    def cost(times: int) -> float:
        moments = costs.moments("availability", np.zeros(0), _intervals(pieces))
        return sum(piece.cost(moments) for piece in pieces) + _COMBINING * moments * combinations

    return Solver(solve, cost)


def _intervals(pieces: Sequence[KnotPiece]) -> list[float]:
    found: set[float] = set()
    for piece in pieces:
        found.update(jump.interval for jump in piece.space.jumps)
    return sorted(found)


class _Together:
    def __init__(self, pieces: Sequence[KnotPiece], tables: Sequence[Table], rates: Rates) -> None:
        self.intervals: Collection[float] = _intervals(pieces)
        self._chains = [piece.chain(rates) for piece in pieces]
        fastest = max(float(chain.rates.max(initial=0.0)) for chain in self._chains)
        self.shortest_time = 1 / fastest if fastest else np.inf
        self._count = rates.count
        self._solutions = []
        for chain, table in zip(self._chains, tables, strict=True):
            self._solutions.append(Solution(chain, table.readings(rates.count)))

    def rows(self, phases: Array) -> Array:
        """A row for each vector and combination."""
        joint = np.ones((self._count, len(phases), 1))
        for chain, solution in zip(self._chains, self._solutions, strict=True):
            own_phases = phases
            if chain.jumps:
                own_phases = phases % common_period([jump.interval for jump in chain.jumps])
            distinct, position = np.unique(own_phases, return_inverse=True)
            own = solution.long_run(distinct)[:, position]
            joint = (joint[..., None] * own[:, :, None]).reshape(self._count, len(phases), -1)
        return np.swapaxes(joint, 1, 2).reshape(-1, len(phases))


def of_line(piece: KnotPiece, line: ColdStandby, claims: Sequence[Claim]) -> tuple[Table, Solver]:
    """Cold spares with any law of life: some have failed, and the last switch may have too."""
    state = np.zeros(piece.shape.width, dtype=np.int16)
    bank_of = {}
    for number, bank in enumerate(piece.banks):
        bank_of.update(dict.fromkeys(bank.members, number))
    states = [state.copy()]
    for part, switch in zip(line.parts, (*line.switches, None), strict=True):
        state[piece.shape.failed_column(bank_of[part])] += 1
        if switch:
            states.append(state.copy())
            states[-1][piece.shape.switch_column(piece.switches.index(switch))] = 1
        states.append(state.copy())
    table = tabulated(piece.holding(claims, np.array(states)))
    # A law has the numbers of only one member of each bank.
    line = line._replace(parts=tuple(piece.banks[bank_of[part]].part for part in line.parts))
    return table, Solver(partial(_along_line, line, table), partial(_cost_of_line, line))


def _cost_of_line(line: ColdStandby, moments: int) -> float:
    """Lives that differ only in their scale share one table of their sum."""
    numbers: list[Expression] = []
    for part in line.parts:
        numbers += part.life.numbers
    forms = [one for one in numbers if isinstance(one, Parameter) and one.quantity in _FORMS]
    has_one_form = all(span(form).lower == span(form).upper for form in forms)
    tables = len(line.parts) * (_SHARED_TABLE if has_one_form else _OWN_TABLE)
    return tables + costs.of_line(line, moments)


def _along_line(line: ColdStandby, table: Table, rates: Rates, times: Array) -> Array:
    laws = [own_law(part, rates) for part in line.parts]
    perfect = [np.ones(rates.count)] * len(laws)
    shape = (rates.count, len(times))
    reached, up_before, down_before = np.ones(shape), np.zeros(shape), np.ones(shape)
    chances = []
    for count, switch in enumerate((*line.switches, None), 1):
        up, down = life_sums.cold_standby(laws[:count], perfect, times)
        is_at_work = np.where(up < down_before, up - up_before, down_before - down)
        chances.append(reached * np.maximum(is_at_work, 0.0))
        if switch:
            chances.append(reached * down * rates.rest(switch.coverage)[:, None])
            reached = reached * rates.value(switch.coverage)[:, None]
        up_before, down_before = up, down
    chances.append(reached * down_before)
    by_pattern: Array = np.stack(chances, axis=-1) @ table.readings(1)[0]
    return by_pattern
