"""Reports every value of a model that no rule has used, and says whether it could bear on the figure."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from umlrel.ecore.metamodel import EObject
from umlrel.model.diagnostics import Diagnostic, Location
from umlrel.model.remarks import irrelevant
from umlrel.model.values.expressions import Invalid, show
from umlrel.model.values.quantities import FAILING, LIFETIME
from umlrel.uml.entries import briefly
from umlrel.uml.reader import UmlReader
from umlrel.uml.tag_values import Tag
from umlrel.uml.tags import QUANTITY_OF, Tags, Unread, is_diagram, is_single_value

#: Tags for which 1 is the profile's default, or what umlrel takes anyway.
_NEUTRAL_AT_ONE = ("prob", "rep", "resMult", "accessProb", "dormancyFactor")
_CANNOT_CHANGE = "it cannot change the figure"
_NO_MEANING = "no scenario reaches the element, or the tag has no meaning there"
_HINT = "mend or delete it; if it does not matter, give 'check' --allow value-ignored"


class Unused(NamedTuple):
    """One value that is not used. `element` is None if its stereotype is applied to nothing."""

    element: EObject | None
    name: str
    shown: str
    location: Location
    code: str
    reason: str
    #: Whether a failure value for the element would make it harmless.
    is_threat: bool = False


class Finding(NamedTuple):
    element: EObject | None
    diagnostic: Diagnostic
    is_threat: bool = False


def account(tags: Tags, reader: UmlReader) -> Iterator[Finding]:
    """To be called once every rule has taken its tags."""
    harmless: dict[tuple[str, str], list[Unused]] = defaultdict(list)
    for unused in _unused(tags):
        if unused.code == "value-irrelevant":
            harmless[unused.name, unused.reason].append(unused)
            continue
        message = f"{_described(unused, reader)} is not used: {unused.reason}"
        hint = _HINT if unused.code == "value-ignored" else ""
        diagnostic = Diagnostic("warning", unused.code, message, unused.location, hint)
        yield Finding(unused.element, diagnostic, unused.is_threat)
    for alike in harmless.values():
        places = [unused.location for unused in alike]
        yield Finding(None, irrelevant(_described(alike[0], reader), alike[0].reason, places))


def _described(unused: Unused, reader: UmlReader) -> str:
    value = f"{unused.name} = {unused.shown}" if unused.shown else unused.name
    if unused.element is None:
        return f"{value}, on nothing that can be found,"
    return f"{value} on {reader.stated_type(unused.element)} '{reader.name(unused.element)}'"


def _unused(tags: Tags) -> Iterator[Unused]:
    for element, tag in tags.untaken():
        code, reason = _judge_tag(tags, element, tag)
        is_threat = tag.name == "faultOcc" and code == "value-ignored"
        yield Unused(element, tag.name, "", tag.location, code, reason, is_threat)
    for element, reference in tags.untaken_references():
        code, reason = _judge_reference(tags, reference)
        yield Unused(element, reference.name, "", reference.location, code, reason)
    for unread in tags.untaken_unread():
        code, reason = _judge_unread(tags, unread)
        path, text, place = unread.entry
        is_threat = unread.relevance == "threat" and code == "value-ignored"
        yield Unused(unread.element, path, briefly(text), place, code, reason, is_threat)


def _judge_tag(tags: Tags, element: EObject, tag: Tag) -> tuple[str, str]:
    """The code and the reason for a value that umlrel can read."""
    if tag.name == "hostDemand":
        return (
            "value-irrelevant",
            "only the usual or the greatest demand of a single step can count",
        )
    if (
        tag.name in _NEUTRAL_AT_ONE
        and isinstance(tag.value, Decimal)
        and tag.value == 1
        and not tag.unit
    ):
        return "value-irrelevant", "1 is what holds without it"
    if tag.name == "faultOcc":
        return _judge_threat(tags, element)
    if tag.source == "req":
        return (
            "requirement-unchecked",
            "only the reliability that is required of a scenario is checked",
        )
    if rival := _superseding(tags, element, tag):
        return "value-irrelevant", f"{rival.name} = {show(rival.value)} is used instead"
    if tag.name in ("serviceProb", "accessProb"):
        return (
            "value-ignored",
            "each serviceProb must go with a 'request' for a service that has no other share",
        )
    if tag.name not in QUANTITY_OF:
        return "value-ignored", "umlrel has no rule for this tag"
    if isinstance(tag.value, Invalid):
        return "value-ignored", "it cannot be read"
    if not is_single_value(tag):
        return "value-ignored", f"it is a '{tag.statistic}', not a value"
    if is_diagram(element) and QUANTITY_OF[tag.name] in FAILING:
        return "value-ignored", "the figure of a diagram is worked out from its steps"
    return "value-ignored", _NO_MEANING


def _superseding(tags: Tags, element: EObject, tag: Tag) -> Tag | None:
    """The tag that is used, and that leaves this one nothing to add to the figure."""
    for other in tags.taken_on(element):
        if other.mode is not tag.mode and None not in (other.mode, tag.mode):
            continue  # of another way to fail
        if tag.statistic in ("variance", "percent") and other.name == tag.name:
            return other
        if tag.name.endswith("MTBF") and QUANTITY_OF.get(other.name) in ("mttf", "failure_rate"):
            return other
    return None


def _judge_reference(tags: Tags, reference: Tag) -> tuple[str, str]:
    if reference.name == "request":
        return "value-irrelevant", "it has no serviceProb that could be a share"
    if reference.referent is None:
        return "value-ignored", "what it refers to cannot be found"
    if reference.name != "host":
        return "value-ignored", "it must be on a «DaSpare»"
    if any(tags.peek(reference.referent, quantity) for quantity in (*FAILING, *LIFETIME)):
        return "value-ignored", "it must lead from a component or a step to a node"
    return "value-irrelevant", "what it refers to has no value"


def _judge_unread(tags: Tags, unread: Unread) -> tuple[str, str]:
    """The code and the reason for a property that umlrel has no rule for."""
    if unread.relevance == "harmless":
        return "value-irrelevant", _CANNOT_CHANGE
    if unread.relevance == "threat":
        return _judge_threat(tags, unread.element)
    if unread.relevance == "kind":
        return "step-kind", "only a failure ends a run, so this counts as an ordinary step"
    if unread.relevance == "calculated":
        return "value-ignored", "source=calc marks a result, which is never input"
    return "value-ignored", "umlrel has no rule for this tag"


def _judge_threat(tags: Tags, element: EObject | None) -> tuple[str, str]:
    if any(QUANTITY_OF.get(tag.name) in FAILING for tag in tags.taken_on(element)):
        return "value-irrelevant", "the element's failure value is used instead"
    return (
        "value-ignored",
        "only a value for the failure counts, as not every fault, error or hazard is one",
    )
