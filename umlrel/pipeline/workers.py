"""Runs functions in other processes, so that one that hangs or crashes costs only itself.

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
from umlrel.model.patterns import lazy_pattern

T = TypeVar("T")
Reason = Literal["timeout", "memory", "crash"]

#: These reserve address space that they never use: a stack of 1 GiB in oxidd, and 64 MiB for each
#: thread in glibc.
_FRUGAL = {"OXIDD_STACK_SIZE": str(64 << 20), "MALLOC_ARENA_MAX": "1"}
#: The workers are the parallelism; threads inside each would only compete.
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
#: Rust and OpenBLAS end the process when an allocation fails, so their last words are the only
#: sign of it.
_OUT_OF_MEMORY = lazy_pattern(
    rb"memory allocation|cannot allocate memory|MemoryError|bad_alloc"
    rb"|could not build thread pool|failed to spawn",
    re.IGNORECASE,
)
_LAST_WORDS_BYTES = 1 << 16
#: Megabytes. A process that came this near its limit may have been refused memory.
_MARGIN = 32


class WorkerError(Exception):
    """A task that gave no answer.

    A crash that was `raised` is a fault in the task; in any other, the process died.
    """

    def __init__(self, reason: Reason, detail: str = "", raised: bool = False) -> None:
        super().__init__(reason, detail, raised)
        self.raised = raised
        self.reason = reason
        self.detail = detail


def _environment(megabytes: int | None) -> dict[str, str]:
    """What the user has set wins. The worker imports from where this process does."""
    defaults = dict(_ONE_THREAD)
    if megabytes:
        defaults |= _FRUGAL
    search_path = os.pathsep.join(map(os.path.abspath, sys.path))
    return {**defaults, **os.environ, "PYTHONPATH": search_path}


class _Worker:
    """One process. Pickles go down its standard input, and come back up its standard output."""

    def __init__(self, megabytes: int | None) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import work; work({megabytes})"],
            start_new_session=True,  # so that Ctrl-C reaches the parent alone
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE if megabytes else None,
            env=_environment(megabytes),
        )
        self._ready = False
        self._last_words = b""
        self._relay = threading.Thread(target=self._relay_errors, daemon=True)
        self._relay.start()

    def _relay_errors(self) -> None:
        if not self.process.stderr:
            return
        with self.process.stderr as stream:
            while chunk := os.read(stream.fileno(), _LAST_WORDS_BYTES):
                self._last_words = (self._last_words + chunk)[-_LAST_WORDS_BYTES:]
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
            if not self._ready:  # starting up is not the task's time
                self._ready = pickle.load(self.process.stdout)
            self._last_words = b""
            timer.start()
            self.process.stdin.write(task)
            self.process.stdin.flush()
            answer: tuple[bool, Any] = pickle.load(self.process.stdout)
            is_fit_for_more = pickle.load(self.process.stdout)
            if not is_fit_for_more:
                self.close()
            return answer
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.close()
            reason = "timeout" if late.is_set() else self._cause()
            return False, WorkerError(reason, f"status {self.process.returncode}")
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
        """Waits for a free worker, and runs the function there. Any thread may call it.

        Raises the function's `UmlrelError`, or a `WorkerError`.
        """
        task = pickle.dumps((function, arguments))
        number = self._idle.get()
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
        _limit_memory(megabytes)
    # The first word to the parent is no answer, but says that the worker is ready.
    answer = b""
    is_fit_for_more = True
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            answers.write(answer)
            pickle.dump(is_fit_for_more, answers)
            answers.flush()
            answer = _answer(*pickle.load(sys.stdin.buffer))
            if not megabytes:
                continue
            # A failed allocation can look like bad XML, or like a plugin that cannot be imported.
            # A caller may go on without that file or plugin, so not even a result can be trusted.
            if _address_space("VmPeak") > megabytes - _MARGIN:
                answer = pickle.dumps((False, WorkerError("memory")))
            # What one task leaves behind must not count against the next.
            is_fit_for_more = _address_space("VmSize") < megabytes / 2


def _limit_memory(megabytes: int) -> None:
    with contextlib.suppress(ImportError, OSError, ValueError):
        import resource  # Windows lacks it

        # An abort at the limit must not put the model on disk.
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20))


def _address_space(figure: str) -> int:
    """In megabytes; 0 where the system does not say."""
    with contextlib.suppress(OSError), open("/proc/self/status", "rb") as status:
        for line in status:
            if line.startswith(figure.encode()):
                kilobytes = int(line.split()[1])
                return kilobytes >> 10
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
