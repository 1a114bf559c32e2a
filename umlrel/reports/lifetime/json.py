"""The figures over time as JSON. Its keys are a public contract: add to them, never rename them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from umlrel.reports.json import bounds, document, optional_entry
from umlrel.results.lifetime import (
    CurvePoint,
    Figure,
    Lifetime,
    LifetimeResult,
    credible_key,
    mean_key,
)


def lifetime_json(lifetime: Lifetime) -> str:
    entries = list(map(lifetime_entry, lifetime.results))
    return document({"results": entries}, lifetime.diagnostics)


def lifetime_entry(result: LifetimeResult) -> dict[str, Any]:
    figures = result.figures
    outer = [key for key, figure in figures.items() if figure and figure.outer]
    return {
        "model": result.model,
        "scenario": result.scenario,
        "qualified_name": result.qualified_name,
        "id": result.id,
        "kind": result.kind,
        "mission_time_hours": result.mission_time_hours,
        **_figures(figures, result.credible_level),
        "sil": optional_entry(result.sil),
        "outer": bool(outer),
        "outer_figures": outer,
        "assumptions": result.assumptions,
        "states": result.states,
        **_optional(result),
        "curve": [_point(point, result.credible_level) for point in result.curve],
    }


def _optional(result: LifetimeResult) -> dict[str, Any]:
    """The keys that a result has only if they apply."""
    focal_elements = {}
    for key, figure in result.figures.items():
        if figure and figure.focal_elements:
            focal_elements[key] = list(map(asdict, figure.focal_elements))
    found = {
        "threshold": result.threshold,
        "belief": result.belief,
        "plausibility": result.plausibility,
        "confidence": result.confidence,
        "sampling": optional_entry(result.sampling),
        "focal_elements": focal_elements or None,
    }
    return {key: value for key, value in found.items() if value is not None}


def _point(point: CurvePoint, level: float | None) -> dict[str, Any]:
    figures = point.figures
    return {
        "time_hours": point.time_hours,
        **_figures(figures, level),
        "outer": any(figure and figure.outer for figure in figures.values()),
    }


def _figures(figures: Mapping[str, Figure | None], level: float | None) -> dict[str, Any]:
    """The envelopes, and then what distributions add to them."""
    entries: dict[str, Any] = {key: figure and bounds(figure) for key, figure in figures.items()}
    for key, figure in figures.items():
        if figure and figure.mean:
            entries[mean_key(key)] = bounds(figure.mean)
        if figure and figure.credible:
            entries[credible_key(key)] = {"level": level, **bounds(figure.credible)}
    return entries
