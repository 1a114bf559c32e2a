"""A 30 MB export from each modelling tool against a bare parse, whole process.

Each is mostly classes, the tool's own data and layout, with four activities that have a value in
a comment. There is one of each of three shapes: made from code, drawn, and documented.
"""

import json

from tests.benchmarks.harness import Ratio, bare_parse, command
from tests.benchmarks.large_exports import MARKUP, SHAPES, large_export
from tests.benchmarks.models import R
from tests.support import close

MEGABYTES = 30


def measure(folder):
    for dialect in MARKUP:
        ratios = [_ratio(folder, dialect, seed) for seed in range(len(SHAPES))]
        ratios.sort(key=lambda ratio: ratio.ours / ratio.peer)
        yield ratios[len(ratios) // 2]._replace(work=f"{dialect} against a bare parse, median")
        yield ratios[-1]._replace(work="    worst")


def _ratio(folder, dialect, seed):
    path, expected = large_export(folder, dialect, MEGABYTES, seed)
    ours = command("analyze", path, "--default-reliability", R, "--format", "json", repeats=1)
    bare = bare_parse(path, repeats=1)
    path.unlink()
    figures = [result["reliability"]["lower"] for result in json.loads(ours.output)["results"]]
    assert figures == [close(expected, 1e-9)] * 4
    return Ratio(dialect, ours.seconds, bare.seconds, 2.5)
