"""A thousand small models in one check, whole process."""

import json

from tests.benchmarks.harness import Ratio, command
from tests.support import close
from tests.support.papyrus import Model

COUNT = 1000


def measure(folder):
    """Each is an activity of ten actions with a decision and a cycle."""
    (models := folder / "models").mkdir()
    expected = []
    for number in range(COUNT):
        model, chance = Model(), round(0.99 + number * 1e-6, 6)
        activity = model.activity("Run", "* a b c ?d 0.5 e f ?g 0.1 b", "?d h i j k l .", "?g .")
        activity.rate(**dict.fromkeys("abcefhijkl", chance))
        model.save(models, f"{number:04}.uml")
        expected.append(chance**3 * (0.45 * chance**2 + 0.5 * chance**5) / (1 - 0.05 * chance**4))
    one, two = (
        command("check", models, "--min-reliability", 0.9, "--format", "json", "--jobs", n)
        for n in (1, 2)
    )
    assert one.output == two.output
    assert [
        result["reliability"]["lower"] for result in json.loads(one.output)["results"]
    ] == close(expected)
    yield Ratio(
        f"{COUNT:,} small models with one job, against 100 a second", one.seconds, COUNT / 100, 1
    )
    yield Ratio("the same with two jobs, against one", two.seconds, one.seconds, 1 / 1.6)
