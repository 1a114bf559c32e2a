"""Start-up on a small model, and an export that is all behaviour."""

import json
from functools import partial

from tests.benchmarks.harness import BARE_IMPORTS, Ratio, bare_parse, command, in_turns, python
from tests.benchmarks.models import long_activity
from tests.support import CORPUS, SAMPLES, close


def measure(folder):
    small = CORPUS / "uml" / "papyrus" / "qascad_travel_management.uml"
    small = small if small.exists() else SAMPLES / "shop.uml"
    ours, bare = in_turns(partial(command, "analyze", small), partial(python, *BARE_IMPORTS), 20)
    yield Ratio(
        f"{small.name}, whole process, against the bare imports", ours.seconds, bare.seconds, 1.5
    )

    path, expected = long_activity(folder, 25_000)
    analyze = partial(
        command, "analyze", path, "--default-reliability", 0.99999, "--format", "json"
    )
    ours, bare = in_turns(analyze, partial(bare_parse, path), 5)
    assert json.loads(ours.output)["results"][0]["reliability"]["lower"] == close(expected, 1e-9)
    yield Ratio(
        "100,000 elements of behaviour against a bare parse", ours.seconds, bare.seconds, 20
    )
