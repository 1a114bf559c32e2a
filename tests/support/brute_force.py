"""The reliability of a random design, by trying every outcome. It shares no code with umlrel."""

import copy
import itertools
import math

import numpy as np

from tests.support.random_designs import MISSION_HOURS

LIFETIME = ("availability", "mttf")


def expectation(experiment):
    """The mean of `experiment(up)`, where `up(event, chance)` tosses each event's coin once."""
    mean = 0.0
    pending = [({}, 1.0)]
    while pending:
        tossed, weight = pending.pop()

        def up(event, chance, tossed=tossed):
            nonlocal weight
            if event not in tossed and chance < 1:
                pending.append((tossed | {event: False}, weight * (1 - chance)))
                weight *= chance
            return tossed.setdefault(event, True)

        value = experiment(up)
        mean += weight * value
    return mean


def reliability(design, only=None):
    """With `only`, no other cause fails. Causes are named as the rows of "where it fails" are."""
    return expectation(lambda lasting: _Run(design, lasting, only).chance(design.block))


def _survival(values):
    if "mttf" in values:
        return math.exp(-MISSION_HOURS / values["mttf"])
    return values.get("availability", 1)


class _Run:
    """One run, in which `lasting` says which hosts and which copies with a lifetime are up."""

    def __init__(self, design, lasting, only):
        self._design = design
        self._lasting = lasting
        self._only = only

    def chance(self, block):
        if isinstance(block, dict):
            ((kind, content),) = block.items()
            if kind == "loop":
                return self.chance(content["block"]) ** content["count"]
            if kind == "concurrent":
                return math.prod(map(self.chance, content))
            if kind == "sequence":
                links = [self._link(*pair) for pair in itertools.pairwise(content)]
                return math.prod(links) * math.prod(map(self.chance, content))
            if kind == "chain":
                return self._chain(content["start"], content["states"])
        return expectation(lambda fresh: self._works(block, fresh))

    def _unless_spared(self, cause, chance):
        return chance if self._only in (None, cause) else 1

    def _link(self, source, target):
        for connector in self._design.connectors:
            if (connector["from"], connector["to"]) == (source, target):
                return self._unless_spared(f"{source} -> {target}", connector["reliability"])
        return 1

    def _chain(self, start, states):
        names = list(states)
        moves, finished = np.zeros((len(names), len(names))), np.zeros(len(names))
        for row, name in enumerate(names):
            chance = self.chance(name)
            if states[name]["next"] == "end":
                finished[row] = chance
                continue
            for target, probability in states[name]["next"].items():
                moves[row, names.index(target)] = chance * probability * self._link(name, target)
        return np.linalg.solve(np.eye(len(names)) - moves, finished)[names.index(start)]

    def _works(self, block, fresh):
        if isinstance(block, str):
            return self._component(block, fresh)
        ((kind, content),) = block.items()
        if kind == "series":
            return all(self._works(part, fresh) for part in content)
        if kind == "parallel":
            return any(self._works(part, fresh) for part in content)
        if kind == "k_of_n":
            return (
                sum(self._works(part, fresh) for part in content["blocks"]) >= content["required"]
            )
        primary = content["primary"]
        if self._works(primary, fresh):
            return True
        switched = fresh("switch", self._detection(primary, content))
        return switched and self._works(content["backups"][0], fresh)

    def _detection(self, name, values):
        return self._unless_spared(f"{name} (undetected failure)", values.get("coverage", 1))

    def _component(self, name, fresh):
        values = self._design.components[name]
        backups = values.get("backups", [])
        hosts = values.get("host", [None])
        count = values.get("replicas", len(hosts))
        beta = values.get("common_cause", 0) if count > 1 or backups else 0
        if not self._copy(name, "all", f"{name} (common cause)", beta, fresh):
            return False
        working = 0
        for number in range(count):
            if self._host(hosts[number % len(hosts)]):
                working += self._copy(name, number, name, 1 - beta, fresh)
        detection = self._detection(name, values)
        if working >= values.get("required", 1):
            return working == count or bool(backups) or fresh((name, "detected"), detection)
        for backup in backups:
            if not fresh((name, "switch", backup), detection):
                return False
            if self._component(backup, fresh):
                return True
        return False

    def _copy(self, name, number, cause, part, fresh):
        values = self._design.components[name]
        if not self._lasting((name, number), self._unless_spared(cause, _survival(values) ** part)):
            return False
        return fresh(
            (name, number), self._unless_spared(cause, values.get("reliability", 1) ** part)
        )

    def _host(self, name):
        if name is None:
            return True
        values = self._design.hosts[name]
        chance = 1 - (1 - _survival(values)) ** values.get("replicas", 1)
        if not self._lasting(name, self._unless_spared(name, chance)):
            return False
        return self._host(self._design.around.get(name))


def every_choice(design):
    """Each design that the optimiser may choose, with its cost."""
    options = []
    for name in design.used:
        options.append(list(_options(design, name)))
    for choice in itertools.product(*options):
        chosen = copy.deepcopy(design)
        cost = 0
        for name, (variant, count) in zip(design.used, choice, strict=True):
            if variant != name:
                _substitute(chosen, name, variant)
            chosen.components[name]["replicas"] = count
            cost += count * chosen.components[name]["cost"]
        yield cost, chosen


def _options(design, name):
    values = design.components[name]
    for variant in (name, *values.get("alternatives", ())):
        for count in range(values.get("required", 1), values["max_replicas"] + 1):
            yield variant, count


def _substitute(design, name, other):
    """The alternative says how it fails, and keeps whatever else it does not give."""
    values = design.components[name]
    for quantity in ("reliability", *LIFETIME, "alternatives"):
        values.pop(quantity, None)
    values |= design.components.pop(other)
    listed = set(design.used)
    for remaining in design.components.values():
        listed.update(remaining.get("backups", ()))
    design.components = {
        name: values for name, values in design.components.items() if name in listed
    }
    connectors = {}
    for connector in design.connectors:  # those of the alternative come last, and win
        for end in ("from", "to"):
            if connector[end] == other:
                connector[end] = name
        connectors[connector["from"], connector["to"]] = connector
    design.connectors = list(connectors.values())
