"""The values on each UML element, from stereotypes and comments alike."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

from umlrel.ecore.metamodel import EObject
from umlrel.model.diagnostics import Diagnostic, Location, Log, suggestion
from umlrel.model.values.expressions import ONE, ZERO
from umlrel.model.values.quantities import FAILING, REDUNDANCY
from umlrel.model.values.units import PERCENT_OR_FRACTION
from umlrel.uml.comments import assignments, marked_comments
from umlrel.uml.entries import Entry, tuples_in
from umlrel.uml.reader import UML, UmlReader
from umlrel.uml.relevance import Relevance, relevance
from umlrel.uml.step_kinds import KINDS, step_kind
from umlrel.uml.stereotypes import DAM, Stereotypes, normal
from umlrel.uml.tag_values import Tag, TagValues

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
    "rep": "count",
    "count": "count",
    "min_reliability": "min_reliability",
    "resMult": "replicas",
    "FTlevel": "required",
    "failureCoverage": "coverage",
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
    "missionTime": "mission_time",
    **{
        name: name
        for name in (*REDUNDANCY, "availability", "failure_rate", "repair_rate", "cost", "weight")
    },
}
_PERCENTAGES = ("ssAvail", "failureCoverage", "errorDetecCoverage")
_REFERENCES = ("host", "substituteFor", "substitutedBy", "request")
_BY_NORMAL_NAME = {normal(name): name for name in QUANTITY_OF}
_LABELLED = re.compile(r"(\w+(?: \w+)?)\s*:\s*(\S+(?: \S+)?)")
_SINGLE_VALUES = ("", "mean", "determ", "min", "max", "range")


class Unread(NamedTuple):
    """An entry that gives no value that a rule could take."""

    element: EObject | None
    entry: Entry
    #: Or the `kind` of a step that is no failure, or an input that is marked as `calculated`.
    relevance: Relevance | Literal["kind", "calculated"]


def is_single_value(tag: Tag) -> bool:
    return tag.statistic in _SINGLE_VALUES


class Tags:
    def __init__(self, reader: UmlReader, log: Log) -> None:
        self._reader = reader
        self._log = log
        self._stereotypes = Stereotypes(reader, log)
        self._values = TagValues(reader, log)
        self._tags: dict[EObject, list[Tag]] = {}
        self._references: dict[EObject, list[Tag]] = {}
        self._taken: set[Tag] = set()
        self._unread: list[Unread] = []
        self._taken_unread: set[tuple[str, str, str]] = set()
        for base, applications in self._stereotypes.by_base.items():
            for declaration in (tag for application in applications for tag in application.context):
                self._values.declare(
                    base, declaration.text, self._stereotypes.location(declaration)
                )
        for base, applications in self._stereotypes.by_base.items():
            for application in applications:
                self._tags.setdefault(base, []).extend(
                    self._read(base, application, application.stereotype)
                )
        for comment, text in marked_comments(reader.model):
            self._read_comment(comment, text)
        self._unread += [Unread(*entry) for entry in self._stereotypes.unmodelled]
        for element in self._tags:
            self._settle_failure_kind(element)

    @property
    def variables(self) -> list[str]:
        return list(self._values.declared)

    @property
    def tagged(self) -> list[EObject]:
        return list(self._tags)

    def stereotyped(self, name: str) -> list[EObject]:
        by_base = self._stereotypes.by_base
        return [
            base for base, found in by_base.items() if any(one.stereotype == name for one in found)
        ]

    def references(self, element: EObject, name: str) -> list[Tag]:
        """The tags that refer to other elements. One that leads nowhere has no `referent`."""
        return [tag for tag in self._references.get(element, ()) if tag.name == name]

    def referring(self, name: str) -> list[EObject]:
        return [element for element in self._references if self.references(element, name)]

    def any_on(self, element: EObject | None) -> bool:
        return element in self._tags

    def named(self, element: EObject, name: str) -> list[Tag]:
        """The values of a tag that is no quantity of its own."""
        tags = self._tags.get(element, ())
        return [
            tag for tag in tags if tag.name == name and tag.source != "req" and is_single_value(tag)
        ]

    def peek(self, element: EObject | None, quantity: str, requirement: bool = False) -> list[Tag]:
        found = [
            tag
            for tag in self._tags.get(element, ())
            if QUANTITY_OF.get(tag.name) == quantity
            and (tag.source == "req") == requirement
            and is_single_value(tag)
        ]
        if quantity == "mttf" and not requirement:
            found = self._without_needless_mtbf(element, found)
        return found

    def add(self, element: EObject, tag: Tag) -> None:
        self._tags.setdefault(element, []).append(tag)

    def take(self, tags: list[Tag]) -> list[Tag]:
        """Count these tags as used."""
        self._taken.update(tags)
        return tags

    def take_unread(self, name: str, place: Location) -> None:
        """Count as used an entry that the metamodel does not know."""
        self._taken_unread.add((normal(name), place.file, place.in_file))

    def untaken_unread(self) -> Iterator[Unread]:
        for unread in self._unread:
            path, _, place = unread.entry
            if (normal(path), place.file, place.in_file) not in self._taken_unread:
                yield unread

    def taken_on(self, element: EObject | None) -> list[Tag]:
        return [tag for tag in self._tags.get(element, ()) if tag in self._taken]

    def untaken(self) -> Iterator[tuple[EObject, Tag]]:
        return self._untaken(self._tags)

    def untaken_references(self) -> Iterator[tuple[EObject, Tag]]:
        return self._untaken(self._references)

    def _untaken(self, by_element: dict[EObject, list[Tag]]) -> Iterator[tuple[EObject, Tag]]:
        for element, tags in by_element.items():
            yield from ((element, tag) for tag in tags if tag not in self._taken)

    def _without_needless_mtbf(self, element: EObject | None, times: list[Tag]) -> list[Tag]:
        direct = [tag for tag in times if not tag.name.endswith("MTBF")]
        return direct if direct or self.peek(element, "failure_rate") else times

    def _settle_failure_kind(self, element: EObject) -> None:
        """A step of kind failure fails for certain, unless it has a value of its own."""
        kinds = [tag for tag in self._tags[element] if tag.name == "kind"]
        if not kinds:
            return
        own = [
            tag for quantity in FAILING for tag in self.peek(element, quantity) if tag not in kinds
        ]
        # A «DaConnector» on a message is about the link, not the step.
        needless = kinds if any(tag.origin != "DaConnector" for tag in own) else kinds[1:]
        self._tags[element] = [tag for tag in self._tags[element] if tag not in needless]

    def _read(self, base: EObject, holder: EObject, origin: str, prefix: str = "") -> Iterator[Tag]:
        for name in self._stereotypes.features_set.get(holder, ()):
            for entry in getattr(holder, name):
                if not isinstance(entry, DAM.NFP):
                    yield from self._read(base, entry, origin, f"{name}/")
                    continue
                place = self._stereotypes.location(entry)
                if name == "context":
                    if "$" not in entry.text:  # it declares no variable
                        self._unread.append(
                            Unread(base, Entry(name, entry.text, place), "harmless")
                        )
                elif name in _REFERENCES:
                    reference = Tag(name, ZERO, place, origin, referent=entry.specification)
                    self._references.setdefault(base, []).append(reference)
                elif tag := self._tag(
                    prefix + name, entry.text, entry.specification, base, place, origin
                ):
                    yield replace(tag, mode=holder) if prefix else tag

    def _tag(
        self,
        name: str,
        text: str,
        referent: EObject | None,
        base: EObject,
        place: Location,
        origin: str,
    ) -> Tag | None:
        """None for an entry that gives no value."""
        if name == "kind":
            return self._kind(text, base, place, origin)
        if tag := self._values.read(name, text, referent, base, place, origin):
            return _with_unit(tag)
        if _has_a_number(text) and not (
            is_diagram(base) or isinstance(base, UML.UseCase)
        ):  # else a result's slot
            found: Literal["harmless", "calculated"] = (
                "harmless" if name == "hostDemand" else "calculated"
            )
            self._unread.append(Unread(base, Entry(name, text, place), found))
        return None

    def _kind(self, text: str, base: EObject, place: Location, origin: str) -> Tag | None:
        kind = step_kind(text)
        if kind == "failure":
            return Tag("kind", ONE, place, origin)
        if kind is None:
            message = f"'{text[:60]}' in a umlrel: comment is not a kind of step"
            self._log.extend(
                [Diagnostic("error", "comment-unknown", message, place, suggestion(text, KINDS))]
            )
        else:
            self._unread.append(Unread(base, Entry("kind", kind, place), "kind"))
        return None

    def _read_comment(self, comment: EObject, text: str) -> None:
        place = self._reader.location(comment)
        if problem := self._reader.unresolved(comment, "annotatedElement"):
            message = f"this comment's element cannot be found: {problem}"
            if problem.no_file or problem.external:
                self._log.warn("value-ignored", message, place)
                return
            self._log.extend(
                [
                    Diagnostic(
                        "error", "dangling-reference", message, place, "attach the comment again"
                    )
                ]
            )
            return
        pairs = list(assignments(text))
        for base in list(comment.annotatedElement) or [next(self._reader.owners(comment), comment)]:
            for position, (written, value) in enumerate(pairs):
                name = _BY_NORMAL_NAME.get(normal(written))
                if name:
                    if tag := self._tag(name, value or "?", None, base, place, "comment"):
                        self.add(base, tag)
                elif written:
                    message = f"'{written}' in a umlrel: comment is not a value that umlrel knows"
                    self._log.extend(
                        [
                            Diagnostic(
                                "error",
                                "comment-unknown",
                                message,
                                place,
                                suggestion(written, QUANTITY_OF),
                            )
                        ]
                    )
                elif position == 0 or _looks_like_a_value(value):
                    message = f"'{value[:60]}' in a umlrel: comment is not of the form name = value"
                    self._log.extend(
                        [
                            Diagnostic(
                                "error",
                                "comment-unreadable",
                                message,
                                place,
                                "write it as in 'umlrel: reliability = 0.99'",
                            )
                        ]
                    )
                elif match := _LABELLED.fullmatch(value):
                    self._note_prose(base, Entry(match[1], match[2], place))

    def _note_prose(self, base: EObject, line: Entry) -> None:
        """A line such as 'failure chance: 0.1' is no assignment, but may be meant as one."""
        if (found := relevance("other", line.path, line.text)) != "foreign":
            self._unread.append(Unread(base, line, found))


def _with_unit(tag: Tag) -> Tag:
    return (
        replace(tag, unit=PERCENT_OR_FRACTION) if tag.name in _PERCENTAGES and not tag.unit else tag
    )


def _looks_like_a_value(line: str) -> bool:
    """True for 'reliability: 0.9', and false for prose."""
    match = re.match(r"(.*?)[\s:]*[\d$\[.]", line)
    return match is not None and normal(match[1]) in _BY_NORMAL_NAME


def is_diagram(element: EObject | None) -> bool:
    return isinstance(element, UML.Activity | UML.Interaction | UML.StateMachine)


def _has_a_number(text: str) -> bool:
    """Whether a tuple holds a value, and not only the name of an output."""
    value = tuples_in(text)[0].get("value", "")
    return "$" not in value and any(character.isdigit() for character in value)
