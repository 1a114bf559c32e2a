"""Exports that are all behaviour, of 100,000 elements each, against a bare parse.

Each is analysed to JSON by a whole process, in turns with a process that only parses it with lxml.
The random ones have their answers from the closed forms of the blocks that they are made of.
"""

import json
import random
from functools import partial
from statistics import median

from tests.benchmarks.behaviour_models import activities, machines, sequences
from tests.benchmarks.harness import Ratio, bare_parse, command, in_turns
from tests.benchmarks.models import R, long_activity
from tests.support import close

SIZE = 100_000
MOST_TIME = 10
#: Release 0.1 takes 3.26 times the memory of the bare parse for the long activity.
MOST_MEMORY = 3.26 / 2
#: What makes each model, its number of diagrams, and whether its parts have values.
FAMILY = {
    "one activity with partitions and values": (activities, 1, True),
    "500 activities without": (activities, 500, False),
    "one sequence diagram without values": (sequences, 1, False),
    "50 sequence diagrams with values": (sequences, 50, True),
    "50 state machines with values": (machines, 50, True),
}


def exports(folder):
    path, expected = long_activity(folder, SIZE // 4)
    yield "the long activity", path, {"Long": expected}
    for seed, (name, (make, count, valued)) in enumerate(FAMILY.items()):
        model, expected = make(random.Random(seed), SIZE, count, valued)
        yield name, model.save(folder), expected


def measure(folder):
    times, memories = [], []
    for name, path, expected in exports(folder):
        analyze = partial(command, "analyze", path, "--default-reliability", R, "--format", "json")
        ours, bare = in_turns(analyze, partial(bare_parse, path), 2)
        results = json.loads(ours.output)["results"]
        assert len(results) == len(expected)
        for result in results:
            assert result["reliability"]["lower"] == close(expected[result["scenario"]], 1e-9)
        yield Ratio(name, ours.seconds, bare.seconds, MOST_TIME)
        yield Ratio("    memory", ours.megabytes, bare.megabytes, MOST_MEMORY, "MB")
        times.append(ours.seconds / bare.seconds)
        memories.append(ours.megabytes / bare.megabytes)
    for word, choose in (("median", median), ("worst", max)):
        yield Ratio(f"{word} time", choose(times), 1, MOST_TIME, "parses")
        yield Ratio(f"{word} memory", choose(memories), 1, MOST_MEMORY, "parses")
