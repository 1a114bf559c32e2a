"""The two tasks that workers do: decode pieces of input, and count a batch of whole traces."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from umlrel.estimation import inputs
from umlrel.estimation.counting.executions import records_of
from umlrel.estimation.counting.records import Record
from umlrel.estimation.counting.rows import Rows, pack
from umlrel.estimation.counting.shapes import Numbers, in_order, nodes_of, shapes_of
from umlrel.estimation.counting.tally import BLOCKS, Counts
from umlrel.estimation.counting.trees import ROOT, Node, join
from umlrel.estimation.spans import Facts, TestCount
from umlrel.model.diagnostics import Diagnostic


class Packed(NamedTuple):
    """A piece of input, decoded."""

    file: str
    rows: Rows
    facts: list[Facts]
    tests: list[TestCount]
    diagnostics: list[Diagnostic]


def decode_pieces(pieces: Sequence[inputs.Piece]) -> list[Packed]:
    packed = []
    for piece in pieces:
        spans, tests, diagnostics = inputs.decode(piece)
        rows, facts = pack(spans)
        packed.append(Packed(piece.file, rows, facts, tests, diagnostics))
    return packed


class Sampling(NamedTuple):
    """The shares of the traces that were kept, beyond any sampling that the spans record."""

    without_errors: float = 1.0
    with_errors: float = 1.0


class Batch(NamedTuple):
    rows: Rows
    facts: list[Facts]
    #: The times at which one block ends and the next begins.
    block_ends: Numbers
    sampling: Sampling


class Counted(NamedTuple):
    records: dict[Record, Counts]
    #: Plain figures about the data, by the names of `DataSummary`'s fields.
    figures: Counter[str]


def block_ends(rows: Rows, facts: Sequence[Facts]) -> Numbers:
    """Times that cut a sample of traces into equal parts. Gaps in the period then do no harm."""
    traces = in_order(rows, facts)
    starts = np.sort(traces.rows["start"][traces.firsts])
    return starts[np.arange(1, BLOCKS) * len(starts) // BLOCKS]


def count_batch(batch: Batch) -> Counted:
    traces = in_order(batch.rows, batch.facts)
    shapes, shape_numbers = shapes_of(traces, batch.facts)
    blocks = np.searchsorted(batch.block_ends, traces.rows["start"][traces.firsts], side="right")
    cells = np.bincount(shape_numbers * BLOCKS + blocks, minlength=len(shapes) * BLOCKS)

    counted = Counted({}, Counter(duplicates=len(batch.rows) - len(traces.rows)))
    for shape, seen in zip(shapes, cells.reshape(-1, BLOCKS), strict=True):
        _count_shape(nodes_of(shape, batch.facts), seen, batch.sampling, counted)
    return counted


def _count_shape(nodes: list[Node], seen: Numbers, sampling: Sampling, counted: Counted) -> None:
    tops = join(nodes)
    recorded_weight = _recorded_weight([*tops, *nodes])
    has_error = any(node.facts.has_error_status for node in nodes)
    kept = sampling.with_errors if has_error else sampling.without_errors
    weight = (recorded_weight or 1.0) / kept

    counts = np.outer([1.0, weight, weight**2], seen)
    for record, times in Counter(records_of(tops)).items():
        counted.records[record] = counted.records.get(record, 0) + times * counts

    traces = int(seen.sum())
    for name, figure in _figures(nodes, tops).items():
        counted.figures[name] += traces * figure
    if recorded_weight > 1:
        counted.figures["weighted_traces"] += traces


def _recorded_weight(nodes: Sequence[Node]) -> float:
    """That of the first span which has one; else 0."""
    for node in nodes:
        if node.facts.weight:
            return node.facts.weight
    return 0.0


def _figures(nodes: Sequence[Node], tops: Sequence[Node]) -> dict[str, int]:
    """What one trace adds to the summary of the data."""
    roots = [top for top in tops if top.parent_id == ROOT]
    in_trees = list(tops)
    for node in in_trees:  # grows
        in_trees += node.children
    return {
        "traces": 1,
        "spans": len(nodes),
        "error_spans": _errors(nodes),
        "failed_root_spans": _errors(roots),
        "orphans": len(tops) - len(roots),
        "rootless_traces": 0 if roots else 1,
        "circular_spans": len(nodes) - len(in_trees),
    }


def _errors(nodes: Sequence[Node]) -> int:
    return len([node for node in nodes if node.facts.has_error_status])
