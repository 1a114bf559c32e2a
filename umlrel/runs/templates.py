"""What `init` writes: a model's blanks, and every value of the parameter files that it is given."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import NamedTuple

from umlrel import plugins
from umlrel.model.diagnostics import Diagnostic, Location, Log, UmlrelError
from umlrel.model.drawn import Broken
from umlrel.model.sources import Source
from umlrel.parameters.formats import set_aside_in
from umlrel.parameters.inventory import take_inventory
from umlrel.parameters.set_aside import SetAside, unlisted_variables, unmatched_slots
from umlrel.results.inventory import Inventory
from umlrel.runs.inputs import Given, Inputs, ModelOptions, as_source, one_model, several


class Template(NamedTuple):
    inventory: Inventory
    set_aside: SetAside
    #: The errors, and all that concerns the parameter files: what was not read is not carried over.
    diagnostics: tuple[Diagnostic, ...]


def draft_template(given: Given | Sequence[Given], options: ModelOptions) -> Template:
    """Unlike an analysis, this goes on when a file names something that the model lacks."""
    source, log = one_model(given), Log()
    files = [as_source(file) for file in several(options.get("parameters"))]
    if isinstance(source, Source) and options.get("sidecar", True):
        files = [*_sidecars(source, files, log), *files]
    model, unknown = Inputs(options | {"parameters": files, "sidecar": False}).applied(source)
    paths = {file.path for file in files}
    if slips := [cause for cause in unknown.values() if cause.location.file not in paths]:
        raise UmlrelError(*slips)  # from the command line
    broken = [s.behaviour for s in model.scenarios if isinstance(s.behaviour, Broken)]
    if unknown and broken:  # the names may be those of a diagram that has to be mended first
        raise UmlrelError(*broken[0].diagnostics, *unknown.values())
    inventory = take_inventory(model)
    for note in inventory.diagnostics:
        if note.severity == "error" or note.location.file in paths:
            log.extend([note])
    slots = [*unmatched_slots(model, unknown, log), *unlisted_variables(model, inventory, log)]
    comments = []
    for file in files:
        comments += set_aside_in(file)
    return Template(inventory, SetAside(slots, comments), tuple(log))


def _sidecars(model: Source, named: list[Source], log: Log) -> list[Source]:
    known = {os.path.abspath(file.path) for file in named}
    found = [file for file in plugins.sidecars(model) if os.path.abspath(file.path) not in known]
    for file in found:
        message = (
            f"parameters for {os.path.basename(model.path.rstrip('/'))} are read from this file"
        )
        log.warn("parameters-beside", message, Location(file.path))
    return found
