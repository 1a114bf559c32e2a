"""Checks many models, each apart from the others."""

from __future__ import annotations

import os
import pickle
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from umlrel import plugins
from umlrel.model.codes import DECLARED
from umlrel.model.diagnostics import Location, Log, error, suggestion
from umlrel.model.settings import no_progress
from umlrel.model.sources import Source
from umlrel.pipeline.baseline import Baseline
from umlrel.pipeline.dealing import dealt
from umlrel.pipeline.discovery import Drawings, discover
from umlrel.pipeline.gate import Rules, limits_in
from umlrel.pipeline.jobs import Job, Outcome, Setup, check_model, outcome_of
from umlrel.pipeline.options import DEFAULT_TIMEOUT
from umlrel.pipeline.requirements import as_check
from umlrel.results.analysis import Result, merged
from umlrel.results.verdicts import Case, Check
from umlrel.runs.inputs import Inputs, PathLike, as_source, named_nowhere, several
from umlrel.runs.run import Run


def check(paths: Sequence[PathLike | Source], options: dict[str, Any]) -> Check:
    """Finds the models, checks each in a process of its own, and gathers the verdicts."""
    progress = options.pop("progress", no_progress)
    _refuse_negative(options)
    baseline = _baseline(options)
    draws = baseline.draws if baseline else set()
    setup = Setup(_shared(options), _rules(options, has_baseline=bool(baseline)), draws)

    log = Log()
    plugins.loaders(log)  # one that cannot be imported finds none of its models, which must be said
    sources = discover(paths, several(options.get("exclude")), log, _drawings(options))
    pickled = pickle.dumps(setup)
    seconds = options.get("timeout", DEFAULT_TIMEOUT)
    jobs = []
    for source, found in sources.items():
        jobs.append(Job(source, found.named, pickled, seconds, found.standing))

    finished: dict[int, Outcome] = {}
    for number, outcome in _outcomes(jobs, options):
        finished[number] = outcome
        progress("Checking", len(finished), len(jobs))
    outcomes = [finished[number] for number in range(len(jobs))]
    return _gathered(_counted(jobs, outcomes, log), baseline, setup.rules, log)


def _drawings(options: dict[str, Any]) -> Drawings:
    return Drawings(
        are_all_taken=options.get("all_diagrams", False),
        have_sidecars=options.get("sidecar", True),
        have_parameters=bool(several(options.get("parameters"))),
    )


def _counted(jobs: list[Job], outcomes: list[Outcome], log: Log) -> list[Outcome]:
    """Without the tentative files that have nothing but names in common with the models.

    A parameter file that was written for a model must not draw in a sketch of the same system.
    """
    unknown_to_models = []
    for job, outcome in zip(jobs, outcomes, strict=True):
        if job.standing == "model" and outcome.unknown is not None:
            unknown_to_models.append(outcome.unknown)

    counted = []
    for job, outcome in zip(jobs, outcomes, strict=True):
        if not outcome.fitting or outcome.fitting.intersection(*unknown_to_models):
            counted.append(outcome)
        else:
            message = "not checked: it has no values but those that are given for other models"
            hint = "to check it, name it, or use --all-diagrams"
            log.warn("sketch-skipped", message, Location(job.source.path), hint)
    return counted


def _refuse_negative(options: dict[str, Any]) -> None:
    for name in ("jobs", "timeout", "tolerance"):
        if not options.get(name, 0) >= 0:  # so written that NaN is refused too
            flag = Location(f"--{name}")
            raise error("usage", "this value cannot be used", flag, "give 0 or more")


def _gathered(outcomes: list[Outcome], baseline: Baseline | None, rules: Rules, log: Log) -> Check:
    """All models' verdicts as one check. `log` holds what was noticed outside any one model."""
    whole = merged(outcome.check for outcome in outcomes)
    unknowns = [outcome.unknown for outcome in outcomes if outcome.unknown is not None]
    log.extend(named_nowhere(unknowns))
    cases: list[Case] = []
    replays: dict[Any, Result] = {}
    for outcome in outcomes:
        cases += outcome.check.cases
        replays |= outcome.replays
        log.extend(outcome.doubts)
    if baseline:
        cases = baseline.judged(cases, whole.system, replays, rules, log)
    if objections := rules.objections(log):
        cases = [replace(case, diagnostics=(*case.diagnostics, *objections)) for case in cases]
    for note in log:
        if note.severity == "error":
            cases.append(Case(note.location.file, "", note.location, diagnostics=(note,)))
    _warn_of_unknown_codes(rules, {note.code for note in whole.diagnostics}, log)
    _warn_if_idle(cases, log)
    return as_check(whole, cases, log)


def _warn_if_idle(cases: list[Case], log: Log) -> None:
    if not cases:
        message = "there is nothing to check: no model with a scenario was found"
        log.warn("nothing-to-check", message, Location())
    elif all(case.status == "unchecked" for case in cases):
        message = "there is nothing to check: no scenario has a requirement"
        hint = (
            "give --min-reliability or --baseline, "
            "or a requirement in the model or its parameter file"
        )
        log.warn("nothing-to-check", message, Location(), hint)


def _warn_of_unknown_codes(rules: Rules, raised: set[str], log: Log) -> None:
    for code in sorted(rules.allowed - raised - DECLARED.keys()):
        message = f"'{code}' is not a code that umlrel knows"
        log.warn("allow-unknown", message, Location("--allow"), suggestion(code, DECLARED))


def _baseline(options: dict[str, Any]) -> Baseline | None:
    """Takes the file out of the options, which go to every worker."""
    file = options.pop("baseline", None)
    if file is None:
        return None
    return Baseline(as_source(file), options.get("tolerance", 0.0))


def _shared(options: dict[str, Any]) -> Any:
    """The options of all jobs, with the parameter files read into memory."""
    files = [as_source(file) for file in several(options.get("parameters"))]
    in_memory = [Source(file.path, {file.path: file.data}) for file in files]
    shared: Any = {**options, "parameters": in_memory}
    # They are tried here, so that a bad one is one error, and not one for each model.
    Inputs(shared)
    Run(shared)
    return shared


def _rules(options: dict[str, Any], has_baseline: bool) -> Rules:
    return Rules(
        limits=limits_in(options),
        has_baseline=has_baseline,
        allow_assumptions=options.get("allow_assumptions", False),
        allowed=frozenset(several(options.get("allow"))),
        strict=options.get("strict", False),
    )


def _outcomes(jobs: list[Job], options: dict[str, Any]) -> Iterator[tuple[int, Outcome]]:
    """Each job's number and outcome, as they finish."""
    if address := options.get("scheduler"):
        from umlrel.pipeline.cluster import run_on_cluster  # it needs an optional extra

        yield from run_on_cluster(jobs, address)
    elif jobs:
        size = options.get("jobs", 1) or os.cpu_count() or 1
        yield from _run_here(jobs, min(size, len(jobs)))


def _run_here(jobs: list[Job], size: int) -> Iterator[tuple[int, Outcome]]:
    for number, answer in dealt(check_model, jobs, size, jobs[0].seconds):
        yield number, outcome_of(jobs[number], answer)
