"""Palladio models, whole process: hardware states are not enumerated, and loops are not
unrolled.
"""

import json

from tests.benchmarks.harness import BARE_IMPORTS, Ratio, command, python
from tests.support import CORPUS, close
from tests.support.palladio import failover_pairs


def timed_model(folder, expected):
    process = command("analyze", folder, "--format", "json", repeats=5)
    assert json.loads(process.output)["results"][0]["reliability"]["lower"] == close(expected)
    return process.seconds


def measure(folder):
    pairs = timed_model(
        failover_pairs(15, 2).save(folder / "pairs"), (0.999**2 * (1 - 0.01**2)) ** 15
    )
    yield Ratio("30 servers in failover pairs, each called twice, against 2 s", pairs, 2, 1)
    if not (scaling := CORPUS / "pcm" / "scaling").is_dir():
        return
    expected = {
        name: case["expect"][0]
        for name, case in json.loads((scaling / "expected.json").read_text()).items()
    }
    small = timed_model(scaling / "servers_8", expected["servers_8"])
    for name in ("servers_30", "loop_10000"):
        yield Ratio(
            f"{name} against servers_8", timed_model(scaling / name, expected[name]), small, 2
        )
    brs = timed_model(CORPUS / "pcm" / "models" / "brs", 0.99842952068736)
    yield Ratio("brs against the bare imports", brs, python(*BARE_IMPORTS, repeats=5).seconds, 3)
