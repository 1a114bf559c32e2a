"""The library: load a model, analyse it, and write the results back."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple, TypedDict, Unpack

from umlrel import plugins
from umlrel.engine.evaluator import Evaluator
from umlrel.exports.entry import export as export
from umlrel.model.design import Model
from umlrel.model.diagnostics import Location, Log, UmlrelError, error
from umlrel.model.sources import Source
from umlrel.model.values.quantities import rivals
from umlrel.pipeline.options import BatchOptions
from umlrel.results.analysis import Analysis, Sensitivity, StyleRanking, Sweep
from umlrel.runs.files import refuse_to_overwrite, write_atomically
from umlrel.runs.inputs import (
    Given,
    Inputs,
    ModelOptions,
    PathLike,
    Quantity,
    as_source,
    check_keywords,
    one_model,
    several,
)
from umlrel.runs.run import Run, RunOptions
from umlrel.studies.optimize import OptimizeOptions
from umlrel.studies.report import report as report

if TYPE_CHECKING:
    from umlrel.results.inventory import Inventory
    from umlrel.results.revisions import Comparison, Optimum
    from umlrel.results.verdicts import Check


class Options(ModelOptions, RunOptions, total=False):
    """The keyword arguments of the calls that analyse."""


class CheckOptions(Options, BatchOptions, total=False):
    """The keyword arguments of `check`."""


class OptimumOptions(Options, OptimizeOptions, total=False):
    """The keyword arguments of `optimize`."""


class StyleOptions(TypedDict, total=False):
    """The figures of `umlrel styles`."""

    reliability: float | str | None
    infrastructure: float | str | None
    return_reliability: float | str | None
    server_share: float | str | None
    common_share: float | str | None
    use_cases: int | str | None
    use_case_classes: int | str | None


def load(model: Given | Sequence[Given], **options: Unpack[ModelOptions]) -> Model:
    """Read a model, with any parameter files and variables laid over its own values.

    Raises `UmlrelError` if a file cannot be read or names something that the model lacks.
    """
    check_keywords(options, ModelOptions)
    return Inputs(options).one(model)


def analyze(model: Given | Sequence[Given], **options: Unpack[Options]) -> Analysis:
    """The reliability of every scenario of a model, or of several.

    A scenario that cannot be analysed becomes an error in `diagnostics`, and the others are still
    reported: check `ok`. So does one unreadable model among several; a single one raises `UmlrelError`.
    """
    check_keywords(options, Options)
    inputs, run = Inputs(options), Run(options)
    if isinstance(model, str | os.PathLike | Source | Model):
        return run.analyze([inputs.one(model)])
    models, problems = inputs.many(model)
    return Analysis(diagnostics=problems) + run.analyze(models)


def annotate(
    model: PathLike | Sequence[PathLike],
    output: PathLike | None = None,
    *,
    in_place: bool = False,
    **options: Unpack[Options],
) -> Analysis:
    """Analyse a model and write the results into it: to `output`, or with `in_place` to the file itself.

    Nothing is written if there is no result.
    """
    check_keywords(options, Options)
    source = _file(model)
    if (output is None) != in_place:
        raise error(
            "usage",
            "say where the annotated model goes",
            Location(),
            "give either output or in_place",
        )
    target = _target(source, os.fspath(output) if output else None)
    refuse_to_overwrite(
        target, (as_source(file).path for file in several(options.get("parameters")))
    )
    _, data, analysis = annotation(source, **options)
    if analysis.results:
        same_file = os.path.exists(target) and os.path.samefile(target, source.path)
        if same_file and Source(source.path).data != source.data:
            raise error(
                "write-unsafe",
                "the model changed during the analysis",
                Location(target),
                "run it again",
            )
        if not same_file or data != source.data:
            write_atomically(target, data)
    return analysis


class Annotation(NamedTuple):
    #: The file that `annotate` would write in place, and its content; empty if there is no result.
    path: str
    data: bytes
    analysis: Analysis


def annotation(
    model: PathLike | Source | Sequence[PathLike | Source], **options: Unpack[Options]
) -> Annotation:
    """What `annotate` would write, without writing it."""
    check_keywords(options, Options)
    source, log = _file(model), Log()
    analysis, path = Run(options).analyze([Inputs(options).one(source)]), _target(source, None)
    write = getattr(plugins.loader_for(source, Log()), "annotate", None)
    if write is None:
        raise error(
            "unsupported",
            "its loader cannot write results",
            Location(source.path),
            "use analyze -o FILE",
        )
    data = write(source, analysis) if analysis.results else b""
    for result in analysis.results:
        if path == source.path and result.location.file != path:
            message = f"'{result.scenario}' is in another file, so its result is not written"
            log.warn("result-elsewhere", message, result.location, "annotate that file too")
    return Annotation(path, data, analysis + Analysis(diagnostics=tuple(log)))


def _file(model: PathLike | Source | Sequence[PathLike | Source]) -> Source:
    source = one_model(model)
    if not isinstance(source, Source):
        raise TypeError("only a file can be annotated, not a loaded model")
    return source


def _target(source: Source, output: str | None) -> str:
    target = getattr(plugins.loader_for(source, Log()), "target", None)
    return str(target(source, output)) if target else output or source.path


def check(
    paths: PathLike | Source | Sequence[PathLike | Source], **options: Unpack[CheckOptions]
) -> Check:
    """Hold the models in files, folders and patterns against their requirements, and see `passed`.

    Each model runs in another process; one that is broken, slow or crashes is a case with the status `error`.
    """
    from umlrel.pipeline import batch

    check_keywords(options, CheckOptions)
    return batch.check(several(paths), dict(options))


def sensitivity(model: Given | Sequence[Given], **options: Unpack[Options]) -> Sensitivity:
    """The importance of every parameter in every scenario, and what pinning each uncertain one would gain."""
    check_keywords(options, Options)
    return Run(options).sensitivity(Inputs(options).one(model))


def sweep(
    model: Given | Sequence[Given],
    vary: Mapping[str, str | Sequence[Quantity]],
    **options: Unpack[Options],
) -> Sweep:
    """The results over a grid. `vary` gives one or two names their values, as a list or as "from:to:count"."""
    from umlrel.studies import sweep as sweeps

    check_keywords(options, Options)
    return sweeps.sweep(Inputs(options).one(model), vary, Run(options))


def optimize(model: Given | Sequence[Given], **options: Unpack[OptimumOptions]) -> Optimum:
    """The replicas and alternatives that are most reliable within a budget, or cheapest for a target."""
    from umlrel.studies.optimize.optimum import find_optimum

    check_keywords(options, OptimumOptions)
    return find_optimum(Inputs(options).one(model), Run(options), dict(options))


def compare(designs: Sequence[Given], **options: Unpack[Options]) -> Comparison:
    """Designs against the first. Each model is a design, or else each parameter file that follows it is."""
    from umlrel.studies.compare import comparison

    check_keywords(options, Options)
    return comparison.compare(several(designs), dict(options))


def evaluator(model: Given | Sequence[Given], **options: Unpack[Options]) -> Evaluator:
    """One scenario, by one method, as a function of a batch of vectors.

    Its `parameters` are the reliabilities and failure probabilities that are given as numbers, and
    everything that is uncertain.
    """
    check_keywords(options, Options)
    loaded, log = Inputs(options).one(model), Log()
    found = [pair for pair in Run(options).bound(loaded, log) if pair[0].scenario.kind != "system"]
    if errors := [
        diagnostic for diagnostic in (*loaded.diagnostics, *log) if diagnostic.severity == "error"
    ]:
        raise UmlrelError(*errors)
    if len(found) != 1 or len(found[0][1]) != 1:
        raise error(
            "usage",
            "an evaluator is for one scenario and one method",
            Location(loaded.file),
            "name one of each",
        )
    ((scenario, methods),) = found
    free = [
        p
        for p in scenario.parameters
        if p.uncertain or (p.quantity in rivals("reliability") and isinstance(p.value, Decimal))
    ]
    return Evaluator(scenario, next(iter(methods.values())), free)


def inspect(model: Given | Sequence[Given], **options: Unpack[ModelOptions]) -> Inventory:
    """A model's scenarios, and the values that it has and lacks."""
    from umlrel.parameters.inventory import take_inventory

    check_keywords(options, ModelOptions)
    return take_inventory(Inputs(options).one(model))


def parameter_template(inventory: Inventory) -> str:
    """A YAML parameter file that lists everything in an inventory."""
    from umlrel.parameters.yaml.template import yaml_template

    return yaml_template(inventory)


def parameter_file(inventory: Inventory, suffix: str) -> bytes:
    """The same as the content of a file: a sheet if `suffix` is .csv, .tsv or .xlsx, and otherwise YAML."""
    from umlrel.parameters.formats import write_template

    return write_template(inventory, suffix)


def rank_styles(
    components: int | Iterable[int] | None = None,
    methods: str | Sequence[str] = (),
    **options: Unpack[StyleOptions],
) -> StyleRanking:
    """The eight architectural styles at each size, by each method."""
    from umlrel.studies.styles import rank

    check_keywords(options, StyleOptions)
    return rank(components, methods, options)
