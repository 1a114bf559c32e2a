"""The chain of a text model by the words of docs/methods/lifetime.md, with a state for each copy.

It shares no code with umlrel, and neither lumps nor splits anything. It differs in one rare case:
here, the loss of what all blocks of a group need, such as their one host, starts their spare.
"""

from collections import Counter
from typing import NamedTuple


class State(NamedTuple):
    """A copy is (name, number). A switch is (the place of its group, the spare's position)."""

    found: frozenset = frozenset()
    hidden: frozenset = frozenset()
    bad: frozenset = frozenset()

    def works(self, copy):
        return copy not in self.found and copy not in self.hidden


class View(NamedTuple):
    """What the structure makes of a state."""

    #: The copies that do not wait.
    active: set
    #: The switches that are called for, each with its coverage.
    called: dict


class Unlumped:
    def __init__(self, structure):
        self._block = structure.block
        self._values = structure.components | structure.hosts
        self.intervals = {values.get("proof_test") for values in self._values.values()} - {None}
        self.states = [State()]
        self.numbers = {State(): 0}
        #: For each state, the rate to each other state.
        self.rates = []
        for state in self.states:  # grows as states are found
            self.rates.append(Counter())
            for target, rate in self._moves(state):
                if rate and target != state:
                    self.rates[-1][self._number(target)] += rate
            for interval in self.intervals:
                self._number(self.tested(state, interval))
        self.is_up = [self._look(state)[0] for state in self.states]

    def _number(self, state):
        if state not in self.numbers:
            self.numbers[state] = len(self.states)
            self.states.append(state)
        return self.numbers[state]

    def tested(self, state, interval):
        due = {copy for copy in state.hidden if self._values[copy[0]]["proof_test"] == interval}
        return state._replace(found=state.found | due, hidden=state.hidden - due)

    def _look(self, state):
        view = View(set(), {})
        return self._is_up(self._block, (), False, state, view), view

    def _is_up(self, block, place, waits, state, view):
        if isinstance(block, str):
            return self._component_is_up(block, waits, state, view)
        ((kind, body),) = block.items()
        if kind == "network":
            reached = {"s"}
            working = []
            for link in body["links"]:
                if self._component_is_up(link["block"], waits, state, view):
                    working.append(set(link["between"]))
            for ends in working * len(working):
                reached |= ends if ends & reached else set()
            return "t" in reached

        members, required = _vote(kind, body)
        ups = []
        is_switched = True
        for position, member in enumerate(members):
            is_unneeded = sum(ups) >= required
            if position and "coverage" in body and not (waits or is_unneeded):
                view.called[place, position] = body["coverage"]
                is_switched &= (place, position) not in state.bad
            ups.append(self._is_up(member, (*place, position), waits or is_unneeded, state, view))
        return sum(ups) >= required and is_switched

    def _component_is_up(self, name, waits, state, view):
        values = self._values[name]
        required = values.get("required", 1)
        hosts = [(host, 0) for host in values.get("host", [])]
        own_hosts = hosts if len(hosts) > 1 else []
        is_standby = "dormancy" in values
        ups = []
        is_switched = (name, "standby") not in state.bad
        for number, copy in enumerate(self._copies(name)):
            is_needed = sum(ups) < required and not waits
            if is_needed:
                view.active.add(copy)
            if is_needed and number >= required and is_standby and own_hosts:
                is_switched &= _is_good((name, number), values, state, view)
            has_host = not own_hosts or state.works(own_hosts[number % len(own_hosts)])
            ups.append(state.works(copy) and has_host)
        if not is_standby and not all(ups) and not waits:
            is_switched &= _is_good((name, "hot"), values, state, view)
        has_shared_host = bool(own_hosts) or all(map(state.works, hosts))
        return sum(ups) >= required and is_switched and has_shared_host

    def _copies(self, name):
        return [(name, number) for number in range(self._values[name].get("replicas", 1))]

    def _moves(self, state):
        _, view = self._look(state)
        for name in self._values:
            events = [*self._failures(name, state, view), *self._repairs(name, state)]
            for target, rate in events:
                yield from self._with_switches(target, rate, view.called)

    def _failures(self, name, state, view):
        values = self._values[name]
        working = [copy for copy in self._copies(name) if state.works(copy)]
        found = values.get("diagnostic_coverage", 1)
        beta = values.get("common_cause", 0)
        ways = [("found", found, values.get("common_cause_detected", beta))]
        ways += [("hidden", 1 - found, beta)] * (found < 1)
        has_one_switch = "dormancy" in values and len(values.get("host", [])) < 2
        coverage = values.get("coverage", 1) if has_one_switch else 1
        for way, share, common in ways:
            rate = values["failure_rate"] * share
            failed = getattr(state, way)
            yield state._replace(**{way: failed.union(working)}), rate * common
            for copy in working:
                after = state._replace(**{way: failed | {copy}})
                alone = rate * (1 - common)
                if copy in view.active:
                    stuck = after._replace(bad=state.bad | {(name, "standby")})
                    yield after, alone * coverage
                    yield stuck, alone * (1 - coverage)
                else:
                    yield after, alone * values.get("dormancy", 1)

    def _repairs(self, name, state):
        values = self._values[name]
        failed = [copy for copy in self._copies(name) if copy in state.found]
        for copy in failed:
            share = min(values.get("repair_crews", len(failed)) / len(failed), 1)
            after = State(state.found - {copy}, state.hidden, state.bad - {(name, "standby")})
            yield after, values.get("repair_rate", 0) * share

    def _with_switches(self, state, rate, drawn):
        """Draws the switches that are newly called for, one at a time, and resets the others."""
        called = self._look(state)[1].called
        fresh = [switch for switch in called if switch not in drawn]
        if not fresh:
            kept = {switch for switch in state.bad if switch in called or switch[1] == "standby"}
            yield state._replace(bad=frozenset(kept)), rate
            return
        switch = fresh[0]
        drawn = {*drawn, switch}
        yield from self._with_switches(state, rate * called[switch], drawn)
        bad = state._replace(bad=state.bad | {switch})
        yield from self._with_switches(bad, rate * (1 - called[switch]), drawn)


def _vote(kind, body):
    """The members, and how many of them are required."""
    if kind == "k_of_n":
        return body["blocks"], body["required"]
    if kind == "fault_tolerant":
        return [body["primary"], *body["backups"]], 1
    return body, len(body) if kind == "series" else 1


def _is_good(switch, values, state, view):
    if "coverage" in values:
        view.called[switch] = values["coverage"]
    return switch not in state.bad
