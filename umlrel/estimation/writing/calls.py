"""The calls of one operation as blocks of a text model.

Its chain is written as a sequence with optional and alternative parts wherever it has that form.
Only what is left over stays a chain.
"""

from __future__ import annotations

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from typing import NamedTuple

from umlrel.estimation.counting.tally import SEEN, WEIGHTED
from umlrel.estimation.fitting.call_tree import Routine
from umlrel.estimation.fitting.chains import END, START, Next, State, Stretch
from umlrel.estimation.fitting.choices import Chance
from umlrel.estimation.fitting.proportions import Beta, chance_of_same_shares
from umlrel.estimation.writing.outline import Noted, Value, adding_up_to_one, chance_value
from umlrel.solve.graphs import strong_components

#: Choices inside choices are nested so deep at most.
_MAX_DEPTH = 3
#: What follows an optional call is taken not to depend on it, unless that is so unlikely.
_SIGNIFICANT = 0.01
_MAX_LOOP_COUNTS = 12


class _Fork(NamedTuple):
    """Where executions go next, and how many were seen to choose."""

    chances: Mapping[Next, float]
    size: float


class Calls:
    def __init__(
        self,
        routine: Routine,
        visit: Callable[[Stretch], Value],
        name: Callable[[Stretch], str],
        has_plain_branches: bool,
    ) -> None:
        """`visit` gives the block of one call, and `name` the name of its callee's block."""
        self._value = (lambda chance: chance.mean) if has_plain_branches else chance_value
        self._chain = routine.chain
        self._visit = visit
        self._name = name
        weight = routine.executions[WEIGHTED].sum()
        self._seen_per_weight = routine.executions[SEEN].sum() / weight if weight else 0.0
        self._ranks: dict[State | Next, int] = {}
        self._in_cycles: set[State | Next] = set()
        self._rank_states()

    def _rank_states(self) -> None:
        """In topological order, the end last. The states of a cycle share a rank."""
        states: list[State | Next] = [*self._chain.exits, END]
        numbers = {state: number for number, state in enumerate(states)}
        successors = []
        for exits in self._chain.exits.values():
            successors.append([numbers[following] for following in exits])
        groups = strong_components([*successors, []])
        for rank, members in enumerate(reversed(groups)):
            group = [states[member] for member in members]
            self._ranks.update(dict.fromkeys(group, rank))
            if len(group) > 1:
                self._in_cycles.update(group)
        self._ranks[END] = len(groups)

    def blocks(self) -> list[Value]:
        return self._sequence(self._fork(START), END, 0)

    def _fork(self, state: State) -> _Fork:
        return _Fork(self._chain.exits[state], self._chain.evidence[state] * self._seen_per_weight)

    def _sequence(self, fork: _Fork, stop: Next, depth: int) -> list[Value]:
        blocks: list[Value] = []
        while True:
            inside, join = self._up_to_join(fork.chances, stop)
            if inside:
                block, fork = self._choice(fork, inside, join, depth)
                blocks.append(block)
            elif isinstance(join, Stretch) and join != stop:
                blocks.append(self._stretch(join))
                fork = self._fork(join)
            else:
                return blocks

    def _up_to_join(self, starts: Mapping[Next, float], stop: Next) -> tuple[list[Stretch], Next]:
        """The states before the first one through which all ways from `starts` lead; and that."""
        inside: list[Stretch] = []
        found = list(starts)
        frontier = [(self._ranks[state], number) for number, state in enumerate(found)]
        heapq.heapify(frontier)
        while frontier:
            state = found[heapq.heappop(frontier)[1]]
            is_passed_by_all = not frontier and state not in self._in_cycles
            if not isinstance(state, Stretch) or state == stop or is_passed_by_all:
                return inside, state
            inside.append(state)
            for following in self._chain.exits[state]:
                if following not in found:
                    heapq.heappush(frontier, (self._ranks[following], len(found)))
                    found.append(following)
        return inside, stop

    def _choice(
        self, fork: _Fork, inside: list[Stretch], join: Next, depth: int
    ) -> tuple[Value, _Fork]:
        """A block for the states inside, or for the first of them; and where it leads."""
        joined = _Fork({join: 1.0}, fork.size)
        if self._in_cycles.isdisjoint(inside):
            if depth < _MAX_DEPTH and self._are_apart(fork, inside, join):
                return self._alternatives(fork, join, depth), joined
            if optional := self._first_as_optional(fork, inside):
                return optional
        return self._as_chain(fork, inside, join), joined

    def _are_apart(self, fork: _Fork, inside: list[Stretch], join: Next) -> bool:
        """Whether no two branches meet before the join."""
        branch_of: dict[Next, Next] = {state: state for state in fork.chances}
        for state in inside:
            branch = branch_of[state]
            for following in self._chain.exits[state]:
                if following != join and branch_of.setdefault(following, branch) != branch:
                    return False
        return True

    def _alternatives(self, fork: _Fork, join: Next, depth: int) -> Value:
        branches = []
        chances = []
        for state, chance in fork.chances.items():
            if state != join:
                steps = self._sequence(_Fork({state: 1.0}, fork.size), join, depth + 1)
                branches.append(_as_one_block(steps))
                chances.append(chance)
        taken = sum(chances)
        block = self._one_of(branches, chances, taken * fork.size)
        if join in fork.chances:
            return self._optional(block, Chance(taken, fork.size))
        return block

    def _first_as_optional(self, fork: _Fork, inside: list[Stretch]) -> tuple[Value, _Fork] | None:
        """The first calls as an optional block, if what follows is the same with and without."""
        run = self._unbranched_run(fork, inside)
        chance = fork.chances[run[0]]
        after = self._fork(run[-1])
        skipping = {state: share for state, share in fork.chances.items() if state != run[0]}
        counts_with = {state: share * after.size for state, share in after.chances.items()}
        counts_without = {state: share * fork.size for state, share in skipping.items()}
        if chance_of_same_shares(counts_with, counts_without) < _SIGNIFICANT:
            return None
        merged: dict[Next, float] = defaultdict(float, skipping)
        for state, share in after.chances.items():
            merged[state] += chance * share
        block = _as_one_block([self._stretch(stretch) for stretch in run])
        return self._optional(block, Chance(chance, fork.size)), _Fork(merged, fork.size)

    def _unbranched_run(self, fork: _Fork, inside: list[Stretch]) -> list[Stretch]:
        """The first state, and those that always and only follow it."""
        ways_in = Counter(list(fork.chances))
        for state in inside:
            ways_in.update(list(self._chain.exits[state]))
        run = [inside[0]]
        while True:
            following, *others = self._chain.exits[run[-1]]
            if others or following not in inside or ways_in[following] > 1:
                return run
            assert isinstance(following, Stretch)
            run.append(following)

    def _as_chain(self, fork: _Fork, inside: list[Stretch], join: Next) -> Value:
        names: dict[Next, str] = {join: "end"}
        uses: Counter[str] = Counter()
        for state in inside:
            name = self._name(state)
            uses[name] += 1
            names[state] = f"{name}, call {uses[name]}" if uses[name] > 1 else name

        def onward(chances: Mapping[Next, float]) -> Value:
            targets = [names[state] for state in chances]
            if len(targets) == 1:
                return targets[0]
            return dict(zip(targets, adding_up_to_one(list(chances.values())), strict=True))

        states: dict[str, Value] = {}
        for state in inside:
            fields = {"run": self._stretch(state), "next": onward(self._chain.exits[state])}
            if fields["run"] == names[state]:
                del fields["run"]
            states[names[state]] = fields
        chain = {"start": onward(fork.chances), "states": states}
        return Noted({"chain": chain}, f"from {fork.size:,.0f} executions")

    def _optional(self, block: Value, chance: Chance) -> Value:
        evidence = f"{chance.mean * chance.size:,.0f} of {chance.size:,.0f} executions"
        return Noted({"optional": {"probability": self._value(chance), "block": block}}, evidence)

    def _one_of(self, blocks: list[Value], chances: list[float], size: float) -> Value:
        if len(blocks) == 1:
            return blocks[0]
        shares = adding_up_to_one(chances)
        branches: list[dict[str, Value]] = []
        for block, share in zip(blocks, shares, strict=True):
            branches.append({"probability": share, "block": block})
        first = self._value(Chance(float(shares[0]), size))
        if len(blocks) == 2 and isinstance(first, Beta):
            branches[0]["probability"] = first
            del branches[1]["probability"]  # it takes the remainder
        return Noted({"one_of": branches}, f"from {size:,.0f} executions")

    def _stretch(self, stretch: Stretch) -> Value:
        block = self._visit(stretch)
        lengths = _few_lengths(self._chain.lengths[stretch])
        if list(lengths) == [1]:
            return block
        if len(lengths) == 1:
            return {"loop": {"count": min(lengths), "block": block}}
        shares = adding_up_to_one(list(lengths.values()))
        counts = dict(zip(map(str, lengths), shares, strict=True))
        mean = sum(length * share for length, share in lengths.items())
        return Noted({"loop": {"counts": counts, "block": block}}, f"{mean:.3g} times on average")


def _as_one_block(blocks: list[Value]) -> Value:
    return blocks[0] if len(blocks) == 1 else {"sequence": blocks}


def _few_lengths(lengths: Mapping[int, float]) -> Mapping[int, float]:
    """Many counts are cut into equally likely groups, each of which stands at its mean."""
    if len(lengths) <= _MAX_LOOP_COUNTS:
        return lengths
    masses = [0.0] * _MAX_LOOP_COUNTS
    moments = [0.0] * _MAX_LOOP_COUNTS
    below = 0.0
    for length, share in lengths.items():
        group = min(int((below + share / 2) * _MAX_LOOP_COUNTS), _MAX_LOOP_COUNTS - 1)
        masses[group] += share
        moments[group] += share * length
        below += share
    grouped = {}
    for mass, moment in zip(masses, moments, strict=True):
        if mass:
            grouped[round(moment / mass)] = mass
    return grouped
