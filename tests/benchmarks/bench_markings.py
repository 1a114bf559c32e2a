"""Refusing seeded flows whose tokens multiply, against a second, start-up aside.

Each is unbounded or too large by construction, and the error must say which, and name the fork.
"""

import random
from functools import partial

import umlrel
from tests.benchmarks.harness import Ratio, median_and_worst, timed
from tests.support.papyrus import Model

SEEDS = range(5)


def body(activity, rng, blocks):
    """From `&0` to the merge that it returns: sound forks, decisions and small cycles."""
    for n in range(blocks):
        paths = rng.choice(
            [
                ("&{n} <{n} a{n} >{n} &{on}", "<{n} b{n} c{n} >{n}"),
                ("&{n} ?{n} 0.5 a{n} &{on}", "?{n} b{n} &{on}"),
                ("&{n} a{n} ?{n} 0.2 &{n}", "?{n} &{on}"),
            ]
        )
        activity.flow(*(path.format(n=n, on=n + 1) for path in paths))
    return f"&{blocks}"


def two_ways_back(activity, rng):
    end = body(activity, rng, rng.randint(10, 60))
    activity.flow(f"{end} ?again 0.3 <culprit x &0", f"<culprit y &{rng.randrange(10)}", "?again .")
    return "tokens-unbounded"


def joins_after_the_cycle(activity, rng):
    """Each round leaves a token at one of several joins, so the markings branch as they grow."""
    end = body(activity, rng, rng.randint(10, 60))
    activity.flow(f"{end} <culprit ?again 0.5 &0", "<culprit ?which", "?again <after")
    for n in range(rng.randint(2, 6)):
        activity.flow(f"?which x{n} >late{n} y{n} ,", f"<after >late{n}")
    return "tokens-unbounded"


def forks_into_merges(activity, rng):
    """Bounded, but each stage runs two or three times as often as the last."""
    stages = rng.randint(20, 60)
    for n in range(stages):
        activity.flow(f"&{n} ?{n} 0.9 <{n}", f"?{n} &{n + 1}")
        for branch in range(rng.randint(2, 3)):
            activity.flow(f"<{n} a{n}.{branch} &{n + 1}")
    activity.flow(f"&{stages} z .")
    return "limit-markings"


def refusal(path):
    try:
        diagnostics = umlrel.analyze(path, default_reliability=0.99).diagnostics
    except umlrel.UmlrelError as problem:
        diagnostics = problem.diagnostics
    (found,) = (note for note in diagnostics if note.severity == "error")
    return found


def measure(folder):
    members = []
    for shape in (two_ways_back, joins_after_the_cycle, forks_into_merges):
        for seed in SEEDS:
            model = Model()
            code = shape(model.activity("Run", "* &0"), random.Random(seed))
            seconds, found = timed(partial(refusal, model.save(folder, "flow.uml")), 2)
            assert found.code == code, found
            assert code == "limit-markings" or "fork 'culprit'" in found.message, found
            members.append(Ratio(shape.__name__.replace("_", " "), seconds, 1, 1))
    yield from median_and_worst(members, "refusing a flow, against 1 s")
