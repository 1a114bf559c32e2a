"""Checks many models, each apart from the others."""

from __future__ import annotations

import os
import pickle
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import replace
from typing import Any

from umlrel import plugins
from umlrel.model.codes import DECLARED
from umlrel.model.diagnostics import Location, Log, error, suggestion
from umlrel.model.settings import no_progress
from umlrel.model.sources import Source
from umlrel.pipeline.baseline import Baseline
from umlrel.pipeline.discovery import discover
from umlrel.pipeline.gate import Rules
from umlrel.pipeline.jobs import Job, Outcome, run_in
from umlrel.pipeline.options import DEFAULT_TIMEOUT
from umlrel.pipeline.workers import Pool
from umlrel.results.analysis import Result, merged
from umlrel.results.verdicts import Case, Check
from umlrel.runs.inputs import Inputs, PathLike, as_source, named_nowhere, several
from umlrel.runs.run import Run, option

_LIMITS = ("min_reliability", "max_failure_probability", "min_belief", "max_cost", "max_weight")


def check(paths: Sequence[PathLike | Source], options: dict[str, Any]) -> Check:
    progress = options.pop("progress", no_progress)
    for name in ("jobs", "timeout", "tolerance"):
        if not options.get(name, 0) >= 0:
            raise error(
                "usage", "this value cannot be used", Location(f"--{name}"), "give 0 or more"
            )
    baseline = _baseline(options)
    shared, rules, log = _shared(options), _rules(options), Log()
    setup = pickle.dumps((shared, rules, baseline.draws if baseline else set()))
    plugins.loaders(log)  # one that cannot be imported finds none of its models, which must be said
    found = discover(paths, several(options.get("exclude")), log)
    jobs = [
        Job(source, named, setup, options.get("timeout", DEFAULT_TIMEOUT))
        for source, named in found.items()
    ]
    done: dict[int, Outcome] = {}
    for number, outcome in _outcomes(jobs, options):
        done[number] = outcome
        progress("Checking", len(done), len(jobs))
    return _gathered([done[number] for number in range(len(jobs))], baseline, rules, log)


def _gathered(outcomes: list[Outcome], baseline: Baseline | None, rules: Rules, log: Log) -> Check:
    """All models' verdicts as one check. `log` holds what was noticed outside any one model."""
    whole = merged(outcome.check for outcome in outcomes)
    log.extend(
        named_nowhere([outcome.unknown for outcome in outcomes if outcome.unknown is not None])
    )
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
    cases += [
        Case(d.location.file, "", d.location, diagnostics=(d,))
        for d in log
        if d.severity == "error"
    ]
    _warn_of_unknown_codes(rules, {note.code for note in whole.diagnostics}, log)
    if all(case.status == "unchecked" for case in cases):
        hint = "give --min-reliability or --baseline, or a requirement in the model or its parameter file"
        message = "no scenario has a requirement" if cases else "no model with a scenario was found"
        log.warn(
            "nothing-to-check",
            f"there is nothing to check: {message}",
            Location(),
            hint if cases else "",
        )
    return Check(
        **{**vars(whole), "diagnostics": tuple(Log([*whole.diagnostics, *log]))}, cases=tuple(cases)
    )


def _warn_of_unknown_codes(rules: Rules, raised: set[str], log: Log) -> None:
    for code in sorted(rules.allowed - raised - DECLARED.keys()):
        message = f"'{code}' is not a code that umlrel knows"
        log.warn("allow-unknown", message, Location("--allow"), suggestion(code, DECLARED))


def _baseline(options: dict[str, Any]) -> Baseline | None:
    """Takes the file out of the options, which go to every worker."""
    file = options.pop("baseline", None)
    return None if file is None else Baseline(as_source(file), options.get("tolerance", 0.0))


def _shared(options: dict[str, Any]) -> Any:
    """The options of all jobs. They are tried here, so that a bad one is one error, and not one for each model."""
    files = [as_source(file) for file in several(options.get("parameters"))]
    shared: Any = {
        **options,
        "parameters": [Source(file.path, {file.path: file.data}) for file in files],
    }
    Inputs(shared)
    Run(shared)
    return shared


def _rules(options: dict[str, Any]) -> Rules:
    limits = (option(f"--{name.replace('_', '-')}", name, options.get(name)) for name in _LIMITS)
    return Rules(
        limits=tuple(filter(None, limits)),
        allow_assumptions=options.get("allow_assumptions", False),
        allowed=frozenset(several(options.get("allow"))),
        strict=options.get("strict", False),
    )


def _outcomes(jobs: list[Job], options: dict[str, Any]) -> Iterator[tuple[int, Outcome]]:
    if address := options.get("scheduler"):
        from umlrel.pipeline.cluster import run_on_cluster

        yield from run_on_cluster(jobs, address)
    elif jobs:
        size = min(options.get("jobs", 1) or os.cpu_count() or 1, len(jobs))
        # The pool closes first, so that an interrupt does not wait for the models that are left.
        with ThreadPoolExecutor(size) as threads, Pool(size) as pool:
            numbers = {threads.submit(run_in, pool, job): number for number, job in enumerate(jobs)}
            yield from ((numbers[future], future.result()) for future in as_completed(numbers))
