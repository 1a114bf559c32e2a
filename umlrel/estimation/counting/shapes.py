"""Groups the traces of a batch by their shape: what is left without ids and times.

Most traces have the same shape as many others. So the sorting and matching is done on arrays, and
only each distinct shape is looked at in Python.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from umlrel.estimation.counting.rows import Rows
from umlrel.estimation.counting.trees import MISSING, ROOT, Node
from umlrel.estimation.spans import Facts

Numbers = NDArray[np.integer[Any]]

#: A shape is the label, id, parent and first span after, of each span in turn.
_FIELDS = 4
_FIELD = np.dtype(np.int32)


class Traces(NamedTuple):
    """Rows in the order of their traces and starts, each once."""

    rows: Rows
    #: For each row, the number of its trace.
    numbers: Numbers
    #: For each trace, its first row.
    firsts: Numbers


def in_order(rows: Rows, facts: Sequence[Facts]) -> Traces:
    numbers = _trace_numbers(rows)
    order = np.lexsort((rows["id"], rows["start"], numbers))
    rows = rows.take(order)
    numbers = numbers[order]
    is_first = _first_copies(rows, numbers, facts)
    rows = rows.compress(is_first)
    numbers = numbers[is_first]
    rows = _with_ties_sorted(rows, numbers, facts)
    return Traces(rows, numbers, np.flatnonzero(_changes(numbers)))


def _with_ties_sorted(rows: Rows, numbers: Numbers, facts: Sequence[Facts]) -> Rows:
    """Of spans that start together, those that take no time come first: successes, then failures.

    A coarse clock makes many such ties, and a random id says nothing about their order.
    """
    is_new_time = _changes(numbers, rows["start"])
    if is_new_time.all():
        return rows
    ranks = np.where(rows["end"] > rows["start"], 2, _are_failures(rows, facts))
    return rows.take(np.lexsort((ranks, np.cumsum(is_new_time))))


def _are_failures(rows: Rows, facts: Sequence[Facts]) -> NDArray[np.bool_]:
    return np.array([one.outcome == "failed" for one in facts], bool).take(rows["label"])


def _changes(*columns: NDArray[Any]) -> NDArray[np.bool_]:
    """Whether each row differs from the one before it."""
    changes = np.zeros(len(columns[0]), bool)
    changes[:1] = True
    for column in columns:
        changes[1:] |= column[1:] != column[:-1]
    return changes


def _trace_numbers(rows: Rows) -> Numbers:
    """An id of 64 bits is that of the trace whose longer id ends in it, as in Zipkin."""
    order = np.lexsort((rows["trace_high"], rows["trace_low"]))
    low = rows["trace_low"][order]
    high = rows["trace_high"][order]
    is_new = _changes(low)
    is_new[1:] |= (high[1:] != high[:-1]) & (high[:-1] != 0)
    numbers = np.empty(len(rows), np.int64)
    numbers[order] = np.cumsum(is_new) - 1
    return numbers


def _first_copies(rows: Rows, numbers: Numbers, facts: Sequence[Facts]) -> NDArray[np.bool_]:
    """Copies agree in trace, id and start, which brings them together, and in service and kind."""
    is_new = _changes(numbers, rows["id"], rows["start"])
    if is_new.all():
        return is_new
    senders: dict[tuple[str, str], int] = {}
    sender_of = [senders.setdefault((one.service, one.kind), len(senders)) for one in facts]
    keys = np.cumsum(is_new) * len(senders) + np.array(sender_of)[rows["label"]]
    is_first = np.zeros(len(rows), bool)
    is_first[np.unique(keys, return_index=True)[1]] = True
    return is_first


def shapes_of(traces: Traces, facts: Sequence[Facts]) -> tuple[list[bytes], Numbers]:
    """The distinct shapes, and which of them each trace has."""
    table = np.empty((len(traces.rows), _FIELDS), _FIELD)
    table[:, 0] = traces.rows["label"]
    table[:, 1], table[:, 2] = _ids_and_parents(traces)
    table[:, 3] = _first_after_failures(traces, facts)

    data = table.tobytes()
    starts = (traces.firsts * _FIELDS * _FIELD.itemsize).tolist()
    ends = [*starts[1:], len(data)]
    shapes: dict[bytes, int] = {}
    chosen = []
    for start, end in zip(starts, ends, strict=True):
        chosen.append(shapes.setdefault(data[start:end], len(shapes)))
    return list(shapes), np.array(chosen)


def _ids_and_parents(traces: Traces) -> tuple[Numbers, Numbers]:
    """For each span, the position in its trace of the first span with its id, and its parent's."""
    rows = traces.rows
    # One number for a trace and an id. The factor is odd, so ids of one trace stay distinct.
    salt = traces.numbers.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    known, first_rows, own = np.unique(rows["id"] + salt, return_index=True, return_inverse=True)
    wanted = rows["parent"] + salt
    found = np.searchsorted(known, wanted).clip(max=len(known) - 1)

    trace_starts = traces.firsts[traces.numbers]
    parents = first_rows[found] - trace_starts
    parents[known[found] != wanted] = MISSING
    parents[rows["parent"] == 0] = ROOT
    return first_rows[own] - trace_starts, parents


def _first_after_failures(traces: Traces, facts: Sequence[Facts]) -> Numbers:
    """For each failed span, the position of the first span that started after it ended."""
    rows = traces.rows
    failed = np.flatnonzero(_are_failures(rows, facts))
    positions = np.zeros(len(rows), np.int64)
    if not len(failed):
        return positions
    # A time's rank among these ends is small enough to share one sorted key with the trace.
    ends = np.unique(rows["end"][failed])
    stride = len(ends) + 1
    keys = traces.numbers * stride + np.searchsorted(ends, rows["start"], side="right")
    own_trace = traces.numbers[failed]
    wanted = own_trace * stride + np.searchsorted(ends, rows["end"][failed], side="right")
    positions[failed] = np.searchsorted(keys, wanted) - traces.firsts[own_trace]
    return positions


def nodes_of(shape: bytes, facts: Sequence[Facts]) -> list[Node]:
    spans = np.frombuffer(shape, _FIELD).reshape(-1, _FIELDS).tolist()
    nodes = []
    for position, (label, own_id, parent_id, first_after) in enumerate(spans):
        nodes.append(Node(position, facts[label], own_id, parent_id, first_after))
    return nodes
