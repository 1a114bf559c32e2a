"""Builds pyecore objects from XML elements, driven by a metamodel, and only those that are reached.

pyecore's own loader is not used for models: it stops at comments, vendor sections and unknown
stereotypes, and it fetches `http:` references.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection
from typing import Any

from umlrel.ecore.metamodel import EClass, EObject, Feature, Metamodel
from umlrel.ecore.references import References, UnresolvedError, references_in
from umlrel.model.diagnostics import Location
from umlrel.model.late import keep_room
from umlrel.xmi.document import XSI_TYPE, Document
from umlrel.xmi.parsing import Node, line_of, local_name
from umlrel.xmi.workspace import Workspace

#: Picks an element's class from its stated type (if any), its tag, and the class expected there.
Classify = Callable[[str | None, str, EClass], EClass]


class Objects(References):
    """The objects of a workspace. The features named in `left_empty` are never filled."""

    def __init__(
        self,
        workspace: Workspace,
        metamodel: Metamodel,
        classify: Classify,
        left_empty: Collection[str] = (),
    ) -> None:
        #: Why each reference that leads nowhere does so.
        self.lost: dict[tuple[EObject, str], UnresolvedError] = {}
        super().__init__(self.lost)
        self.workspace = workspace
        #: The objects that have been built so far.
        self.by_node: dict[Node, EObject] = {}
        self._metamodel = metamodel
        self._classify = classify
        self._left_empty = left_empty
        self._unfilled: list[tuple[Document, Node, EObject]] = []
        #: The values of each many-valued feature of the object that is being filled.
        self._gathered: dict[str, list[object]] = defaultdict(list)
        self._makers: dict[object, type] = {}
        #: The features to fill, by the Python class of an object and then by name.
        self._features: dict[type, dict[Any, Feature]] = {}
        #: Whether any object contains one from another file.
        self._spans_files = False

    def build(self, node: Node, expected: EClass) -> EObject:
        """The object for an element, with everything that it contains or refers to."""
        built = self.by_node.get(node)
        if built is None:
            built = self._create(self.workspace.document_of(node), node, expected)
        while self._unfilled:
            self._fill(*self._unfilled.pop())
        return built

    def node(self, element: EObject) -> Node:
        node: Node = element._node
        return node

    def location(self, element: EObject) -> Location:
        place: Location | None = element._location
        if place is None:
            place = element._location = self.workspace.location(element._node)
        return place

    def stated_type(self, element: EObject) -> str:
        node = element._node
        return self.workspace.document_of(node).type_of(node) or str(element.eClass.name)

    def _create(self, document: Document, node: Node, expected: EClass) -> EObject:
        """A new object for an element. It is empty, and waits to be filled."""
        key = (node.get(document.type_key) or node.get(XSI_TYPE), node.tag, expected)
        maker = self._makers.get(key)
        if maker is None:
            eclass = self._classify(document.type_of(node), local_name(node.tag), expected)
            maker = self._makers[key] = self._maker(eclass)
        built = self.by_node[node] = maker()
        built._node = node  # on the object, where a table of them all would be large
        self._unfilled.append((document, node, built))
        return built

    def _maker(self, eclass: EClass) -> type:
        maker = self._metamodel.maker(eclass)
        features = self._metamodel.features(eclass)
        self._features[maker] = {
            name: feature for name, feature in features.items() if name not in self._left_empty
        }
        keep_room(maker, ["_node", "_location", "_container", *self._features[maker]])
        return maker

    def _fill(self, document: Document, node: Node, built: EObject) -> None:
        features = self._features[type(built)]
        for key, text in node.items():
            if key not in features:
                continue
            feature = features[key]
            if not feature.is_reference:
                self._store(built, feature, text)
            elif not feature.containment:
                self._read_references(document, built, feature, text)
        if len(node):  # most elements have no children, and lxml's iterators are costly
            for child in node:
                if named := features.get(child.tag):
                    self._read_child(document, built, named, child)
        while self._gathered:
            name, values = self._gathered.popitem()
            setattr(built, name, tuple(dict.fromkeys(values)))  # without repeats, as in EMF

    def _store(self, built: EObject, feature: Feature, value: object) -> None:
        if feature.many:
            self._gathered[feature.name].append(value)
        else:
            setattr(built, feature.name, value)

    def _read_references(
        self, document: Document, built: EObject, feature: Feature, text: str
    ) -> None:
        target = document.by_id.get(text)
        if target is not None and text not in document.duplicate_ids:  # by far the commonest case
            self._link(document, built, feature, target)
            return
        for reference in references_in(text):
            self._refer(document, built, feature, reference)

    def _read_child(
        self, document: Document, built: EObject, feature: Feature, child: Node
    ) -> None:
        if not feature.is_reference:
            self._store(built, feature, child.text or "")
        elif reference := child.get("href") or child.get(document.idref_key):
            self._refer(document, built, feature, reference)
        else:
            self._link(document, built, feature, child)

    def _refer(self, document: Document, built: EObject, feature: Feature, reference: str) -> None:
        try:
            target = self.workspace.resolve(document, reference)
        except UnresolvedError as problem:
            self.lost[built, feature.name] = problem
            return
        home = self.workspace.document_of(target)
        if feature.containment:
            # A list of contents may repeat, by reference, what another element of the file owns.
            if home is document:
                return
            self._spans_files = True
        self._link(home, built, feature, target)

    def _link(self, home: Document, built: EObject, feature: Feature, node: Node) -> None:
        """Gives a feature the object for an element, which is in the file `home`."""
        target = self.by_node.get(node) or self._create(home, node, feature.eType)
        if not isinstance(target, feature.eType.python_class):
            found = f"a {self.stated_type(target)}, not a {feature.eType.name}"
            self._refuse(built, feature, node, found)
        elif not feature.containment:
            self._store(built, feature, target)
        elif self._spans_files and not _can_contain(built, target):
            self._refuse(built, feature, node, "a part that belongs to two elements, or to itself")
        else:
            target._container = built
            self._store(built, feature, target)

    def _refuse(self, built: EObject, feature: Feature, node: Node, found: str) -> None:
        self.lost[built, feature.name] = UnresolvedError(f"line {line_of(node)} has {found}")


def _can_contain(container: EObject, part: EObject) -> bool:
    """False if the part has another container, or is around this one."""
    if part.eContainer() not in (None, container):
        return False
    around = container
    while around is not None and around is not part:
        around = around.eContainer()
    return around is None
