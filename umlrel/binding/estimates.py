"""Settles what evidence and distributions leave open, and says so."""

from __future__ import annotations

from dataclasses import replace

from umlrel.model.diagnostics import Log, error, listing
from umlrel.model.settings import Combination
from umlrel.model.values.distributions import Distribution
from umlrel.model.values.evidence import Evidence
from umlrel.model.values.expressions import ONE, Parameter, one_minus
from umlrel.model.values.laws import LAWS
from umlrel.model.values.quantities import PROBABILITY, QUANTITIES
from umlrel.model.values.vsl import VslError

_OF_FAILURE = ("failure_probability", "common_failure_probability")
_OF_SUCCESS = ("reliability", "return_reliability", "availability", "coverage")


def settle(parameter: Parameter, rule: Combination, log: Log) -> Parameter:
    if isinstance(parameter.value, Evidence):
        return replace(
            parameter,
            value=_combined(
                parameter, replace(parameter.value, rule=parameter.value.rule or rule), log
            ),
        )
    if isinstance(parameter.value, Distribution):
        return replace(parameter, value=_fitted(parameter, parameter.value, log))
    return parameter


def _combined(parameter: Parameter, evidence: Evidence, log: Log) -> Evidence:
    sources = listing(one.source for one in evidence.statements if one.weight)
    try:
        conflict = evidence.conflict
    except VslError as problem:
        raise error(
            "limit-evidence", f"the {parameter.label}: {problem}", parameter.source, problem.hint
        ) from None
    if evidence.rule != "dempster":
        return evidence
    if not evidence.focal_elements:
        message = f"the sources {sources} are in total conflict about the {parameter.label}: no value suits them all"
        raise error(
            "evidence-conflict",
            message,
            parameter.source,
            "recheck them, or combine them as a mixture",
        )
    if conflict:
        message = f"Dempster's rule discards a conflict of {float(conflict):.3g} between {sources} on the {parameter.label}"
        log.warn(
            "evidence-conflict",
            message,
            parameter.source,
            "a mixture keeps the disagreement in the result",
        )
    if len({one.weight for one in evidence.statements if one.weight}) > 1:
        log.warn(
            "weights-ignored",
            f"Dempster's rule does not use the weights of {sources}",
            parameter.source,
        )
    return evidence


def _fitted(parameter: Parameter, given: Distribution, log: Log) -> Distribution:
    if given.kind == "observed":
        if parameter.quantity not in (*_OF_FAILURE, *_OF_SUCCESS):
            message = f"'{given}' says nothing about the {parameter.label}"
            raise error(
                "value-unreadable",
                message,
                parameter.source,
                "use it for a reliability, or write a beta(...)",
            )
        failures, runs = given.arguments
        shape = (failures + 1, runs - failures + 1)
        if parameter.quantity in _OF_FAILURE:
            posterior = Distribution("beta", shape, frequency=failures / runs)
        else:
            posterior = Distribution("beta", shape[::-1], frequency=one_minus(failures / runs))
        message = f"'{given}' for '{parameter.name}' is read with a uniform prior, as {posterior}"
        log.assume(
            "uniform-prior",
            message,
            parameter.source,
            "write the beta(...) itself to choose the prior",
        )
        return posterior
    if (
        given.kind == "lognormal"
        and QUANTITIES[parameter.quantity] is PROBABILITY
        and given.span.upper > ONE
    ):
        message = f"the lognormal {parameter.label} can exceed 1; such draws count as 1"
        log.warn("lognormal-cut", message, parameter.source)
        return replace(given, ceiling=ONE)
    if given.kind in LAWS:
        return _cut_to_range(parameter, given, log)
    return given


def _cut_to_range(parameter: Parameter, given: Distribution, log: Log) -> Distribution:
    """Cuts an endless tail. A mean outside the range is a mistake, which the range check reports."""
    allowed, reach = QUANTITIES[parameter.quantity], given.span
    if not allowed.lower <= given.middle <= allowed.upper:
        return given
    if reach.lower < allowed.lower:
        given = replace(given, floor=allowed.lower)
    if reach.upper > allowed.upper:
        given = replace(given, ceiling=allowed.upper)
    if given.span != reach:
        message = (
            f"the {parameter.label} must be {allowed.wanted}, but {given} reaches further; "
            "such draws count as the nearest value that it can have"
        )
        log.warn("distribution-cut", message, parameter.source)
    return given
