"""The values on each UML element, from stereotypes and comments alike."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from umlrel.model.diagnostics import Diagnostic, Log, suggestion
from umlrel.model.expressions import Invalid
from umlrel.model.quantities import REDUNDANCY
from umlrel.model.units import PERCENT_OR_FRACTION
from umlrel.uml.comments import assignments, marked_comments
from umlrel.uml.reader import UmlReader
from umlrel.uml.stereotypes import DAM, Stereotypes, normal
from umlrel.uml.tag_values import Tag, TagValues
from umlrel.xmi.document import Document
from umlrel.xmi.metamodel import EObject

#: The quantity that each tag gives.
QUANTITY_OF = {
    "reliability": "reliability",
    "unreliability": "failure_probability",
    "occurrenceProb": "failure_probability",
    "failure/occurrenceProb": "failure_probability",
    "failure_probability": "failure_probability",
    "return_reliability": "return_reliability",
    "prob": "probability",
    "probability": "probability",
    "execProb": "probability",
    "share": "share",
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
    "occurrenceRate": "failure_rate",
    "failure/occurrenceRate": "failure_rate",
    "MTTR": "mttr",
    "repair/MTTR": "mttr",
    "repair/rate": "repair_rate",
    "missionTime": "mission_time",
    **{name: name for name in (*REDUNDANCY, "availability", "failure_rate", "repair_rate", "cost", "weight")},
}
_PERCENTAGES = ("ssAvail", "failureCoverage", "errorDetecCoverage")
_REFERENCES = ("context", "host", "substituteFor")
_BY_NORMAL_NAME = {normal(name): name for name in QUANTITY_OF}
_SINGLE_VALUES = ("", "mean", "determ", "min", "max", "range")


class Tags:
    def __init__(self, reader: UmlReader, log: Log) -> None:
        self._reader = reader
        self._log = log
        self._stereotypes = Stereotypes(reader, log)
        self._values = TagValues(reader)
        self._tags: dict[EObject, list[Tag]] = {}
        self._taken: set[Tag] = set()
        # Reading one file's tags can open another.
        documents: list[Document] = []
        while unread := [d for d in reader.workspace.documents if d not in documents]:
            documents += unread
            for document in unread:
                self._stereotypes.read(document)
        for base, applications in self._stereotypes.by_base.items():
            for declaration in (tag for application in applications for tag in application.context):
                self._values.declare(base, declaration.text, self._stereotypes.location(declaration))
        for base, applications in self._stereotypes.by_base.items():
            for application in applications:
                self._tags.setdefault(base, []).extend(self._read(base, application, application.stereotype))
        for document in documents:
            for comment, text in marked_comments(reader, document):
                self._read_comment(comment, text)

    @property
    def variables(self) -> list[str]:
        return list(self._values.declared)

    @property
    def tagged(self) -> list[EObject]:
        return list(self._tags)

    def stereotyped(self, name: str) -> list[EObject]:
        by_base = self._stereotypes.by_base
        return [base for base, found in by_base.items() if any(one.stereotype == name for one in found)]

    def referents(self, element: EObject, tag: str) -> list[EObject | None]:
        """The elements that a tag refers to; None for one that cannot be found."""
        applications = self._stereotypes.by_base.get(element, ())
        return [entry.specification for application in applications for entry in getattr(application, tag)]

    def any_on(self, element: EObject | None) -> bool:
        return element in self._tags

    def peek(self, element: EObject | None, quantity: str, requirement: bool = False) -> list[Tag]:
        return [
            tag
            for tag in self._tags.get(element, ())
            if QUANTITY_OF.get(tag.name) == quantity
            and (tag.source == "req") == requirement
            and tag.statistic in _SINGLE_VALUES
        ]

    def take(self, tags: list[Tag]) -> list[Tag]:
        """Count these tags as used."""
        self._taken.update(tags)
        return tags

    def warn_of_ignored(self) -> None:
        for element, tags in self._tags.items():
            for tag in tags:
                if tag not in self._taken:
                    self._log.warn(
                        "value-ignored",
                        f"{tag.name} on {self._reader.stated_type(element)} '{self._reader.name(element)}' "
                        f"is not used: {_reason(tag)}",
                        tag.location,
                    )

    def _read(self, base: EObject, holder: EObject, origin: str, prefix: str = "") -> Iterator[Tag]:
        for name in self._stereotypes.features_set.get(holder, ()):
            if name in _REFERENCES:
                continue
            for entry in getattr(holder, name):
                if not isinstance(entry, DAM.NFP):
                    yield from self._read(base, entry, origin, f"{name}/")
                    continue
                place = self._stereotypes.location(entry)
                if tag := self._values.read(prefix + name, entry.text, entry.specification, base, place, origin):
                    tag = _with_unit(tag)
                    yield replace(tag, mode=holder) if prefix else tag

    def _read_comment(self, comment: EObject, text: str) -> None:
        place = self._reader.location(comment)
        if problem := self._reader.unresolved(comment, "annotatedElement"):
            message = f"this comment's element cannot be found: {problem}"
            if problem.no_file or problem.external:
                self._log.warn("value-ignored", message, place)
                return
            self._log.extend([Diagnostic("error", "dangling-reference", message, place, "attach the comment again")])
            return
        pairs = list(assignments(text))
        for base in list(comment.annotatedElement) or [next(self._reader.owners(comment), comment)]:
            for position, (written, value) in enumerate(pairs):
                name = _BY_NORMAL_NAME.get(normal(written))
                if name and (tag := self._values.read(name, value or "?", None, base, place, "comment")):
                    self._tags.setdefault(base, []).append(_with_unit(tag))
                elif written and not name:
                    message = f"'{written}' in a umlrel: comment is not a value that umlrel knows"
                    self._log.extend(
                        [Diagnostic("error", "comment-unknown", message, place, suggestion(written, QUANTITY_OF))]
                    )
                elif not written and (position == 0 or _looks_like_a_value(value)):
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


def _with_unit(tag: Tag) -> Tag:
    return replace(tag, unit=PERCENT_OR_FRACTION) if tag.name in _PERCENTAGES and not tag.unit else tag


def _looks_like_a_value(line: str) -> bool:
    """True for 'reliability: 0.9', and false for prose."""
    match = re.match(r"(.*?)[\s:]*[\d$\[.]", line)
    return match is not None and normal(match[1]) in _BY_NORMAL_NAME


def _reason(tag: Tag) -> str:
    if tag.name not in QUANTITY_OF:
        return "umlrel has no rule for this tag"
    if isinstance(tag.value, Invalid):
        return "it cannot be read, and no scenario needs it"
    if tag.statistic not in _SINGLE_VALUES:
        return f"it is a '{tag.statistic}', not a value"
    if tag.source == "req":
        return "it is a requirement, on something that is not a scenario"
    return "no scenario reaches the element, or the tag has no meaning there"
