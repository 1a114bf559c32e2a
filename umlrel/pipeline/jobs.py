"""The check of one model, as a worker runs it."""

from __future__ import annotations

from dataclasses import field, replace
from functools import lru_cache
from pickle import loads
from typing import Any, NamedTuple

from umlrel.model.design import Model
from umlrel.model.diagnostics import Diagnostic, Location, UmlrelError, error
from umlrel.model.records import dataclass
from umlrel.model.sources import Source
from umlrel.parameters.entries import Entry
from umlrel.parameters.names import Names
from umlrel.pipeline.baseline import Replays, replay_key
from umlrel.pipeline.cycles import CheckedInputs
from umlrel.pipeline.discovery import Standing
from umlrel.pipeline.gate import Rules
from umlrel.pipeline.requirements import Judge
from umlrel.pipeline.sketches import without_sketches
from umlrel.pipeline.stored import Draws
from umlrel.pipeline.workers import Answer, Pool, WorkerError
from umlrel.results.analysis import Analysis
from umlrel.results.verdicts import Case, Check
from umlrel.runs.inputs import Inputs, several
from umlrel.runs.run import Run

#: The errors of a file that is a library, a profile or no model at all.
_NO_MODEL = ("no-scenario", "not-uml", "not-xmi")
_MAY_HIDE_A_SCENARIO = ("fragment-missing", "construct-ignored", "export-doubtful")


class Setup(NamedTuple):
    """What all jobs of one check share."""

    options: Any
    rules: Rules
    #: Every way in which the baseline's results were sampled.
    draws: set[Draws]


@dataclass(frozen=True)
class Job:
    """One model to check."""

    source: Source
    #: Whether the user named this file itself.
    named: bool
    #: The pickled `Setup`. It is the same for all jobs, so a worker prepares it once.
    setup: bytes
    seconds: float | None
    standing: Standing = "model"


@dataclass(frozen=True)
class Outcome:
    """What came of one job."""

    check: Check
    #: The names from shared parameter files and options that this model lacks.
    #: None if it could not be read.
    unknown: dict[object, Diagnostic] | None = None
    #: For files in memory, the paths that were looked for in vain.
    wanted: frozenset[str] = field(default=frozenset())
    replays: Replays = field(default_factory=dict)
    #: For a file that was skipped, what was left out of it, and may be why it has no scenario.
    doubts: tuple[Diagnostic, ...] = ()
    #: For a tentative file, the shared entries that give it values, as `unknown` would name them.
    fitting: frozenset[object] = frozenset()


def failure(model: str, problem: UmlrelError) -> Outcome:
    """The outcome of a model that could not be checked."""
    errors = tuple(note for note in problem.diagnostics if note.severity == "error")
    case = Case(model, "", errors[0].location, diagnostics=errors)
    return Outcome(Check(diagnostics=problem.diagnostics, cases=(case,)))


def run_in(pool: Pool, job: Job) -> Outcome:
    """Checks a model in one of the pool's processes."""
    (answer,) = pool.run_first(check_model, [(job,)], job.seconds)
    return outcome_of(job, answer)


def outcome_of(job: Job, answer: Answer) -> Outcome:
    """A worker that gave none makes an error of this model alone."""
    if answer.returned:
        outcome: Outcome = answer.value
        return outcome
    if isinstance(answer.value, WorkerError):
        return failure(job.source.path, _worker_error(answer.value, job))
    raise answer.value


def _worker_error(problem: WorkerError, job: Job) -> UmlrelError:
    place = Location(job.source.path)
    if problem.reason == "timeout":
        message = f"the analysis took more than {job.seconds or 0:g} s"
        return error("worker-timeout", message, place, "raise --timeout, or split the model")
    if problem.reason == "memory":
        message = "the analysis ran out of memory"
        return error("worker-memory", message, place, "use fewer --jobs, or split the model")
    message = f"the analysis crashed ({problem.detail})"
    return error("worker-crash", message, place, "run 'umlrel analyze' on it alone to see more")


