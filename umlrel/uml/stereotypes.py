"""Builds stereotype applications as objects of the MARTE/DAM metamodel."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from typing import NamedTuple

from umlrel.ecore.metamodel import EClass, EObject, Feature, load_metamodel
from umlrel.ecore.references import UnresolvedError, references_in
from umlrel.model.diagnostics import Diagnostic, Location, Log
from umlrel.model.patterns import lazy_pattern
from umlrel.model.values.quantities import OF_MACHINES
from umlrel.uml.entries import CLEARED, Entry, as_spelled, as_tuple, in_tag, in_text, tuples_in
from umlrel.uml.front_end import Application, TaggedValue
from umlrel.uml.reader import UmlReader
from umlrel.uml.relevance import Relevance, profile_of, relevance
from umlrel.uml.step_kinds import step_kind
from umlrel.uml.tool_tags import NAMESPACE

DAM = load_metamodel("marte_dam")
#: Stereotypes that say something by their presence alone.
MARKERS = {"DaRedundantStructure", "DaVariant", "DaSpare", "DaAdjudicator", "DaController"}

_APPLICATION = DAM.classes["StereotypeApplication"]
# Tags that no figure can miss, if what they are applied to is lost.
_DISPENSABLE = {"hostDemand", "request", "msgSize", "message_size", "errorProp"}
# Tags whose text may list several references, with spaces between.
_LISTS_OF_REFERENCES = ("substituteFor", "substitutedBy", "request")
_NUMBERS = lazy_pattern(r"[\d.eE\s-]+")


@lru_cache(maxsize=4096)
def normal(name: str) -> str:
    """A tag's name without the case, spaces and underscores in which its spellings differ."""
    return name.replace("_", "").replace(" ", "").lower()


def is_known_tag(name: str) -> bool:
    return normal(name) in _tags_of(_APPLICATION)


@cache
def _tags_of(eclass: EClass) -> dict[str, Feature]:
    """The tags of a stereotype or of a complex type, by their normal names."""
    features = DAM.features(eclass).values()
    return {normal(feature.name): feature for feature in features if feature.is_reference}


class Unmodelled(NamedTuple):
    """An entry that the metamodel has no place for."""

    #: None if its base cannot be found.
    element: EObject | None
    entry: Entry
    relevance: Relevance


