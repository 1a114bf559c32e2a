"""Runs checks on a Dask cluster. Its workers share no disk, so each job carries its files."""

from __future__ import annotations

import asyncio
import os
import threading
import time
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from umlrel import plugins
from umlrel.model.diagnostics import Location, UmlrelError, error
from umlrel.model.sources import Source
from umlrel.pipeline.jobs import Job, Outcome, failure, run_in
from umlrel.pipeline.scheduler import (
    INSTALL_HINT,
    POLL_SECONDS,
    RETURN_SECONDS,
    Watch,
    close,
    connect,
    submit_on_cluster,
)
from umlrel.pipeline.workers import Pool
from umlrel.runs.files import forward_slashes

_IN_FLIGHT = 256
_local = threading.local()


class _Parcel(Mapping[str, bytes]):
    """The files that were sent with a job.

    Which others a model refers to shows only as it is read, so misses are noted.
    """

    def __init__(self, files: dict[str, bytes]) -> None:
        self.files = files
        self.missed: set[str] = set()

    def __getitem__(self, path: str) -> bytes:
        path = forward_slashes(path)
        if path not in self.files:
            self.missed.add(path)
        return self.files[path]

    def __iter__(self) -> Iterator[str]:
        return iter(self.files)

    def __len__(self) -> int:
        return len(self.files)


def _with_files(job: Job, files: Iterable[Source]) -> Job:
    """The job with these files too, under paths that a worker on any system understands."""
    source = job.source
    contents = dict(source.files or {}) | {file.path: replace(file).data for file in files}
    parcel = _Parcel({forward_slashes(path): data for path, data in contents.items()})
    companion = source.companion and Source(forward_slashes(source.companion.path), parcel)
    return replace(job, source=Source(forward_slashes(source.path), parcel, companion))


def _on_worker(job: Job) -> Outcome:
    """Each of Dask's threads keeps a process, which can be stopped without harm to the cluster."""
    if not hasattr(_local, "pool"):
        _local.pool = Pool(1)
    return run_in(_local.pool, job)


def run_on_cluster(jobs: Sequence[Job], address: str) -> Iterator[tuple[int, Outcome]]:
    """Each job's number and outcome, as they finish. A lost cluster makes errors of the rest."""
    unfinished = dict(enumerate(jobs))
    client = connect(address)
    try:
        for number, outcome in _outcomes(client, jobs):
            del unfinished[number]
            yield number, outcome
    except ConnectionError as problem:
        hint = f"see to the cluster at {address}, and run the check again"
        for number, job in unfinished.items():
            path = job.source.path
            lost = error("cluster-unreachable", f"not checked: {problem}", Location(path), hint)
            yield number, failure(path, lost)
    finally:
        close(client)


class _Waiting(NamedTuple):
    number: int
    job: Job
    #: The files that a worker asked for. Empty for a job that was never sent.
    asked_for: list[Source]


def _outcomes(client: Any, jobs: Sequence[Job]) -> Iterator[tuple[int, Outcome]]:
    """A job whose model refers to files that were not sent is sent again, with those."""
    watch = Watch(client)
    waiting = [_Waiting(number, job, []) for number, job in enumerate(jobs)]
    waiting.reverse()
    sent: dict[Any, tuple[int, Job]] = {}
    while waiting or sent:
        if waiting and len(sent) < _IN_FLIGHT:
            number, job, asked_for = waiting.pop()
            try:
                job = _with_files(job, asked_for or _first_files(job.source))
            except UmlrelError as problem:
                yield number, failure(job.source.path, problem)
            else:
                sent[_submit(client, job)] = number, job
            continue

        future = _next_finished(sent, watch)
        number, job = sent.pop(future)
        while (outcome := _result(future, job)) is None:
            watch.check()
        is_on_disk = jobs[number].source.files is None
        asked_for = [Source(path) for path in outcome.wanted if is_on_disk and os.path.isfile(path)]
        if asked_for:
            waiting.append(_Waiting(number, job, asked_for))
        else:
            yield number, outcome


def _first_files(source: Source) -> list[Source]:
    return [*plugins.main_files(source), *plugins.sidecars(source)]


def _submit(client: Any, job: Job) -> Any:
    try:
        return submit_on_cluster(client, _on_worker, job)
    except Exception as problem:  # Dask has no class of its own for a closed client
        raise ConnectionError(f"the scheduler takes no more work: {problem}") from None


def _next_finished(futures: Collection[Any], watch: Watch) -> Any:
    while True:
        watch.check()
        for future in futures:
            if future.done():
                return future
        time.sleep(POLL_SECONDS)


def _result(future: Any, job: Job) -> Outcome | None:
    """None if it has not arrived: a result is lost with its worker, and Dask computes it again."""
    path = job.source.path
    try:
        outcome: Outcome = future.result(timeout=RETURN_SECONDS)
    except MemoryError:
        message = "the analysis ran out of memory"
        hint = "give the workers more memory, or split the model"
        return failure(path, error("worker-memory", message, Location(path), hint))
    except (Exception, asyncio.CancelledError) as problem:  # it must not cost the other results
        if isinstance(problem, TimeoutError) and future.status != "error":
            return None
        message = f"the cluster gave no result: {problem!r}"
        return failure(path, error("worker-crash", message, Location(path), INSTALL_HINT))
    return outcome
