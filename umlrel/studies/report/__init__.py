"""The report on one model: the library call."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Unpack

from umlrel.exports.entry import input_files
from umlrel.pipeline.options import LimitsOverTime
from umlrel.runs.files import refuse_to_overwrite, write_atomically
from umlrel.runs.inputs import Given, Inputs, ModelOptions, PathLike, Quantity, check_keywords
from umlrel.runs.run import RunOptions

if TYPE_CHECKING:
    from umlrel.results.dossier import HtmlReport


class ReportOptions(ModelOptions, RunOptions, LimitsOverTime, total=False):
    """The keyword arguments of `report`."""

    #: Required of every scenario, besides what each requires itself.
    min_reliability: Quantity | None


def report(
    model: Given | Sequence[Given], output: PathLike | None = None, **options: Unpack[ReportOptions]
) -> HtmlReport:
    """One self-contained HTML page on a model. With `output` it is also written there.

    A scenario that cannot be analysed is an error on the page, and the others are still reported:
    check `ok`.
    """
    # Templates and drawings are slow to import, and no other call needs them.
    from umlrel.reports.html.report import report_page
    from umlrel.results.dossier import HtmlReport
    from umlrel.studies.report.gathering import gather

    check_keywords(options, ReportOptions)
    loaded = Inputs(options).one(model)
    if output is not None:
        refuse_to_overwrite(os.fspath(output), input_files(loaded, options))
    dossier = gather(loaded, options)
    text = report_page(dossier)
    if output is not None:
        write_atomically(os.fspath(output), text.encode())
    return HtmlReport(text, dossier)
