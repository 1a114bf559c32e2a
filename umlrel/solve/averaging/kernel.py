"""The mean over the draws as one operation of a circuit, by the way that costs a batch least."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate

import numpy as np

from umlrel.solve.averaging.body import Body
from umlrel.solve.averaging.decomposed import LastResort
from umlrel.solve.averaging.enumeration import Enumeration, cells_per_state
from umlrel.solve.averaging.ranking import Ranker, Ranking
from umlrel.solve.averaging.tables import Elimination, Tables, without_repeats
from umlrel.solve.circuit import Array, Kernel, Number, Program, has_terms
from umlrel.solve.errors import NEGLIGIBLE, TOO_ENTANGLED, UnsolvableError
from umlrel.solve.expectation import Expectation, Purpose

#: The cells that one vector may cost, which take a second or two.
MAX_CELLS = 2.5e9
#: A batch may cost more, by this power of its size: 2.5 times as much for 8,192 vectors.
_GROWTH = 0.1
#: A batch of more vectors is one of many, such as a part of a sample. Unless exactness is cheap,
#: this part of a failure probability may then be left to its bounds.
_MANY_VECTORS, _SLACK_OF_MANY = 2000, 1e-4
#: What fits this many times into the budget is cheap.
_CHEAP = 8
#: An answer that is sure to be exact may cost this many times more.
_WORTH_OF_EXACTNESS = 4
#: A backward pass costs this many forward ones.
_BACKWARD_COST = 8
#: So many states show how small the means are, and so what is negligible beside them.
_PILOT_STATES = 128
#: Ranking a state costs about this many cells for each draw.
_RANKING_CELLS = 40
#: Elimination that costs no more than this is not worth a look at the alternative.
_TRIFLE = 2e7
#: What a step of a program costs beside its vectors.
_STEP_CELLS = 2000
#: A chance that varies is ranked as at least this: the derivative by it needs its states too.
_LEAST_VARYING = 1e-4

_Way = Enumeration | Tables | Program


class Mean(Kernel):
    """The operands are those of the body, and then the chances of its draws.

    The results are the means over the states that were counted, and then the *remainder*: the
    chance of all others. With an `expectation`, decomposition is tried before there is any that
    matters.
    """

    def __init__(
        self, body: Body, purpose: Purpose, expectation: Expectation | None = None
    ) -> None:
        self.body = body
        self.results = len(body.outputs) + 1
        self._purpose = purpose
        self._elimination = Elimination(body)
        self._chances: list[Number] = []
        for draw in body.draws:
            self._chances += draw.chances
        self._chances_vary = has_terms(self._chances)
        self._operands = [*body.operands, *self._chances]
        self._last_resort = LastResort(body, self._operands, expectation)
        self._has_seen_many = False
        #: The operands of the last batch, the way that was chosen, and the results.
        self._latest: tuple[Array, _Way, Array] | None = None

    def recorded(self) -> list[Number]:
        """Its results, as numbers of the circuit that the body is from."""
        return self(self._operands)

    @property
    def cells_if_exact(self) -> float:
        """The most that one vector costs; infinite unless the answer is sure to be exact."""
        states = math.prod(len(draw.chances) for draw in self.body.draws)
        cells = self._elimination.cells(1)
        if states <= self._room(self._budget(1), self.body.cells):
            cells = min(cells, states * self.body.cells)
        return cells

    def forward(self, operands: Array) -> Array:
        return self._solved(operands)[1].copy()

    def backward(self, operands: Array, results: Array, adjoints: Array) -> Array:
        way, _ = self._solved(operands)
        if isinstance(way, Program):
            return way.gradient(operands, adjoints)
        if isinstance(way, Enumeration):
            _, chances = self._split(operands)
            return way.gradient(chances, adjoints, self._chances_vary)
        parts = []
        for part in self._parts(operands):
            own, chances = self._split(operands[:, part])
            parts.append(way.gradient(own, chances, adjoints[:-1, part], self._chances_vary))
        return np.hstack(parts)

    def _solved(self, operands: Array) -> tuple[_Way, Array]:
        if self._latest is None or not np.array_equal(operands, self._latest[0]):
            operands = operands.copy()
            self._latest = (operands, *self._solve(operands))
        return self._latest[1:]

    def _solve(self, operands: Array) -> tuple[_Way, Array]:
        """Enumeration gets what elimination would cost, and gives way if that is too little."""
        vectors = operands.shape[1]
        rival = self._elimination.cells(vectors)
        if self._is_costly_sample(operands, rival):
            self._last_resort.attempt()
        program = self._last_resort.found
        if program and len(program.steps) * (vectors + _STEP_CELLS) < rival:
            return program, program(operands)

        own, chances = self._split(operands)
        # Where only the chances differ among the vectors, the states run just once.
        budget = self._budget(without_repeats(own).shape[1])
        can_eliminate = rival <= _WORTH_OF_EXACTNESS * self._budget(vectors)
        if rival > _TRIFLE:
            enumeration = self._enumeration(operands, min(budget, rival / 2), can_eliminate)
            if enumeration:
                results = enumeration.means(chances)
                if self._is_exact(results):
                    return enumeration, results
                if not can_eliminate:
                    return self._fallen_short(operands, enumeration, results)
        tables = self._elimination.tables
        parts = [tables.means(*self._split(operands[:, part])) for part in self._parts(operands)]
        return tables, np.vstack([np.hstack(parts), np.zeros(vectors)])

    def _is_costly_sample(self, operands: Array, rival: float) -> bool:
        """Whether this is the first of many batches that would repay a long decomposition."""
        if self._has_seen_many or self._purpose == "blame" or operands.shape[1] <= _MANY_VECTORS:
            return False
        self._has_seen_many = True
        if rival <= MAX_CELLS or without_repeats(self._split(operands)[0]).shape[1] == 1:
            return False
        return self._enumeration(operands, MAX_CELLS / 2, only_whole=True) is None

    def _fallen_short(
        self, operands: Array, enumeration: Enumeration, results: Array
    ) -> tuple[_Way, Array]:
        """What to give where enumeration has left out states that matter."""
        # Blame over a sample is an estimate anyway, and its backward pass would take minutes.
        if self._purpose != "blame" or operands.shape[1] <= _MANY_VECTORS:
            self._last_resort.attempt()
        if program := self._last_resort.found:
            return program, program(operands)
        if self._purpose == "exact":
            raise UnsolvableError(TOO_ENTANGLED)
        return enumeration, results

    def _enumeration(self, operands: Array, budget: float, only_whole: bool) -> Enumeration | None:
        """Of as many states as matter, or else as the budget allows; unless `only_whole`."""
        own, chances = self._split(operands)
        room = self._room(budget, cells_per_state(self.body, own))
        if self._purpose == "blame":  # in a backward pass, the vectors share no work
            room = self._room(budget, self.body.cells * own.shape[1])
        pilot = self._listing(self._ranking(chances, min(room, _PILOT_STATES), 0.0), own)
        scale = float(self._scale(pilot.means(chances)).min())
        slack = NEGLIGIBLE / 2
        may_relax = own.shape[1] > _MANY_VECTORS and self._purpose != "exact" and not only_whole
        if may_relax and self._ranking(chances, room // _CHEAP + 1, slack * scale).is_cut_short:
            slack = _SLACK_OF_MANY
        while True:
            ranking = self._ranking(chances, room, slack * scale)
            if only_whole and ranking.is_cut_short:
                return None
            enumeration = self._listing(ranking, own)
            # What the weights cost shows only now, since it depends on how many nodes merge.
            excess = enumeration.cells_to_weigh / (budget * own.shape[1] ** _GROWTH)
            if excess <= 1 or room <= _PILOT_STATES:
                return enumeration
            room = max(_PILOT_STATES, int(ranking.states.shape[1] / excess / 2))

    def _budget(self, vectors: int) -> float:
        cells: float = MAX_CELLS * vectors**_GROWTH
        return cells / _BACKWARD_COST if self._purpose == "blame" else cells

    def _room(self, budget: float, cells: float) -> int:
        """How many states there is time for, if running each takes so many cells."""
        return max(1, int(budget / (cells + _RANKING_CELLS * len(self.body.draws))))

    def _ranking(self, chances: list[Array], room: int, allowance: float) -> Ranking:
        least = _LEAST_VARYING if self._chances_vary else 0.0
        typical = [np.maximum(chance.mean(axis=1), least) for chance in chances]
        return self._ranker.likeliest(typical, room, allowance)

    @cached_property
    def _ranker(self) -> Ranker:
        """Only of success and failure is it known what they are where the first is 0."""
        return Ranker(self.body, self.body.outputs[0] if self._is_outcome else 1.0)

    @property
    def _is_outcome(self) -> bool:
        return self._purpose == "outcome"

    def _listing(self, ranking: Ranking, own: Array) -> Enumeration:
        if_dead = [0.0, 1.0] if self._is_outcome else [0.0] * len(self.body.outputs)
        return Enumeration(self.body, ranking, if_dead, own)

    def _scale(self, results: Array) -> Array:
        """For each vector, the least of the means."""
        least: Array = np.abs(results[:-1]).min(axis=0)
        return least

    def _is_exact(self, results: Array) -> bool:
        return bool((results[-1] <= NEGLIGIBLE * self._scale(results)).all())

    def _split(self, operands: Array) -> tuple[Array, list[Array]]:
        """The body's own operands, and the chances of each draw."""
        sizes = [len(draw.chances) for draw in self.body.draws[:-1]]
        own, *chances = np.split(operands, list(accumulate([len(self.body.operands), *sizes])))
        return own, chances

    def _parts(self, operands: Array) -> Iterator[slice]:
        size = self._elimination.tables.batch
        return (slice(start, start + size) for start in range(0, operands.shape[1], size))
