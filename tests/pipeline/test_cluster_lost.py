"""A cluster on loopback that loses its worker or its scheduler, or never has a worker."""

import pytest

import umlrel
from tests.support.papyrus import memory
from umlrel.pipeline import cluster, scheduler

distributed = pytest.importorskip("distributed")
MODELS = [
    memory(f"{n}.yaml", "components: {A: 0.9}\nscenarios: {Run: {block: A}}") for n in range(3)
]


@pytest.fixture
def local(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_IN_FLIGHT", 1)
    monkeypatch.setattr(cluster, "RETURN_SECONDS", 0.2)
    monkeypatch.setattr(scheduler, "RETURN_SECONDS", 0.2)
    monkeypatch.setattr(scheduler, "_ASK_SECONDS", 0.05)
    monkeypatch.setattr(scheduler, "_CONNECT_SECONDS", 5)
    quiet = {
        "dashboard_address": None,
        "local_directory": str(tmp_path),
        "scheduler_kwargs": {"dashboard": False},
    }
    with distributed.LocalCluster(
        n_workers=0, processes=False, protocol="tcp://", host="127.0.0.1", **quiet
    ) as made:
        yield made


def stop_the_worker(local):
    local.scale(0)
    local.sync(local._correct_state)


def stop_the_scheduler(local):
    local.close()


@pytest.mark.parametrize(
    ("stop", "cause"), [(stop_the_worker, "no worker"), (stop_the_scheduler, "scheduler")]
)
def test_the_unfinished_models_are_errors(local, stop, cause):
    def after_the_first(task, done, total):
        if done == 1:
            stop(local)

    local.scale(1)
    found = umlrel.check(
        MODELS, min_reliability=0.5, scheduler=local.scheduler_address, progress=after_the_first
    )
    assert [case.status for case in found.cases] == ["passed", "error", "error"]
    assert {note.code for note in found.diagnostics} == {"cluster-unreachable"}
    assert cause in found.diagnostics[0].message


def test_a_worker_is_lost_with_its_result(local, monkeypatch):
    def then_stop(futures, watch):
        future = next_finished(futures, watch)
        stop_the_worker(local)
        return future

    next_finished = cluster._next_finished
    monkeypatch.setattr(cluster, "_next_finished", then_stop)
    local.scale(1)
    found = umlrel.check(MODELS, min_reliability=0.5, scheduler=local.scheduler_address)
    assert [note.code for note in found.diagnostics] == ["cluster-unreachable"] * 3


def test_a_cluster_that_never_has_a_worker(local, monkeypatch):
    monkeypatch.setattr(scheduler, "_WORKER_SECONDS", 0.2)
    with pytest.raises(umlrel.UmlrelError, match="has no worker"):
        umlrel.check(MODELS, min_reliability=0.5, scheduler=local.scheduler_address)
