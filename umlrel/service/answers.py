"""Answers as plain values, which can come back from a worker, and the status of each error."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from urllib.parse import quote

from umlrel.model.diagnostics import Diagnostic, Location, error
from umlrel.reports.json import document, render
from umlrel.reports.lifetime.json import lifetime_json
from umlrel.results.analysis import Analysis
from umlrel.results.lifetime import Lifetime

#: By the code of an error. Any other is bad input: 422.
_STATUS = {
    "token-needed": 401,
    "foreign-host": 403,
    "foreign-origin": 403,
    "upload-timeout": 408,
    "limit-upload": 413,
    "limit-archive": 413,
    "internal": 500,
    "service-busy": 503,
    "worker-lost": 503,
}
_HEADERS = {
    401: {"WWW-Authenticate": 'Basic realm="umlrel", charset="UTF-8"'},
    503: {"Retry-After": "2"},
}


@dataclass(frozen=True)
class Answer:
    body: bytes
    media_type: str
    status: int = 200
    headers: Mapping[str, str] = field(default_factory=dict)


def text_answer(
    text: str, diagnostics: Iterable[Diagnostic], media_type: str = "application/json"
) -> Answer:
    """A document or a page, with the status and the headers that its diagnostics call for."""
    status = _status(diagnostics)
    body = text.encode(errors="backslashreplace")
    return Answer(body, media_type, status, _HEADERS.get(status, {}))


def _status(diagnostics: Iterable[Diagnostic]) -> int:
    """The first error decides."""
    for diagnostic in diagnostics:
        if diagnostic.severity == "error":
            return _STATUS.get(diagnostic.code, 422)
    return 200


def refusal(diagnostics: Sequence[Diagnostic]) -> Answer:
    return text_answer(document({}, diagnostics), diagnostics)


def refuse(code: str, message: str, hint: str) -> Answer:
    return refusal(error(code, message, Location(), hint).diagnostics)


def analysis_answer(analysis: Analysis) -> Answer:
    return text_answer(render(analysis), analysis.diagnostics)


def no_analysis(diagnostics: Sequence[Diagnostic]) -> Answer:
    """A refusal with an empty list of results, as the command line gives."""
    return analysis_answer(Analysis(diagnostics=tuple(diagnostics)))


def lifetime_answer(lifetime: Lifetime) -> Answer:
    return text_answer(lifetime_json(lifetime), lifetime.diagnostics)


def no_lifetime(diagnostics: Sequence[Diagnostic]) -> Answer:
    return lifetime_answer(Lifetime(diagnostics=tuple(diagnostics)))


def download(path: str, data: bytes, diagnostics: Sequence[Diagnostic] = ()) -> Answer:
    """A file has no room for warnings and assumptions, so the headers count them."""
    severities = [diagnostic.severity for diagnostic in diagnostics]
    headers = {
        "Content-Disposition": _attachment(os.path.basename(path)),
        "Umlrel-Warnings": str(severities.count("warning")),
        "Umlrel-Assumptions": str(severities.count("assumption")),
    }
    return Answer(data, "application/octet-stream", 200, headers)


def _attachment(name: str) -> str:
    """The name in plain ASCII, and exactly too if that differs."""
    plain = re.sub(r"[^\w. -]", "_", name, flags=re.ASCII)
    header = f'attachment; filename="{plain}"'
    if plain != name:
        header += "; filename*=UTF-8''" + quote(name, safe="", errors="replace")
    return header
