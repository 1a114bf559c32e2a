"""Builds pyecore objects from XML elements, driven by a metamodel, and only those that are reached.

pyecore's own loader is not used for models: it stops at comments, vendor sections and unknown
stereotypes, and it fetches `http:` references.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from umlrel.ecore.metamodel import EClass, EObject, Feature, Metamodel
from umlrel.model.diagnostics import Location, Log, error
from umlrel.xmi.document import XSI_TYPE, Document
from umlrel.xmi.parsing import Node, line_of, local_name
from umlrel.xmi.workspace import UnresolvedError, Workspace

#: Picks the class for an element from its stated type (if any), its tag, and the class expected there.
Classify = Callable[[str | None, str, EClass], EClass]


class Objects:
    """A reference that leads nowhere is left unset, and is an error once `follow` needs it."""

    def __init__(self, workspace: Workspace, metamodel: Metamodel, classify: Classify) -> None:
        self.workspace = workspace
        self._metamodel = metamodel
        self._classify = classify
        self._objects: dict[Node, EObject] = {}
        self._nodes: dict[EObject, Node] = {}
        self._places: dict[EObject, Location] = {}
        self._unfilled: list[tuple[Document, Node, EObject]] = []
        self._makers: dict[object, type] = {}
        self._spans_files = False
        self._unresolved: dict[tuple[EObject, str], UnresolvedError] = {}

    def build(self, node: Node, expected: EClass) -> EObject:
        """The object for an element, with everything that it contains or refers to."""
        built = self._create(node, expected)
        while self._unfilled:
            self._fill(*self._unfilled.pop())
        return built

    def node(self, built: EObject) -> Node:
        return self._nodes[built]

    def location(self, built: EObject) -> Location:
        if (place := self._places.get(built)) is None:
            place = self._places[built] = self.workspace.location(self._nodes[built])
        return place

    def stated_type(self, built: EObject) -> str:
        """The class as the file names it, which may be finer than the metamodel's."""
        node = self._nodes[built]
        return self.workspace.document_of(node).type_of(node) or str(built.eClass.name)

    def unresolved(self, built: EObject, feature: str) -> UnresolvedError | None:
        return self._unresolved.get((built, feature))

    def follow(self, built: EObject, feature: str) -> Any:
        """The value of a reference that the result depends on."""
        if self._unresolved and (problem := self.unresolved(built, feature)):
            raise error(
                "dangling-reference",
                self._lost(built, feature, problem),
                self.location(built),
                "put that file back, or mend it"
                if problem.no_file
                else "reconnect or delete it in the modelling tool",
            )
        return getattr(built, feature)

    def optional(self, built: EObject, feature: str, log: Log) -> Any:
        """The value of a reference that a figure can do without, but that may change it."""
        problem = self.unresolved(built, feature)
        if problem and (problem.no_file or problem.external):
            message = self._lost(built, feature, problem)
            hint = "put that file back; what it holds is left out"
            log.warn("reference-missing", message, self.location(built), hint)
        return getattr(built, feature)

    def _lost(self, built: EObject, feature: str, problem: UnresolvedError) -> str:
        owner = self.stated_type(built)
        if name := getattr(built, "name", None) or getattr(built, "entityName", None):
            owner += f" {name!r}"
        return f"the {feature} of {owner} cannot be found: {problem}"

    def _create(self, node: Node, expected: EClass) -> EObject:
        if (built := self._objects.get(node)) is None:
            document = self.workspace.document_of(node)
            key = (node.get(document.type_key) or node.get(XSI_TYPE), node.tag, expected)
            if (maker := self._makers.get(key)) is None:
                eclass = self._classify(document.type_of(node), local_name(node.tag), expected)
                maker = self._makers[key] = self._metamodel.maker(eclass)
            built = self._objects[node] = maker()
            self._nodes[built] = node
            self._unfilled.append((document, node, built))
        return built

    def _fill(self, document: Document, node: Node, built: EObject) -> None:
        features, by_id = self._metamodel.features(built.eClass), document.by_id
        for key, text in node.items():
            feature = features.get(key)
            if feature is None:
                continue
            if not feature.is_reference:
                _store(built, feature, text)
            elif (named := by_id.get(text)) is not None and not (
                feature.containment or text in document.duplicate_ids
            ):
                self._link(built, feature, named)  # by far the commonest case
            elif not feature.containment:
                for reference in text.split():
                    # EMF may put the target's type, as in 'uml:Class', before a reference to another file.
                    if not ("#" in text and ":" in reference and "#" not in reference):
                        self._refer(document, built, feature, reference)
        for child in node:
            feature = features.get(str(child.tag))
            if feature is None:
                continue
            if not feature.is_reference:
                _store(built, feature, child.text or "")
            elif target := child.get("href") or child.get(document.idref_key):
                self._refer(document, built, feature, target)
            else:
                self._link(built, feature, child)
        for name, value in (values := built.__dict__).items():
            if type(value) is dict:
                values[name] = tuple(value)

    def _refer(self, document: Document, built: EObject, feature: Feature, reference: str) -> None:
        try:
            target = self.workspace.resolve(document, reference)
        except UnresolvedError as problem:
            self._unresolved[built, feature.name] = problem
            return
        # A list of contents may repeat, by reference, what another element of the file owns.
        if not (feature.containment and self.workspace.document_of(target) is document):
            self._spans_files |= feature.containment
            self._link(built, feature, target)

    def _link(self, built: EObject, feature: Feature, node: Node) -> None:
        target = self._objects.get(node) or self._create(node, feature.eType)
        if not isinstance(target, feature.eType.python_class):
            cause = (
                f"line {line_of(node)} has a {self.stated_type(target)}, not a {feature.eType.name}"
            )
            self._unresolved[built, feature.name] = UnresolvedError(cause)
        elif not feature.containment:
            _store(built, feature, target)
        elif self._spans_files and (
            target.eContainer() not in (None, built) or _is_within(built, target)
        ):
            cause = f"line {line_of(node)} has a part that belongs to two elements, or to itself"
            self._unresolved[built, feature.name] = UnresolvedError(cause)
        else:
            target._container = built
            _store(built, feature, target)


def _is_within(inner: EObject | None, outer: EObject) -> bool:
    while inner is not None and inner is not outer:
        inner = inner.eContainer()
    return inner is outer


def _store(built: EObject, feature: Feature, value: object) -> None:
    """Many values gather in a dict, which keeps their order and drops repeats, as EMF does."""
    if feature.many:
        built.__dict__.setdefault(feature.name, {})[value] = None
    else:
        setattr(built, feature.name, value)
