"""JUnit XML: a test suite for each model, and a test case for each scenario or unreadable file."""

from __future__ import annotations

from collections import Counter

from lxml import etree

from umlrel.reports import Report
from umlrel.reports.case_names import distinct_names
from umlrel.reports.check import finding
from umlrel.reports.markup import add_element, xml_document, xml_text
from umlrel.results.analysis import Analysis
from umlrel.results.verdicts import UNMET, Case, Check, cases_of


def _add_case(suite: etree._Element, case: Case, name: str, checked: bool) -> None:
    node = add_element(
        suite,
        "testcase",
        name=name,
        classname=case.model,
        file=case.location.file,
        line=case.location.line,
    )
    if case.status in (*UNMET, "error"):
        tag = "error" if case.status == "error" else "failure"
        problem = add_element(node, tag, type=case.status, message=finding(case))
        problem.text = xml_text("\n".join(case.reasons))
    elif case.status == "unchecked" and checked:
        add_element(node, "skipped", message=f"no requirement; {finding(case)}")
    else:
        add_element(node, "system-out").text = xml_text(finding(case))


def _count(node: etree._Element) -> None:
    counts = Counter(str(inner.tag) for inner in node.iter())
    node.set("tests", str(counts["testcase"]))
    node.set("failures", str(counts["failure"]))
    node.set("errors", str(counts["error"]))
    node.set("skipped", str(counts["skipped"]))


def render(analysis: Analysis) -> str:
    root = etree.Element("testsuites", name="umlrel")
    suites: dict[str, etree._Element] = {}
    cases = cases_of(analysis)
    for case, name in zip(cases, distinct_names(cases), strict=True):
        if case.model not in suites:
            suites[case.model] = add_element(root, "testsuite", name=case.model)
        _add_case(suites[case.model], case, name, isinstance(analysis, Check))
    # A report of nothing but skipped cases would show as green.
    for note in analysis.diagnostics:
        if note.code == "nothing-to-check":
            suite = add_element(root, "testsuite", name="umlrel")
            idle = add_element(suite, "testcase", name="check", classname="umlrel")
            add_element(idle, "failure", type=note.code, message=note.message)
    for node in (root, *root):
        _count(node)
    return xml_document(root)


REPORT = Report(render)
