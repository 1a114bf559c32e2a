"""Seeded random chains with hosts, interval branches and interval common causes.

Each has its own calculation, with numpy alone: every host state, and a matrix for each.
"""

import itertools
import random

import numpy as np

#: `local` has skips and short back edges; `looped` has a loop around all that as well; `optional`
#: has components with one host on branches; `nested` has decisions inside branches; in `tangled`
#: a branch can lead anywhere.
SHAPES = ("local", "looped", "optional", "nested", "tangled")


class IntervalDesign:
    """A point has an entry for each decision's first branch, then one for each common cause."""

    def __init__(self, seed, shape, size, hosts, scale=1.0):
        """`scale` multiplies every failure probability."""
        rng = random.Random(f"{shape} {seed}")
        self.availabilities = [1 - scale * rng.choice([5e-4, 1e-3, 3e-3]) for _ in range(hosts)]
        lone = 0.7 if shape == "optional" else 0.2
        self.components = [_component(rng, hosts, lone, scale) for _ in range(size)]
        # Some components run again, in a later state.
        self.runs = list(range(size))
        for _ in range(size // 6):
            self.runs.insert(rng.randrange(1, size), rng.randrange(size))
        self.exits = _exits(rng, shape, len(self.runs))
        self.decisions = [
            state for state, (_, other, _) in enumerate(self.exits) if other is not None
        ]
        self.causes = [
            number for number, one in enumerate(self.components) if "common_cause" in one
        ]
        ranges = [self.exits[state][2] for state in self.decisions]
        ranges += [self.components[number]["common_cause"] for number in self.causes]
        self.ranges = np.array(ranges).reshape(-1, 2)

    def content(self):
        """As a text model."""
        names = [*(f"S{state}" for state in range(len(self.runs))), "end"]
        states = {}
        for state, (onward, other, chance) in enumerate(self.exits):
            following = (
                names[onward] if other is None else {names[other]: chance, names[onward]: None}
            )
            states[names[state]] = {"run": f"C{self.runs[state]}", "next": following}
        components = {}
        for number, one in enumerate(self.components):
            components[f"C{number}"] = one | {"host": [f"H{host}" for host in one["host"]]}
        return {
            "hosts": {
                f"H{host}": {"availability": up} for host, up in enumerate(self.availabilities)
            },
            "components": components,
            "scenarios": {"Run": {"chain": {"start": "S0", "states": states}}},
        }

    def host_states(self, most_down=None):
        """Which hosts are up in each state, and its probability."""
        count = len(self.availabilities)
        states = []
        for down in range(min(count, most_down or count) + 1):
            for hosts in itertools.combinations(range(count), down):
                states.append([host not in hosts for host in range(count)])
        up = np.array(states)
        chances = np.where(up, self.availabilities, 1 - np.array(self.availabilities))
        return up, chances.prod(axis=1)

    def reached(self, sense, host_states):
        """A corner that no single move makes worse (`sense` -1) or better (1)."""
        point = self.ranges[:, 0].copy()
        best = sense * self.reliability(point, host_states)
        unmoved = 0
        for row in itertools.cycle(range(len(point))):
            if unmoved == len(point):
                break
            moved = point.copy()
            moved[row] = self.ranges[row, int(point[row] == self.ranges[row, 0])]
            value = sense * self.reliability(moved, host_states)
            unmoved += 1
            if value > best:
                point, best, unmoved = moved, value, 1
        return point

    def reliability(self, point, host_states):
        up, masses = host_states
        betas = dict(zip(self.causes, point[len(self.decisions) :], strict=True))
        groups = [
            _group(one, betas.get(number, 0), up) for number, one in enumerate(self.components)
        ]
        size = len(self.runs)
        moves = np.zeros((size, size + 1))
        chances = dict(zip(self.decisions, point, strict=False))
        for state, (onward, other, _) in enumerate(self.exits):
            moves[state, onward] = 1 - chances.get(state, 0)
            if other is not None:
                moves[state, other] = chances[state]
        passed = np.array(groups)[self.runs].T[:, :, None] * moves
        solved = np.linalg.solve(np.eye(size) - passed[:, :, :-1], passed[:, :, -1:])
        return float(masses @ solved[:, 0, 0])


def _component(rng, hosts, lone, scale):
    component = {"reliability": round(1 - scale * rng.uniform(3e-4, 5e-3), 6)}
    if rng.random() < lone:
        return component | {"host": [rng.randrange(hosts)]}
    replicas = 3 if rng.random() < 0.2 else 2
    places = rng.sample(range(max(hosts, replicas)), replicas)
    component |= {"replicas": replicas, "required": replicas - 1}
    if rng.random() < 0.6:
        component["common_cause"] = [rng.choice([0.01, 0.02]), rng.choice([0.05, 0.1, 0.2])]
    return component | {"host": [place % hosts for place in places]}


def _exits(rng, shape, size):
    """For each state: the next one, and for a decision another with its range of probabilities."""
    exits = [(state + 1, None, None) for state in range(size)]
    for state in range(size - 1):
        if rng.random() > 1 / 3:
            continue
        lower = rng.choice([0.05, 0.1, 0.2])
        if shape == "tangled":
            other, lower = rng.randrange(size), lower / 4
        elif shape == "nested":
            other = min(size, state + rng.randint(2, 16))
        elif shape == "optional" or rng.random() < 0.5:
            other, lower = min(size, state + rng.randint(2, 4)), lower * rng.choice([1, 3])
        else:
            other = max(0, state - rng.randint(0, 3))
        if other != state + 1:
            exits[state] = (state + 1, other, [round(lower, 4), round(lower + min(lower, 0.2), 4)])
    if shape == "looped":
        exits[-1] = (size, 0, [0.2, 0.5])
    return exits


def _group(component, beta, up):
    """Its reliability in each host state. At most one replica may fail."""
    reliability = component["reliability"]
    copies = up[:, component["host"]] * reliability ** (1 - beta)
    enough = copies.prod(axis=1)
    if "replicas" in component:
        for copy in range(copies.shape[1]):
            enough = enough + (1 - copies[:, copy]) * np.delete(copies, copy, axis=1).prod(axis=1)
    return reliability**beta * enough
