"""Seeded random chains with evidence and interval branches, and their bounds by value iteration."""

import functools
import itertools
import json
import random
from typing import NamedTuple

import numpy as np

SHAPES = ("series", "branch evidence", "nested loops", "tangled", "close call", "host", "cache")
AVAILABILITY = 0.999


class Chain(NamedTuple):
    #: Each component's focal elements, as [lower, upper, mass].
    components: dict
    #: Each state's component, and the focal elements of the probability of each of its targets.
    #: A target with None takes what is left.
    states: dict
    #: The components on the host.
    hosted: tuple = ()
    #: The decisions with a branch that needs the host. If there are none, every run needs it.
    optional: tuple = ()

    def save(self, path):
        components = {name: {"reliability": _value(rows)} for name, rows in self.components.items()}
        for name in self.hosted:
            components[name]["host"] = "Server"
        states = {}
        for state, (component, targets) in self.states.items():
            moves = {target: {"probability": _value(rows)} for target, rows in targets.items()}
            moves.update({target: None for target, rows in targets.items() if rows is None})
            states[state] = {"run": component, "next": moves}
        content = {
            "components": components,
            "scenarios": {"Run": {"chain": {"start": "s0", "states": states}}},
        }
        if self.hosted:
            content["hosts"] = {"Server": {"availability": AVAILABILITY}}
        path.write_text(json.dumps(content))
        return path


def _value(rows):
    if rows is None:
        return None
    if len(rows) == 1:
        return rows[0][:2]
    return {"evidence": [{"intervals": rows}]}


