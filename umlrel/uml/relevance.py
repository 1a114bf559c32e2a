"""Whether a property that no rule reads could bear on the figure.

DAM is about dependability, so its properties could, but for those that only describe. MARTE is
about performance, so its properties cannot, but for those that call other work. Any other
profile is judged by the words in a property's name.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Literal

from umlrel.model.patterns import lazy_pattern
from umlrel.uml.tool_tags import is_dam_stereotype

Profile = Literal["DAM", "MARTE", "other"]
#: A `threat` is a figure for a fault, an error or a hazard. A figure for the failure supersedes it.
#: What is `foreign` has nothing to do with dependability or performance, and is not reported.
Relevance = Literal["bears", "threat", "harmless", "foreign"]

_MARTE_STEREOTYPE = lazy_pattern(r"(Ga|Pa|Sa)[A-Z][A-Za-z]+|Resource|ResourceUsage")
_MARTE_NAMESPACE = lazy_pattern(r"[/.](GQAM|PAM|SAM|GRM)\b")


def _names(text: str) -> frozenset[str]:
    return frozenset(text.lower().split())


#: DAM's properties that only describe.
_DESCRIPTIVE = _names(
    """
    stateful origin complexity coupling percPermFault qos service skill
    availLevel reliabLevel reliabilityLevel safetyLevel confLevel integLevel
    kindRepS kindRealS kindActS prio preemption failCause agents threats
    description domain consistency consequence risk cost condition detectability
    latency persistency phaseCreation sysBoundaries phenomCause dimension objective intent
    capability severity level guideword accident accidentLikelihood from to
    """
)
#: What DAM's stereotypes inherit from MARTE's.
_PERFORMANCE = _names(
    """
    isProtected isActive execTime allocatedMemory usedMemory powerPeak energy subUsage usedResources
    msgSize duration start finish on cause hostDemandOps interOccT throughput respT utilization
    utilizationOnHost root timing steps parentStep isAtomic blockT priority concurRes servCount
    selfDelay scenario pop
    """
)
#: MARTE's ways for a step to run other steps, which may fail.
_CALLS = _names("servDemand behavDemand childScenario")
#: DAM's links along the chain from a fault to an error, a failure and a hazard.
_LINKS = _names("cause causeF causeE effect effectE effectF effectH")

_THREAT_WORDS = _names("fault error hazard")
_DEPENDABILITY_WORDS = _names(
    """
    reliability unreliability availability unavailability avail failure failures fail fault faults
    mttf mtbf mttr repair replicas redundancy pfd pfh
    """
)
#: These are about dependability only beside one of the `_FIGURE_WORDS`.
_EVENT_WORDS = _names("error hazard recovery occurrence")
_FIGURE_WORDS = _names("prob probability rate prop propagation")
_OFTEN_MISSPELT = ("reliability", "unreliability", "availability")
#: A word of a name in camel case.
_WORD = lazy_pattern(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_FIGURE = lazy_pattern(
    r"[\s(\[]*(-?\.?\d|\$|(value|expr)\s*=)"  # a number, a variable or a value
    r"|\(.*=.*[\d$]"  # a tuple that holds one
    r"|[A-Za-z]+\(\s*[\d.$]"  # a function of one
)


@lru_cache(maxsize=1024)
def profile_of(namespace: str, stereotype: str) -> Profile:
    if namespace.startswith("urn:umlrel:"):  # a tool's tagged values need belong to no profile
        return "other"
    if is_dam_stereotype(stereotype):
        return "DAM"
    if _MARTE_STEREOTYPE.fullmatch(stereotype) or _MARTE_NAMESPACE.search(namespace):
        return "MARTE"
    return "other"


def relevance(profile: Profile, path: str, text: str) -> Relevance:
    """`path` is that of an `Entry`, and `text` its value."""
    names = path.lower().split("/")
    in_a_dam_type = len(names) > 1 and names[0] in ("failure", "repair", "commonmodefailure")
    if profile == "DAM" or in_a_dam_type:
        return _in_dam(path, names)
    if profile == "MARTE" and names[0] in _CALLS:
        return "bears"
    if sounds_like_dependability(path) and _FIGURE.match(text):
        return _in_dam(path, names)
    if profile == "MARTE":
        return "harmless"
    return "foreign"


def _in_dam(path: str, names: list[str]) -> Relevance:
    # Alone, these are the target of a reallocation, and a cost that a budget should count.
    if path.lower() in ("to", "cost"):
        return "bears"
    if names[0] in _PERFORMANCE or _DESCRIPTIVE.intersection(names) or names[-1] in _LINKS:
        return "harmless"
    words = _words(path)
    if words.isdisjoint(_THREAT_WORDS) and _LINKS.isdisjoint(names):
        return "bears"
    if words.intersection(("prop", "propagation")):
        return "bears"
    if names[-1] == "duration":
        return "harmless"
    return "threat"


@lru_cache(maxsize=4096)
def sounds_like_dependability(path: str) -> bool:
    words = _words(path)
    if words & _DEPENDABILITY_WORDS:
        return True
    if words & _EVENT_WORDS and words & _FIGURE_WORDS:
        return True
    return any(_is_misspelt(word) for word in words)


def _is_misspelt(word: str) -> bool:
    if len(word) < 9 or not word.startswith(("re", "un", "av")):
        return False
    from difflib import get_close_matches  # here, for start-up time

    return bool(get_close_matches(word, _OFTEN_MISSPELT, cutoff=0.88))


def _words(path: str) -> set[str]:
    return {word.lower() for word in _WORD.findall(path)}
