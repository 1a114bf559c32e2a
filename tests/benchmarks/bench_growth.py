"""Ten times the size, for each loader, dialect and analysis, whole process."""

import json

import numpy as np

from tests.benchmarks.harness import Ratio, command
from tests.benchmarks.large_exports import MARKUP, large_export
from tests.benchmarks.models import (
    R,
    long_activity,
    long_sequence,
    palladio_model,
    parameter_sheet,
    text_model,
)
from tests.support import close
from tests.support.evidence_models import focal_elements, random_chain

SMALL = 2000


def by_visits(steps):
    return R ** (4.1 / 0.9 * steps / 5)


def by_blocks(steps):
    return (R**4 * (1 - 0.1 * (1 - R))) ** (steps / 5)


def of_dialect(folder, dialect):
    """Classes, layout, activities and their steps all grow."""
    runs = []
    for megabytes, activities, steps in ((1, 2, 200), (10, 4, 1000)):
        path, expected = large_export(folder, dialect, megabytes, 2, activities, steps)
        options = ["--default-reliability", R, "--format", "json"]
        runs.append(command("analyze", path, *options, repeats=1))
        results = json.loads(runs[-1].output)["results"]
        figures = [result["reliability"]["lower"] for result in results]
        assert figures == [close(expected, 1e-9)] * activities
    small, large = runs
    work = f"{dialect}, 10 MB and 4,000 steps against a tenth, time"
    yield Ratio(work, large.seconds, small.seconds, 11)
    yield Ratio("    memory", large.megabytes, small.megabytes, 11, "MB")


def of_evidence(folder, shape):
    """4,096 combinations, in a chain with an interval at each decision."""
    runs = []
    for decisions in (60, 600):
        chain = random_chain(shape, seed=0, sources=6, decisions=decisions)
        path = chain.save(folder / "evidence.yaml")
        runs.append(command("analyze", path, "--format", "json", repeats=1))
        (result,) = json.loads(runs[-1].output)["results"]
        least, most, masses = focal_elements(chain)
        assert result["evidence"]["exact"]
        hartley = masses @ np.log1p(most - least) / np.log(2)
        assert result["evidence"]["hartley"] == close(hartley, 1e-9)
    small, large = runs
    work = f"evidence, {shape}, 600 decisions against 60, time"
    yield Ratio(work, large.seconds, small.seconds, 11)
    yield Ratio("    memory", large.megabytes, small.megabytes, 11, "MB")


def measure(folder):
    for shape in ("series", "nested loops"):
        yield from of_evidence(folder, shape)
    for dialect in MARKUP:
        yield from of_dialect(folder, dialect)
    default = ["--default-reliability", R]
    for name, make, arguments, formula in (
        ("an activity by cheung", long_activity, lambda steps: ["analyze", *default], None),
        (
            "by visits",
            long_activity,
            lambda steps: ["analyze", *default, "--method", "visits"],
            by_visits,
        ),
        (
            "by rbd",
            long_activity,
            lambda steps: ["analyze", *default, "--method", "rbd"],
            by_blocks,
        ),
        (
            "with intervals",
            long_activity,
            lambda steps: ["analyze", "--default-reliability", f"[{R}, 1]"],
            None,
        ),
        ("its sensitivity", long_activity, lambda steps: ["sensitivity", *default], None),
        (
            "with a sheet",
            long_activity,
            lambda steps: ["analyze", "-p", parameter_sheet(folder, steps)],
            None,
        ),
        ("a sequence diagram", long_sequence, lambda steps: ["analyze", *default], None),
        ("a text model", text_model, lambda steps: ["analyze"], None),
        ("a Palladio model", palladio_model, lambda steps: ["analyze"], None),
    ):
        runs = []
        for steps in (SMALL, 10 * SMALL):
            path, expected = make(folder, steps)
            runs.append(command(*arguments(steps), path, "--format", "json", repeats=2))
            found = json.loads(runs[-1].output)["results"][0]["reliability"]
            assert (found["lower"] if isinstance(found, dict) else found) == close(
                formula(steps) if formula else expected, 1e-9
            )
        yield Ratio(
            f"{name}, {10 * SMALL:,} steps against {SMALL:,}, time",
            runs[1].seconds,
            runs[0].seconds,
            11,
        )
        yield Ratio("    memory", runs[1].megabytes, runs[0].megabytes, 11, "MB")
