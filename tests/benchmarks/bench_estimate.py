"""`umlrel estimate` on simulated OTLP lines, whole process, with one job."""

import json
from functools import partial

from tests.benchmarks.harness import Ratio, command, in_turns, python
from tests.support.simulated_traces import bank, write_otlp

#: A request of the simulated bank leaves about 11.3 spans.
REQUESTS = 445_000
_BARE_LOADS = "import json, sys\nfor line in open(sys.argv[1], 'rb'): json.loads(line)"


def measure(folder):
    system = bank()
    small = write_otlp(folder / "small.jsonl", system.traces(REQUESTS // 10))
    large = write_otlp(folder / "large.jsonl", system.traces(REQUESTS))

    def estimate(path):
        return partial(command, "estimate", path, "-o", folder / "model.yaml", "--format", "json")

    tenth = estimate(small)()
    whole, bare = in_turns(estimate(large), partial(python, "-c", _BARE_LOADS, large), 2)
    summary = json.loads(whole.output)
    spans = summary["data"]["spans"]
    assert spans >= 5_000_000
    assert abs(summary["system"]["predicted"] - system.reliability()) < 0.002

    yield Ratio(f"{spans:,} spans, against a bare json.loads", whole.seconds, bare.seconds, 3)
    yield Ratio("its memory, against 1 GB", whole.megabytes, 1000, 1, "MB")
    yield Ratio("its time, against a tenth of the spans", whole.seconds, tenth.seconds, 11)
