"""Chains of replicated components, with skips and back edges, on shared hosts.

On 16 hosts, the whole of `analyze` (reading, reliability, availability and where it fails) runs
against a numpy enumeration of the 65,536 states for the reliability and the availability. On 40
hosts in racks that fail too, it runs against the clock, and is checked by the states with up to
four hosts or racks down.
"""

import time
from statistics import median

from tests.benchmarks.harness import Ratio
from tests.support import close, ends, hosted

SEEDS = 9
#: The placement, the size of a rack, the availability, and whether hosts have an MTTF and MTTR.
RACKED = (
    ("tiers", 5, 0.99, False),
    ("tiers", 8, 0.999, True),
    ("dealt", 4, 0.9999, False),
    ("dealt", 5, 0.999, True),
    ("dealt", 8, 0.99, False),
    ("random", 4, 0.9999, True),
    ("random", 8, 0.999, False),
    ("random", 5, 0.99, True),
)


def cpu_time(work):
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def without_software(design):
    return design._replace(reliabilities=[1.0] * len(design.pairs))


def on_sixteen_hosts(seed):
    design = hosted.hosted(seed, 40, 16, up=(0.9999, 0.999, 0.99)[seed % 3])
    analyze = hosted.analysis_of(design)

    def enumerate_all():
        return hosted.enumerated(design), hosted.enumerated(without_software(design))

    ours, peers = [], []
    for _ in range(3):
        seconds, analysis = cpu_time(analyze)
        ours.append(seconds)
        seconds, (failure, unavailability) = cpu_time(enumerate_all)
        peers.append(seconds)
    (result,) = analysis.results
    assert ends(result.failure_probability) == close([failure] * 2, 1e-9)
    assert ends(result.availability) == close([1 - unavailability] * 2, 1e-9)
    assert sum(row.failure_probability for row in result.contributions) == close(failure, 1e-8)
    return min(ours), min(peers)


def in_racks(seed, placement, rack_size, up, lifetimes):
    """The time, and the width of the failure probability as a part of it."""
    design = hosted.hosted(seed, 200, 40, up, placement, rack_size, racks_fail=True)
    seconds, analysis = cpu_time(hosted.analysis_of(design, lifetimes))
    (result,) = analysis.results
    lower, upper = ends(result.failure_probability)
    least, most = hosted.bracket(design, most_down=4)
    assert least * (1 - 1e-9) <= lower <= upper <= most * (1 + 1e-9)
    assert result.outer == (lower < upper)
    assert result.availability and bool(result.mttf) == lifetimes
    return seconds, (upper - lower) / upper


def measure(folder):
    pairs = sorted(map(on_sixteen_hosts, range(SEEDS)), key=lambda pair: pair[0] / pair[1])
    yield Ratio("40 components on 16 hosts, median", *pairs[SEEDS // 2], 3)
    yield Ratio("40 components on 16 hosts, worst", *pairs[-1], 3)

    runs = [in_racks(seed, *shape) for seed, shape in enumerate(RACKED)]
    times, widths = zip(*runs, strict=True)
    yield Ratio("200 components on 40 hosts, median", median(times), 10, 1)
    exact = f"{widths.count(0)} of {len(widths)} exact, the rest within {max(widths):.1g}"
    yield Ratio(f"200 components on 40 hosts ({exact}), worst", max(times), 10, 1)
