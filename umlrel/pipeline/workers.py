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
import re
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import Any, Literal, Self, TypeVar

from umlrel.model.diagnostics import UmlrelError

T = TypeVar("T")
Reason = Literal["timeout", "memory", "crash"]

# These reserve address space that they never use: a stack of 1 GiB in oxidd, and 64 MiB a thread in glibc.
_FRUGAL = {"OXIDD_STACK_SIZE": str(64 << 20), "MALLOC_ARENA_MAX": "1"}
# Rust and OpenBLAS end the process when an allocation fails, so their last words are the only sign of it.
_OUT_OF_MEMORY = re.compile(
    rb"(?i)memory allocation|cannot allocate memory|MemoryError|bad_alloc|could not build thread pool|failed to spawn"
)
#: Megabytes. A process that came this near its limit may have been refused memory.
_MARGIN = 32


class WorkerError(Exception):
    """A task that gave no answer. A crash that was `raised` is a fault in the task; in any other, the process died."""

    def __init__(self, reason: Reason, detail: str = "", raised: bool = False) -> None:
        super().__init__(reason, detail, raised)
        self.raised = raised
        self.reason = reason
        self.detail = detail


class _Worker:
    def __init__(self, megabytes: int | None) -> None:
        # The workers are the parallelism; threads inside each would only compete.
        threads = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")
        defaults = {**threads, **(_FRUGAL if megabytes else {})}
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import work; work({megabytes})"],
            start_new_session=True,  # so that Ctrl-C reaches the parent alone
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE if megabytes else None,
            env={
                **defaults,
                **os.environ,
                "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
            },
        )
        self._ready = False
        self._last_words = b""
        self._relay = threading.Thread(target=self._relay_errors, daemon=True)
        self._relay.start()

    def _relay_errors(self) -> None:
        if not self.process.stderr:
            return
        with self.process.stderr as stream:
            while chunk := os.read(stream.fileno(), 1 << 16):
                self._last_words = (self._last_words + chunk)[-(1 << 16) :]
                with contextlib.suppress(OSError):
                    os.write(2, chunk)

    def run(self, task: bytes, seconds: float | None) -> tuple[bool, Any]:
        """Whether the task returned, and its result or its exception."""
        assert self.process.stdin and self.process.stdout
        late = threading.Event()

        def stop() -> None:
            late.set()
            self.process.kill()

        timer = threading.Timer(min(seconds or threading.TIMEOUT_MAX, threading.TIMEOUT_MAX), stop)
        try:
            self._ready = self._ready or pickle.load(
                self.process.stdout
            )  # starting up is not the task's time
            self._last_words = b""
            timer.start()
            self.process.stdin.write(task)
            self.process.stdin.flush()
            answer: tuple[bool, Any] = pickle.load(self.process.stdout)
            if not pickle.load(self.process.stdout):  # whether it is fit for another task
                self.close()
            return answer
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.close()
            return False, WorkerError(
                "timeout" if late.is_set() else self._cause(), f"status {self.process.returncode}"
            )
        finally:
            timer.cancel()
            if timer.is_alive():  # it may be firing just now, and must not hit the next task
                timer.join()
            if late.is_set():
                self.close()

    def _cause(self) -> Reason:
        self._relay.join(5)
        return "memory" if _OUT_OF_MEMORY.search(self._last_words) else "crash"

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

            resource.setrlimit(
                resource.RLIMIT_CORE, (0, 0)
            )  # an abort at the limit must not put the model on disk
            resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20))
    answer, fit = b"", True
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            answers.write(answer)
            pickle.dump(fit, answers)
            answers.flush()
            answer = _answer(*pickle.load(sys.stdin.buffer))
            if megabytes:
                # A failed allocation can look like bad XML, or like a plugin that cannot be imported. A caller may
                # go on without that file or plugin, so not even a result can be trusted.
                if _address_space("VmPeak") > megabytes - _MARGIN:
                    answer = pickle.dumps((False, WorkerError("memory")))
                # What one task leaves behind must not count against the next.
                fit = _address_space("VmSize") < megabytes / 2


def _address_space(figure: str) -> int:
    """In megabytes; 0 where the system does not say."""
    try:
        with open("/proc/self/status", encoding="ascii", errors="replace") as status:
            return next(
                (int(line.split()[1]) >> 10 for line in status if line.startswith(figure)), 0
            )
    except OSError:
        return 0


def _answer(function: Callable[..., Any], arguments: tuple[Any, ...]) -> bytes:
    try:
        return pickle.dumps((True, function(*arguments)))
    except Exception as problem:
        if _lacked_memory(problem):
            failure = WorkerError("memory")
        elif isinstance(problem, UmlrelError):
            return pickle.dumps((False, problem))
        else:
            failure = WorkerError("crash", repr(problem), raised=True)
    return pickle.dumps((False, failure))


def _lacked_memory(problem: BaseException | None) -> bool:
    """Also where a library or a plugin caught the `MemoryError`, and blamed the file."""
    while problem is not None and not isinstance(problem, MemoryError):
        problem = problem.__context__
    return problem is not None
