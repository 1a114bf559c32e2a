"""Runs checks on a Dask cluster. Its workers share no disk, so each job carries its files."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from umlrel import plugins
from umlrel.model.diagnostics import Location, UmlrelError, error, missing_extra
from umlrel.model.sources import Source
from umlrel.model.version import VERSION
from umlrel.pipeline.jobs import Job, Outcome, failure, run_in
from umlrel.pipeline.workers import Pool

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 60
_IN_FLIGHT = 256
_local = threading.local()


class _Parcel(Mapping[str, bytes]):
    """The files that were sent. Which others a model refers to shows only as it is read, so misses are noted."""

    def __init__(self, files: dict[str, bytes]) -> None:
        self.files = files
        self.missed: set[str] = set()

    def __getitem__(self, path: str) -> bytes:
        if path not in self.files:
            self.missed.add(path)
        return self.files[path]

    def __iter__(self) -> Iterator[str]:
        return iter(self.files)

    def __len__(self) -> int:
        return len(self.files)


def _with_files(job: Job, files: Iterable[Source]) -> Job:
    sent = job.source.files
    parcel = _Parcel({**(sent or {}), **{file.path: replace(file).data for file in files}})
    companion = job.source.companion and Source(job.source.companion.path, parcel)
    return replace(job, source=Source(job.source.path, parcel, companion))


def _on_worker(job: Job, version: str) -> Outcome:
    """Each of Dask's threads keeps a process of its own, which can be stopped without harm to the cluster."""
    if version != VERSION:
        raise RuntimeError(f"the worker has umlrel {VERSION}, not {version}")
    if not hasattr(_local, "pool"):
        _local.pool = Pool(1)
    return run_in(_local.pool, job)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise missing_extra("--scheduler", "cluster") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as problem:
        message = f"cannot reach the scheduler at {address}: {problem}"
        raise error("cluster-unreachable", message, Location("--scheduler"), "give it as tcp://HOST:8786") from None
    try:
        client.wait_for_workers(1, timeout=_WORKER_SECONDS)
    except TimeoutError:
        client.close()
        hint = f"start one with: dask worker {address}"
        raise error("cluster-unreachable", "the cluster has no worker", Location("--scheduler"), hint) from None
    return client


def run_on_cluster(jobs: Sequence[Job], address: str) -> Iterator[tuple[int, Outcome]]:
    """Each job's number and outcome, as they finish."""
    with _connect(address) as client:
        from distributed import as_completed

        running = as_completed(loop=client.loop)
        sent: dict[str, tuple[int, Job]] = {}

        def send(number: int, job: Job, more: list[Source] | None = None) -> Iterator[tuple[int, Outcome]]:
            try:
                job = _with_files(job, more or [*plugins.main_files(job.source), *plugins.sidecars(job.source)])
            except UmlrelError as problem:
                yield number, failure(job.source.path, problem)
                return
            future = client.submit(_on_worker, job, VERSION, pure=False)
            sent[future.key] = number, job
            running.add(future)

        waiting = list(enumerate(jobs))[::-1]
        while waiting or sent:
            while waiting and len(sent) < _IN_FLIGHT:
                yield from send(*waiting.pop())
            if sent:
                number, job = sent.pop((future := next(running)).key)
                outcome = _result(future, job)
                on_disk = jobs[number].source.files is None
                if more := [Source(path) for path in outcome.wanted if on_disk and os.path.isfile(path)]:
                    yield from send(number, job, more)
                else:
                    yield number, outcome


def _result(future: Any, job: Job) -> Outcome:
    path = job.source.path
    try:
        outcome: Outcome = future.result()
    except MemoryError:
        hint = "give the workers more memory, or split the model"
        return failure(path, error("worker-memory", "the analysis ran out of memory", Location(path), hint))
    except Exception as problem:  # whatever befell a worker must not cost the other models their results
        message = f"the cluster gave no result: {problem!r}"
        return failure(path, error("worker-crash", message, Location(path), f"install umlrel {VERSION} on each worker"))
    return outcome
