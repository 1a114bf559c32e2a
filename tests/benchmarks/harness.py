"""Measures umlrel against a peer in the same run.

Targets are ratios, so they hold on any machine.
"""

import multiprocessing
import os
import subprocess
import sys
import time
from typing import NamedTuple

BARE_IMPORTS = ["-c", "import lxml.etree, pyecore.resources, numpy, click"]


class Ratio(NamedTuple):
    work: str
    ours: float
    peer: float
    #: The most that ours / peer may be.
    target: float
    unit: str = "s"


class Process(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def python(*arguments, repeats=3):
    """The fastest of several whole Python processes."""
    return min(_once([sys.executable, *map(str, arguments)]) for _ in range(repeats))


def command(*arguments, repeats=3):
    return python("-m", "umlrel", *arguments, repeats=repeats)


def bare_parse(path, repeats=3):
    return python("-c", f"import lxml.etree; lxml.etree.parse({str(path)!r})", repeats=repeats)


def in_turns(ours, peer, turns):
    """The fastest of each, run in turns so that a busy moment hits both sides."""
    return map(min, zip(*((ours(repeats=1), peer(repeats=1)) for _ in range(turns)), strict=True))


def _once(arguments):
    start = time.perf_counter()
    # A child inherits its parent's peak memory, so a small process in between does the measuring.
    child = subprocess.Popen(
        [sys.executable, "-S", "-c", _MEASURE, *arguments], stdout=subprocess.PIPE, text=True
    )
    output, _, figures = child.communicate()[0].rpartition("\0")
    seconds, kilobytes, status = map(float, figures.split())
    if status:
        raise RuntimeError(
            f"{' '.join(arguments)} failed after {time.perf_counter() - start:.1f} s"
        )
    return Process(seconds, kilobytes / (2**20 if sys.platform == "darwin" else 2**10), output)


_MEASURE = f"""
import os, sys, time
start = time.perf_counter()
quiet = [(os.POSIX_SPAWN_OPEN, 2, {os.devnull!r}, os.O_WRONLY, 0)]
child = os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ, file_actions=quiet)
_, status, usage = os.wait4(child, 0)
print(chr(0), time.perf_counter() - start, usage.ru_maxrss, status)
"""


def timed(work, repeats=3):
    """The fastest time of a function in this process, and its result."""
    runs = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        runs.append(time.perf_counter() - start)
    return min(runs), result


def median_and_worst(members, work):
    """Of a family's `Ratio`s, the middle one and the greatest. Of two middle ones, the greater."""
    ranked = sorted(members, key=lambda member: member.ours / member.peer)
    for which, member in (("median", ranked[len(ranked) // 2]), ("worst", ranked[-1])):
        yield member._replace(work=f"{work}, {which} of {len(ranked)} ({member.work})")


def within(seconds, work):
    """The time and result of a function in a forked process; if it is stopped, no result."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=lambda: sender.send(timed(work, 1)))
    child.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(seconds) else (seconds, None)
    finally:
        child.kill()
        child.join()
