"""Designs side by side: what changes against the first, and what causes it."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from umlrel import plugins
from umlrel.differences import Difference, differences
from umlrel.inputs import Given, Inputs, as_models, as_source, several
from umlrel.model.design import Model
from umlrel.model.diagnostics import Location, Log, UmlrelError, error
from umlrel.model.results import Analysis, Bounds, Result
from umlrel.model.revisions import Candidate, Change, Comparison, Reason, Verdict
from umlrel.model.sources import SURE, Source
from umlrel.runs import Run

#: Each difference costs one more analysis.
MOST_DIFFERENCES = 100
_NOISE = 1e-12
_PARAMETER_SUFFIXES = (".yaml", ".yml", ".json", ".csv", ".tsv", ".xlsx")

_Key = tuple[str, int, str]


def compare(givens: Sequence[Given], options: Any) -> Comparison:
    run, log = Run(options), Log()
    named = _designs(givens, options)
    analyses = [run.analyze([model]) for _, model in named]
    totals = [next(((t.cost, t.weight) for t in analysis.totals), (None, None)) for analysis in analyses]
    designs = [
        Candidate(name, analysis, cost, weight, _moved(totals[0][0], cost), _moved(totals[0][1], weight))
        for (name, _), analysis, (cost, weight) in zip(named, analyses, totals, strict=True)
    ]
    changes: list[Change] = []
    for (name, model), analysis in zip(named, analyses, strict=True):
        log.extend(analysis.diagnostics)
        if analysis is not analyses[0]:
            changes += _changes(name, (named[0][1], model), (analyses[0], analysis), run, log)
    return Comparison(tuple(designs), tuple(changes), tuple(log))


def _is_parameters(given: Source | Model) -> bool:
    if isinstance(given, Model) or given.suffix not in _PARAMETER_SUFFIXES:
        return False
    return plugins.confidence(plugins.loader_for(given, Log()), given, Log()) < SURE


def _designs(givens: Sequence[Given], options: Any) -> list[tuple[str, Model]]:
    """Each model, or else each of the parameter files that follow it. A lone design is held against its base."""
    items = [item for given in _joined(givens) for item in as_models(given)]
    shared = [as_source(file) for file in several(options.get("parameters"))]
    plans: list[tuple[Source | Model, list[Source]]] = []
    for position, item in enumerate(items):
        if not _is_parameters(item):
            plans.append((item, []))
        elif position == 0:
            raise error(
                "usage", "a parameter file needs a model before it", Location(_name(item)), "give the model first"
            )
        else:
            assert isinstance(item, Source)
            plans[len(plans) - (not plans[-1][1]) :] = [(plans[-1][0], [item])]
    if len(plans) == 1 and not plans[0][1] and len(shared) > 1:  # each -p file over those before it
        plans, shared = [(plans[0][0], shared[:count]) for count in range(1, len(shared) + 1)], []
    elif len(plans) == 1 and plans[0][1]:
        plans.insert(0, (plans[0][0], []))
    if len(plans) < 2:
        hint = (
            "give two models, or a model and then parameter files, as in: umlrel compare MODEL -p BASE.yaml CHANGE.yaml"
        )
        raise error("usage", "there is only one design", Location(), hint)
    one_model = len({id(model) for model, _ in plans}) == 1
    applied = [Inputs(options | {"parameters": [*shared, *files]}).applied(model) for model, files in plans]
    for (_, files), (_, unknown) in zip(plans, applied, strict=True):
        own = {file.path for file in files}
        everywhere = [cause for entry, cause in unknown.items() if all(_lacks(u, entry) for _, u in applied)]
        if strays := [cause for cause in unknown.values() if cause.location.file in own] or everywhere:
            raise UmlrelError(*strays)
    parts = [
        [*([] if one_model and files else [_name(model)]), *(file.path for file in files)] for model, files in plans
    ]
    names = [" + ".join(map(os.path.basename, part)) for part in parts]
    names = names if len(set(names)) == len(names) else [" + ".join(part) for part in parts]
    names = names if len(set(names)) == len(names) else [f"{n}: {name}" for n, name in enumerate(names, 1)]
    return [(name, model) for name, (model, _) in zip(names, applied, strict=True)]


def _joined(givens: Sequence[Given]) -> Iterator[list[Given]]:
    """A Palladio model's two files stand next to each other."""
    group: list[Given] = []
    for given in givens:
        if group and len(as_models([*group, given])) > 1:
            yield group
            group = []
        group.append(given)
    yield group


def _lacks(unknown: dict[Any, Any], entry: Any) -> bool:
    return any((other.location, other.names) == (entry.location, entry.names) for other in unknown)


def _name(given: Source | Model) -> str:
    return (given.file if isinstance(given, Model) else given.path).rstrip("/") or "/"


def _moved(before: Bounds | None, after: Bounds | None) -> Bounds | None:
    return Bounds(after.lower - before.lower, after.upper - before.upper) if before and after else None


