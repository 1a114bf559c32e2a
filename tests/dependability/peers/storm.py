"""Storm's figures for an unlumped chain. It is asked for one stretch between tests at a time."""

import math

import stormpy
from stormpy import datastructures, models


def figures(chain, hours):
    """By the names of our own. Those of the long run are left out if they cannot be told."""
    down = [float(not is_up) for is_up in chain.is_up]
    zeros = [0.0] * len(down)
    going_down = []
    for is_up, rates in zip(chain.is_up, chain.rates, strict=True):
        going_down.append(is_up * sum(rate * down[target] for target, rate in rates.items()))
    free = _Storm(chain, stays_down=False)
    first = _Storm(chain, stays_down=True)
    return {
        "failure_probability": first.expected(down, zeros, hours),
        "point_unavailability": free.expected(down, zeros, hours),
        "mean_unavailability": free.expected(zeros, down, hours) / hours,
        "mttf_hours": first.mean_life(),
        "unavailability": free.long_run(down),
        "failure_frequency_per_hour": free.long_run(going_down),
    }


class _Storm:
    #: After so many periods of the tests, the start is forgotten.
    LATE = 16

    def __init__(self, chain, stays_down):
        self._chain = chain
        self._moves = [is_up or not stays_down for is_up in chain.is_up]
        self._period = math.lcm(*chain.intervals)
        builder = datastructures.SparseMatrixBuilder[float]()
        for source, rates in enumerate(chain.rates):
            row = rates if rates and self._moves[source] else {source: 1e-3}
            for target in sorted(row):
                builder.add_next_value(source, target, row[target])
        size = len(chain.states)
        self._matrix = builder.build(size, size)
        self._labels = models.StateLabeling(size)
        self._labels.add_label("init")
        self._labels.add_label("down")
        self._labels.add_label_to_state("init", 0)
        for state, is_up in enumerate(chain.is_up):
            if not is_up:
                self._labels.add_label_to_state("down", state)

    def expected(self, values, gains, hours):
        """That of the values at this time, and of the gains per hour up to then."""
        return self._from_each_state(values, gains, hours)[0]

    def _from_each_state(self, values, gains, hours):
        intervals = self._chain.intervals
        begins = [time for time in range(hours) if any(time % one == 0 for one in intervals)]
        for begin in reversed(begins or [0]):
            last = self._ask(f"R=? [I={hours - begin}]", values)
            on_the_way = self._ask(f"R=? [C<={hours - begin}]", gains)
            after = [sum(both) for both in zip(last, on_the_way, strict=True)]
            values = [after[self._tested(state, begin)] for state in range(len(after))]
            hours = begin
        return values

    def long_run(self, gains):
        if not self._chain.intervals:
            return self._ask("R=? [LRA]", gains)[0]
        before, after = self._late([0.0] * len(gains), gains)
        return (after - before) / self._period

    def mean_life(self):
        up = list(map(float, self._chain.is_up))
        if not self._chain.intervals:
            return self._ask('R=? [F "down"]', up)[0]
        zeros = [0.0] * len(up)
        before, after = self._late(zeros, up)
        alive, still_alive = self._late(up, zeros)
        return before + (after - before) / (1 - still_alive / alive)

    def _late(self, values, gains):
        for _ in range(self.LATE):
            values = self._from_each_state(values, gains, self._period)
        return values[0], self.expected(values, gains, self._period)

    def _tested(self, number, time):
        state = self._chain.states[number]
        for interval in self._chain.intervals:
            if self._moves[number] and time % interval == 0:
                state = self._chain.tested(state, interval)
        return self._chain.numbers[state]

    def _ask(self, question, rewards):
        if not any(rewards):  # Storm refuses these
            return rewards
        parts = models.SparseModelComponents[float](
            self._matrix, self._labels, {"": models.SparseRewardModel[float](rewards)}, True
        )
        environment = stormpy.Environment()
        environment.solver().set_linear_equation_solver_type(
            stormpy.environments.EquationSolverType.ELIMINATION
        )
        answer = stormpy.model_checking(
            models.SparseCtmc[float](parts),
            stormpy.parse_properties(question)[0],
            environment=environment,
        )
        return [answer.get_value(state) for state in range(len(rewards))]
