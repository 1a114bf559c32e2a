"""The figures over time for a terminal, and as Markdown."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby

from umlrel.reports import markdown
from umlrel.reports.layout import paragraphs, table
from umlrel.reports.lifetime import wording
from umlrel.reports.text import assumed
from umlrel.results.lifetime import Lifetime, LifetimeResult

_COLUMNS = 80


def lifetime_text(lifetime: Lifetime) -> str:
    blocks: list[list[str]] = []
    for model, results in groupby(lifetime.results, key=lambda result: result.model):
        blocks += [[model], *result_blocks(list(results))]
    return paragraphs([*blocks, *assumed(lifetime.diagnostics)])


def result_blocks(results: Sequence[LifetimeResult]) -> Iterator[list[str]]:
    for result in results:
        yield from _blocks(result)
    yield textwrap.wrap(wording.meaning(results), _COLUMNS)


def _blocks(result: LifetimeResult) -> Iterator[list[str]]:
    first, *others = _tables(wording.figure_cells(result)) or [[]]
    yield [wording.heading(result), *first]
    yield from others
    remarks = []
    for remark in wording.remarks(result):
        remarks += textwrap.wrap(remark, _COLUMNS, initial_indent="  ", subsequent_indent="  ")
    if remarks:
        yield remarks
    yield from _tables(wording.curve_cells(result), right=(0,))


def _tables(cells: wording.Cells, right: tuple[int, ...] = ()) -> list[list[str]]:
    """One table, or if that is too wide several, each with the first column."""
    header, rows = cells
    if not rows:
        return []
    whole = table(header, rows, right)
    if max(map(len, whole)) <= _COLUMNS or len(header) <= 2:
        return [whole]
    all_but_last = header[:-1], [row[:-1] for row in rows]
    last = [header[0], header[-1]], [[row[0], row[-1]] for row in rows]
    return [*_tables(all_but_last, right), *_tables(last, right)]


def lifetime_markdown(lifetime: Lifetime) -> str:
    lines = ["## Over time", ""]
    for result in lifetime.results:
        lines += [f"### {markdown.inert(f'{wording.heading(result)}, in {result.model}')}", ""]
        lines += markdown.table(*wording.figure_cells(result))
        for remark in wording.remarks(result):
            lines += [markdown.inert(remark), ""]
        lines += markdown.table(*wording.curve_cells(result))
    if lifetime.results:
        lines += [wording.meaning(lifetime.results), ""]
    return "\n".join([*lines, *markdown.diagnostics_table(lifetime.diagnostics)])
