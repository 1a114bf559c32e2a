"""Start-up on a small model, and growth with the size of an activity."""

import json

from tests.benchmarks.harness import BARE_IMPORTS, Ratio, command, python
from tests.papyrus import Model
from tests.support import CORPUS, SAMPLES, close


def long_activity(actions):
    """Blocks of five actions, each with a fork, a decision and a cycle. Returns the exact reliability too."""
    model, r = Model(), 0.99999
    activity = model.activity("Long", "* &0")
    for n in range(actions // 5):
        activity.flow(f"&{n} a{n} <{n} b{n} >{n} d{n} ?{n} 0.1 e{n} &{n}", f"<{n} c{n} >{n}", f"?{n} &{n + 1}")
    activity.flow(f"&{actions // 5} .")
    return model, (r**4 * 0.9 / (1 - r**5 * 0.1)) ** (actions // 5)


def measure(folder):
    small = CORPUS / "uml" / "papyrus" / "qascad_travel_management.uml"
    small = small if small.exists() else SAMPLES / "shop.uml"
    ours, bare = command("analyze", small, repeats=10), python(*BARE_IMPORTS, repeats=10)
    yield Ratio(f"{small.name}, whole process, against the bare imports", ours.seconds, bare.seconds, 2)

    runs = []
    for actions in (5_000, 50_000):
        model, expected = long_activity(actions)
        run = command("analyze", model.save(folder), "--default-reliability", 0.99999, "--format", "json", repeats=2)
        assert json.loads(run.output)["results"][0]["reliability"]["lower"] == close(expected, 1e-9)
        runs.append(run)
    yield Ratio("50,000 actions against 5,000, time", runs[1].seconds, runs[0].seconds, 11)
    yield Ratio("50,000 actions against 5,000, memory", runs[1].megabytes, runs[0].megabytes, 11, "MB")
