"""Builds stereotype applications as objects of the MARTE/DAM metamodel."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any, NamedTuple

from umlrel.ecore.metamodel import EClass, EObject, load_metamodel
from umlrel.formats.uml_xmi.entries import (
    Entry,
    as_spelled,
    in_element,
    in_text,
    is_property,
    tuples_in,
)
from umlrel.model.diagnostics import Diagnostic, Location, Log
from umlrel.uml.reader import UML, UmlReader
from umlrel.uml.relevance import Relevance, profile_of, relevance
from umlrel.uml.step_kinds import step_kind
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node, local_name
from umlrel.xmi.workspace import UnresolvedError

DAM = load_metamodel("marte_dam")
_UML_ITSELF = re.compile(r"\{[^}]*(eclipse\.org/uml2/[\d.]+/UML|omg\.org/(spec/)?UML[\d./]*)\}")
_APPLICATION = DAM.classes["StereotypeApplication"]
# Stereotypes that say something by their presence alone.
_MARKERS = {"DaRedundantStructure", "DaVariant", "DaSpare", "DaAdjudicator", "DaController"}
# Tags that no figure can miss, if what they are applied to is lost.
_DISPENSABLE = {"hostDemand", "request"}
# Tags whose attribute may list several values, with spaces between.
_LISTS_OF_REFERENCES = ("substituteFor", "substitutedBy", "request")
_NUMBERS = re.compile(r"[\d.eE\s-]+")


@lru_cache(maxsize=4096)
def normal(name: str) -> str:
    return name.replace("_", "").replace(" ", "").lower()


@cache
def _features(eclass: EClass) -> dict[str, Any]:
    return {
        normal(name): feature
        for name, feature in DAM.features(eclass).items()
        if feature.is_reference
    }


def is_known_tag(name: str) -> bool:
    return normal(name) in _features(_APPLICATION)


def application_nodes(document: Document) -> Iterator[Node]:
    """Applications stand beside the model; some tools put them just inside it."""
    for root in document.roots:
        for node in (root, *root):
            tag = str(node.tag)
            if (
                tag.startswith("{")
                and not tag.startswith(document.xmi)
                and not _UML_ITSELF.match(tag)
            ):
                yield node


def base_references(document: Document, application: Node) -> list[str]:
    bases = [text for key, text in application.items() if key.startswith("base_")]
    for child in application:
        if str(child.tag).startswith("base_"):
            bases.append(child.get("href") or child.get(document.idref_key) or "")
    return list(dict.fromkeys(filter(None, bases)))


class Unmodelled(NamedTuple):
    """An entry that the metamodel has no place for. `element` is None if its base cannot be found."""

    element: EObject | None
    entry: Entry
    relevance: Relevance


class Stereotypes:
    """The applications that carry a tag of the metamodel, by the element that they extend."""

    def __init__(self, reader: UmlReader, log: Log) -> None:
        self._reader = reader
        self._log = log
        self.by_base: dict[EObject, list[EObject]] = {}
        self.unmodelled: list[Unmodelled] = []
        self._written: dict[EObject, Node] = {}
        #: The features that each object has values for, in the order of the file.
        self.features_set: dict[EObject, dict[str, None]] = {}
        #: Those of the application that is being read.
        self._entries: list[Entry] = []

    def read(self, document: Document) -> None:
        for node in application_nodes(document):
            has_known_tag = any(
                is_known_tag(str(key)) for key in (*node.attrib, *(child.tag for child in node))
            )
            if has_known_tag or local_name(node.tag) in _MARKERS or base_references(document, node):
                self._read_application(document, node)

    def location(self, tag: EObject) -> Location:
        return self._reader.workspace.location(self._written[tag])

    def _read_application(self, document: Document, node: Node) -> None:
        self._entries = []
        application = self._build(document, node, _APPLICATION, "")
        application.stereotype = name = local_name(node.tag)
        profile = profile_of(str(node.tag))
        judged = [(entry, relevance(profile, entry.path, entry.text)) for entry in self._entries]
        judged = [pair for pair in judged if pair[1] != "foreign"]
        features = self.features_set.get(application, {})
        if not (name in _MARKERS or features or judged):
            return
        bases, problems = self._bases(document, node)
        if name in _MARKERS or features:
            for base in bases:
                self.by_base.setdefault(base, []).append(application)
        if not bases and (name in _MARKERS or not _DISPENSABLE.issuperset(features)):
            self._report_detached(name, problems, document.location(node))
            return
        # A tool may give one element several copies. Its value is reported once.
        base = next(iter(bases), None)
        self.unmodelled += [Unmodelled(base, *pair) for pair in judged]

    def _bases(self, document: Document, node: Node) -> tuple[list[EObject], list[UnresolvedError]]:
        bases, problems = [], []
        for reference in base_references(document, node):
            try:
                bases.append(
                    self._reader.element(self._reader.workspace.resolve(document, reference))
                )
            except UnresolvedError as problem:
                problems.append(problem)
        return list(dict.fromkeys(bases)), problems

    def _report_detached(
        self, stereotype: str, problems: list[UnresolvedError], place: Location
    ) -> None:
        message = f"«{stereotype}» is applied to nothing, so its values are not used"
        if problems:
            message += f": {problems[0]}"
        hint = "apply it to its element again, or delete it"
        # A base that was lost may have been in any scenario; a scenario that needs a missing file says so itself.
        if any(not (problem.external or problem.no_file) for problem in problems):
            self._log.extend([Diagnostic("error", "dangling-reference", message, place, hint)])
        else:
            self._log.warn("stereotype-detached", message, place, hint)

    def _build(self, document: Document, node: Node, eclass: EClass, prefix: str) -> EObject:
        """`prefix` is the path to a nested entry, such as `failure/`."""
        built = DAM.maker(eclass)()
        features = _features(eclass)
        for key, text in node.items():
            if feature := features.get(normal(key)):
                for one in _listed(feature.name, text):
                    self._add(document, built, feature, one, node)
            elif is_property(key):
                self._entries += in_text(text, prefix + key, document.location(node))
        for child in node:
            if feature := features.get(normal(str(child.tag))):
                self._add_child(document, built, feature, child)
            elif is_property(child.tag):
                self._entries += in_element(document, child, prefix + str(child.tag))
        return built

    def _add_child(self, document: Document, owner: EObject, feature: Any, child: Node) -> None:
        text = child.get("href") or child.get(document.idref_key) or (child.text or "").strip()
        if text:
            self._add(document, owner, feature, text, child)
        elif feature.eType.name != "NFP":
            self._append(
                owner, feature, self._build(document, child, feature.eType, f"{feature.name}/")
            )
        elif fields := _fields_of(child):
            self._add(document, owner, feature, f"({fields})", child)

    def _append(self, owner: EObject, feature: Any, entry: EObject) -> None:
        owner.__dict__.setdefault(feature.name, []).append(entry)
        self.features_set.setdefault(owner, {})[feature.name] = None

    def _add(
        self, document: Document, owner: EObject, feature: Any, text: str, written: Node
    ) -> None:
        text = text.strip()
        if text in ("", "null"):  # how editors store a tag that was cleared
            return
        if (
            feature.name == "kind" and step_kind(text) is None
        ):  # other profiles have kinds of their own
            self._entries.append(Entry("kind", text, document.location(written)))
        elif feature.eType.name == "NFP":
            tag = DAM.maker(feature.eType)()
            tag.text, tag.specification = text, self._referent(document, text)
            self._written[tag] = written
            self._append(owner, feature, tag)
        else:
            self._add_complex(document, owner, feature, text, written)

    def _add_complex(
        self, document: Document, owner: EObject, feature: Any, text: str, written: Node
    ) -> None:
        """A complex type written as text, as in failure=(occurrenceProb=0.01)."""
        inner, place = _features(feature.eType), document.location(written)
        for fields in tuples_in(text):
            built = DAM.maker(feature.eType)()
            self._append(owner, feature, built)
            is_unnamed = not fields or "value" in fields
            for name, content in fields.items():
                if normal(name) in inner:
                    self._add(document, built, inner[normal(name)], content, written)
                elif not is_unnamed:
                    self._entries += in_text(
                        content, f"{feature.name}/{as_spelled(name, text)}", place
                    )
            if is_unnamed:
                self._log.warn(
                    "value-ignored",
                    f"the tag {feature.name}='{text}' does not say which figure it gives, and is not used",
                    place,
                    f"name the field, as in {feature.name}=({next(iter(inner.values())).name}=...)",
                )

    def _referent(self, document: Document, text: str) -> EObject | None:
        """The UML element that a tag refers to, if its text is a reference."""
        if text[0] in "($[" or text.replace(".", "", 1).isdigit():
            return None
        try:
            node = self._reader.workspace.resolve(document, text)
        except UnresolvedError:
            return None
        # Tags such as `host` refer to another application, which may be in another file.
        bases, _ = self._bases(self._reader.workspace.document_of(node), node)
        return bases[0] if bases else self._reader.build(node, UML.classes["Element"])


def _listed(feature: str, text: str) -> list[str]:
    if feature in _LISTS_OF_REFERENCES:
        # EMF may put the target's type, as in 'Core:DaSpare', before a reference to another file.
        return [word for word in text.split() if "#" in word or "#" not in text or ":" not in word]
    if feature == "serviceProb" and _NUMBERS.fullmatch(text):
        return text.split()
    return [text]


def _fields_of(node: Node) -> str:
    """A tuple's fields that are stored as XML, as VSL has them."""
    fields = [f"{key}={value}" for key, value in node.items() if is_property(key)]
    for child in node:
        if is_property(child.tag):
            fields.append(f"{child.tag!s}={(child.text or '').strip()}")
    return ", ".join(fields)
