"""The results as an EMF model, an instance of `metamodels/results.ecore`."""

from __future__ import annotations

from lxml import etree

from umlrel.model.version import RESULT_FORMAT, VERSION
from umlrel.reports import Report
from umlrel.reports.markup import add_element, xml_document
from umlrel.results.analysis import Analysis, Result

_RESULTS, _XMI = "urn:umlrel:results:1", "http://www.omg.org/XMI"


def _add_result(root: etree._Element, tag: str, result: Result) -> None:
    sampling = result.evidence and result.evidence.sampling
    plain = (
        "model",
        "scenario",
        "kind",
        "method",
        "assumptions",
        "outer",
        "share",
        "threshold",
        "belief",
        "plausibility",
    )
    node = add_element(
        root,
        tag,
        **{name: getattr(result, name) for name in plain},
        file=result.location.file,
        element=result.id,
        qualifiedName=result.qualified_name,
        credibleLevel=result.credible.level if result.credible else None,
        samplingError=sampling.error if sampling else None,
    )
    if not result.has_figure:
        return
    for name, bounds in (
        ("reliability", result.reliability),
        ("failureProbability", result.failure_probability),
        ("mttfHours", result.mttf),
        ("availability", result.availability),
        ("mean", result.mean),
        ("meanFailureProbability", result.mean_failure_probability),
        ("credible", result.credible.reliability if result.credible else None),
    ):
        if bounds:
            add_element(node, name, lower=bounds.lower, upper=bounds.upper)
    for part in result.contributions:
        add_element(
            node,
            "contributions",
            kind=part.kind,
            name=part.name,
            failureProbability=part.failure_probability,
        )
    for point in result.failure_points:
        names = {"key": point.key, "name": point.name, "part": point.part, "origin": point.origin}
        types = {"typeId": point.type_id, "typeName": point.type_name}
        add_element(
            node, "failurePoints", **names, **types, failureProbability=point.failure_probability
        )
    for focal in result.evidence.focal_elements if result.evidence else ():
        add_element(node, "focalElements", lower=focal.lower, upper=focal.upper, mass=focal.mass)


def render(analysis: Analysis) -> str:
    attributes = {
        f"{{{_XMI}}}version": "2.0",
        "formatVersion": str(RESULT_FORMAT),
        "umlrel": VERSION,
    }
    root = etree.Element(
        f"{{{_RESULTS}}}Analysis", attributes, nsmap={"xmi": _XMI, "results": _RESULTS}
    )
    for tag, results in (("results", analysis.results), ("system", analysis.system)):
        for result in results:
            _add_result(root, tag, result)
    for note in analysis.diagnostics:
        said = {
            "severity": note.severity,
            "code": note.code,
            "message": note.message,
            "hint": note.hint,
        }
        add_element(root, "diagnostics", **said, file=note.location.file, line=note.location.line)
    return xml_document(root)


REPORT = Report(render, holds=("error", "warning", "assumption"))
