"""What the name of a tag says about its value."""

from __future__ import annotations

import re

from umlrel.model.patterns import lazy_pattern
from umlrel.model.values.quantities import (
    AGEING,
    LIMITS_OVER_TIME,
    OF_MACHINES,
    REDUNDANCY,
    SIZES,
    TIMING,
    UPKEEP,
)

_NAMED_AFTER_QUANTITY = (
    *REDUNDANCY,
    *LIMITS_OVER_TIME,
    *AGEING,
    *UPKEEP,
    *OF_MACHINES,
    "attempts",
    *SIZES,
    "error_propagation",
    "availability",
    "failure_rate",
    "repair_rate",
    "cost",
    "weight",
)
#: The quantity that each tag gives.
QUANTITY_OF = {
    "reliability": "reliability",
    "unreliability": "failure_probability",
    "occurrenceProb": "failure_probability",
    "failure/occurrenceProb": "failure_probability",
    "failure_probability": "failure_probability",
    "kind": "failure_probability",
    "return_reliability": "return_reliability",
    "prob": "probability",
    "probability": "probability",
    "execProb": "probability",
    "share": "share",
    "request/serviceProb": "share",
    "hostDemand": "host_demand",
    "msgSize": "message_size",
    "errorProp": "error_propagation",
    "errorProp/probability": "error_propagation",
    "rep": "count",
    "count": "count",
    "min_reliability": "min_reliability",
    "resMult": "replicas",
    "FTlevel": "required",
    "failureCoverage": "coverage",
    "dormancyFactor": "dormancy",
    "errorDetecCoverage": "detection",
    "commonModeFailure/occurrenceProb": "common_failure_probability",
    "ssAvail": "availability",
    "MTTF": "mttf",
    "failure/MTTF": "mttf",
    "MTBF": "mttf",
    "failure/MTBF": "mttf",
    "occurrenceRate": "failure_rate",
    "failure/occurrenceRate": "failure_rate",
    "MTTR": "mttr",
    "repair/MTTR": "mttr",
    "repair/rate": "repair_rate",
    "recovery/rate": "rate",
    "fault/occurrenceRate": "rate",
    "missionTime": "mission_time",
    **{name: name for name in _NAMED_AFTER_QUANTITY},
}
#: The tags that hold the law of a time, each with the tags that give the mean of that time.
LAW_TAGS = {
    "occurrenceDist": ("MTTF", "MTBF", "occurrenceRate"),
    "failure/occurrenceDist": ("MTTF", "MTBF", "occurrenceRate"),
    "repair/distribution": ("MTTR", "rate"),
}
#: Words that a tool's tags use for much else. They are no sign that a file has values.
PLAIN_WORDS = ("attempts", *OF_MACHINES)
#: The tags that are read on a transition alone.
OF_TRANSITIONS = ("recovery/rate", "fault/occurrenceRate", *TIMING)
#: The quantities that few analyses need. What is amiss with one is reported only if it is needed.
SELDOM_NEEDED = ("message_size", "error_propagation")
#: The fields of an `errorProp` that name the components at its ends.
ENDS = ("errorProp/from", "errorProp/to")
#: The tags whose plain numbers may be percentages or fractions.
PERCENTAGES = ("ssAvail", "failureCoverage", "errorDetecCoverage")
#: The tags that refer to an element, and hold no value.
REFERENCES = ("host", "substituteFor", "substitutedBy", "request")

_PROBABILITY = lazy_pattern(
    r"(reliability|prob|probability|share|coverage|avail|availability|pfd_avg|cause|detected)$"
    r"|^(dormancy|error_?prop)",
    re.IGNORECASE,
)
_MEAN_TIME = lazy_pattern(r"mt[tb][fr]$", re.IGNORECASE)
_RATE_OR_COUNT = lazy_pattern(
    r"^[^$]*(rate|rep|count|resMult|shape|sigma|crews|attempts)$", re.IGNORECASE
)


def holds_probability(name: str) -> bool:
    """A name that starts with `$` is a variable's, and says nothing."""
    return not name.startswith("$") and _PROBABILITY.search(name) is not None


def holds_mean_time(name: str) -> bool:
    return _MEAN_TIME.search(name) is not None


def may_hold_time(name: str) -> bool:
    return not (holds_probability(name) or _RATE_OR_COUNT.search(name))
