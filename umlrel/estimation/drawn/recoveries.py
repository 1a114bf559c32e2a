"""The retries and harmless failures that ran, as values of the drawn steps."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from umlrel.estimation.drawn.comparison import Comparison, Pairing
from umlrel.estimation.drawn.parts import Parts
from umlrel.estimation.drawn.steps import Drawing
from umlrel.estimation.drawn.witnesses import Witness
from umlrel.estimation.fitting.call_tree import Site
from umlrel.model.drawn import Occurrence
from umlrel.model.elements import Element

#: A smaller share of harmless failures than this is not worth a line.
_NEGLIGIBLE = 0.005
#: A part that was never seen to fail is tried with this.
_LEAST_FAILURE = 1e-6


class StepRecovery(NamedTuple):
    attempts: int = 1
    #: Of the failures that are left after the attempts, the share that fails no request. It also
    #: stands for whatever a step cannot say: a fallback, or a retry further up.
    harmless: float = 0.0


def find_recoveries(comparison: Comparison, parts: Parts) -> dict[Element, StepRecovery]:
    """An element that several steps share gets the least that any of them has."""
    found: dict[Element, list[StepRecovery]] = defaultdict(list)
    backups = comparison.matches.model.backups
    for pairing in comparison.pairings:
        if pairing.drawing.is_block_diagram:
            continue
        for witness in pairing.witnesses:
            if not witness.operations or backups.get(witness.component):
                continue
            failure = parts.components[witness.component].own_failures.estimate
            recovery = _recovery(pairing, witness, max(failure, _LEAST_FAILURE))
            steps = witness.steps
            if not witness.label:
                steps = tuple(pairing.drawing.steps_of(witness.component, "message", "work"))
            for step in steps:
                if not step.is_protected:
                    found[step.holders[0]].append(recovery)

    recoveries = {}
    for element, own in found.items():
        least = StepRecovery(min(r.attempts for r in own), min(r.harmless for r in own))
        if least != StepRecovery():
            recoveries[element] = least
    for pairing in comparison.pairings:
        for element in list(_covered_by_callers(pairing.drawing, recoveries)):
            recoveries.pop(element, None)
    return recoveries


def _covered_by_callers(drawing: Drawing, recovering: Collection[Element]) -> Iterator[Element]:
    """The recovery of a text model's operation holds for its calls, and must not count twice."""
    for node in drawing.nodes:
        if isinstance(node, Occurrence) and node.step in recovering:
            inside = set(drawing.inside(node))
            for step in drawing.steps:
                if step.node in inside and step.holders and step.holders[0] is not node.step:
                    yield step.holders[0]


def _recovery(pairing: Pairing, witness: Witness, failure: float) -> StepRecovery:
    observed = pairing.observed
    if not observed.can_recover_from(witness.operations):
        return StepRecovery()
    attempts = _plain_attempts(observed.sites_calling(witness.operations))
    drawn_harm = observed.unrecovered_failure(witness.operations, failure**attempts)
    if drawn_harm < 1e-9:  # too small to divide by
        return StepRecovery(attempts)
    harmless = 1 - observed.harm(witness.operations, failure) / drawn_harm
    return StepRecovery(attempts, min(harmless, 1.0) if harmless > _NEGLIGIBLE else 0.0)


def _plain_attempts(sites: list[Site]) -> int:
    """The attempts that every one of these sites is sure to make, each as good as the first."""
    if any(site.exposures or site.retried.estimate < 1 for site in sites):
        return 1
    return min((site.most_attempts for site in sites), default=1)
