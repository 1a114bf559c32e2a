"""SARIF 2.1.0: a result for each unmet requirement and each diagnostic."""

from __future__ import annotations

import json
import os
import re
from pathlib import Path
from typing import Any
from urllib.parse import quote

from umlrel.model.diagnostics import NOTES, Location
from umlrel.model.results import Analysis
from umlrel.model.verdicts import cases_of
from umlrel.model.version import VERSION
from umlrel.reports import Report


def _result(rule: str, level: str, text: str, place: Location) -> dict[str, Any]:
    # In SARIF's plain text, [a](1) is a link.
    entry: dict[str, Any] = {
        "ruleId": rule,
        "level": level,
        "message": {"text": re.sub(r"\[([^\[\]]*)\]\(", r"\\[\1\\](", text)},
    }
    if place.file and not place.file.startswith("--"):
        absolute = os.path.isabs(place.file)
        uri = Path(place.file).as_uri() if absolute else quote(os.fsencode(Path(place.file).as_posix()))
        entry["locations"] = [
            {"physicalLocation": {"artifactLocation": {"uri": uri}, "region": {"startLine": place.line or 1}}}
        ]
    return entry


def render(analysis: Analysis) -> str:
    cases = cases_of(analysis)
    results = [
        _result(r.kind.replace("_", "-"), "error", f"'{case.scenario}': {r.message}", case.location)
        for case in cases
        for r in case.requirements
        if r.status != "passed"
    ]
    failing = {diagnostic for case in cases if case.status == "assumed" for diagnostic in case.diagnostics}
    for note in analysis.diagnostics:
        level = "note" if note.severity == "assumption" or note.code in NOTES else note.severity
        level = "error" if note in failing or note.code == "nothing-to-check" else level
        results.append(_result(note.code, level, note.message + (note.hint and f" (hint: {note.hint})"), note.location))
    rules = [{"id": rule} for rule in dict.fromkeys(result["ruleId"] for result in results)]
    run = {
        "tool": {"driver": {"name": "umlrel", "version": VERSION, "rules": rules}},
        "invocations": [{"executionSuccessful": analysis.ok}],
        "results": results,
    }
    schema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
    return json.dumps({"$schema": schema, "version": "2.1.0", "runs": [run]}, indent=2) + "\n"


REPORT = Report(render, holds=("error", "warning", "assumption"))