def _keyed(analysis: Analysis) -> dict[_Key, Result]:
    """By name and method; scenarios that share a name, in their order."""
    found: dict[_Key, Result] = {}
    for result in (*analysis.results, *analysis.system):
        twins = sum((name, method) == (result.scenario, result.method) for name, _, method in found)
        found[result.scenario, twins, result.method] = result
    return found


def _gain(before: Result, after: Result, ends: tuple[str, str] = ("lower", "lower")) -> float:
    """From an end of one reliability to an end of another. Near 1, the failure probabilities hold the digits."""
    old, new = (getattr(result.reliability, end) for result, end in zip((before, after), ends, strict=True))
    if min(old, new) > 0.5:
        other = {"lower": "upper", "upper": "lower"}
        new, old = (getattr(r.failure_probability, other[end]) for r, end in zip((before, after), ends, strict=True))
    return 0.0 if math.isclose(old, new, rel_tol=_NOISE) else float(new - old)


def _focal_elements(result: Result) -> list[tuple[float, ...]]:
    found = result.evidence.focal_elements if result.evidence else ()
    return sorted(tuple(round(number, 12) for number in (f.lower, f.upper, f.mass)) for f in found)


def _verdict(before: Result, after: Result, moved: Bounds) -> Verdict:
    if not (moved.lower or moved.upper) and _focal_elements(before) == _focal_elements(after):
        return "same"
    if _gain(before, after, ("upper", "lower")) > 0:
        return "better"
    return "worse" if _gain(before, after, ("lower", "upper")) < 0 else "undecided"


def _changes(
    name: str, models: tuple[Model, Model], analyses: tuple[Analysis, Analysis], run: Run, log: Log
) -> Iterator[Change]:
    old, new = map(_keyed, analyses)
    if not old.keys() & new.keys() and all(len({key[:2] for key in side}) == 1 for side in (old, new)):
        new = {(*next(iter(old))[:2], key[2]): result for key, result in new.items()}
        message = f"the only scenarios, '{next(iter(old))[0]}' and '{next(iter(new.values())).scenario}', are compared"
        log.assume("scenario-matched", message, Location(models[1].file))
    for side, other in ((old, new), (new, old)):
        for result in (result for key, result in side.items() if key not in other):
            log.warn("scenario-unmatched", f"'{result.scenario}' has no result in the other design", result.location)
    effects = list(_effects(models, run, log))
    for key in (key for key in old if key in new):
        before, after = old[key], new[key]
        moved = Bounds(_gain(before, after), _gain(before, after, ("upper", "upper")))
        reasons = [Reason(d.name, d.description, _gain(before, found[key])) for d, found in effects if key in found]
        reasons = sorted((reason for reason in reasons if reason.effect), key=lambda reason: -abs(reason.effect))
        rest = moved.lower - math.fsum(reason.effect for reason in reasons)
        if abs(rest) > 1e-9 * max(abs(moved.lower), *(abs(reason.effect) for reason in reasons), 0):
            reasons.append(_remainder(models, before, after, rest))
        belief = None if before.belief is None or after.belief is None else after.belief - before.belief
        yield Change(name, key[0], key[2], _verdict(before, after, moved), before, after, moved, belief, tuple(reasons))


def _remainder(models: tuple[Model, Model], before: Result, after: Result, effect: float) -> Reason:
    if models[0].file == models[1].file:
        return Reason("the changes together", "beyond what each does alone", effect)
    old, new = ({part.name: part.failure_probability for part in result.contributions} for result in (before, after))
    moved = [
        f"'{part}' {'is gone' if part in old else 'is new'}"
        for part in {**old, **new}
        if (part in old) != (part in new)
    ]
    return Reason(
        "the structure",
        ", ".join([*moved[:6], "and the changes together"] if moved else ["the flows, and the changes together"]),
        effect,
    )


def _effects(models: tuple[Model, Model], run: Run, log: Log) -> Iterator[tuple[Difference, dict[_Key, Result]]]:
    """The first design with each difference alone. Those that are not valid alone, such as branches, go together."""
    found, quiet = differences(*models), run.bounds_only()
    if len(found) > MOST_DIFFERENCES:
        message = f"the designs differ in {len(found)} places; only the first {MOST_DIFFERENCES} are tried one by one"
        log.warn("differences-many", message, Location(models[1].file))
    tied: list[Difference] = []
    for done, difference in enumerate(found[:MOST_DIFFERENCES], 1):
        analysis = quiet.analyze([difference.apply(models[0])])
        if analysis.ok and not any(note.code == "branch-normalised" for note in analysis.diagnostics):
            yield difference, _keyed(analysis)
        else:
            tied.append(difference)
        run.settings.progress("Comparing", done, min(len(found), MOST_DIFFERENCES))
    if tied:
        model = models[0]
        for difference in tied:
            model = difference.apply(model)
        together = replace(
            tied[0], name=", ".join(d.name for d in tied), description="; ".join(d.description for d in tied)
        )
        yield together, _keyed(quiet.analyze([model]))
