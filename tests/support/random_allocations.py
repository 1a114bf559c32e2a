"""Seeded problems for the optimiser whose reliability is no product, solved without umlrel.

problem = Allocation("loops", seed=1, size=30)
umlrel.optimize(problem.model(), **problem.limits)
"""

import json
import random

import numpy as np

from tests.support.papyrus import memory

SHAPES = ("skips", "loops", "recurring", "nested")


class Allocation:
    """The limits are `room` times the totals without spares."""

    def __init__(self, shape, seed, size, room=2.0, weighed=False, most=5, least=0.9):
        self._random = rng = random.Random(f"{shape} {seed}")
        self.names = [f"C{number}" for number in range(size)]
        self.components = {
            name: {
                "reliability": round(rng.uniform(least, 0.999), 4),
                "cost": rng.randint(1, 9),
                "weight": rng.randint(1, 9),
                "max_replicas": most,
            }
            for name in self.names
        }
        self.limits = {"max_cost": int(room * self.column("cost").sum())}
        if weighed:
            self.limits["max_weight"] = int(room * self.column("weight").sum())
        self.block = self._nested(self.names) if shape == "nested" else self._chain(shape)

    def column(self, key):
        return np.array([self.components[name][key] for name in self.names])

    def model(self):
        return memory("allocation.yaml", self.text())

    def text(self):
        return json.dumps({"components": self.components, "scenarios": {"Run": self.block}})

    def _chain(self, shape):
        """Each state leads to the next, and to one a little further on, or back."""
        rng = self._random
        runs = list(self.names)
        if shape == "recurring":
            runs += rng.choices(self.names, k=len(runs) // 2)
            rng.shuffle(runs)
        labels = [f"s{number}" for number in range(len(runs))] + ["end"] * 5
        states = {}
        for number, component in enumerate(runs):
            other, percent = number + rng.randint(2, 5), rng.randint(10, 70)
            if shape != "skips" and number > 0 and rng.random() < 0.3:
                other, percent = rng.randrange(max(0, number - 8), number), rng.randint(5, 35)
            exits = {labels[number + 1]: (100 - percent) / 100, labels[other]: percent / 100}
            states[labels[number]] = {"run": component, "next": exits if len(exits) > 1 else "end"}
        return {"chain": {"start": "s0", "states": states}}

    def _nested(self, names):
        rng = self._random
        if len(names) == 1:
            return names[0]
        cut = rng.randint(1, len(names) - 1)
        first, second = self._nested(names[:cut]), self._nested(names[cut:])
        if rng.random() < 0.55:
            return {"sequence": [first, second]}
        return {
            "one_of": [{"block": first, "probability": rng.randint(1, 9) / 10}, {"block": second}]
        }

    def reliability(self, replicas):
        """Of each design, which is a row with the replicas of each component."""
        groups = 1 - (1 - self.column("reliability")) ** np.atleast_2d(replicas)
        return _chance(self.block, dict(zip(self.names, groups.T, strict=True)))


def _chance(block, chances):
    if isinstance(block, str):
        return chances[block]
    ((kind, content),) = block.items()
    if kind == "chain":
        return _absorbed(content["states"], chances)
    if kind == "sequence":
        return np.prod([_chance(part, chances) for part in content], axis=0)
    if kind == "parallel":
        return 1 - np.prod([1 - _chance(part, chances) for part in content], axis=0)
    if kind == "retry":
        return 1 - (1 - _chance(content["block"], chances)) ** content["attempts"]
    if kind == "loop":
        return _chance(content["block"], chances) ** content["count"]
    first, second = (_chance(branch["block"], chances) for branch in content)
    return content[0]["probability"] * first + (1 - content[0]["probability"]) * second


def _absorbed(states, chances):
    labels = [*states, "end"]
    moves = np.zeros((len(states), len(labels)))
    for row, state in enumerate(states.values()):
        exits = {"end": 1} if state["next"] == "end" else state["next"]
        for target, probability in exits.items():
            moves[row, labels.index(target)] = probability
    works = np.array([_chance(state["run"], chances) for state in states.values()]).T
    moves = works[:, :, None] * moves
    return np.linalg.solve(np.eye(len(states)) - moves[:, :, :-1], moves[:, :, -1:])[:, 0, 0]
