"""Calls a function whose C code prints to standard output, in a process of its own.

Redirecting the output within this process would take that of every other thread with it.
"""

from __future__ import annotations

import pickle
import subprocess
import sys
from collections.abc import Callable
from typing import TypeVar

from umlrel.solve.errors import UnsolvableError

T = TypeVar("T")

_READY = b"\0umlrel answer\0"
# The child keeps its standard output for the answer. All that is printed goes to standard error.
_CHILD = f"""
import os, pickle, sys
answer = os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)
sys.path[:] = pickle.load(sys.stdin.buffer)
function, arguments = pickle.load(sys.stdin.buffer)
with answer:
    answer.write({_READY!r} + pickle.dumps(function(*arguments)))
"""


def call_silently(function: Callable[..., T], *arguments: object) -> T:
    """The function must be importable, and its arguments and result must pickle."""
    if not sys.executable or getattr(sys, "frozen", False):  # there is no interpreter to start
        return function(*arguments)
    request = pickle.dumps(sys.path) + pickle.dumps((function, arguments))
    # -P keeps files in the working folder from standing in for the standard library.
    command = [sys.executable, "-P", "-c", _CHILD]
    try:
        child = subprocess.run(command, input=request, capture_output=True, check=False)
    except OSError as problem:
        raise UnsolvableError(f"the solver's process did not start: {problem}") from None
    _, ready, answer = child.stdout.partition(_READY)
    if child.returncode or not ready:
        last_words = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        message = f"the solver's process ended with status {child.returncode}: {last_words}"
        raise UnsolvableError(message)
    result: T = pickle.loads(answer)
    return result
