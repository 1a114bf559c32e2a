"""What the front page asks of a worker.

Nothing is stored, so each request brings the files and every edit.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace

from umlrel import api
from umlrel.model.diagnostics import Diagnostic, UmlrelError
from umlrel.model.values.quantities import SCENARIO_LIMITS
from umlrel.reports.html.rendering import environment
from umlrel.reports.html.report import report_body
from umlrel.reports.html.verdict import verdict
from umlrel.reports.json import document
from umlrel.reports.layout import counted
from umlrel.results.dossier import Dossier
from umlrel.runs.inputs import ModelOptions
from umlrel.service import jobs
from umlrel.service.answers import Answer, download, text_answer
from umlrel.service.edits import offers
from umlrel.service.uploads import Upload

TEMPLATES = environment("umlrel.service")
#: The page's fields, by the option at which a diagnostic about each is located.
_OPTION_FIELDS = {
    "--min-reliability": "min_reliability",
    "--threshold": "threshold",
    "--default-reliability": "default_reliability",
}


def view(upload: Upload) -> Answer:
    """JSON with the parts of the page as HTML, or with a message for each field that is bad."""
    try:
        dossier = jobs.dossier_of(upload)
    except UmlrelError as problem:
        return _bad_input(upload, problem.diagnostics)
    diagnostics = dossier.check.diagnostics
    if any(_field_of(diagnostic, upload) for diagnostic in diagnostics):
        return _bad_input(upload, diagnostics)
    content = {
        "report": report_body(dossier),
        "values": TEMPLATES.get_template("values.html").render(offers=offers(dossier.inventory)),
        "summary": _summary(dossier),
        "annotatable": dossier.check.ok and bool(dossier.check.results),
    }
    return text_answer(document(content, diagnostics), diagnostics)


def _summary(dossier: Dossier) -> str:
    """The verdict in a line, for when the report itself is out of sight."""
    found = verdict(dossier.check)
    missing = sum(slot.missing for slot in dossier.inventory.slots)
    sentences = [found.headline]
    if found.detail and found.status != "unchecked":
        sentences.append(found.detail)
    if missing:
        sentences.append(f"{counted(missing, 'missing value')}.")
    return " ".join(filter(None, sentences))


def _field_of(diagnostic: Diagnostic, upload: Upload) -> str | None:
    """The key of the page's field that an error is about, if any."""
    if diagnostic.severity != "error":
        return None
    location = diagnostic.location
    return _OPTION_FIELDS.get(location.file) or upload.edits.key_at(location)


def _bad_input(upload: Upload, diagnostics: Sequence[Diagnostic]) -> Answer:
    messages = {}
    elsewhere = []
    for diagnostic in diagnostics:
        if key := _field_of(diagnostic, upload):
            messages[key] = "; ".join(filter(None, [diagnostic.message, diagnostic.hint]))
        else:
            elsewhere.append(diagnostic)
    return text_answer(document({"fields": messages}, elsewhere), diagnostics)


def annotated(upload: Upload) -> Answer:
    options = {name: value for name, value in upload.options.items() if name not in SCENARIO_LIMITS}
    return jobs.annotate(replace(upload, options=options))


def parameters(upload: Upload) -> Answer:
    """One file in place of all the parameter files and the edits."""
    options = {
        name: value
        for name, value in upload.options.items()
        if name in ModelOptions.__annotations__
    }
    inventory = api.inspect(upload.model, **options)
    data = api.parameter_file(inventory, ".yaml")
    return download(f"{_stem(upload)}-parameters.yaml", data, inventory.diagnostics)


def report(upload: Upload) -> Answer:
    page = jobs.report(upload)
    return download(f"{_stem(upload)}-report.html", page.body)


def _stem(upload: Upload) -> str:
    return os.path.splitext(os.path.basename(upload.model.path))[0].strip(".") or "model"


#: `plain` is the report itself, for a browser without scripts.
JOBS: dict[str, jobs.Job] = {
    "view": view,
    "annotated": annotated,
    "parameters": parameters,
    "report": report,
    "plain": jobs.report,
}
