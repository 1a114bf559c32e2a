"""A repairable pair in several formats, and its figures from the textbook's formulae."""

import numpy as np
from scipy.linalg import expm

from tests.support.papyrus import Model

RATE, REPAIR = 1e-3, 0.1
MTTF = (3 * RATE + REPAIR) / (2 * RATE**2)
DOWN = (RATE / (RATE + REPAIR)) ** 2
FREQUENCY = 2 * RATE**2 * REPAIR / (RATE + REPAIR) ** 2

PAIR = """mission_time: 1 yr
components:
  Unit: {mttf: 1000 h, mttr: 10 h, replicas: 2}
scenarios:
  Run: {series: [Unit]}
"""
MACHINE = """mission_time: 1 yr
scenarios:
  Run:
    machine:
      start: Both
      down: [None]
      states:
        Both: {One: 0.002 /h}
        One: {Both: 0.1 /h, None: 0.001 /h}
        None: {One: 0.2 /h}
"""
VALUES = "components: {Unit: {mttf: 1000 h, mttr: 10 h, replicas: 2}}"


def reliability(hours):
    while_up = np.array([[-2 * RATE, 2 * RATE], [REPAIR, -REPAIR - RATE]])
    return expm(while_up * hours)[0].sum()


def down_at(hours):
    return DOWN * np.expm1(-(RATE + REPAIR) * hours) ** 2


def in_uml(mttf="(1000,hrs)", **slots):
    model = Model()
    unit = model.component("Unit").tag(
        "Core:DaComponent", resMult=2, failure={"MTTF": mttf}, repair={"MTTR": "(10,hrs)"}
    )
    activity = model.activity("Run", "* a .")
    activity.partition("Unit", "a", represents=unit)
    activity.tag("Core:DaService", **slots)
    return model
