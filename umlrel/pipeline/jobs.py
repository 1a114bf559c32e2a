"""The check of one model, as a worker runs it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import lru_cache
from pickle import loads
from typing import Any

from umlrel.model.design import Model
from umlrel.model.diagnostics import Diagnostic, Location, UmlrelError, error
from umlrel.model.sources import Source
from umlrel.parameters.names import Names
from umlrel.pipeline.baseline import Replays, replay_key
from umlrel.pipeline.gate import Rules
from umlrel.pipeline.requirements import Judge
from umlrel.pipeline.stored import Draws
from umlrel.pipeline.workers import Pool, WorkerError
from umlrel.results.analysis import Analysis
from umlrel.results.verdicts import Case, Check
from umlrel.runs.inputs import Inputs, several
from umlrel.runs.run import Run

#: What a file says that was only come across, and is a library, a profile or no model at all.
_NO_MODEL = ("no-scenario", "not-uml", "not-xmi")
_MAY_HIDE_A_SCENARIO = ("fragment-missing", "construct-ignored", "export-doubtful")


@dataclass(frozen=True)
class Job:
    source: Source
    #: Whether the user named this file itself.
    named: bool
    #: The pickled options, `Rules` and baseline's `Draws`, the same for all jobs, so that a worker prepares them once.
    setup: bytes
    seconds: float | None


@dataclass(frozen=True)
class Outcome:
    check: Check
    #: The names from shared parameter files and options that this model lacks; None if it could not be read.
    unknown: dict[object, Diagnostic] | None = None
    #: For files in memory, the paths that were looked for in vain.
    wanted: frozenset[str] = field(default=frozenset())
    replays: Replays = field(default_factory=dict)
    #: For a file that was skipped, what was left out of it, and may be why it has no scenario.
    doubts: tuple[Diagnostic, ...] = ()


def failure(model: str, problem: UmlrelError) -> Outcome:
    errors = tuple(
        diagnostic for diagnostic in problem.diagnostics if diagnostic.severity == "error"
    )
    return Outcome(
        Check(
            diagnostics=problem.diagnostics,
            cases=(Case(model, "", errors[0].location, (), errors),),
        )
    )


def run_in(pool: Pool, job: Job) -> Outcome:
    try:
        return pool.run(check_model, job, seconds=job.seconds)
    except WorkerError as problem:
        message, hint = {
            "timeout": (
                f"the analysis took more than {job.seconds or 0:g} s",
                "raise --timeout, or split the model",
            ),
            "memory": ("the analysis ran out of memory", "use fewer --jobs, or split the model"),
            "crash": (
                f"the analysis crashed ({problem.detail})",
                "run 'umlrel analyze' on it alone to see more",
            ),
        }[problem.reason]
        return failure(
            job.source.path,
            error(f"worker-{problem.reason}", message, Location(job.source.path), hint),
        )


@lru_cache(maxsize=1)
def _prepared(setup: bytes) -> tuple[Any, Inputs, Rules, set[Draws]]:
    options, rules, draws = loads(setup)
    return options, Inputs(options), rules, draws


def check_model(job: Job) -> Outcome:
    try:
        outcome = _check(job.source, *_prepared(job.setup))
    except UmlrelError as problem:
        outcome, cause = failure(job.source.path, problem), problem.diagnostics[0]
        if not job.named and cause.code in _NO_MODEL and cause.location.file == job.source.path:
            skipped = Diagnostic(
                "warning", "model-skipped", f"skipped: {cause.message}", cause.location
            )
            doubts = tuple(
                note for note in problem.diagnostics if note.code in _MAY_HIDE_A_SCENARIO
            )
            outcome = Outcome(Check(diagnostics=(skipped, *doubts)), doubts=doubts)
    return replace(outcome, wanted=frozenset(getattr(job.source.files, "missed", ())))


def _check(
    source: Source, options: Any, inputs: Inputs, rules: Rules, draws: set[Draws]
) -> Outcome:
    model, lacking = inputs.applied(source)
    unknown: dict[object, Diagnostic] = {
        (e.location, e.section, e.names): cause for e, cause in lacking.items()
    }
    names, wanted = (
        Names(scenario.element for scenario in model.scenarios),
        several(options.get("scenarios")),
    )
    for name in (name for name in wanted if not names.matches(name, ["scenario"])):
        try:
            names.find(name, ("scenario",), "scenario", Location(model.file))
        except UmlrelError as problem:
            unknown[name] = problem.diagnostics[0]
    if wanted and not (wanted := [name for name in wanted if name not in unknown]):
        return Outcome(Check(), unknown)
    run = Run(options | {"scenarios": wanted})
    analysis = run.analyze([model])
    if wanted:
        analysis += Analysis(diagnostics=tuple(run.unused_values(model)))
    cases = tuple(Judge(model, run, rules).cases(analysis))
    notes = dict.fromkeys(
        [*analysis.diagnostics, *(note for case in cases for note in case.diagnostics)]
    )
    check = Check(**{**vars(analysis), "diagnostics": tuple(notes)}, cases=cases)
    return Outcome(check, unknown, replays=_replays(model, run, analysis, draws))


def _replays(model: Model, run: Run, analysis: Analysis, wanted: set[Draws]) -> Replays:
    """The results by each way of sampling that the baseline used and this run does not."""
    if not any(result.mean for result in (*analysis.results, *analysis.system)):
        return {}
    own = Draws(run.settings.samples, run.settings.seed, run.settings.stratified)
    replays = {}
    for draws in wanted - {own}:
        again = run.with_draws(*draws).analyze([model])
        for result in (*again.results, *again.system):
            replays[replay_key(draws, result)] = result
    return replays
