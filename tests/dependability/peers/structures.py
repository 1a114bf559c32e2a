"""Seeded random repairable structures, as text models. Rates are per hour."""

import random

BRIDGE = (("s", "a"), ("s", "b"), ("a", "b"), ("a", "t"), ("b", "t"))
FEATURES = ("replicas", "crews", "dormancy", "coverage", "common cause", "hosts", "unrepaired")


class RandomStructure:
    """`block`, `components` and `hosts` are as in a text model, with at most so many parts."""

    def __init__(self, seed, features=FEATURES, parts=6):
        self._random = random.Random(seed)
        self._features = features
        self._parts_left = parts
        self.components = {}
        self.hosts = {}
        self.block = self._block(depth=2)

    def _has(self, feature, chance):
        return feature in self._features and self._random.random() < chance

    def _block(self, depth):
        if not depth or self._parts_left < 2 or self._random.random() < 0.2:
            return self._component()
        kind = self._random.choice(["series", "parallel", "k_of_n", "fault_tolerant", "network"])
        if kind == "network":
            links = [{"between": list(ends), "block": self._component()} for ends in BRIDGE]
            return {kind: {"from": "s", "to": "t", "links": links}}
        count = 3 if kind == "k_of_n" else self._random.choice([2, 2, 3])
        blocks = [self._block(depth - 1) for _ in range(count)]
        if kind == "k_of_n":
            return {kind: {"required": 2, "blocks": blocks}}
        if kind == "fault_tolerant":
            coverage = {"coverage": 0.9} if self._has("coverage", 0.6) else {}
            return {kind: {"primary": blocks[0], "backups": blocks[1:], **coverage}}
        return {kind: blocks}

    def _component(self):
        """Now and then one that is in use already."""
        if self.components and (self._parts_left < 1 or self._random.random() < 0.1):
            return self._random.choice(list(self.components))
        values = self._life()
        if self._has("dormancy", 0.4):
            values["dormancy"] = self._random.choice([0, 0.3])
        if self._parts_left and self._has("replicas", 0.4):
            values |= self._replicas(values)
        if self._has("hosts", 0.3):
            count = self._random.randint(1, min(values.get("replicas", 1), 2))
            names = self._random.sample(["G", "H"], count)
            if self._parts_left >= len(set(names) - set(self.hosts)):
                values["host"] = names
                self.hosts |= {name: self._life() for name in names if name not in self.hosts}
        name = f"C{len(self.components)}"
        self.components[name] = values
        return name

    def _life(self):
        """Few values, so that some parts are alike."""
        self._parts_left -= 1
        life = {"failure_rate": self._random.choice([0.002, 0.002, 0.005, 0.011])}
        if self._has("unrepaired", 0.1):
            return life
        life["repair_rate"] = self._random.choice([0.05, 0.05, 0.13])
        if self._has("proof tests", 0.5):
            life["proof_test"] = self._random.choice([60, 90])
            life["diagnostic_coverage"] = self._random.choice([0, 0.6])
        return life

    def _replicas(self, values):
        count = self._random.randint(2, min(self._parts_left + 1, 4))
        self._parts_left -= count - 1
        group = {"replicas": count, "required": self._random.randint(1, max(count - 1, 1))}
        if "repair_rate" in values and self._has("crews", 0.5):
            group["repair_crews"] = self._random.randint(1, count - 1)
        if self._has("coverage", 0.3):
            group["coverage"] = 0.8
        if self._has("common cause", 0.3):
            group["common_cause"] = 0.1
            if values.get("diagnostic_coverage"):
                group["common_cause_detected"] = 0.05
        return group
