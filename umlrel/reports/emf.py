"""The results as an EMF model, an instance of `metamodels/results.ecore`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lxml import etree

from umlrel.model.version import RESULT_FORMAT, VERSION
from umlrel.reports import Report
from umlrel.reports.layout import sampling_of
from umlrel.reports.markup import add_element, xml_document
from umlrel.results.analysis import Analysis, Result
from umlrel.results.annotations import OVER_TIME

if TYPE_CHECKING:
    from umlrel.results.lifetime import LifetimeResult

_RESULTS = "urn:umlrel:results:1"
_XMI = "http://www.omg.org/XMI"


def render(analysis: Analysis) -> str:
    attributes = {
        f"{{{_XMI}}}version": "2.0",
        "formatVersion": str(RESULT_FORMAT),
        "umlrel": VERSION,
    }
    prefixes = {"xmi": _XMI, "results": _RESULTS}
    root = etree.Element(f"{{{_RESULTS}}}Analysis", attributes, nsmap=prefixes)
    for result in analysis.results:
        if result.method != OVER_TIME:
            _add_result(root, "results", result)
    for result in analysis.system:
        _add_result(root, "system", result)
    for note in analysis.diagnostics:
        place = note.location
        add_element(
            root,
            "diagnostics",
            severity=note.severity,
            code=note.code,
            message=note.message,
            hint=note.hint,
            file=place.file,
            line=place.line,
            element=place.in_file if place.path else None,
        )
    for over_time in analysis.over_time:
        _add_over_time(root, over_time)
    return xml_document(root)


def _add_over_time(root: etree._Element, result: LifetimeResult) -> None:
    sil = result.sil
    node = add_element(
        root,
        "overTime",
        model=result.model,
        file=result.location.file,
        element=result.id,
        scenario=result.scenario,
        assumptions=result.assumptions,
        missionTimeHours=result.mission_time_hours,
        credibleLevel=result.credible_level,
        silBand=sil.assured if sil else None,
        silNote=sil.note if sil else None,
    )
    for name, figure in result.figures.items():
        if figure is None:
            continue
        child = add_element(
            node, "figures", name=name, lower=figure.lower, upper=figure.upper, outer=figure.outer
        )
        for tag, bounds in (("mean", figure.mean), ("credible", figure.credible)):
            if bounds:
                add_element(child, tag, lower=bounds.lower, upper=bounds.upper)


def _add_result(root: etree._Element, tag: str, result: Result) -> None:
    sampling = sampling_of(result)
    node = add_element(
        root,
        tag,
        model=result.model,
        scenario=result.scenario,
        kind=result.kind,
        method=result.method,
        assumptions=result.assumptions,
        outer=result.outer,
        share=result.share,
        threshold=result.threshold,
        belief=result.belief,
        plausibility=result.plausibility,
        file=result.location.file,
        element=result.id,
        qualifiedName=result.qualified_name,
        credibleLevel=result.credible.level if result.credible else None,
        samplingError=sampling.error if sampling else None,
    )
    if not result.has_figure:
        return
    _add_figures(node, result)
    _add_causes(node, result)
    if result.evidence:
        for focal in result.evidence.focal_elements:
            add_element(
                node, "focalElements", lower=focal.lower, upper=focal.upper, mass=focal.mass
            )


def _add_figures(node: etree._Element, result: Result) -> None:
    figures = {
        "reliability": result.reliability,
        "failureProbability": result.failure_probability,
        "mttfHours": result.mttf,
        "availability": result.availability,
        "mean": result.mean,
        "meanFailureProbability": result.mean_failure_probability,
        "credible": result.credible.reliability if result.credible else None,
    }
    for name, bounds in figures.items():
        if bounds:
            add_element(node, name, lower=bounds.lower, upper=bounds.upper)


def _add_causes(node: etree._Element, result: Result) -> None:
    for part in result.contributions:
        add_element(
            node,
            "contributions",
            kind=part.kind,
            name=part.name,
            failureProbability=part.failure_probability,
        )
    for point in result.failure_points:
        add_element(
            node,
            "failurePoints",
            key=point.key,
            name=point.name,
            part=point.part,
            origin=point.origin,
            typeId=point.type_id,
            typeName=point.type_name,
            failureProbability=point.failure_probability,
        )


REPORT = Report(render, holds=("error", "warning", "assumption"))
