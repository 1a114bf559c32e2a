"""Runs functions in other processes, so that one that hangs, crashes or eats the memory costs only itself.

`concurrent.futures` cannot stop a task and gives up its whole pool when one process dies, and
`multiprocessing` imports the caller's main module again.
"""

from __future__ import annotations

import contextlib
import gc
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import Any, Literal, Self, TypeVar

from umlrel.model.diagnostics import UmlrelError

T = TypeVar("T")
Reason = Literal["timeout", "memory", "crash"]


class WorkerError(Exception):
    """A task that gave no answer."""

    def __init__(self, reason: Reason, detail: str = "") -> None:
        super().__init__(reason, detail)
        self.reason = reason
        self.detail = detail


class _Worker:
    def __init__(self, megabytes: int | None) -> None:
        # The workers are the parallelism; threads inside each would only compete.
        threads = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import work; work({megabytes})"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**threads, **os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        )
        self._ready = False

    def run(self, task: bytes, seconds: float | None) -> tuple[bool, Any]:
        """Whether the task returned, and its result or its exception."""
        assert self.process.stdin and self.process.stdout
        late = threading.Event()

        def stop() -> None:
            late.set()
            self.process.kill()

        timer = threading.Timer(min(seconds or threading.TIMEOUT_MAX, threading.TIMEOUT_MAX), stop)
        try:
            self._ready = self._ready or pickle.load(self.process.stdout)  # starting up is not the task's time
            timer.start()
            self.process.stdin.write(task)
            self.process.stdin.flush()
            answer: tuple[bool, Any] = pickle.load(self.process.stdout)
            return answer
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.close()
            return False, WorkerError("timeout" if late.is_set() else "crash", f"status {self.process.returncode}")
        finally:
            timer.cancel()
            if late.is_set():
                self.close()

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with contextlib.suppress(OSError):
                pipe.close()


class Pool:
    """`size` processes, each held to `megabytes` of address space where the system can do that."""

    def __init__(self, size: int, megabytes: int | None = None) -> None:
        self._megabytes = megabytes
        self._workers = [_Worker(megabytes) for _ in range(size)]
        self._idle: queue.SimpleQueue[int] = queue.SimpleQueue()
        self._closed = False
        for number in range(size):
            self._idle.put(number)

    def run(self, function: Callable[..., T], *arguments: Any, seconds: float | None = None) -> T:
        """Waits for a free worker. Raises the function's `UmlrelError`, or a `WorkerError`. Any thread may call it."""
        task, number = pickle.dumps((function, arguments)), self._idle.get()
        try:
            returned, answer = self._revived(number).run(task, seconds)
            if isinstance(answer, WorkerError) and answer.reason == "memory":
                self._workers[number].close()  # its state may be half changed
        finally:
            self._idle.put(number)
        if not returned:
            raise answer
        result: T = answer
        return result

    def _revived(self, number: int) -> _Worker:
        if self._closed:
            raise WorkerError("crash", "the pool is closed")
        if self._workers[number].process.poll() is not None:
            self._workers[number].close()
            self._workers[number] = _Worker(self._megabytes)
        return self._workers[number]

    def close(self) -> None:
        self._closed = True
        for worker in self._workers:
            worker.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def work(megabytes: int | None) -> None:
    """The life of a worker, which ends when its parent closes the pipe."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a plugin prints must not reach the pipe
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(100_000, 20, 20)
    if megabytes:
        with contextlib.suppress(ImportError, OSError, ValueError):
            import resource

            resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20))
    answer = pickle.dumps(True)
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            answers.write(answer)
            answers.flush()
            answer = _answer(*pickle.load(sys.stdin.buffer))


def _answer(function: Callable[..., Any], arguments: tuple[Any, ...]) -> bytes:
    try:
        return pickle.dumps((True, function(*arguments)))
    except UmlrelError as problem:
        return pickle.dumps((False, problem))
    except MemoryError:
        failure = WorkerError("memory")
    except Exception as problem:
        failure = WorkerError("crash", repr(problem))
    return pickle.dumps((False, failure))
