"""Applies a function to a stream of tasks: here, in worker processes, or on a Dask cluster.

Results come in the order of the tasks, so they do not depend on where they were made. Only a few
tasks are under way at a time, so memory does not grow with the stream.
"""

from __future__ import annotations

import asyncio
import os
import pickle
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any, Protocol, TypeVar

from umlrel.model.diagnostics import Location, UmlrelError, error
from umlrel.pipeline.scheduler import (
    INSTALL_HINT,
    POLL_SECONDS,
    RETURN_SECONDS,
    Watch,
    close,
    connect,
    submit_on_cluster,
)
from umlrel.pipeline.workers import Pool, WorkerError

Task = TypeVar("Task")
Answer = TypeVar("Answer")

#: Tasks under way for each worker: one that it runs, and one that is ready for it.
_TASKS_PER_WORKER = 2
_MOST_ON_CLUSTER = 32


class Mapper(Protocol):
    def __call__(
        self, function: Callable[[Task], Answer], tasks: Iterable[Task], /
    ) -> Iterator[Answer]: ...


@contextmanager
def mapper_for(jobs: int, scheduler: str | None) -> Iterator[Mapper]:
    """`jobs` is the number of processes, or 0 for one on each core."""
    if jobs < 0:
        raise error("usage", f"{jobs} is below 0", Location("--jobs"), "give 0 or more")
    if scheduler:
        with _cluster_mapper(scheduler) as mapper:
            yield mapper
        return
    size = jobs or os.cpu_count() or 1
    if size == 1:
        yield map
        return
    # The pool closes first, which frees the threads that wait for it.
    with ThreadPoolExecutor(size) as threads, Pool(size) as pool:

        def submit(function: Callable[[Any], Any], task: Any) -> Any:
            return threads.submit(pool.run, function, task)

        yield partial(_in_order, submit, _result, _TASKS_PER_WORKER * size)


def _in_order(
    submit: Callable[[Callable[[Task], Answer], Task], Any],
    result: Callable[[Any], Answer],
    most: int,
    function: Callable[[Task], Answer],
    tasks: Iterable[Task],
) -> Iterator[Answer]:
    """`submit` gives a future, of which `result` gives the answer."""
    under_way: deque[Any] = deque()
    for task in tasks:
        under_way.append(submit(function, task))
        if len(under_way) >= most:
            yield result(under_way.popleft())
    while under_way:
        yield result(under_way.popleft())


def _result(future: Any) -> Any:
    try:
        return future.result()
    except WorkerError as problem:
        if problem.reason == "memory":
            message = "a worker ran out of memory"
            raise error("worker-memory", message, Location(), "use fewer --jobs") from None
        message = f"a worker crashed ({problem.detail})"
        raise error("worker-crash", message, Location(), "use --jobs 1 to see more") from None


@contextmanager
def _cluster_mapper(address: str) -> Iterator[Mapper]:
    """Its workers share no disk, so each task carries its data."""
    client = connect(address)
    watch = Watch(client)

    def submit(function: Callable[[Any], Any], task: Any) -> Any:
        watch.check()
        # As bytes, Dask neither looks inside the task nor warns of its size.
        parcel = client.scatter(pickle.dumps((function, task)), hash=False)
        return submit_on_cluster(client, _on_worker, parcel)

    try:
        threads = sum(client.nthreads().values())
        most = min(_TASKS_PER_WORKER * max(threads, 1), _MOST_ON_CLUSTER)
        yield partial(_in_order, submit, partial(_result_on_cluster, watch), most)
    except OSError as problem:
        hint = f"see to the cluster at {address}, and run it again"
        raise error("cluster-unreachable", str(problem), Location("--scheduler"), hint) from None
    finally:
        close(client)


def _on_worker(parcel: bytes) -> Any:
    function, task = pickle.loads(parcel)
    return function(task)


def _result_on_cluster(watch: Watch, future: Any) -> Any:
    while not future.done():
        watch.check()
        time.sleep(POLL_SECONDS)
    try:
        return future.result(timeout=RETURN_SECONDS)
    except UmlrelError:
        raise
    except (Exception, asyncio.CancelledError) as problem:  # a worker can raise anything
        message = f"the cluster gave no result: {problem!r}"
        hint = f"{INSTALL_HINT}, and keep the workers running"
        raise error("worker-crash", message, Location("--scheduler"), hint) from None