def random_chain(shape, seed, sources, decisions):
    """It has 4 ** `sources` combinations."""
    rng = random.Random(f"{shape} {seed}")
    on_branches = sources // 2 if shape == "branch evidence" else 0
    names = [f"C{number}" for number in range(sources - on_branches)]
    components = {}
    for name in names:
        # Where all lie in one range, the better side of a branch differs from box to box.
        centre = 0.995 if shape == "close call" else rng.uniform(0.985, 0.996)
        components[name] = _focal_elements(rng, centre, 0.003, 4)

    build = {"tangled": _tangle, "nested loops": _nested_loops}.get(shape, _series)
    successors = build(rng, decisions)
    runs = names * (len(successors) // len(names) + 1)
    states = {}
    for (state, targets), component in zip(successors.items(), runs, strict=False):
        count = 1
        if len(targets) == 2 and on_branches:
            count, on_branches = 4, on_branches - 1
        states[state] = component, _branches(rng, targets, count)
    chain = Chain(components, states)
    if shape == "host":
        return chain._replace(hosted=tuple(names[::2]))
    return _with_cache(chain, rng) if shape == "cache" else chain


def _with_cache(chain, rng):
    """Three decisions may go to a cache, which is good, but has a host that may be down."""
    chain.components["Cache"] = [[0.993, 0.999, 1]]
    plain = [state for state, (_, targets) in chain.states.items() if len(targets) == 2]
    optional = tuple(rng.sample(plain, 3))
    for state in optional:
        way, _ = chain.states[state][1]
        chain.states[way] = "Cache", chain.states[way][1]
    return chain._replace(hosted=("Cache",), optional=optional)


def _focal_elements(rng, centre, reach, count):
    rows = []
    for mass in (0.4, 0.3, 0.2, 0.1) if count == 4 else (1,):
        ends = sorted(round(rng.uniform(centre - reach, centre + reach), 7) for _ in range(2))
        rows.append([*ends, mass])
    return rows


def _branches(rng, targets, count):
    if len(targets) == 1:
        return {targets[0]: None}
    if len(targets) == 2:
        return {targets[0]: _focal_elements(rng, 0.3, 0.2, count), targets[1]: None}
    ranges = {}
    for target in targets:
        ranges[target] = [[round(rng.uniform(0.1, 0.3), 3), round(rng.uniform(0.4, 0.6), 3), 1]]
    return ranges


def _series(rng, decisions):
    """Decisions one after the other. Each fourth has three ways."""
    successors = {}
    for number in range(decisions):
        following = f"s{number + 1}" if number + 1 < decisions else "end"
        ways = [f"{letter}{number}" for letter in ("abc" if number % 4 == 3 else "ab")]
        successors[f"s{number}"] = ways
        successors.update({way: [following] for way in ways})
    return successors


def _nested_loops(rng, decisions):
    """Blocks with a decision inside a branch, and a way back to this block or an earlier one."""
    successors = {}
    blocks = max(1, decisions // 3)
    for number in range(blocks):
        following = f"s{number + 1}" if number + 1 < blocks else "end"
        successors[f"s{number}"] = [f"inner{number}", f"a{number}"]
        successors[f"inner{number}"] = [f"b{number}", f"test{number}"]
        successors[f"a{number}"] = successors[f"b{number}"] = [f"test{number}"]
        successors[f"test{number}"] = [f"s{max(0, number - rng.randrange(2))}", following]
    return successors


def _tangle(rng, decisions):
    """Each state goes on to the next, or jumps to any other."""
    states = [*(f"s{number}" for number in range(decisions)), "end"]
    successors = {}
    for state, following in itertools.pairwise(states):
        others = [other for other in states if other not in (state, following)]
        successors[state] = [rng.choice(others), following]
    return successors


def focal_elements(chain, chosen=slice(None)):
    """The least and greatest reliability and the mass of each combination, in no stated order."""
    sources = dict(chain.components)
    for state, (_, targets) in chain.states.items():
        sources.update({(state, target): rows for target, rows in targets.items() if rows})
    numbers = np.arange(np.prod([len(rows) for rows in sources.values()]))[chosen]
    ranges, masses = {}, 1.0
    for key, rows in sources.items():
        if len(rows) == 1:
            ranges[key] = rows[0][:2]
            continue
        numbers, picks = np.divmod(numbers, len(rows))
        lower, upper, mass = np.array(rows).T[:, picks]
        ranges[key], masses = (lower, upper), masses * mass
    least = np.min(_with_host(chain, ranges, 0), axis=0)
    return least, np.max(_with_host(chain, ranges, 1), axis=0), masses


def _with_host(chain, ranges, end):
    """The extreme at each corner of the decisions that must be made before the host is known."""
    if not chain.hosted:
        return [_value_iteration(chain, ranges, end)]
    branches = [(state, next(iter(chain.states[state][1]))) for state in chain.optional]
    found = []
    for corner in itertools.product(*(ranges[branch] for branch in branches)):
        up = ranges | {branch: (at, at) for branch, at in zip(branches, corner, strict=True)}
        down = up | dict.fromkeys(chain.hosted, (0, 0))
        if_up, if_down = (_value_iteration(chain, case, end) for case in (up, down))
        found.append(AVAILABILITY * if_up + (1 - AVAILABILITY) * if_down)
    return found


def _value_iteration(chain, ranges, end):
    """The worst case if `end` is 0, and the best if it is 1."""
    worth = dict.fromkeys([*chain.states, "end"], 1.0)
    better = np.maximum if end else np.minimum
    before = 0
    while np.any(abs(worth["s0"] - before) > 1e-13 * worth["s0"]):
        before = worth["s0"]
        for state, (component, targets) in reversed(chain.states.items()):
            branches = [ranges.get((state, target)) for target in targets]
            means = _means(branches, [worth[target] for target in targets])
            worth[state] = ranges[component][end] * functools.reduce(better, means)
    return worth["s0"]


def _means(ranges, worths):
    """What the targets are worth together, at each vertex of their probabilities."""
    if len(worths) == 1:
        return worths
    if len(worths) == 2:
        advantage = worths[0] - worths[1]
        return [worths[1] + weight * advantage for weight in ranges[0]]
    return np.array(_vertices(ranges)) @ np.array(np.broadcast_arrays(*worths))


def _vertices(ranges):
    """All but one weight are at an end of their range."""
    found = []
    for free, (lower, upper) in enumerate(ranges):
        for weights in map(list, itertools.product(*ranges[:free], *ranges[free + 1 :])):
            if lower - 1e-12 <= 1 - sum(weights) <= upper + 1e-12:
                found.append([*weights[:free], 1 - sum(weights), *weights[free:]])
    return found
