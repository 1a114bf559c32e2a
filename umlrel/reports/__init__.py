"""One module per kind of output."""

from __future__ import annotations

from collections.abc import Callable

from umlrel.model.diagnostics import Severity
from umlrel.model.records import dataclass
from umlrel.results.analysis import Analysis


@dataclass(frozen=True)
class Report:
    """An output format. Register one under the entry point `umlrel.reports`."""

    render: Callable[[Analysis], str]
    #: The diagnostics that the output holds, and that standard error need not repeat.
    holds: tuple[Severity, ...] = ()
