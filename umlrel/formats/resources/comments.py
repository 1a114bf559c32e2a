"""Writes results into a caller's UML objects, as comments that the diagrams own."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from umlrel.ecore.metamodel import EObject
from umlrel.formats.resources.taking import Taken
from umlrel.formats.resources.uml_in import saved_model
from umlrel.formats.uml_xmi.result_comments import result_id, result_text
from umlrel.model.diagnostics import Location, UmlrelError, error
from umlrel.results.analysis import Analysis, Result
from umlrel.results.annotations import is_result
from umlrel.uml.metamodel import DIAGRAMS
from umlrel.uml.reader import UmlReader
from umlrel.uml.write_back import results_by_id


class _Change(NamedTuple):
    diagram: EObject
    #: Empty if an earlier result must go.
    results: Sequence[Result]


def add_results(taken: Taken, analysis: Analysis) -> None:
    """Give each diagram its results, in place of those of an earlier run. It is all or nothing."""
    changes = _changes(taken, analysis)
    for diagram, results in changes:
        if results and not _can_hold_comments(diagram):
            raise _no_comments(results[0].location)
    for diagram, results in changes:
        _replace_comments(diagram, results)


def _changes(taken: Taken, analysis: Analysis) -> list[_Change]:
    model = saved_model(taken.source)
    reader = UmlReader(model)
    by_file = {file: results_by_id(analysis, file, model) for file in model.own_files}
    changes = []
    for diagram in model.all(*DIAGRAMS):
        place = reader.identified(diagram)
        results = by_file.get(place.file, {}).get(place.element or "")
        if results is not None:
            changes.append(_Change(taken.objects[model.saved_id(diagram) or ""], results))
    return changes


def _can_hold_comments(diagram: EObject) -> bool:
    feature = diagram.eClass.findEStructuralFeature("ownedComment")
    if feature is None or not (feature.is_reference and feature.many):
        return False
    # In a metamodel that pyecoregen has written, a type is a Python class.
    eclass = feature.eType
    if not hasattr(eclass, "findEStructuralFeature"):
        eclass = eclass.eClass
    return eclass.findEStructuralFeature("body") is not None


def _no_comments(place: Location) -> UmlrelError:
    message = "the metamodel gives this diagram no ownedComment with a body, to hold its result"
    return error("unsupported", message, place, "add those features, or use results_resource")


def _replace_comments(diagram: EObject, results: Sequence[Result]) -> None:
    """The first earlier comment is kept with a new text, since a drawing may show it."""
    if not _can_hold_comments(diagram):
        return
    earlier = [comment for comment in diagram.ownedComment if is_result(comment.body or "")]
    if results:
        comment = earlier.pop(0) if earlier else _new_comment(diagram)
        comment.body = result_text(results)
    for stale in earlier:
        diagram.ownedComment.remove(stale)


def _new_comment(diagram: EObject) -> EObject:
    comment = diagram.eClass.findEStructuralFeature("ownedComment").eType()
    diagram.ownedComment.append(comment)
    annotated = comment.eClass.findEStructuralFeature("annotatedElement")
    if annotated is not None and annotated.many:
        comment.annotatedElement.append(diagram)
    elif annotated is not None:
        comment.annotatedElement = diagram
    if diagram._internal_id:  # so that saving gives the same bytes at every run
        comment._internal_id = result_id(diagram._internal_id)
    return comment
