"""The choices that apply to a whole analysis."""

from __future__ import annotations

from dataclasses import dataclass

from umlrel.model.expressions import Parameter


@dataclass(frozen=True)
class Settings:
    #: For every step that has no value.
    default_reliability: Parameter | None = None
