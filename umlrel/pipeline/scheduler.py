"""The connection to a Dask scheduler, which never waits for ever."""

from __future__ import annotations

import asyncio
import contextlib
import time
from collections.abc import Callable
from typing import Any

from umlrel.model.diagnostics import Location, UmlrelError, error, missing_extra
from umlrel.model.version import VERSION

_CONNECT_SECONDS = 10
#: How long to wait for the first worker, and for one to come back when all are gone.
_WORKER_SECONDS = 60
RETURN_SECONDS = 20
#: How often the scheduler is asked for its workers, and how long it may take to say.
_ASK_SECONDS = 1
_ANSWER_SECONDS = 30
POLL_SECONDS = 0.01
INSTALL_HINT = f"install umlrel {VERSION} on each worker"


async def _first_worker(client: Any) -> None:
    while not await client.scheduler.ncores():
        await asyncio.sleep(10 * POLL_SECONDS)


def connect(address: str) -> Any:
    try:
        from distributed import Client  # an optional extra
    except ImportError:
        raise missing_extra("--scheduler", "cluster") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as problem:
        message = f"cannot reach the scheduler at {address}: {problem}"
        raise _unreachable(message, "give it as tcp://HOST:8786") from None
    try:
        # `wait_for_workers` would wait for ever on a scheduler that stops answering.
        client.sync(_first_worker, client, callback_timeout=_WORKER_SECONDS)
    except Exception:  # the time is up, or the scheduler went away meanwhile
        close(client)
        hint = f"start one with: dask worker {address}"
        raise _unreachable("the cluster has no worker", hint) from None
    return client


def _unreachable(message: str, hint: str) -> UmlrelError:
    return error("cluster-unreachable", message, Location("--scheduler"), hint)


def submit_on_cluster(client: Any, function: Callable[[Any], Any], task: Any) -> Any:
    """The future of a call, which fails on a worker that has another version of umlrel."""
    return client.submit(_if_same_version, VERSION, function, task, pure=False)


def _if_same_version(version: str, function: Callable[[Any], Any], task: Any) -> Any:
    if version != VERSION:
        raise RuntimeError(f"the worker has umlrel {VERSION}, not {version}")
    return function(task)


class Watch:
    """Notices a cluster that can give no more results. Dask itself would wait for ever."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._asked = self._staffed = time.monotonic()

    def check(self) -> None:
        if self._client.status != "running":
            raise ConnectionError("the connection to the scheduler was lost")
        if time.monotonic() - self._asked < _ASK_SECONDS:
            return
        if self._has_workers():
            self._staffed = time.monotonic()
        self._asked = time.monotonic()
        if self._asked - self._staffed > RETURN_SECONDS:
            raise ConnectionError(f"the cluster has had no worker for {RETURN_SECONDS:g} s")

    def _has_workers(self) -> bool:
        client = self._client
        try:
            return bool(client.sync(client.scheduler.ncores, callback_timeout=_ANSWER_SECONDS))
        except Exception:  # a connection that breaks just now can raise anything
            raise ConnectionError("the scheduler does not answer") from None


def close(client: Any) -> None:
    with contextlib.suppress(OSError):  # a scheduler that is gone cannot say goodbye
        client.close(timeout=_CONNECT_SECONDS)
