"""What a sweep can vary, and what it refuses."""

import csv
import io
import json
import math

import pytest

import umlrel
from tests.support import SAMPLES, close


def test_a_sweep_over_two_parameters_as_csv(run, model, tmp_path):
    model.activity("=cmd()", "* a b .").rate(b="$r")
    done = run(
        "sweep",
        model.save(tmp_path),
        "--vary",
        "r=0.5:0.9:3",
        "--vary",
        "b.replicas=1,2",
        "--format",
        "csv",
    )
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    assert [(row["r"], row["b.replicas"]) for row in rows][:3] == [
        ("0.5", "1.0"),
        ("0.5", "2.0"),
        ("0.7", "1.0"),
    ]
    assert [float(row["reliability_lower"]) for row in rows] == close(
        [0.5, 0.75, 0.7, 0.91, 0.9, 0.99]
    )
    assert rows[0]["scenario"] == "'=cmd()"


@pytest.mark.parametrize(
    ("vary", "expected"),
    [
        ("d -> a=0,1", [0.6 * 0.5, 0.9]),
        ("a=0.1,[0.5,1]", [0.2, 0.4]),
        ("a.failure_probability=0:1:2", [0.65, 0.15]),
        ("a.mttf=1:2:2 h", [0.5 * math.exp(-1) + 0.15, 0.5 * math.exp(-0.5) + 0.15]),
    ],
)
def test_what_a_sweep_can_vary(run, model, tmp_path, vary, expected):
    model.activity("Run", "* ?d 0.5 a .", "?d 0.3 b .", "?d 0.2 c .").rate(a=0.9, b=0.5, c=0)
    done = run(
        "sweep", model.save(tmp_path), "--vary", vary, "--mission-time", "1h", "--format", "json"
    )
    assert [point["reliability"]["lower"] for point in json.loads(done.stdout)["points"]] == close(
        expected
    )


@pytest.mark.parametrize(
    "vary", ["Mailr=1", "Mailer=2", "Mailer=0:1:0", "Mailer=a:b", "Mailer=", "Mailer.colour=1"]
)
def test_bad_sweeps(run, vary):
    done = run("sweep", SAMPLES / "shop.uml", "--vary", vary)
    assert (done.exit_code, done.stdout, "hint:" in done.stderr) == (2, "", True)


def test_a_sweep_that_shows_nothing_says_so(model):
    model.activity("Run", "* a .").rate(a=0.9)
    assert [d.code for d in umlrel.sweep(model.source(), {"a.cost": "1,2"}).diagnostics] == [
        "sweep-flat"
    ]
    with pytest.raises(umlrel.UmlrelError, match="the same parameter"):
        umlrel.sweep(model.source(), {"a": "0.1,0.2", "a.failure_probability": "0.5,0.6"})
