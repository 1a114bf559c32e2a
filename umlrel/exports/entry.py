"""The library call, which picks the scenario and the writer."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Unpack

from umlrel.model.design import BoundScenario, Model
from umlrel.model.diagnostics import (
    Diagnostic,
    Location,
    Log,
    UmlrelError,
    error,
    listing,
    suggestion,
)
from umlrel.runs import lookup
from umlrel.runs.files import refuse_to_overwrite, write_atomically
from umlrel.runs.inputs import (
    Given,
    Inputs,
    ModelOptions,
    PathLike,
    as_source,
    check_keywords,
    several,
)
from umlrel.runs.run import Run, RunOptions
from umlrel.solve.errors import UnsolvableError

#: The methods whose model each format can hold; the first is the default.
_METHODS = {
    "prism": ("cheung",),
    "dot": ("cheung", "rbd"),
    "svg": ("cheung", "rbd"),
    "open-psa": ("rbd",),
    "emf": (),
}
_ALIASES = {"opsa": "open-psa", "openpsa": "open-psa"}
_SUFFIXES = {"pm": "prism", "gv": "dot", "xml": "open-psa", "xmi": "emf"}


class ExportOptions(ModelOptions, RunOptions, total=False):
    """The keyword arguments of the calls that analyse."""


@dataclass(frozen=True)
class Export:
    format: str
    text: str
    diagnostics: tuple[Diagnostic, ...]


def export(
    model: Given | Sequence[Given],
    format: str | None = None,
    output: PathLike | None = None,
    **options: Unpack[ExportOptions],
) -> Export:
    """One scenario as prism, open-psa, dot or svg; or all results as emf.

    With `output` the text is also written there, and its suffix can stand for `format`. Raises
    `UmlrelError`, and writes nothing, if the scenario cannot be exported with its exact figure.
    As in `analyze`, emf reports the scenarios that it can, and has errors for the others in `diagnostics`.
    """
    check_keywords(options, ExportOptions)
    path = None if output is None else os.fspath(output)
    name, loaded = _format(format, path), Inputs(options).one(model)
    if path is not None:
        refuse_to_overwrite(path, input_files(loaded, options))
    if name == "emf":
        from umlrel.reports.emf import render

        analysis = Run(options).analyze([loaded])
        made = Export(name, render(analysis), analysis.diagnostics)
    else:
        log = Log(loaded.diagnostics)
        method = _method(name, several(options.get("methods")))
        scenario = _scenario(loaded, options, log)
        try:
            made = Export(name, _write(name, scenario, method, log), tuple(log))
        except UnsolvableError as problem:
            element = scenario.scenario.element
            message = f"cannot solve '{element.name}': {problem}"
            raise error(
                "unsolvable", message, element.location, "simplify or split that part"
            ) from None
    if path is not None:
        write_atomically(path, made.text.encode())
    return made


def input_files(model: Model, options: ModelOptions) -> set[str]:
    from umlrel.formats.palladio.files import SUFFIXES

    files = {model.file, *(element.location.file for element in model.elements)}
    # Some files of a Palladio model hold only wiring, so no element names them.
    folders = {os.path.dirname(file) or "." for file in files if file.lower().endswith(SUFFIXES)}
    beside = (
        file for folder in filter(os.path.isdir, folders) for file in as_source(folder).children()
    )
    files.update(file.path for file in beside if file.suffix in SUFFIXES)
    return files | {as_source(file).path for file in several(options.get("parameters"))}


def _format(given: str | None, path: str | None) -> str:
    suffix = os.path.splitext(path or "")[1][1:].lower()
    name = given.lower() if given else _SUFFIXES.get(suffix, suffix)
    if (name := _ALIASES.get(name, name)) in _METHODS:
        return name
    if given:
        raise error(
            "usage",
            f"'{given}' is not an export format",
            Location("--format"),
            suggestion(given, _METHODS),
        )
    raise error(
        "usage",
        "say which format to export",
        Location("--format"),
        f"the choices are {listing(_METHODS)}",
    )


def _method(name: str, given: list[str]) -> str:
    methods, possible = list(dict.fromkeys(given)), _METHODS[name]
    if methods[1:] or not set(methods) <= set(possible):
        hint = f"give {' or '.join(possible)}, or leave the method out"
        raise error(
            "usage",
            f"{name} cannot hold the model of {listing(methods)}",
            Location("--method"),
            hint,
        )
    return (methods or possible)[0]


def _scenario(model: Model, options: ExportOptions, log: Log) -> BoundScenario:
    chosen = list(model.scenarios)
    found = []
    if len(chosen) == 1 or options.get("scenarios"):
        found = [
            bound for bound, _ in Run(options).bound(model, log) if bound.scenario.kind != "system"
        ]
        chosen = [bound.scenario for bound in found]
    if any(diagnostic.severity == "error" for diagnostic in log):
        raise UmlrelError(*log)
    if not chosen:
        raise UmlrelError(
            *log,
            *error("usage", "there is no scenario to export", Location(model.file), "").diagnostics,
        )
    if len(found) != 1:
        alike = len({scenario.name for scenario in chosen}) < len(chosen)
        names = [
            scenario.element.id or scenario.name if alike else scenario.name for scenario in chosen
        ]
        hint = f"give --scenario with one of {listing(names, 50)}"
        raise error(
            "usage", f"an export holds one scenario, not {len(chosen)}", Location(model.file), hint
        )
    return found[0]


def _write(name: str, scenario: BoundScenario, method: str, log: Log) -> str:
    from umlrel.exports import blocks, chain, drawing, open_psa, prism, worst_case

    if name in ("dot", "svg"):
        method = "rbd" if scenario.scenario.kind == "block diagram" else method
        shares = worst_case.WorstCase(scenario, lookup.method(method), log, typical=True).shares()
        dot = (drawing.blocks_dot if method == "rbd" else drawing.chain_dot)(scenario, shares)
        return dot if name == "dot" else drawing.svg(dot)
    worst = worst_case.WorstCase(scenario, lookup.method(method), log)
    worst.note_ranges(log)
    if name == "prism":
        return prism.prism(chain.derive_chain(worst, log))
    return open_psa.open_psa(worst, blocks.derive_blocks(worst), log)
