"""Folders of a thousand small seeded models, each in one check, whole process.

One job and two run in turns, and each model's figure is checked against its formula.
"""

import json
import random
from functools import partial

from tests.benchmarks.harness import Ratio, command, in_turns, median_and_worst
from tests.support import close
from tests.support.papyrus import Model

COUNT = 1000
ACTIONS = "abcefhijkl"


def activity(stem, rng, has_sidecar=False):
    """Ten actions with a decision and a cycle."""
    r = round(rng.uniform(0.99, 0.9999), 6)
    turn, again = round(rng.uniform(0.2, 0.8), 2), round(rng.uniform(0.05, 0.3), 2)
    model = Model()
    paths = (f"* a b c ?d {turn} e f ?g {again} b", "?d h i j k l .", "?g .")
    flow, values = model.activity("Run", *paths), dict.fromkeys(ACTIONS, r)
    if has_sidecar:
        stem.with_suffix(".umlrel.yaml").write_text(json.dumps({"components": values}))
    else:
        flow.rate(**values)
    model.save(stem.parent, f"{stem.name}.uml")
    return r**3 * (turn * (1 - again) * r**2 + (1 - turn) * r**5) / (1 - turn * again * r**4)


def with_sidecar(stem, rng):
    return activity(stem, rng, has_sidecar=True)


def text_model(stem, rng):
    """Three to seven pairs in series."""
    r, pairs = round(rng.uniform(0.95, 0.9999), 6), range(rng.randint(3, 7))
    lines = ["components:", *(f"  A{n}: {r}\n  B{n}: {r}" for n in pairs)]
    lines += ["scenarios:", "  Run:", "    series:"]
    lines += [f"      - parallel: [A{n}, B{n}]" for n in pairs]
    stem.with_suffix(".yaml").write_text("\n".join(lines))
    return (1 - (1 - r) ** 2) ** len(pairs)


FOLDERS = {
    "XMI": [activity],
    "YAML": [text_model],
    "XMI with sidecars": [with_sidecar],
    "mixed": [activity, text_model, with_sidecar],
}


def measure(folder):
    alone, together = [], []
    for seed, (name, kinds) in enumerate(FOLDERS.items()):
        rng = random.Random(seed)
        (models := folder / str(seed)).mkdir()
        expected = [rng.choice(kinds)(models / f"{n:04}", rng) for n in range(COUNT)]
        check = partial(command, "check", models, "--min-reliability", 0.9, "--format", "json")
        one, two = in_turns(partial(check, "--jobs", 1), partial(check, "--jobs", 2), turns=1)
        assert one.output == two.output
        results = json.loads(one.output)["results"]
        assert [result["reliability"]["lower"] for result in results] == close(expected)
        alone.append(Ratio(name, one.seconds, COUNT / 100, 1))
        together.append(Ratio(name, two.seconds, one.seconds, 0.6))
    yield from median_and_worst(alone, f"{COUNT:,} small models with one job, against 100 a second")
    yield from median_and_worst(together, "the same with two jobs, against one")
