"""Numbers that people put where UML has no meaning for them: in guards, weights, names, notes and odd tags.

They are used only from the places that the user names. Otherwise they are reported.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from umlrel.ecore.metamodel import EObject
from umlrel.model.diagnostics import Diagnostic, Location, Log
from umlrel.model.elements import Element
from umlrel.model.sources import LoadOptions
from umlrel.model.values.expressions import Parameter, show
from umlrel.uml.comments import plain_text
from umlrel.uml.front_end import Application
from umlrel.uml.reader import UML, UmlReader, text_of
from umlrel.uml.registry import OF_COMPONENTS, ElementRegistry
from umlrel.uml.relevance import profile_of, relevance
from umlrel.uml.stereotypes import is_known_tag, normal

_NUMBER = re.compile(
    r"[\s\[({]*(?:(?:p|prob|probability|r|reliability)\s*[=:]\s*)?"
    r"([0-9]{0,20}[.,][0-9]{1,40}|[0-9]{1,20})([eE]-[0-9]{1,2})?\s*(%?)[\s\])}]*",
    re.IGNORECASE,
)
# MARTE tags that hold small numbers and are about performance.
_UNRELATED = {
    "utilization",
    "throughput",
    "respt",
    "exectime",
    "hostdemand",
    "speedfactor",
    "msgsize",
    "blockt",
}


# No longer a comment is taken for a number, whatever markup it has.
_LONGEST_COMMENT = 2000


class _Loose(NamedTuple):
    place: str
    number: Decimal
    location: Location
    #: 0 and 1 are also what tools write by default, so alone they are no sign of a probability.
    telling: bool


class UnreadNumber(NamedTuple):
    source: EObject
    #: What the number could be the value of.
    element: Element | None
    warning: Diagnostic


def read_informal_values(
    registry: ElementRegistry, options: LoadOptions, log: Log
) -> list[UnreadNumber]:
    """Uses the numbers that the user asks for, and returns the others. All tags must be read first."""
    unread: list[UnreadNumber] = []
    edges = registry.reader.all("ControlFlow", "ObjectFlow")
    attached: dict[EObject, list[_Loose]] = defaultdict(list)
    for base, loose in (*_in_comments(registry.reader), *_in_tags(registry.reader, options)):
        attached[base].append(loose)
    used: set[str] = set()
    for (kind, source), element in registry.elements.items():
        branch = kind in ("branch", "loop")
        if isinstance(source, str) or not (branch or kind in ("component", "role", "step")):
            continue
        found: list[_Loose] = []
        if attached:
            for part in _parts(source):
                found += attached.get(part, ())
        found += _inline(source, registry) if branch else ()
        if found and not any(
            (element, name) in registry.values
            for name in (("probability", "count") if branch else OF_COMPONENTS[:2])
        ):
            wanted = options.probabilities_from if branch else options.reliabilities_from
            quantity = "probability" if branch else "reliability"
            if places_used := _use(element, found, quantity, wanted, registry, log):
                used.update(places_used)
                continue
            for warning in _warnings(element, found, quantity):
                unread.append(UnreadNumber(source, element, warning))
    unread.extend(_on_lone_edges(edges, registry, attached))
    for flag, places in (
        ("probabilities", options.probabilities_from),
        ("reliabilities", options.reliabilities_from),
    ):
        for place in (place for place in places if _key(place) not in used):
            log.warn(
                "numbers-absent",
                f"--{flag}-from {place} finds no number to use",
                Location(registry.reader.model.location.file),
            )
    return unread


def _on_lone_edges(
    edges: list[EObject], registry: ElementRegistry, attached: dict[EObject, list[_Loose]]
) -> Iterator[UnreadNumber]:
    """On an edge that is no branch, a number cannot be a probability, whatever the user asks for."""
    for edge in edges:
        blank = not (edge.name or edge.guard or edge.weight or edge in attached)
        if blank or ("branch", edge) in registry.elements or registry.has(edge):
            continue
        for loose in (*attached.get(edge, ()), *_inline(edge, registry)):
            if loose.telling and normal(loose.place) not in _UNRELATED:
                ends = " -> ".join(
                    registry.reader.name(end) if end else "?" for end in (edge.source, edge.target)
                )
                warning = Diagnostic(
                    "warning",
                    "value-ignored",
                    f"edge '{edge.name or ends}' has {show(loose.number)} as its {loose.place}, "
                    "which is not used, as no run has a choice there",
                    loose.location,
                    f"if it is the edge's reliability, write 'umlrel: reliability = {show(loose.number)}' in a comment",
                )
                yield UnreadNumber(edge, None, warning)


def _key(place: str) -> str:
    name = normal(place)
    return name[:-1] if name in ("guards", "weights", "names", "comments", "stereotypes") else name


def _use(
    element: Element,
    found: list[_Loose],
    quantity: str,
    wanted: tuple[str, ...],
    registry: ElementRegistry,
    log: Log,
) -> list[str]:
    for place in map(_key, wanted):
        if numbers := [loose for loose in found if _key(loose.place) == place]:
            registry.values[element, quantity] = Parameter(
                element.name, quantity, numbers[0].number, numbers[0].location
            )
            for loose in numbers:
                registry.tags.take_unread(loose.place, loose.location)
            if len({loose.number for loose in numbers}) > 1:
                message = f"'{element.name}' has several numbers in its {numbers[0].place}s; the first is used"
                log.assume("numbers-several", message, numbers[0].location)
            return [place]
    return []


def _warnings(element: Element, found: list[_Loose], quantity: str) -> Iterator[Diagnostic]:
    for loose in (
        loose for loose in found if loose.telling and normal(loose.place) not in _UNRELATED
    ):
        flag = "probabilities" if quantity == "probability" else "reliabilities"
        yield Diagnostic(
            "warning",
            f"{flag}-unused",
            f"'{element.name}' has {show(loose.number)} as its {loose.place}, which is not read as a {quantity}",
            loose.location,
            f"if it is one, give --{flag}-from {loose.place}",
        )


def _parts(source: EObject) -> list[EObject]:
    """A loop's numbers may be on its fragment or on its operand."""
    operands = list(source.operand[:1]) if isinstance(source, UML.CombinedFragment) else []
    return [source, *operands]


