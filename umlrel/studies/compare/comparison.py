"""Designs side by side: what changes against the first, and what causes it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from umlrel.model.design import Model
from umlrel.model.diagnostics import Location, Log
from umlrel.model.settings import Progress
from umlrel.results.analysis import Analysis, Bounds, Result
from umlrel.results.revisions import Candidate, Change, Comparison, Reason, Verdict
from umlrel.runs.inputs import Given
from umlrel.runs.run import Run
from umlrel.studies.compare.candidates import named_designs
from umlrel.studies.compare.differences import Difference, differences
from umlrel.studies.compare.withholding import why_withheld

#: Each difference costs one more analysis.
MOST_DIFFERENCES = 100
_NOISE = 1e-12
_STANDARD_ERRORS = 3

_End = Literal["lower", "upper"]
_OPPOSITE: dict[_End, _End] = {"lower": "upper", "upper": "lower"}


class _Key(NamedTuple):
    """What pairs a result of one design with that of another."""

    scenario: str
    #: Its place among the scenarios of that name.
    number: int
    method: str


def compare(givens: Sequence[Given], options: Any) -> Comparison:
    run, log = Run(options), Log()
    named = named_designs(givens, options)
    analyses = [run.analyze([model]) for _, model in named]
    first_model, first = named[0][1], analyses[0]
    first_cost, first_weight = _totals(first)
    designs: list[Candidate] = []
    changes: list[Change] = []
    for (name, model), analysis in zip(named, analyses, strict=True):
        cost, weight = _totals(analysis)
        designs.append(
            Candidate(
                name, analysis, cost, weight, _moved(first_cost, cost), _moved(first_weight, weight)
            )
        )
        log.extend(analysis.diagnostics)
        if analysis is not first:
            changes += _changes(name, (first_model, model), (first, analysis), run, log)
    return Comparison(tuple(designs), tuple(changes), tuple(log))


def _totals(analysis: Analysis) -> tuple[Bounds | None, Bounds | None]:
    """The cost and the weight."""
    return (analysis.totals[0].cost, analysis.totals[0].weight) if analysis.totals else (None, None)


def _moved(before: Bounds | None, after: Bounds | None) -> Bounds | None:
    return (
        Bounds(after.lower - before.lower, after.upper - before.upper) if before and after else None
    )


def _keyed(analysis: Analysis, namesakes: Collection[str]) -> dict[_Key, Result]:
    """Scenarios whose name is one of `namesakes` are known by their qualified names."""
    found: dict[_Key, Result] = {}
    seen: Counter[tuple[str, str]] = Counter()
    for result in (*analysis.results, *analysis.system):
        name = result.scenario
        if name in namesakes:
            name = _without_model(result.qualified_name)
        found[_Key(name, seen[name, result.method], result.method)] = result
        seen[name, result.method] += 1
    return found


def _without_model(qualified_name: str) -> str:
    """A revision of a model often has a name of its own."""
    return qualified_name.split("::", 1)[-1]


def _namesakes(analyses: tuple[Analysis, Analysis]) -> set[str]:
    """The names that several scenarios of one design have."""
    names: set[str] = set()
    for analysis in analyses:
        names.update(
            result.scenario for result in analysis.results if result.title != result.scenario
        )
    return names


def _gain(before: Result, after: Result, start: _End = "lower", end: _End = "lower") -> float:
    """From an end of one reliability to an end of another. Near 1, the failure probabilities hold the digits."""
    old, new = getattr(before.headline, start), getattr(after.headline, end)
    if min(old, new) <= 0.5:
        return _difference(new, old)
    old_failure = getattr(before.headline_failure_probability, _OPPOSITE[start])
    new_failure = getattr(after.headline_failure_probability, _OPPOSITE[end])
    return _difference(old_failure, new_failure)


def _difference(first: float, second: float) -> float:
    return 0.0 if math.isclose(first, second, rel_tol=_NOISE) else float(first - second)


def _focal_elements(result: Result) -> list[tuple[float, ...]]:
    found = result.evidence.focal_elements if result.evidence else ()
    return sorted(tuple(round(number, 12) for number in (f.lower, f.upper, f.mass)) for f in found)


def _verdict(before: Result, after: Result, moved: Bounds) -> Verdict:
    if not (moved.lower or moved.upper) and _focal_elements(before) == _focal_elements(after):
        return "same"
    noise = _sampling_noise(before, after)
    if _gain(before, after, "upper", "lower") > noise:
        return "better"
    return "worse" if _gain(before, after, "lower", "upper") < -noise else "undecided"


def _sampling_noise(before: Result, after: Result) -> float:
    """How far two means may differ by chance. With the same draws on both sides, chance moves both alike."""
    if before.spread and after.spread and before.spread.parameters == after.spread.parameters:
        return 0.0
    errors = [result.spread.standard_error for result in (before, after) if result.spread]
    return _STANDARD_ERRORS * math.hypot(*errors)


def _changes(
    name: str, models: tuple[Model, Model], analyses: tuple[Analysis, Analysis], run: Run, log: Log
) -> Iterator[Change]:
    namesakes = _namesakes(analyses)
    old, new = (_keyed(analysis, namesakes) for analysis in analyses)
    old, new = _paired(old, new, Location(models[1].file), log)
    # Only the means need the draws, which take long.
    sampled = any(result.mean for result in (*old.values(), *new.values()))
    trial = run.without_details() if sampled else run.bounds_only()
    effects = []
    for difference, analysis in _effects(models, trial, run.settings.progress, log):
        effects.append((difference, _keyed(analysis, namesakes)))
    for key, before in old.items():
        if (after := new.get(key)) is None:
            continue
        moved = Bounds(_gain(before, after), _gain(before, after, "upper", "upper"))
        alone = [(difference, results[key]) for difference, results in effects if key in results]
        reasons = _reasons(models, before, after, alone)
        belief = (
            None if before.belief is None or after.belief is None else after.belief - before.belief
        )
        verdict = _verdict(before, after, moved)
        if withheld := why_withheld(verdict, (before, after), models):
            verdict = "undecided"
        yield Change(
            name,
            before.scenario,
            key.method,
            verdict,
            before,
            after,
            moved,
            belief,
            reasons,
            withheld,
        )


def _paired(
    old: dict[_Key, Result], new: dict[_Key, Result], place: Location, log: Log
) -> tuple[dict[_Key, Result], dict[_Key, Result]]:
    """Where each design has one scenario, the two are compared whatever their names."""
    one_each = all(len({(key.scenario, key.number) for key in side}) == 1 for side in (old, new))
    if one_each and old.keys().isdisjoint(new):
        only, other = next(iter(old)), next(iter(new))
        log.assume(
            "scenario-matched",
            f"the only scenarios, '{only.scenario}' and '{other.scenario}', are compared",
            place,
        )
        new = {only._replace(method=key.method): result for key, result in new.items()}
    unmatched = [
        result
        for side, rest in ((old, new), (new, old))
        for key, result in side.items()
        if key not in rest
    ]
    for result in unmatched:
        log.warn(
            "scenario-unmatched",
            f"'{result.title}' has no result in the other design",
            result.location,
        )
    return old, new


def _reasons(
    models: tuple[Model, Model],
    before: Result,
    after: Result,
    alone: list[tuple[Difference, Result]],
) -> tuple[Reason, ...]:
    """What each difference does alone, largest first, and then whatever these leave unexplained."""
    tried = (
        Reason(difference.name, difference.description, _gain(before, result))
        for difference, result in alone
    )
    reasons = sorted(
        (reason for reason in tried if reason.effect), key=lambda reason: -abs(reason.effect)
    )
    whole, effects = _gain(before, after), [reason.effect for reason in reasons]
    rest = whole - math.fsum(effects)
    if abs(rest) > 1e-9 * max(map(abs, [whole, *effects])):
        reasons.append(_remainder(models, before, after, rest))
    return tuple(reasons)


def _remainder(models: tuple[Model, Model], before: Result, after: Result, effect: float) -> Reason:
    if models[0].file == models[1].file:
        return Reason("the changes together", "beyond what each does alone", effect)
    old, new = (
        dict.fromkeys(part.name for part in result.contributions) for result in (before, after)
    )
    parts = [f"'{part}' is gone" for part in old if part not in new]
    parts += [f"'{part}' is new" for part in new if part not in old]
    return Reason(
        "the structure", f"{', '.join(parts[:6]) or 'the flows'}, and the changes together", effect
    )


def _effects(
    models: tuple[Model, Model], quiet: Run, progress: Progress, log: Log
) -> Iterator[tuple[Difference, Analysis]]:
    """The first design with each difference alone. Those that are not valid alone, such as branches, go together."""
    found = differences(*models)
    if len(found) > MOST_DIFFERENCES:
        message = f"the designs differ in {len(found)} places; only the first {MOST_DIFFERENCES} are tried one by one"
        log.warn("differences-many", message, Location(models[1].file))
    tied: list[Difference] = []
    for done, difference in enumerate(found[:MOST_DIFFERENCES], 1):
        analysis = quiet.analyze([difference.apply(models[0])])
        if analysis.ok and not any(
            note.code == "branch-normalised" for note in analysis.diagnostics
        ):
            yield difference, analysis
        else:
            tied.append(difference)
        progress("Comparing", done, min(len(found), MOST_DIFFERENCES))
    if tied:
        model = models[0]
        for difference in tied:
            model = difference.apply(model)
        names = ", ".join(difference.name for difference in tied)
        descriptions = "; ".join(difference.description for difference in tied)
        together = replace(tied[0], name=names, description=descriptions)
        yield together, quiet.analyze([model])
