"""What an export holds where parts depend on each other over time, which its format cannot say."""

from __future__ import annotations

from umlrel.engine.evaluator import Method
from umlrel.exports.chain import Chain, derive_chain
from umlrel.exports.worst_case import WorstCase
from umlrel.model.design import BoundScenario
from umlrel.model.diagnostics import Log, UmlrelError, listing


def independent_case(scenario: BoundScenario, method: Method, log: Log) -> WorstCase:
    """The worst case with each part on its own, and a warning if that is another design."""
    case = WorstCase(scenario.independent or scenario, method, log)
    case.note_ranges(log)
    if not scenario.laws:
        return case
    names: dict[str, None] = {}
    for law in scenario.laws:
        names.update(dict.fromkeys(law.names))
    message = (
        f"the export takes the copies of {listing(names)} to be independent, without dormancy, "
        f"crews, proof tests or repair during the mission; it gives {case.success:.12g}, "
        f"where the analysis gives {WorstCase(scenario, method).success:.12g}"
    )
    hint = "--format prism-ctmc holds the parts over time"
    log.warn("dependence-ignored", message, scenario.scenario.element.location, hint)
    return case


def case_and_chain(scenario: BoundScenario, method: Method, log: Log) -> tuple[WorstCase, Chain]:
    """A group with a joint law is one step of a chain. That is exact if a run meets it once."""
    if scenario.laws:
        notes = Log()
        case = WorstCase(scenario, method, notes)
        case.note_ranges(notes)
        try:
            chain = derive_chain(case, notes)
        except UmlrelError as problem:
            if problem.diagnostics[0].code != "export-differs":
                raise
        else:
            log.extend(notes)
            return case, chain
    case = independent_case(scenario, method, log)
    return case, derive_chain(case, log)
