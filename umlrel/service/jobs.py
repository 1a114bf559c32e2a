"""What each route does in a worker. A job renders its answer there too, so that the limits cover all of the work."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from umlrel import api
from umlrel.model.diagnostics import Location, error
from umlrel.model.results import Analysis
from umlrel.reports.inventory import inventory_json
from umlrel.service.answers import Answer, analysis_answer, download, text_answer
from umlrel.service.forms import Form
from umlrel.service.limits import Limits
from umlrel.service.uploads import Upload, unpack

#: A function at the top level of a module, since it is pickled. It may raise `UmlrelError`.
Job = Callable[[Upload], Answer]


def perform(job: Job, form: Form, limits: Limits) -> Answer:
    return job(unpack(form, limits))


def analyze(upload: Upload) -> Answer:
    analysis = api.analyze(upload.model, **upload.options)
    return analysis_answer(analysis + Analysis(diagnostics=upload.unused()))


def annotate(upload: Upload) -> Answer:
    path, data, analysis = api.annotation(upload.model, **upload.options)
    analysis += Analysis(diagnostics=upload.unused())
    if not analysis.ok:
        return analysis_answer(analysis)
    if not analysis.results:
        nothing = error("no-scenario", "there is no result to write", Location(path), "see the other diagnostics")
        return analysis_answer(analysis + Analysis(diagnostics=nothing.diagnostics))
    return download(path, data, analysis.diagnostics)


def inspect(upload: Upload) -> Answer:
    inventory = api.inspect(upload.model, **upload.options)
    inventory = replace(inventory, diagnostics=(*inventory.diagnostics, *upload.unused()))
    return text_answer(inventory_json(inventory), inventory.diagnostics)
