"""One broken, slow or crashing model costs only itself: in processes, and on a real
cluster on loopback.
"""

import os
import shutil

import pytest

import umlrel
from tests.support import SAMPLES
from tests.support.papyrus import Model

TROUBLE = """
import os, time

class Loader:
    def confidence(self, source):
        return 99 if source.suffix == ".trouble" else 0

    def load(self, source, options):
        print("noise on standard output")
        {b"die": os.abort, b"hang": lambda: time.sleep(600), b"raise": lambda: 1 / 0}[source.data]()

LOADER = Loader()
"""


@pytest.mark.parametrize("jobs", [1, 3])
def test_the_others_keep_their_results(tmp_path, monkeypatch, jobs):
    (info := tmp_path / "trouble-1.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: trouble\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[umlrel.loaders]\ntrouble = trouble:LOADER\n")
    (tmp_path / "trouble.py").write_text(TROUBLE)
    umlrel.load(
        SAMPLES / "star.yaml"
    )  # this process settles its plugins first, and stays clear of the new one
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.chdir(tmp_path)
    paths = []
    for what in ("die", "hang", "raise"):
        (tmp_path / f"{what}.trouble").write_text(what)
        paths += [f"{what}.trouble", shutil.copy(SAMPLES / "ten_components.uml", f"{what}.uml")]
    found = umlrel.check(paths, min_reliability=0.8, timeout=4, jobs=jobs)
    assert [case.status for case in found.cases] == ["error", "passed"] * 3
    assert [note.code for note in found.diagnostics] == [
        "worker-crash",
        "worker-timeout",
        "worker-crash",
    ]


def test_a_cluster_gives_the_same_results_without_the_disk(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    designs = shutil.copytree(SAMPLES, tmp_path / "designs")
    shutil.copy(designs / "shop_estimates.yaml", designs / "shop.umlrel.yaml")
    (designs / "book.adoc").write_text("plantuml::../outer.puml[]")
    (tmp_path / "outer.puml").write_text("@startuml\n!include designs/checkout.puml\n@enduml")
    (designs / "sketch.mmd").write_text("sequenceDiagram\nA->>B: ask")
    (designs / "cut.uml").write_text("<xmi:XMI")
    caller, callee = Model(), Model()
    inner = callee.activity("Inner", "* a .").rate(a=0.9)
    (outer := caller.activity("Outer")).node("call", "CallBehaviorAction").add(
        "behavior", href=f"../callee.uml#{inner.id}"
    )
    outer.flow("* call .")
    caller.save(designs, "caller.uml"), callee.save(tmp_path, "callee.uml")
    (tmp_path / "values.yaml").write_text("components: {Mailer: 0.5}")
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path / "elsewhere")  # where the relative paths lead nowhere
    quiet = {
        "dashboard_address": None,
        "local_directory": os.getcwd(),
        "scheduler_kwargs": {"dashboard": False},
    }
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", **quiet
    ) as cluster:
        monkeypatch.chdir(tmp_path)
        options = {"min_reliability": 0.9, "parameters": "values.yaml"}
        remote = umlrel.check("designs", scheduler=cluster.scheduler_address, **options)
    assert remote == umlrel.check("designs", **options)
    assert {case.scenario: case.status for case in remote.cases}.items() >= {
        "Outer": "passed",
        "outer": "passed",
        "Checkout": "failed",
    }.items()


def test_a_scheduler_that_is_no_address(run):
    pytest.importorskip("distributed")
    answer = run("check", SAMPLES / "shop.uml", "--scheduler", "nonsense://")
    assert answer.exit_code == 2 and "cannot reach the scheduler" in answer.stderr
