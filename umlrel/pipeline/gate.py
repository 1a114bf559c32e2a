"""Which diagnostics keep a requirement that is met from passing."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from umlrel.model.codes import meaning
from umlrel.model.diagnostics import Diagnostic
from umlrel.model.records import dataclass
from umlrel.model.values.expressions import Parameter
from umlrel.model.values.quantities import BUDGET, SCENARIO_LIMITS
from umlrel.runs.options import option


@dataclass(frozen=True)
class Rules:
    """What is required of every model, besides what it requires itself."""

    limits: tuple[Parameter, ...] = ()
    #: Allows every assumption, and every warning that something was left out.
    allow_assumptions: bool = False
    #: The codes that are allowed.
    allowed: frozenset[str] = frozenset()
    #: Whether an interpretation blocks a pass too.
    strict: bool = False
    #: Whether the results are held against earlier ones too.
    has_baseline: bool = False

    def objections(self, diagnostics: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
        """Those that block a pass, each once. An error is none: it leaves nothing to pass."""
        return tuple(dict.fromkeys(filter(self._blocks, diagnostics)))

    def _blocks(self, diagnostic: Diagnostic) -> bool:
        if diagnostic.severity == "error" or diagnostic.code in self.allowed:
            return False
        blocks = meaning(diagnostic.code).blocks
        if blocks == "strict":
            return self.strict
        return blocks == "always" and not self.allow_assumptions


def limits_in(options: Mapping[str, Any]) -> tuple[Parameter, ...]:
    """The limits that are given as options."""
    limits = []
    for name in (*SCENARIO_LIMITS, *BUDGET):
        if limit := option(f"--{name.replace('_', '-')}", name, options.get(name)):
            limits.append(limit)
    return tuple(limits)
