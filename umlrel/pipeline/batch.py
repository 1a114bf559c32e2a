"""Checks many models, each apart from the others."""

from __future__ import annotations

import os
import pickle
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Any

from umlrel import plugins
from umlrel.inputs import Inputs, PathLike, as_source, named_nowhere, several
from umlrel.model.diagnostics import Location, Log, error
from umlrel.model.results import merged
from umlrel.model.settings import no_progress
from umlrel.model.sources import Source
from umlrel.model.verdicts import Case, Check
from umlrel.pipeline.baseline import Baseline
from umlrel.pipeline.discovery import discover
from umlrel.pipeline.jobs import Job, Outcome, run_in
from umlrel.pipeline.options import DEFAULT_TIMEOUT
from umlrel.pipeline.requirements import Rules
from umlrel.pipeline.workers import Pool
from umlrel.runs import Run, option

_LIMITS = ("min_reliability", "max_failure_probability", "min_belief", "max_cost", "max_weight")


def check(paths: Sequence[PathLike | Source], options: dict[str, Any]) -> Check:
    progress = options.pop("progress", no_progress)
    for name in ("jobs", "timeout", "tolerance"):
        if not options.get(name, 0) >= 0:
            raise error("usage", "this value cannot be used", Location(f"--{name}"), "give 0 or more")
    baseline = options.pop("baseline", None)
    earlier = Baseline(as_source(baseline), options.get("tolerance", 0.0)) if baseline is not None else None
    setup, log = _setup(options), Log()
    plugins.loaders(log)  # one that cannot be imported finds none of its models, which must be said
    found = discover(paths, several(options.get("exclude")), log)
    jobs = [Job(source, named, setup, options.get("timeout", DEFAULT_TIMEOUT)) for source, named in found.items()]
    done: dict[int, Outcome] = {}
    for number, outcome in _outcomes(jobs, options):
        done[number] = outcome
        progress("Checking", len(done), len(jobs))
    outcomes = [done[number] for number in range(len(jobs))]
    log.extend(named_nowhere([outcome.unknown for outcome in outcomes if outcome.unknown is not None]))
    whole = merged(outcome.check for outcome in outcomes)
    cases = [case for outcome in outcomes for case in outcome.check.cases]
    cases = earlier.judged(cases, whole.system, several(options.get("allow")), log) if earlier else cases
    cases += [Case(d.location.file, "", d.location, diagnostics=(d,)) for d in log if d.severity == "error"]
    if all(case.status == "unchecked" for case in cases):
        hint = "give --min-reliability or --baseline, or a requirement in the model or its parameter file"
        message = "no scenario has a requirement" if cases else "no model with a scenario was found"
        log.warn("nothing-to-check", f"there is nothing to check: {message}", Location(), hint if cases else "")
    return Check(**{**vars(whole), "diagnostics": tuple(Log([*whole.diagnostics, *log]))}, cases=tuple(cases))


def _setup(options: dict[str, Any]) -> bytes:
    """What all jobs share. It is tried here, so that a bad option is one error, and not one for each model."""
    files = [as_source(file) for file in several(options.get("parameters"))]
    shared: Any = {**options, "parameters": [Source(file.path, {file.path: file.data}) for file in files]}
    Inputs(shared)
    Run(shared)
    limits = (option(f"--{name.replace('_', '-')}", name, options.get(name)) for name in _LIMITS)
    allowed = frozenset(several(options.get("allow")))
    return pickle.dumps((shared, Rules(tuple(filter(None, limits)), options.get("allow_assumptions", False), allowed)))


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
