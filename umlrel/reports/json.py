"""The JSON result. Its keys are a public contract: add to them, never rename them."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from umlrel.model.diagnostics import Diagnostic
from umlrel.model.version import RESULT_FORMAT, VERSION
from umlrel.reports import Report
from umlrel.results.analysis import Analysis, Bounds, Result
from umlrel.results.verdicts import Case, Check


def document(content: dict[str, Any], diagnostics: Iterable[Diagnostic]) -> str:
    """The content in the envelope that every command's JSON shares."""
    whole = {"format_version": RESULT_FORMAT, "umlrel": VERSION, **content}
    whole["diagnostics"] = [
        {
            "severity": d.severity,
            "code": d.code,
            "message": d.message,
            "hint": d.hint,
            **d.location._asdict(),
        }
        for d in diagnostics
    ]
    return json.dumps(whole, indent=2, allow_nan=False) + "\n"


def bounds(figure: Bounds) -> dict[str, float]:
    return {"lower": figure.lower, "upper": figure.upper}


def result_entry(result: Result) -> dict[str, Any]:
    return {
        "model": result.model,
        "scenario": result.scenario,
        "qualified_name": result.qualified_name,
        "id": result.id,
        "kind": result.kind,
        "method": result.method,
        "reliability": bounds(result.reliability),
        "failure_probability": bounds(result.failure_probability),
        "assumptions": result.assumptions,
        "contributions": [
            {"kind": part.kind, "name": part.name, "failure_probability": part.failure_probability}
            for part in result.contributions
        ],
        **_optional(result),
    }


def _optional(result: Result) -> dict[str, Any]:
    diagram = result.diagram
    found = {
        "has_values": None if result.has_values else False,
        "mean": result.mean and bounds(result.mean),
        "mean_failure_probability": result.mean_failure_probability
        and bounds(result.mean_failure_probability),
        "credible": result.credible and asdict(result.credible),
        "priors": result.priors and asdict(result.priors),
        "share": result.share,
        "outer": result.outer or None,
        "threshold": result.threshold,
        "belief": result.belief,
        "plausibility": result.plausibility,
        "failure_types": list(map(asdict, result.failure_types)) or None,
        "failure_points": list(map(asdict, result.failure_points)) or None,
        "evidence": result.evidence and asdict(result.evidence),
        "mttf_hours": result.mttf and bounds(result.mttf),
        "availability": result.availability and bounds(result.availability),
        "expected_availability": result.expected_availability
        and bounds(result.expected_availability),
        "diagram": diagram
        and {**asdict(diagram), "single_points_of_failure": diagram.single_points_of_failure},
    }
    return {key: value for key, value in found.items() if value is not None}


def _case(case: Case) -> dict[str, Any]:
    requirements = [{**asdict(r), "source": r.source._asdict()} for r in case.requirements]
    about = {
        "model": case.model,
        "scenario": case.scenario,
        "id": case.location.element,
        "status": case.status,
    }
    about["title"] = case.title
    return {**about, "requirements": requirements, "reasons": case.reasons}


def render(analysis: Analysis) -> str:
    content: dict[str, Any] = {
        "results": list(map(result_entry, analysis.results)),
        "system": list(map(result_entry, analysis.system)),
        "totals": list(map(asdict, analysis.totals)),
    }
    if isinstance(analysis, Check):
        content |= {
            "passed": analysis.passed,
            "summary": analysis.counts,
            "checks": list(map(_case, analysis.cases)),
        }
    return document(content, analysis.diagnostics)


REPORT = Report(render, holds=("error", "warning", "assumption"))
