"""Start-up on a small model, and an export that is all behaviour."""

import json

from tests.benchmarks.harness import BARE_IMPORTS, Ratio, bare_parse, command, python
from tests.benchmarks.models import long_activity
from tests.support import CORPUS, SAMPLES, close


def measure(folder):
    small = CORPUS / "uml" / "papyrus" / "qascad_travel_management.uml"
    small = small if small.exists() else SAMPLES / "shop.uml"
    # In turns, so that a busy moment hits both sides.
    pairs = [(command("analyze", small, repeats=1), python(*BARE_IMPORTS, repeats=1)) for _ in range(20)]
    ours, bare = map(min, zip(*pairs, strict=True))
    yield Ratio(f"{small.name}, whole process, against the bare imports", ours.seconds, bare.seconds, 1.5)

    path, expected = long_activity(folder, 25_000)
    ours = command("analyze", path, "--default-reliability", 0.99999, "--format", "json")
    assert json.loads(ours.output)["results"][0]["reliability"]["lower"] == close(expected, 1e-9)
    yield Ratio("100,000 elements of behaviour against a bare parse", ours.seconds, bare_parse(path).seconds, 20)
