"""Builds stereotype applications as objects of the MARTE/DAM metamodel."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any

from umlrel.model.diagnostics import Diagnostic, Location, Log
from umlrel.model.vsl import VslError, parse_tuple, split
from umlrel.uml.reader import UML, UmlReader
from umlrel.xmi.document import Document
from umlrel.xmi.metamodel import EClass, EObject, load_metamodel
from umlrel.xmi.parsing import Node, local_name
from umlrel.xmi.workspace import UnresolvedError

DAM = load_metamodel("marte_dam")
_UML_ITSELF = re.compile(r"\{[^}]*(eclipse\.org/uml2/[\d.]+/UML|omg\.org/(spec/)?UML[\d./]*)\}")
_APPLICATION = DAM.classes["StereotypeApplication"]
# Stereotypes that say something by their presence alone.
_MARKERS = {"DaRedundantStructure", "DaVariant", "DaSpare", "DaAdjudicator", "DaController"}


@lru_cache(maxsize=4096)
def normal(name: str) -> str:
    return name.replace("_", "").replace(" ", "").lower()


@cache
def _features(eclass: EClass) -> dict[str, Any]:
    return {normal(name): feature for name, feature in DAM.features(eclass).items() if feature.is_reference}


def is_known_tag(name: str) -> bool:
    return normal(name) in _features(_APPLICATION)


def application_nodes(document: Document) -> Iterator[Node]:
    """Applications stand beside the model; some tools put them just inside it."""
    for root in document.roots:
        for node in (root, *root):
            tag = str(node.tag)
            if tag.startswith("{") and not tag.startswith(document.xmi) and not _UML_ITSELF.match(tag):
                yield node


def base_references(document: Document, application: Node) -> list[str]:
    bases = [text for key, text in application.items() if key.startswith("base_")]
    for child in application:
        if str(child.tag).startswith("base_"):
            bases.append(child.get("href") or child.get(document.idref_key) or "")
    return list(dict.fromkeys(filter(None, bases)))


class Stereotypes:
    """The applications that carry a tag of the metamodel, by the element that they extend."""

    def __init__(self, reader: UmlReader, log: Log) -> None:
        self._reader = reader
        self._log = log
        self.by_base: dict[EObject, list[EObject]] = {}
        self._written: dict[EObject, Node] = {}
        #: The features that each object has values for, in the order of the file.
        self.features_set: dict[EObject, dict[str, None]] = {}

    def read(self, document: Document) -> None:
        for node in application_nodes(document):
            name = local_name(node.tag)
            if name in _MARKERS or any(is_known_tag(str(key)) for key in (*node.attrib, *(c.tag for c in node))):
                application = self._build(document, node, _APPLICATION)
                application.stereotype = name
                if name in _MARKERS or application in self.features_set:
                    self._attach(document, node, application)

    def location(self, tag: EObject) -> Location:
        return self._reader.workspace.location(self._written[tag])

    def _attach(self, document: Document, node: Node, application: EObject) -> None:
        bases, problems = [], []
        for reference in base_references(document, node):
            try:
                bases.append(self._reader.element(self._reader.workspace.resolve(document, reference)))
            except UnresolvedError as problem:
                problems.append(problem)
        for base in dict.fromkeys(bases):
            self.by_base.setdefault(base, []).append(application)
        if bases:
            return
        # A base that was lost may have been in any scenario; a scenario that needs a missing file says so itself.
        lost = [problem for problem in problems if not (problem.external or problem.no_file)]
        self._log.extend(
            [
                Diagnostic(
                    "error" if lost else "warning",
                    "dangling-reference" if lost else "stereotype-detached",
                    f"«{application.stereotype}» is applied to nothing, so its values are not used"
                    + (f": {problems[0]}" if problems else ""),
                    document.location(node),
                    "apply it to its element again, or delete it",
                )
            ]
        )

    def _build(self, document: Document, node: Node, eclass: EClass) -> EObject:
        built = DAM.maker(eclass)()
        features = _features(eclass)
        for key, text in node.items():
            if feature := features.get(normal(key)):
                for one in text.split() if feature.name == "substituteFor" else [text]:
                    self._add(document, built, feature, one, node)
        for child in node:
            if not (feature := features.get(normal(str(child.tag)))):
                continue
            text = child.get("href") or child.get(document.idref_key) or (child.text or "").strip()
            if text or feature.eType.name == "NFP":
                fields = ", ".join(f"{key}={value}" for key, value in child.items() if "}" not in key)
                self._add(document, built, feature, text or (fields and f"({fields})"), child)
            else:
                self._append(built, feature, self._build(document, child, feature.eType))
        return built

    def _append(self, owner: EObject, feature: Any, entry: EObject) -> None:
        owner.__dict__.setdefault(feature.name, []).append(entry)
        self.features_set.setdefault(owner, {})[feature.name] = None

    def _add(self, document: Document, owner: EObject, feature: Any, text: str, written: Node) -> None:
        text = text.strip()
        if text in ("", "null"):  # how editors store a tag that was cleared
            return
        if feature.eType.name == "NFP":
            tag = DAM.maker(feature.eType)()
            tag.text, tag.specification = text, self._referent(document, text)
            self._written[tag] = written
            self._append(owner, feature, tag)
            return
        # A complex type written as text, as in failure=(occurrenceProb=0.01).
        try:
            items = list(split(text[1:-1], ",")) if text.startswith(("[(", "{(")) else [text]
            tuples = [parse_tuple(item) or {} for item in items]
        except VslError:
            tuples = [{}]
        inner = _features(feature.eType)
        for fields in tuples:
            built = DAM.maker(feature.eType)()
            self._append(owner, feature, built)
            for name, content in fields.items():
                if name in inner:
                    self._add(document, built, inner[name], content, written)
            if not fields or "value" in fields:
                self._log.warn(
                    "value-ignored",
                    f"the tag {feature.name}='{text}' does not say which figure it gives, and is not used",
                    document.location(written),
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
        bases = base_references(document, node)  # tags such as `host` refer to another application
        if bases and (base := document.find(bases[0])) is not None:
            node = base
        return self._reader.build(node, UML.classes["Element"])
