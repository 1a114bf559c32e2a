"""The head of the report: the answer in plain words, and what to know before relying on it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from umlrel.model.diagnostics import listing
from umlrel.reports.html.figures import counted, is_blank, odds
from umlrel.reports.html.rendering import by_severity
from umlrel.reports.uncertainty import priors_sentence
from umlrel.results.analysis import Result
from umlrel.results.dossier import Dossier
from umlrel.results.verdicts import Case, Check, Requirement, Status

WORDS: dict[Status, str] = {
    "unchecked": "No requirement",
    "passed": "Met",
    "assumed": "Met on assumptions",
    "undecided": "Undecided",
    "failed": "Not met",
    "error": "Error",
}
_MOST_ERRORS = 3


class Verdict(NamedTuple):
    status: Status
    headline: str
    detail: str


class Caveat(NamedTuple):
    kind: str
    title: str
    text: str
    #: The id of the section that has the details.
    anchor: str = ""


class Finding(NamedTuple):
    subject: str
    status: Status
    word: str
    message: str
    requirement: Requirement


def verdict(check: Check) -> Verdict:
    if not check.results:
        return Verdict("error", "Nothing could be analysed.", "")
    if check.ok and all(map(is_blank, check.results)) and not check.counts["failed"]:
        return Verdict(
            "assumed", "There is no result yet.", "Nothing in the model has a reliability value."
        )
    statuses, weakest = [finding.status for finding in findings(check)], _weakest(check)
    if not check.ok:
        failed = f"{_some(statuses, 'failed')} not met. " if "failed" in statuses else ""
        return Verdict("error", "The analysis is incomplete.", failed + weakest)
    if "failed" in statuses:
        return Verdict("failed", f"{_some(statuses, 'failed')} not met.", weakest)
    if "undecided" in statuses:
        return Verdict(
            "undecided", f"{_some(statuses, 'undecided')} not decided by what is known.", weakest
        )
    if not statuses:
        return Verdict(
            "unchecked", weakest, "No requirement is stated, so nothing is passed or failed."
        )
    if free := [f"'{case.title}'" for case in check.cases if case.status == "unchecked"]:
        weakest += f" There is no requirement for {listing(free, 4, quote='')}."
    met = {1: "The requirement is met", 2: "Both requirements are met"}.get(
        len(statuses), "Every requirement is met"
    )
    if "assumed" in statuses:
        return Verdict("assumed", f"{met}, but only on assumptions.", weakest)
    return Verdict("passed", f"{met}.", weakest)


def _some(statuses: list[Status], wanted: Status) -> str:
    count = statuses.count(wanted)
    if len(statuses) == 1:
        return "The requirement is"
    return f"{count} of {len(statuses)} requirements {'is' if count == 1 else 'are'}"


def _worst_failure(result: Result) -> tuple[float, str, str]:
    """The figure, and the words around it. The far end of a distribution says nothing, so a percentile stands in."""
    for percentile in result.evidence.percentiles if result.evidence else ():
        if percentile.level == 5:
            return percentile.failure_probability.upper, "at most", ", with 95% probability"
    bounds = result.failure_probability
    return bounds.upper, "about" if bounds.lower == bounds.upper else "at most", ""


def _weakest(check: Check) -> str:
    known = [result for result in check.results if not is_blank(result)]
    if not known:
        return ""
    result = max(known, key=lambda result: _worst_failure(result)[0])
    failure, how, level = _worst_failure(result)
    if not failure:
        assumed = any(result.assumptions for result in check.results)
        return (
            "No run fails, but only on assumptions." if assumed else "No run fails on these values."
        )
    subject = f"'{result.title}'"
    if len({(r.location, r.scenario) for r in known}) > 1:
        whole = len(known) == len(check.results) and check.ok
        subject = f"The weakest scenario{'' if whole else ' that has a result'}, {subject},"
    basis = f", by {result.method}" if len({r.method for r in known}) > 1 else ""
    if result.assumptions:
        subject = f"On assumptions, {subject[0].lower()}{subject[1:]}"
    return f"{subject} fails {odds(failure, how)}{level}{basis}."


def findings(check: Check) -> Iterator[Finding]:
    for case in check.cases:
        for requirement in case.requirements:
            yield _finding(case, requirement)


def _finding(case: Case, requirement: Requirement) -> Finding:
    several = len({result.method for result in case.results}) > 1
    subject = f"{case.title}, by {requirement.method}" if several else case.title
    status = (
        "assumed" if requirement.status == "passed" and case.diagnostics else requirement.status
    )
    return Finding(subject, status, WORDS[status], requirement.message, requirement)


def caveats(dossier: Dossier) -> Iterator[Caveat]:
    check, found = dossier.check, by_severity(dossier.check.diagnostics)
    if errors := found.get("error"):
        lost = listing(failure.title for failure in check.failures)
        messages = "; ".join(error.message for error in errors[:_MOST_ERRORS]) + "; …" * (
            len(errors) > _MOST_ERRORS
        )
        text = (
            f"There is no result for {lost}: {messages}."
            if lost
            else f"{messages[0].upper()}{messages[1:]}."
        )
        yield Caveat("error", counted(len(errors), "error"), text, "errors")
    if missing := [" → ".join(slot.names) for slot in dossier.inventory.slots if slot.missing]:
        text = f"Nothing is given for {listing(missing)}. Where a figure needs one, it may be too good."
        yield Caveat("missing", counted(len(missing), "missing value"), text, "parameters")
    for severity in ("assumption", "warning"):
        if group := found.get(severity):
            more = f" (and {len(group) - 1:,} more)" if group[1:] else ""
            text = f"{group[0].message[0].upper()}{group[0].message[1:]}{more}."
            yield Caveat(severity, counted(len(group), severity), text, f"{severity}s")
    results = (*check.results, *check.system)
    if outer := dict.fromkeys(
        r.title for r in results if r.outer or (r.evidence and r.evidence.outer)
    ):
        yield Caveat(
            "outer",
            "Outer bounds",
            f"For {listing(outer)}, the true range may be narrower than is shown.",
        )
    if sampled := {
        r.title: r.evidence.sampling for r in results if r.evidence and r.evidence.sampling
    }:
        least = max(sampled.values(), key=lambda sampling: sampling.error)
        text = (
            f"For {listing(sampled)}, beliefs and percentiles come from {least.samples:,} samples. With "
            f"{least.confidence:.0%} confidence, each belief and level is within {least.error:.2g}."
        )
        yield Caveat("sampled", "Sampling", text)
    for result in results:
        if result.priors and result.method == results[0].method:
            yield Caveat(
                "sampled", "Priors", f"For '{result.title}', {priors_sentence(result.priors)}"
            )
    if any(name == "scenarios" for name, _ in dossier.options):
        left = (
            len(dossier.inventory.scenarios)
            - len({r.location for r in check.results})
            - len(check.failures)
        )
        if left > 0:
            yield Caveat(
                "partial",
                f"{counted(left, 'scenario')} left out",
                "Only those that were named are analysed.",
            )
