"""However a library fails at the memory limit, the pool calls it that."""

import contextlib
import os
import sys

import pytest

from umlrel.model.diagnostics import Location, error
from umlrel.pipeline.workers import Pool, WorkerError
from umlrel.solve.diagrams import combined_diagram

pytestmark = pytest.mark.skipif(
    sys.platform != "linux", reason="needs /proc and limits on address space"
)

KEPT = []


def blame_the_file():
    try:
        bytes(1 << 40)
    except MemoryError:
        raise error("sheet-malformed", "cannot read the workbook", Location(), "") from None


def go_on_without():
    blocks = []
    with contextlib.suppress(MemoryError):
        while True:
            blocks.append(bytes(1 << 20))
    return 0.99


def keep(megabytes):
    KEPT.append(bytes(megabytes << 20))
    return os.getpid()


@pytest.mark.parametrize(
    "task",
    [(combined_diagram, 2, ((1, (0, 1)),)), (blame_the_file,), (go_on_without,)],
    ids=lambda task: task[0].__name__,
)
def test_out_of_memory(task):
    with Pool(1, 240) as pool:
        assert pool.run(keep, 0)
        with pytest.raises(WorkerError) as caught:
            pool.run(*task)
        assert caught.value.reason == "memory"


def test_what_a_task_leaves_behind_does_not_count_against_the_next():
    with Pool(1, 512) as pool:
        assert pool.run(keep, 1) == pool.run(keep, 250) != pool.run(keep, 250)


def test_a_fault_is_told_from_a_death():
    with Pool(1, 512) as pool:
        for task, raised in (((int, "x"), True), ((os._exit, 3), False)):
            with pytest.raises(WorkerError) as caught:
                pool.run(*task)
            assert (caught.value.reason, caught.value.raised) == ("crash", raised)