class Stereotypes:
    """The applications of a model that carry a tag of the metamodel, and what else they hold."""

    def __init__(self, reader: UmlReader, log: Log) -> None:
        self._reader = reader
        self._log = log
        #: The applications, by the element that they extend.
        self.by_base: dict[EObject, list[EObject]] = {}
        self.unmodelled: list[Unmodelled] = []
        #: The features that each object has values for, in the order of the file.
        self.features_set: dict[EObject, dict[str, None]] = {}
        self._locations: dict[EObject, Location] = {}
        #: The unmodelled entries of the application that is being read.
        self._entries: list[Entry] = []
        for application in reader.model.applications():
            self._read(application)

    def location(self, value: EObject) -> Location:
        """Where one value of a tag is written."""
        return self._locations[value]

    def _read(self, application: Application) -> None:
        self._entries = []
        built = self._build(application.tags, _APPLICATION, "")
        built.stereotype = application.stereotype
        relevant = self._relevant_entries(application)
        features = self.features_set.get(built, {})
        is_marker = application.stereotype in MARKERS
        if not (is_marker or features or relevant):
            return

        bases, problems = self._reader.bases(application)
        if not bases and (is_marker or not _DISPENSABLE.issuperset(features)):
            self._report_detached(application, problems)
            return
        if not bases:
            lost = [name for name in features if name not in ("hostDemand", "request")]
            relevant += [(Entry(name, "", application.location), "harmless") for name in lost]
        if is_marker or features:
            for base in bases:
                self.by_base.setdefault(base, []).append(built)
        # A tool may give one element several copies. Its value is reported once.
        first_base = next(iter(bases), None)
        for entry, judgement in relevant:
            self.unmodelled.append(Unmodelled(first_base, entry, judgement))

    def _relevant_entries(self, application: Application) -> list[tuple[Entry, Relevance]]:
        profile = profile_of(application.profile, application.stereotype)
        relevant: list[tuple[Entry, Relevance]] = []
        for entry in self._entries:
            judgement = relevance(profile, entry.path, entry.text)
            # Whether a tool's own tag `rate` or `down` is ours depends on what it is on.
            may_be_ours = application.profile == NAMESPACE and entry.path.lower() in OF_MACHINES
            if judgement != "foreign" or may_be_ours:
                relevant.append((entry, judgement))
        return relevant

    def _report_detached(self, application: Application, problems: list[UnresolvedError]) -> None:
        message = f"«{application.stereotype}» is applied to nothing, so its values are not used"
        if problems:
            message += f": {problems[0]}"
        place = application.location
        hint = "apply it to its element again, or delete it"
        # A scenario that needs a missing file says so itself, but a lost base may have been in any.
        if all(problem.elsewhere for problem in problems):
            self._log.warn("stereotype-detached", message, place, hint)
        else:
            self._log.extend([Diagnostic("error", "dangling-reference", message, place, hint)])

    def _build(self, tags: Iterable[TaggedValue], eclass: EClass, prefix: str) -> EObject:
        """An application or a complex value. `prefix` is the path to it, such as `failure/`."""
        built = DAM.maker(eclass)()
        features = _tags_of(eclass)
        for tag in tags:
            if feature := features.get(normal(tag.name)):
                self._add_tag(built, feature, tag)
            else:
                self._entries += in_tag(tag, prefix + tag.name)
        return built

    def _add_tag(self, owner: EObject, feature: Feature, tag: TaggedValue) -> None:
        if tag.inline:
            for text in _listed(feature.name, tag.text):
                self._add_text(owner, feature, text, tag.location)
        elif tag.text:
            self._add_text(owner, feature, tag.text, tag.location)
        elif _is_complex(feature):
            self._append(owner, feature, self._build(tag.fields, feature.eType, f"{feature.name}/"))
        elif tag.fields:
            self._add_text(owner, feature, as_tuple(tag.fields), tag.location)

    def _add_text(self, owner: EObject, feature: Feature, text: str, place: Location) -> None:
        text = text.strip()
        if text in CLEARED:
            return
        if feature.name == "kind" and step_kind(text) is None:
            self._entries.append(Entry("kind", text, place))  # other profiles have kinds too
        elif _is_complex(feature):
            for fields in tuples_in(text):
                self._add_tuple(owner, feature, fields, Entry(feature.name, text, place))
        else:
            value = DAM.maker(feature.eType)()
            value.text = text
            value.specification = self._referent(text, place)
            self._locations[value] = place
            self._append(owner, feature, value)

    def _add_tuple(
        self, owner: EObject, feature: Feature, fields: Mapping[str, str], written: Entry
    ) -> None:
        """A complex value that is written as text, as in failure=(occurrenceProb=0.01)."""
        built = DAM.maker(feature.eType)()
        self._append(owner, feature, built)
        known = _tags_of(feature.eType)
        is_unnamed = not fields or "value" in fields
        if feature.name == "errorProp" and (is_unnamed or "expr" in fields):  # its only figure
            self._add_text(built, known["probability"], written.text, written.location)
            return
        for name, content in fields.items():
            if normal(name) in known:
                self._add_text(built, known[normal(name)], content, written.location)
            elif not is_unnamed:
                path = f"{feature.name}/{as_spelled(name, written.text)}"
                self._entries += in_text(content, path, written.location)
        if is_unnamed:
            example = next(iter(known.values())).name
            self._log.warn(
                "value-ignored",
                f"the tag {feature.name}='{written.text}' does not say which figure it gives, "
                "and is not used",
                written.location,
                f"name the field, as in {feature.name}=({example}=...)",
            )

    def _append(self, owner: EObject, feature: Feature, value: EObject) -> None:
        owner.__dict__.setdefault(feature.name, []).append(value)
        self.features_set.setdefault(owner, {})[feature.name] = None

    def _referent(self, text: str, place: Location) -> EObject | None:
        """The UML element that a tag refers to, if its text is a reference."""
        is_number = text.replace(".", "", 1).isdigit()
        if is_number or text[0] in "($[":
            return None
        return self._reader.find(text, place)


def _is_complex(feature: Feature) -> bool:
    """Whether a tag has tags of its own, as `failure` has."""
    return bool(feature.eType.name != "NFP")


def _listed(tag: str, text: str) -> list[str]:
    """The values that the one text of a tag lists."""
    if tag in _LISTS_OF_REFERENCES:
        return references_in(text)
    if tag == "serviceProb" and _NUMBERS.fullmatch(text):
        return text.split()
    return [text]
