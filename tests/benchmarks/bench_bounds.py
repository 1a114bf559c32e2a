"""Bounds where reliability is not monotone: interval branches and common causes, with hosts.

Chains of 60 components, of five shapes and on 1 to 16 hosts, are analysed whole, in CPU seconds.
Their width is set against one that is really reached: numpy solves each chain in every likely
state of its hosts, at the corners where a local search ends. Small models of every form, under
every method, give the share that is marked outer.
"""

import statistics
import time

import umlrel
from tests.benchmarks.harness import Ratio
from tests.support.interval_blocks import CLOSED_FORMS, METHODS, interval_model
from tests.support.interval_designs import SHAPES, IntervalDesign
from tests.support.papyrus import text_model

HOSTS = (1, 4, 8, 16)
SMALL_MODELS = 48
#: More than the states with five hosts down weigh.
LEFT_OUT = 1e-8


def measure(folder):
    yield from _closed_forms()
    runs = []
    for position, shape in enumerate(SHAPES):
        for hosts in (HOSTS[position % 3], HOSTS[-1]):
            runs.append(_chain(IntervalDesign(position, shape, 60, hosts)))
    seconds, widths = zip(*runs, strict=True)
    for name, pick in (("median", statistics.median), ("worst", max)):
        yield Ratio(f"60 components with intervals, {name} against 10 s", pick(seconds), 10, 1)
        yield Ratio(f"Their width against that reached, {name}", pick(widths), 1, 1.1, "times")
    yield Ratio("Small models marked outer", count_outer(), SMALL_MODELS, 0.1, "models")


def _closed_forms():
    """Twenty decisions on one host, and a recursion with an interval common cause."""
    for name, (analysis, least, most) in CLOSED_FORMS.items():
        found = analysis().reliability
        assert found.lower <= least + 1e-12
        assert found.upper >= most - 1e-12
        yield Ratio(f"{name}, width", found.upper - found.lower, most - least, 1 + 1e-6, "")


def _chain(design):
    """The time, and the width as a multiple of that which is reached."""
    start = time.process_time()
    found = text_model(design.content()).results[0].reliability
    seconds = time.process_time() - start
    corners = [design.reached(sense, design.host_states(most_down=1)) for sense in (-1, 1)]
    least, most = [design.reliability(one, design.host_states(most_down=4)) for one in corners]
    assert found.lower - LEFT_OUT <= least <= most <= found.upper + LEFT_OUT
    return seconds, (found.upper - found.lower) / (most - least)


def count_outer():
    count = 0
    for seed in range(SMALL_MODELS):
        model, parameters = interval_model(seed)
        found = umlrel.analyze([model], parameters=parameters, methods=METHODS[seed // 4 % 4])
        count += found.results[0].outer
    return count
