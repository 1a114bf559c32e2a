"""Designs side by side: what changes against the first, and what causes it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from umlrel.model.design import Model
from umlrel.model.diagnostics import Location, Log
from umlrel.model.values.quantities import LIMITS_OVER_TIME
from umlrel.results.analysis import Analysis, Bounds, Totals
from umlrel.results.revisions import Candidate, Change, Comparison
from umlrel.runs.inputs import Given
from umlrel.runs.run import Run
from umlrel.studies.compare.candidates import named_designs
from umlrel.studies.compare.pairing import Pair, keyed, namesakes_in, pairs
from umlrel.studies.compare.reasons import Trials
from umlrel.studies.compare.verdicts import movement, verdict_on
from umlrel.studies.compare.withholding import why_withheld


class _Design(NamedTuple):
    name: str
    model: Model
    analysis: Analysis

    @property
    def totals(self) -> Totals:
        if self.analysis.totals:
            return self.analysis.totals[0]
        return Totals(self.model.file, cost=None, weight=None)


def compare(givens: Sequence[Given], options: Any) -> Comparison:
    """Each design against the first."""
    run = Run(options)
    designs = []
    for name, model in named_designs(givens, options):
        designs.append(_Design(name, model, run.analyze([model])))

    first, *others = designs
    log = Log(first.analysis.diagnostics)
    changes: list[Change] = []
    for design in others:
        log.extend(design.analysis.diagnostics)
        changes += _changes(first, design, run, log)
    for design in designs:
        _warn_of_limits_over_time(design.model, log)
    candidates = tuple(_candidate(design, first) for design in designs)
    return Comparison(candidates, tuple(changes), tuple(log))


def _warn_of_limits_over_time(model: Model, log: Log) -> None:
    """The design that has the better runs may have the worse figures over time."""
    for (_, quantity), limit in model.values.items():
        if quantity in LIMITS_OVER_TIME:
            message = f"the {limit.label} has no part in the comparison, which is of reliability"
            hint = "run 'umlrel check' or 'umlrel lifetime' on each design"
            log.warn("requirement-unheeded", message, limit.source, hint)


def _candidate(design: _Design, first: _Design) -> Candidate:
    return Candidate(
        name=design.name,
        analysis=design.analysis,
        cost=design.totals.cost,
        weight=design.totals.weight,
        cost_change=_moved(first.totals.cost, design.totals.cost),
        weight_change=_moved(first.totals.weight, design.totals.weight),
    )


def _moved(before: Bounds | None, after: Bounds | None) -> Bounds | None:
    if before is None or after is None:
        return None
    return Bounds(after.lower - before.lower, after.upper - before.upper)


def _changes(first: _Design, design: _Design, run: Run, log: Log) -> Iterator[Change]:
    namesakes = namesakes_in(first.analysis, design.analysis)
    old = keyed(first.analysis, namesakes)
    new = keyed(design.analysis, namesakes)
    matched = pairs(old, new, Location(design.model.file), log)

    # Only the means need the draws, which take long.
    if any(result.mean for result in (*old.values(), *new.values())):
        quiet = run.without_details()
    else:
        quiet = run.bounds_only()
    trials = Trials(first.model, design.model, namesakes)
    trials.run(quiet, run.settings.progress, log)

    for pair in matched:
        verdict = verdict_on(pair.before, pair.after)
        withheld = why_withheld(verdict, (pair.before, pair.after), (first.model, design.model))
        yield Change(
            design=design.name,
            scenario=pair.before.scenario,
            method=pair.key.method,
            verdict="undecided" if withheld else verdict,
            before=pair.before,
            after=pair.after,
            reliability=movement(pair.before, pair.after),
            belief=_change_of_belief(pair),
            reasons=trials.reasons(pair),
            withheld=withheld,
        )


def _change_of_belief(pair: Pair) -> float | None:
    if pair.before.belief is None or pair.after.belief is None:
        return None
    return pair.after.belief - pair.before.belief
