"""Which results go back into a UML model. Their text is `result_lines`."""

from __future__ import annotations

from umlrel.model.diagnostics import Location
from umlrel.results.analysis import Analysis, Result
from umlrel.uml.calls import has_flow
from umlrel.uml.front_end import UmlModel
from umlrel.uml.metamodel import DIAGRAMS
from umlrel.uml.reader import UmlReader

#: The codes of the warnings that a diagram is skipped.
_SKIPPED = ("diagram-empty", "state-machine-endless")


def results_by_id(
    analysis: Analysis, file: str, model: UmlModel | None = None
) -> dict[str, list[Result]]:
    """The results for one file, by the id of their diagram.

    An old result must not outlive the diagram that gave it, so a diagram that has failed or was
    skipped gets an empty list: any earlier result must go. Given the model, so does an empty
    diagram that another calls, of which the analysis says nothing.
    """
    without_result = [note.location for note in analysis.diagnostics if note.code in _SKIPPED]
    without_result += [failure.location for failure in analysis.failures]
    if model is not None:
        without_result += _empty_diagrams(model)

    results: dict[str, list[Result]] = {}
    for place in without_result:
        if place.file == file and place.element:
            results[place.element] = []
    for result in analysis.results:
        if result.location.file == file:
            results.setdefault(result.id, []).append(result)
    return results


def _empty_diagrams(model: UmlModel) -> list[Location]:
    reader = UmlReader(model)
    return [reader.identified(diagram) for diagram in model.all(*DIAGRAMS) if not has_flow(diagram)]