@lru_cache(maxsize=1)
def _prepared(pickled: bytes) -> tuple[Setup, Inputs]:
    setup: Setup = loads(pickled)
    return setup, CheckedInputs(setup.options)


def check_model(job: Job) -> Outcome:
    """Checks a model in this process."""
    outcome = _check_if_fitting(job) if job.standing == "tentative" else _attempt(job)
    missed = getattr(job.source.files, "missed", ())  # only a cluster's parcel notes these
    return replace(outcome, wanted=frozenset(missed))


def _check_if_fitting(job: Job) -> Outcome:
    _, inputs = _prepared(job.setup)
    try:
        fitting = frozenset(map(_key, inputs.fitting(job.source)))
    except UmlrelError:  # if an entry was meant for it, that names nothing, which is an error
        fitting = frozenset()
    if not fitting:
        return Outcome(Check())
    return replace(_attempt(job), fitting=fitting)


def _attempt(job: Job) -> Outcome:
    try:
        return _check(job, *_prepared(job.setup))
    except UmlrelError as problem:
        return _skipped_or_failed(job, problem)


def _key(entry: Entry) -> object:
    """What stands for a shared entry in every process."""
    return entry.location, entry.section, entry.names


def _skipped_or_failed(job: Job, problem: UmlrelError) -> Outcome:
    """A file that was only come across need not be a model."""
    cause = problem.diagnostics[0]
    is_no_model = cause.code in _NO_MODEL and cause.location.file == job.source.path
    if job.named or job.standing == "valued" or not is_no_model:
        return failure(job.source.path, problem)
    if job.standing != "model":
        return Outcome(Check())
    skipped = Diagnostic("warning", "model-skipped", f"skipped: {cause.message}", cause.location)
    doubts = tuple(note for note in problem.diagnostics if note.code in _MAY_HIDE_A_SCENARIO)
    return Outcome(Check(diagnostics=(skipped, *doubts)), doubts=doubts)


def _check(job: Job, setup: Setup, inputs: Inputs) -> Outcome:
    model, lacking = inputs.applied(job.source)
    unknown = {_key(entry): cause for entry, cause in lacking.items()}
    wanted = several(setup.options.get("scenarios"))
    if job.standing != "model" and not job.named:
        model = _as_found_in_a_folder(model, wanted, setup.options)
    unknown |= _unknown_scenarios(model, wanted)
    chosen = [name for name in wanted if name not in unknown]
    if wanted and not chosen:
        return Outcome(Check(), unknown)

    run = Run(setup.options | {"scenarios": chosen})
    analysis = run.analyze([model])
    if chosen:
        analysis += Analysis(diagnostics=tuple(run.unused_values(model)))
    check = Judge(model, run, setup.rules).check(analysis)
    return Outcome(check, unknown, replays=_replays(model, run, analysis, setup.draws))


def _as_found_in_a_folder(model: Model, wanted: list[str], options: Any) -> Model:
    """Nothing is said of a document's diagrams that have no flow, and its sketches are left out."""
    notes = [note for note in model.diagnostics if note.code != "diagram-skipped"]
    model = replace(model, diagnostics=tuple(notes))
    if options.get("all_diagrams"):
        return model
    return without_sketches(model, wanted)


def _unknown_scenarios(model: Model, wanted: list[str]) -> dict[object, Diagnostic]:
    """The error for each name that none of this model's scenarios has."""
    names = Names(scenario.element for scenario in model.scenarios)
    unknown: dict[object, Diagnostic] = {}
    for name in wanted:
        if names.matches(name, ["scenario"]):
            continue
        try:
            names.find(name, ("scenario",), "scenario", Location(model.file))
        except UmlrelError as problem:
            unknown[name] = _with_hint_on_machines(problem.diagnostics[0], name, model)
    return unknown


def _with_hint_on_machines(cause: Diagnostic, name: str, model: Model) -> Diagnostic:
    """The name may be that of a state machine which is left out."""
    places = {element.location for element in Names(model.elements).matches(name, ["scenario"])}
    for note in model.diagnostics:
        if note.code == "state-machine-endless" and note.location in places:
            return replace(cause, hint=f"{note.message}: {note.hint}")
    return cause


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