def _parse(place: str, text: str | None, location: Location) -> Iterator[_Loose]:
    if match := _NUMBER.fullmatch(text or ""):
        number = Decimal(match[1].replace(",", ".") + (match[2] or "")) / (100 if match[3] else 1)
        if number <= 1:
            yield _Loose(place, number, location, 0 < number < 1)


def _inline(source: EObject, registry: ElementRegistry) -> Iterator[_Loose]:
    for part in _parts(source):
        location = registry.reader.location(part)
        guard = getattr(part, "guard", None)
        yield from _parse("guard", text_of(guard) or (guard and guard.name), location)
        yield from _parse("name", part.name, location)
        # A weight of 0 or 1 is the tool's default, whatever the user asks for.
        yield from (
            n
            for n in _parse("weight", text_of(getattr(part, "weight", None)), location)
            if n.telling
        )


def _in_comments(reader: UmlReader) -> Iterator[tuple[EObject, _Loose]]:
    """The comments that are only a number, each with the elements that it is on."""
    for comment in reader.model.comments(_is_a_number):
        elements = list(comment.annotatedElement)
        if not elements and not reader.unresolved(comment, "annotatedElement"):
            elements = [reader.model.owner(comment)]
        for loose in _parse("comment", plain_text(comment.body or ""), reader.location(comment)):
            for element in elements:
                yield element, loose


def _is_a_number(body: str) -> bool:
    return len(body) < _LONGEST_COMMENT and _NUMBER.fullmatch(plain_text(body)) is not None


def _in_tags(reader: UmlReader, options: LoadOptions) -> Iterator[tuple[EObject, _Loose]]:
    """The numbers in unknown tags that are telling or asked for, each with its elements."""
    asked_for = set(map(_key, (*options.probabilities_from, *options.reliabilities_from)))
    for application in reader.model.applications():
        for loose in _in_application(application):
            # Most are neither, and finding a base may open a file.
            is_reported = loose.telling and normal(loose.place) not in _UNRELATED
            if is_reported or _key(loose.place) in asked_for:
                bases, _ = reader.bases(application)
                yield from ((base, loose) for base in bases)


def _in_application(application: Application) -> Iterator[_Loose]:
    profile = profile_of(application.profile, application.stereotype)
    for tag in application.tags:
        if is_known_tag(tag.name):
            continue
        for loose in _parse(tag.name.lstrip("_"), tag.text, tag.location):
            # Some properties of DAM and MARTE are known to be no reliability and no probability.
            is_harmless = relevance(profile, tag.name, tag.text) == "harmless"
            yield loose._replace(telling=loose.telling and not is_harmless)
