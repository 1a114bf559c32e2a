"""Collects the tags of each UML element, from stereotypes and comments alike."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

from umlrel.ecore.metamodel import EObject
from umlrel.ecore.references import UnresolvedError
from umlrel.model.diagnostics import Diagnostic, Location, Log, suggestion
from umlrel.model.patterns import lazy_pattern
from umlrel.model.values.expressions import ONE, ZERO, Invalid
from umlrel.model.values.quantities import YES_OR_NO
from umlrel.model.values.units import PERCENT_OR_FRACTION
from umlrel.uml.comments import assignments, marked_comments
from umlrel.uml.entries import Entry, Law, tuples_in
from umlrel.uml.metamodel import UML, is_diagram
from umlrel.uml.reader import UmlReader
from umlrel.uml.relevance import Relevance, relevance
from umlrel.uml.step_kinds import KINDS, step_kind
from umlrel.uml.stereotypes import DAM, Stereotypes, normal
from umlrel.uml.tag_names import (
    ENDS,
    LAW_TAGS,
    OF_TRANSITIONS,
    PERCENTAGES,
    QUANTITY_OF,
    REFERENCES,
    SELDOM_NEEDED,
)
from umlrel.uml.tag_values import Tag, TagValues

_BY_NORMAL_NAME = {normal(name): name for name in (*QUANTITY_OF, "life")}
#: One or two words on each side of a colon, as in 'failure chance: 0.1'.
_LABELLED = lazy_pattern(r"(\w+(?: \w+)?)\s*:\s*(\S+(?: \S+)?)")
LIFE_FORMS = "weibull(shape=1.5, scale=1000 h) or lognormal(median=1000 h, sigma=0.5)"


class Unread(NamedTuple):
    """An entry that gives no value that a rule could take."""

    element: EObject | None
    entry: Entry
    #: Or the `kind` of a step that is no failure, an input that is marked as `calculated`, a `law`
    #: that umlrel does not read, or a `second law` for what another value says.
    relevance: Relevance | Literal["kind", "calculated", "law", "second law"]


class TagReader:
    """Reads the whole model as it is made. Its attributes hold what it has found."""

    def __init__(self, reader: UmlReader, log: Log) -> None:
        self._reader = reader
        self._log = log
        self.stereotypes = Stereotypes(reader, log)
        self.values = TagValues(reader, log)
        #: The tags that hold values, by their element.
        self.tags: dict[EObject, list[Tag]] = {}
        #: The tags that refer to other elements, by their element.
        self.references: dict[EObject, list[Tag]] = {}
        self.unread: list[Unread] = []
        self._laws: dict[EObject, list[Law]] = {}

        self._declare_variables()  # first, as any tag may use them
        self._read_stereotypes()
        for comment, text in marked_comments(reader.model):
            self._read_comment(comment, text)
        self._read_unmodelled()
        for base, laws in self._laws.items():
            self._read_laws(base, laws)

    def _declare_variables(self) -> None:
        for base, applications in self.stereotypes.by_base.items():
            for application in applications:
                for declaration in application.context:
                    place = self.stereotypes.location(declaration)
                    self.values.declare(base, declaration.text, place)

    def _read_stereotypes(self) -> None:
        for base, applications in self.stereotypes.by_base.items():
            tags = self.tags[base] = []
            for application in applications:
                tags.extend(self._tags_in(application, base, application.stereotype))

    def _read_unmodelled(self) -> None:
        for base, entry, judgement in self.stereotypes.unmodelled:
            name = _BY_NORMAL_NAME.get(normal(entry.path), "")
            is_timing = name in OF_TRANSITIONS and isinstance(base, UML.Transition)
            if is_timing or (name == "down" and isinstance(base, UML.State)):
                self._read_assignment(name, entry.text, base, entry.location)
            elif judgement != "foreign" and not _is_availability_slot(entry, base):
                self.unread.append(Unread(base, entry, judgement))

    def _tags_in(
        self, owner: EObject, base: EObject, origin: str, prefix: str = ""
    ) -> Iterator[Tag]:
        """The values in an application, or in a complex tag whose path is `prefix`."""
        for name in self.stereotypes.features_set.get(owner, ()):
            for value in getattr(owner, name):
                if not isinstance(value, DAM.NFP):
                    yield from self._tags_in(value, base, origin, f"{name}/")
                    continue
                entry = Entry(prefix + name, value.text, self.stereotypes.location(value))
                referent = value.specification
                if name == "context":
                    if "$" not in entry.text:  # it declares no variable
                        self.unread.append(Unread(base, entry, "harmless"))
                elif name in REFERENCES:
                    reference = Tag(name, ZERO, entry.location, origin, referent=referent)
                    self.references.setdefault(base, []).append(reference)
                elif entry.path in ENDS:
                    end = Tag(entry.path, ZERO, entry.location, origin, mode=owner)
                    yield replace(end, referent=referent, text=entry.text.strip("'\""))
                elif entry.path in LAW_TAGS:
                    self._laws.setdefault(base, []).append(Law(entry, owner, origin))
                elif tag := self._tag(entry, base, origin, referent):
                    yield replace(tag, mode=owner) if prefix else tag

    def _read_laws(self, base: EObject, laws: list[Law]) -> None:
        """A law counts only where nothing else says how its element fails, or is repaired."""
        from umlrel.uml import lives  # here, for start-up time

        stated = list(self.tags[base])
        for law in laws:
            if objection := lives.objection_to(law, laws, stated):
                self.unread.append(Unread(base, law.entry, objection))
                continue
            found = [self._tag(number, base, law.origin) for number in lives.numbers_of(law)]
            tags = [tag for tag in found if tag]
            if not found or any(isinstance(tag.value, Invalid) for tag in tags):
                self.unread.append(Unread(base, law.entry, "law"))
                continue
            mode = law.owner if "/" in law.entry.path else None
            self.tags[base] += [replace(tag, mode=mode) for tag in tags]

    def _tag(
        self, entry: Entry, base: EObject, origin: str, referent: EObject | None = None
    ) -> Tag | None:
        """None for an entry that gives no value."""
        if entry.path == "kind":
            return self._kind(entry, base, origin)
        is_quiet = QUANTITY_OF.get(entry.path) in SELDOM_NEEDED
        read = self.values.read_quietly if is_quiet else self.values.read
        tag = read(entry, base, origin, referent)
        if tag is None:
            self._note_calculated(entry, base)
        elif tag.name in PERCENTAGES and not tag.unit:
            tag = replace(tag, unit=PERCENT_OR_FRACTION)
        return tag

    def _note_calculated(self, entry: Entry, base: EObject) -> None:
        """A number that is marked as a result may be meant as input, but not where results go."""
        if _holds_results(base) or not _has_a_number(entry.text):
            return
        if QUANTITY_OF.get(entry.path) in ("host_demand", *SELDOM_NEEDED):
            self.unread.append(Unread(base, entry, "harmless"))
        else:
            self.unread.append(Unread(base, entry, "calculated"))

    def _kind(self, entry: Entry, base: EObject, origin: str) -> Tag | None:
        """The kind `failure` is a failure probability of 1. No other kind gives a value."""
        kind = step_kind(entry.text)
        if kind == "failure":
            return Tag("kind", ONE, entry.location, origin)
        if kind is None:
            message = f"'{entry.text[:60]}' in a umlrel: comment is not a kind of step"
            hint = suggestion(entry.text, KINDS)
            self._log_error("comment-unknown", message, entry.location, hint)
        else:
            self.unread.append(Unread(base, entry._replace(text=kind), "kind"))
        return None

    def _read_comment(self, comment: EObject, text: str) -> None:
        place = self._reader.location(comment)
        if problem := self._reader.unresolved(comment, "annotatedElement"):
            self._report_detached(problem, place)
            return
        bases = list(comment.annotatedElement)
        if not bases:
            bases = [self._reader.model.owner(comment) or comment]
        statements = list(assignments(text))
        for base in bases:
            for position, (name, content) in enumerate(statements):
                if fault := statement_fault(name, content, position == 0, place):
                    self._log.extend([fault])
                elif name:
                    self._read_assignment(_BY_NORMAL_NAME[normal(name)], content, base, place)
                else:
                    self._note_prose(content, base, place)

    def _read_assignment(self, name: str, text: str, base: EObject, place: Location) -> None:
        if name == "down":
            text = YES_OR_NO.get(text.casefold(), text)
        # An empty text would pass for a tag that was cleared, and go unreported.
        entry = Entry(name, text or "?", place)
        entries = self._life(entry) if name == "life" else [entry]
        for entry in entries:
            if tag := self._tag(entry, base, "comment"):
                self.tags.setdefault(base, []).append(tag)

    def _life(self, entry: Entry) -> list[Entry]:
        from umlrel.uml.lives import as_ageing  # here, for start-up time

        numbers = as_ageing(entry)
        if not numbers:
            message = f"the life '{entry.text[:60]}' in a umlrel: comment cannot be read"
            self._log_error("comment-unreadable", message, entry.location, f"write {LIFE_FORMS}")
        return numbers

    def _note_prose(self, line: str, base: EObject, place: Location) -> None:
        """A line such as 'failure chance: 0.1' is no assignment, but may be meant as one."""
        match = _LABELLED.fullmatch(line)
        if match is None:
            return
        label, text = match.groups()
        judgement = relevance("other", label, text)
        if judgement != "foreign":
            self.unread.append(Unread(base, Entry(label, text, place), judgement))

    def _report_detached(self, problem: UnresolvedError, place: Location) -> None:
        message = f"this comment's element cannot be found: {problem}"
        if problem.elsewhere:
            self._log.warn("value-ignored", message, place)
        else:
            self._log_error("dangling-reference", message, place, "attach the comment again")

    def _log_error(self, code: str, message: str, place: Location, hint: str) -> None:
        self._log.extend([Diagnostic("error", code, message, place, hint)])


def statement_fault(name: str, content: str, is_first: bool, place: Location) -> Diagnostic | None:
    """What is wrong with one of a comment's `assignments`. Prose may only follow a value."""
    if name and normal(name) not in _BY_NORMAL_NAME:
        message = f"'{name}' in a umlrel: comment is not a value that umlrel knows"
        return Diagnostic("error", "comment-unknown", message, place, suggestion(name, QUANTITY_OF))
    if not name and (is_first or _looks_like_a_value(content)):
        message = f"'{content[:60]}' in a umlrel: comment is not of the form name = value"
        hint = "write it as in 'umlrel: reliability = 0.99'"
        return Diagnostic("error", "comment-unreadable", message, place, hint)
    return None


def _looks_like_a_value(line: str) -> bool:
    """True for 'reliability: 0.9', and false for prose."""
    match = re.match(r"(.*?)[\s:]*[\d$\[.]", line)
    return match is not None and normal(match[1]) in _BY_NORMAL_NAME


def _holds_results(base: EObject | None) -> bool:
    return is_diagram(base) or isinstance(base, UML.UseCase)


def _is_availability_slot(entry: Entry, base: EObject | None) -> bool:
    """`instAvail` is a slot for a result, though it is never an input."""
    if normal(entry.path) != "instavail" or not _holds_results(base):
        return False
    return tuples_in(entry.text)[0].get("source", "").lower().endswith("calc")


def _has_a_number(text: str) -> bool:
    """Whether a tuple holds a value, and not only the name of an output."""
    value = tuples_in(text)[0].get("value", "")
    return "$" not in value and any(character.isdigit() for character in value)
