"""Seeded random designs in which the features cross. `tests/brute_force.py` solves them.

    design = random_design(seed)
    umlrel.analyze(design.model(), parameters=design.parameters())

Values are plain data, so a test can change a `copy.deepcopy` of a design and analyse that.
"""

import json
import random
from dataclasses import dataclass, field
from itertools import pairwise

from tests.support.papyrus import Model, memory

MISSION_HOURS = 100
HOSTS = ("Rack", "Blade", "Cloud")
FORMS = ("diagram", "chain", "activity")


@dataclass
class Design:
    #: One of FORMS. An activity is UML, with its values in a parameter file; the others are text.
    form: str
    #: The scenario, as a block of a text model. That of an activity is a `sequence` of names.
    block: dict = field(default_factory=dict)
    #: The sections of a parameter file. An `mttf` is in hours.
    components: dict = field(default_factory=dict)
    hosts: dict = field(default_factory=dict)
    connectors: list = field(default_factory=list)
    #: The host that each nested host is in. Only UML can say that.
    around: dict = field(default_factory=dict)
    #: The components that the scenario names.
    used: tuple = ()

    def model(self):
        if self.form == "activity":
            return self._activity()
        return memory(
            "design.yaml", json.dumps(self._values() | {"scenarios": {"Run": self.block}})
        )

    def parameters(self):
        if self.form == "activity":
            return [memory("values.yaml", json.dumps(self._values()))]
        return []

    def _values(self):
        return {
            "mission_time": f"{MISSION_HOURS} h",
            "components": _with_units(self.components),
            "hosts": _with_units(self.hosts),
            "connectors": self.connectors,
        }

    def _activity(self):
        model = Model()
        for name in self.components:
            model.component(name)
        for name in self.hosts:
            model.node(name, inside=model.components.get(self.around.get(name)))
        actions = {f"step{n}": name for n, name in enumerate(self.block["sequence"])}
        activity = model.activity("Run", f"* {' '.join(actions)} .")
        for name in self.used:
            own = " ".join(action for action in actions if actions[action] == name)
            activity.partition(f"{name} lane", own, model.components[name])
        return model.source()


def _with_units(section):
    written = {}
    for name, values in section.items():
        written[name] = dict(values)
        if "mttf" in values:
            written[name]["mttf"] = f"{values['mttf']} h"
    return written


def random_design(seed, choices=False, scale=0.3):
    """With `choices` there are costs and alternatives.

    Failure probabilities reach up to `scale`.
    """
    return _Generator(seed, scale).design(choices)


class _Generator:
    def __init__(self, seed, scale):
        self._random = random.Random(seed)
        self._scale = scale
        self._design = Design(FORMS[seed % len(FORMS)], used=("A", "B", "C"))

    def design(self, choices):
        design = self._design
        for name in HOSTS:
            design.hosts[name] = self._host()
        if design.form == "activity" and self._sometimes(0.7):
            design.around["Blade"] = "Rack"
        for name in design.used:
            self._add_component(name)
        design.block = self._block()
        if design.form != "diagram":
            self._add_connectors()
        if choices:
            self._add_choices()
        return design

    def _sometimes(self, chance):
        return self._random.random() < chance

    def _chance(self):
        return round(1 - self._random.randint(5, 100) / 100 * self._scale, 12)

    def _lifetime(self):
        if self._sometimes(0.5):
            return {"availability": self._chance()}
        return {"mttf": round(MISSION_HOURS / (1 - self._chance()))}

    def _host(self):
        values = self._lifetime()
        if self._sometimes(0.15):
            values["replicas"] = 2
        return values

    def _single_copy(self):
        values = {}
        if self._sometimes(0.85):
            values["reliability"] = self._chance()
        if not values or self._sometimes(0.25):
            values |= self._lifetime()
        if self._sometimes(0.6):
            values["host"] = [self._random.choice(HOSTS)]
        return values

    def _add_component(self, name):
        values = self._design.components[name] = self._single_copy()
        if self._sometimes(0.4):
            values["replicas"] = self._random.randint(2, 3)
            values["required"] = self._random.randint(1, 2)
            if self._sometimes(0.5):
                values["host"] = self._random.sample(HOSTS, 2)
        if self._sometimes(0.35):
            values["backups"] = self._backups(name)
        if "replicas" not in values and "backups" not in values:
            return
        if self._sometimes(0.5):
            values["coverage"] = self._chance()
        if self._sometimes(0.4):
            values["common_cause"] = self._random.randint(1, 30) / 100

    def _backups(self, name):
        """Two components may share the backup called Spare."""
        names = self._random.choice([[f"{name} standby"], ["Spare"], [f"{name} standby", "Spare"]])
        for backup in names:
            self._design.components.setdefault(backup, self._single_copy())
        return names

    def _block(self):
        a, b, c = self._random.sample(self._design.used, 3)
        if self._design.form == "activity":
            return {"sequence": self._random.choice([[a, b, c], [a, b, a, c], [a, b, c, b]])}
        if self._design.form == "chain":
            onward = self._random.randint(1, 9)
            states = {
                a: {"next": {b: onward / 10, c: (10 - onward) / 10}},
                b: {"next": {a: 0.25, c: 0.75}},
                c: {"next": "end"},
            }
            loop = {"loop": {"block": a, "count": 3}}
            chain = {"chain": {"start": a, "states": states}}
            return self._random.choice([chain, chain, {"concurrent": [loop, b, c]}])
        standby = {"primary": a, "backups": [b], "coverage": self._chance()}
        diagrams = [
            {"series": [a, b, c]},
            {"series": [a, {"parallel": [b, c]}]},
            {"parallel": [{"series": [a, b]}, {"series": [c, b]}]},
            {"k_of_n": {"required": 2, "blocks": [a, b, c]}},
            {"series": [c, {"fault_tolerant": standby}]},
        ]
        return self._random.choice(diagrams)

    def _add_connectors(self):
        for source, target in self._handovers():
            if self._sometimes(0.4):
                self._connect(source, target)

    def _connect(self, source, target):
        self._design.connectors.append(
            {"from": source, "to": target, "reliability": self._chance()}
        )

    def _handovers(self):
        block = self._design.block
        names = block.get("sequence", [])
        pairs = list(pairwise(names))
        for name, state in block.get("chain", {}).get("states", {}).items():
            if state["next"] != "end":
                pairs += [(name, target) for target in state["next"]]
        return list(dict.fromkeys(pairs))

    def _add_choices(self):
        components = self._design.components
        for values in components.values():
            values["cost"] = 0
        for name in self._design.used:
            values = components[name]
            values["cost"] = self._random.randint(1, 5)
            values["max_replicas"] = self._random.randint(2, 3)
        name = self._random.choice(self._design.used)
        self._add_alternative(name, f"Other {name}")

    def _add_alternative(self, name, other):
        components = self._design.components
        components[name]["alternatives"] = [other]
        values = components[other] = self._single_copy()
        values["cost"] = self._random.randint(1, 5)
        if self._sometimes(0.3):
            components[f"{other} standby"] = self._single_copy() | {"cost": 0}
            values["backups"] = [f"{other} standby"]
        if self._sometimes(0.3):
            values["coverage"] = self._chance()
        if self._sometimes(0.3):
            values["common_cause"] = self._random.randint(1, 30) / 100
        for ends in self._handovers():
            if name in ends and self._sometimes(0.3):
                self._connect(*(other if end == name else end for end in ends))
