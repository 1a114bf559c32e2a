"""Random Palladio systems, against an enumeration of all hardware states."""

import itertools
import math
import random
from collections import Counter

import pytest

import umlrel
from tests.support.palladio import RESOURCES, Palladio, branch, call, key, loop, recover, work
from tests.support.papyrus import memory

TYPES = ("F", "G", "CPU", "HDD", "LAN")


class System:
    def __init__(self, seed):
        self.rng, self.names = random.Random(seed), itertools.count()
        pick = self.rng.choice
        self.servers = {
            name: {
                kind: (pick([2, 5, 9]), 1, pick([True, False, False]))
                for kind in pick([["CPU"], ["CPU", "HDD"]])
            }
            for name in ("S0", "S1", "S2")
        }
        self.placed = {f"C{n}": pick(list(self.servers)) for n in range(4)}
        self.actions = []
        self.services = {f"C{n}.run": self.body(n, 2) for n in range(4)}
        self.model = Palladio(
            self.services,
            {"Run": [call("C0.run")]},
            self.servers,
            self.placed,
            [(0.05, *self.servers)],
        )

    def body(self, level, depth):
        return [self.action(level, depth) for _ in range(self.rng.randint(1, 2))]

    def action(self, level, depth):
        rng = self.rng
        kind = rng.choice(
            ["work", "call", "call", "branch", "loop", "recover", "recover"][: 7 if depth else 3]
        )
        if kind == "call" and level < 3:
            return call(
                f"C{rng.randint(level + 1, 3)}.run",
                rng.randint(0, 2),
                rng.sample(TYPES, rng.randint(0, 3)),
            )
        if kind == "branch":
            return branch((0.3, self.body(level, depth - 1)), (0.7, self.body(level, depth - 1)))
        if kind == "loop":
            return loop("IntPMF[(0;0.25)(2;0.75)]", *self.body(level, depth - 1))
        if kind == "recover":
            first, second, third = ((rng.sample(TYPES, 2), self.body(level, 0)) for _ in range(3))
            return recover(self.body(level, depth - 1), (*first, third), second)
        failures = {kind: rng.choice([0.1, 0.2]) for kind in rng.sample("FG", rng.randint(1, 2))}
        self.actions.append(
            work(f"a{next(self.names)}", *rng.sample(["CPU", "HDD"], rng.randint(0, 2)), **failures)
        )
        return self.actions[-1]

    def enumerated(self):
        """The probability of success (the key None) and of each point of failure."""
        resources = [(server, kind) for server, kinds in self.servers.items() for kind in kinds]
        result = Counter()
        for state in itertools.product([False, True], repeat=len(resources)):
            self.down = {resource for resource, down in zip(resources, state, strict=True) if down}
            ups = (
                self.servers[server][kind][0] / (self.servers[server][kind][0] + 1)
                for server, kind in resources
            )
            chance = math.prod(1 - up if down else up for up, down in zip(ups, state, strict=True))
            self.known = {}
            result.update({end: chance * p for end, p in self.service("C0.run").items()})
        return result

    def service(self, name):
        if name not in self.known:
            server = self.placed[name[:2]]
            required = [kind for kind, figures in self.servers[server].items() if figures[2]]
            self.known[name] = then(
                self.check(server, required), self.run(self.services[name], server)
            )
        return self.known[name]

    def check(self, server, kinds):
        down = [kind for kind in kinds if (server, kind) in self.down]
        return {(key(server), kind): 1 / len(down) for kind in down} or {None: 1}

    def run(self, actions, server):
        return then(*(self.one(server, *action) for action in actions))

    def one(self, server, kind, name, *rest):
        if kind == "work":
            failures = {(key(name), failure): p for failure, p in rest[1].items()}
            return then(self.check(server, rest[0]), {None: 1 - sum(failures.values()), **failures})
        if kind == "call":
            link = (
                {None: 0.95, ("_link1", "LAN"): 0.05}
                if self.placed[name[:2]] != server
                else {None: 1}
            )
            result = attempt = then(link, self.service(name), link)
            for _ in range(rest[0]):
                result = catch(result, [(rest[1], attempt)])
            return result
        if kind == "branch":
            return mixed([(p, self.run(body, server)) for p, body in rest[0]])
        if kind == "loop":
            return mixed([(0.25, {None: 1}), (0.75, then(*[self.run(rest[1], server)] * 2))])
        return self.attempt(server, *rest[0])

    def attempt(self, server, types, body, *alternatives):
        return catch(
            self.run(body, server),
            [(other[0], self.attempt(server, *other)) for other in alternatives],
        )


def mixed(pairs):
    result = Counter()
    for weight, outcome in pairs:
        result.update({end: weight * p for end, p in outcome.items()})
    return result


def then(first, *others):
    return mixed(
        (p, then(*others) if end is None and others else {end: 1}) for end, p in first.items()
    )


def catch(outcome, handlers):
    return mixed(
        (p, next((h for types, h in handlers if end and end[1] in types), {end: 1}))
        for end, p in outcome.items()
    )


@pytest.mark.parametrize("seed", range(40))
def test_every_point_of_failure(seed):
    system = System(seed)
    (result,) = umlrel.analyze(system.model.source()).results
    expected = system.enumerated()
    assert result.reliability.lower == pytest.approx(expected.pop(None), rel=1e-12)
    points = {
        f"{place}/{RESOURCES.get(kind, key(kind))}": p for (place, kind), p in expected.items() if p
    }
    assert {
        point.key: point.failure_probability for point in result.failure_points
    } == pytest.approx(points, rel=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_bounds_hold_under_typed_handlers(seed):
    system = System(seed)
    source = system.model.source()
    used = {element.name for element in umlrel.load(source).elements}
    _, name, _, failures = next(action for action in system.actions if action[1] in used)
    kind = next(iter(failures))
    mode = name + f"/{kind}" * (len(failures) - 1)
    yaml = f"components: {{{mode}: {{failure_probability: [0, 0.6]}}}}"
    found = umlrel.analyze(source, parameters=memory("p.yaml", yaml))
    reached = []
    for value in (0, 0.15, 0.3, 0.45, 0.6):
        failures[kind] = value
        reached.append(system.enumerated()[None])
    bounds = found.results[0].reliability
    assert bounds.lower - 1e-12 <= min(reached) <= bounds.lower + 0.01
    assert bounds.upper - 0.01 <= max(reached) <= bounds.upper + 1e-12
