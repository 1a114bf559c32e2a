"""Writes a caller's objects as one XMI document, which a loader then reads.

pyecore's own `save` would give them ids, keep the caller's namespaces, and leave out whatever is
in another resource.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any, NamedTuple

from lxml import etree

from umlrel.ecore.metamodel import EClass, EObject, Metamodel
from umlrel.formats.resources.building import unique_ids
from umlrel.formats.resources.records import ATTRIBUTE, Record, Whole, decode, encode
from umlrel.formats.resources.reflection import (
    Reflection,
    Stored,
    as_text,
    class_names,
    namespace_of,
    resolved,
    values_of,
    written_as,
)
from umlrel.model.diagnostics import Location, error
from umlrel.xmi.parsing import Node

_XMI = "http://www.omg.org/XMI"
_ID = f"{{{_XMI}}}id"
_TYPE = f"{{{_XMI}}}type"
_PREFIX = "umlrel"
#: For a stereotype whose class is in no package.
_SOME_PROFILE = "urn:umlrel:profile"


class Language(NamedTuple):
    """What writing needs to know of UML, or of Palladio."""

    namespace: str
    #: A reference of another name than theirs is never followed.
    metamodels: Sequence[Metamodel]
    #: Whether its reader knows a class of this name.
    knows: Callable[[str], object]
    #: The classes that a file starts with. Any other object without a container has been removed.
    top_classes: Collection[str]
    #: Whether a feature of this name gives its object a value, as a stereotype's tag would.
    is_tag: Callable[[str], bool] = lambda name: False


class _Reference(NamedTuple):
    """A reference that waits until every object has its element."""

    node: Node
    stored: Stored
    targets: list[EObject]


class Writer:
    """Writes roots, and then the resources that their references lead into."""

    def __init__(self, language: Language, name: str) -> None:
        self._language = language
        self._name = name
        self._reflection = Reflection()
        self._root = etree.Element(
            f"{{{_XMI}}}XMI", nsmap={"xmi": _XMI, _PREFIX: language.namespace}
        )
        self._nodes: dict[EObject, Node] = {}
        self._own_applications: dict[EObject, Node] = {}
        self._references: list[_Reference] = []
        self._class_names: dict[EClass, str] = {}
        self._followed_features = _feature_names(language.metamodels)
        #: The files of the caller's resources that have been written so far.
        self._files: dict[str, None] = {}
        #: By its `xmi:id` in the document, each object. Filled by `write`.
        self.objects: dict[str, EObject] = {}

    def write(self, roots: Sequence[EObject], whole: Whole) -> bytes:
        """The document. `roots` are the model's own; the first is in the model's first file."""
        for root in roots:
            is_in_first = root.eResource is roots[0].eResource
            self._add_root(root, self._name if is_in_first else self._file_of(root))
        whole = whole._replace(own_files=(self._name, *self._files))
        self._follow_references()
        self._add_applications_beside(roots)
        self._write_references()
        self._root.set(ATTRIBUTE, encode(Record(Location(self._name), whole=whole)))
        # Each element gets a line, since readers put elements in order by that.
        return etree.tostring(self._root, encoding="utf-8", pretty_print=True)

    def _file_of(self, element: EObject) -> str:
        """The file of an object that starts one."""
        file = uri_of(element.eResource) or self._name
        self._files[file] = None
        return file

    def _add_root(self, root: EObject, file: str) -> None:
        if root in self._nodes:
            return
        if self._reflection.bases(root):
            self._add_application(root, file)
        else:
            tag = f"{{{self._language.namespace}}}{self._class_name(root)}"
            self._add(root, self._root, tag, file, in_application=False)

    def _add_application(self, application: EObject, file: str) -> None:
        """Applications stand beside the model, in the namespace of their profile."""
        profile = namespace_of(application) or _SOME_PROFILE
        tag = f"{{{profile}}}{application.eClass.name}"
        self._add(application, self._root, tag, file, in_application=True)

    def _add(
        self, element: EObject, parent: Node, tag: str, file: str, in_application: bool
    ) -> Node:
        """Write an object with its contents. `file` is where it is, unless its record says."""
        text = getattr(element, ATTRIBUTE, None)
        if text:
            file = decode(text, Location(self._name)).location.file
        else:
            text = encode(Record(Location(file, None, _own_id(element))))
        try:
            node = self._nodes[element] = etree.SubElement(parent, tag, {ATTRIBUTE: text})
            if not in_application:
                self._add_default_literals(element, node)
            for stored, values in self._reflection.filled(element):
                is_tag = not in_application and self._is_tag(stored)
                holder = self._own_application(element, text) if is_tag else node
                if stored.containment:
                    self._add_parts(values, holder, stored, file, in_application or is_tag)
                elif stored.is_reference:
                    reference = _Reference(holder, stored, values)
                    self._add_reference(reference, in_application or is_tag)
                else:
                    _add_attribute(holder, stored, _texts(element, values))
        except ValueError as problem:
            message = f"a {element.eClass.name} has a name or text that no model file can hold"
            place = Location(file, None, _own_id(element))
            raise error("usage", f"{message}: {problem}", place, "remove it") from None
        return node

    def _is_tag(self, stored: Stored) -> bool:
        return stored.tag not in self._followed_features and self._language.is_tag(stored.name)

    def _own_application(self, element: EObject, record: str) -> Node:
        """The application that holds the values in an object's own features."""
        if element not in self._own_applications:
            place = decode(record, Location(self._name)).location
            tag = f"{{{_SOME_PROFILE}}}{element.eClass.name}"
            node = etree.SubElement(self._root, tag, {ATTRIBUTE: encode(Record(place))})
            self._own_applications[element] = node
        return self._own_applications[element]

    def _add_default_literals(self, element: EObject, node: Node) -> None:
        """An unset `kind` shows its metamodel's default, which need not be the standard's."""
        for stored in self._reflection.features(element):
            if stored.is_enumeration and not element.eIsSet(stored.feature):
                _add_attribute(node, stored, _texts(element, values_of(element, stored)))

    def _add_parts(
        self, parts: list[EObject], node: Node, stored: Stored, file: str, in_application: bool
    ) -> None:
        for given in parts:
            part = resolved(given)
            if part is None:
                etree.SubElement(node, stored.tag, href=written_as(given))
            elif part in self._nodes:
                continue
            elif self._reflection.bases(part):
                self._add_application(part, file)
            else:
                part_file = file if part is given else self._file_of(part)
                child = self._add(part, node, stored.tag, part_file, in_application)
                child.set(_TYPE, f"{_PREFIX}:{self._class_name(part)}")

    def _add_reference(self, reference: _Reference, in_application: bool) -> None:
        """What umlrel never follows, such as an applied profile, must not have files opened."""
        is_followed = in_application or reference.stored.tag in self._followed_features
        if not is_followed:
            return
        targets = []
        for given in reference.targets:
            target = resolved(given)
            if target is None:
                etree.SubElement(reference.node, reference.stored.tag, href=written_as(given))
            else:
                targets.append(target)
        if targets:
            self._references.append(reference._replace(targets=targets))

    def _class_name(self, element: EObject) -> str:
        """Its class's name; for a caller's own subclass, that of the class that it extends."""
        if element.eClass not in self._class_names:
            names = class_names(element)
            self._class_names[element.eClass] = next(filter(self._language.knows, names), names[0])
        return self._class_names[element.eClass]

    def _follow_references(self) -> None:
        for reference in self._references:  # grows as objects are added
            for target in reference.targets:
                if target not in self._nodes:
                    self._add_all(self._roots_around(target))

    def _roots_around(self, target: EObject) -> list[EObject]:
        """All of a target's file. Nothing if the target has been taken out of its model."""
        if target.eResource is not None:
            return list(target.eResource.contents)
        root = target.eRoot()
        is_top = any(name in self._language.top_classes for name in class_names(root))
        return [root] if is_top else []

    def _add_all(self, roots: Iterable[EObject]) -> None:
        for root in roots:
            self._add_root(root, self._file_of(root))

    def _add_applications_beside(self, roots: Sequence[EObject]) -> None:
        """Those that the caller keeps in a resource of their own, in the same set."""
        for resource in neighbours(roots[0].eResource):
            if all(map(self._reflection.bases, resource.contents)):
                self._add_all(filter(self._applies_here, resource.contents))
        self._follow_references()

    def _applies_here(self, root: EObject) -> bool:
        for stored in self._reflection.bases(root):
            for base in values_of(root, stored):
                if resolved(base) in self._nodes:
                    return True
        return False

    def _write_references(self) -> None:
        """A target that was not written gets an id too, so the reader reports it as lost."""
        wanted = {element: _own_id(element) for element in self._nodes}
        for reference in self._references:
            for target in reference.targets:
                if target not in wanted:
                    wanted[target] = _own_id(target) or _telling_id(target)
        ids = unique_ids(wanted)
        for element, node in self._nodes.items():
            node.set(_ID, ids[element])
            self.objects[ids[element]] = element
        for element, node in self._own_applications.items():
            node.set("base_Element", ids[element])
        for node, stored, targets in self._references:
            node.set(stored.tag, " ".join(ids[target] for target in targets))


def _feature_names(metamodels: Sequence[Metamodel]) -> set[str]:
    names: set[str] = set()
    for metamodel in metamodels:
        for features in metamodel.own_features.values():
            names.update(feature.name for feature in features)
    return names


def _texts(element: EObject, values: list[Any]) -> list[str]:
    if element.eClass.name == "LiteralUnlimitedNatural" and values == [-1]:
        return ["*"]
    return [as_text(value) for value in values]


def _add_attribute(node: Node, stored: Stored, texts: list[str]) -> None:
    for text in texts:
        if stored.many:
            etree.SubElement(node, stored.tag).text = text
        else:
            node.set(stored.tag, text)


def _own_id(element: EObject) -> str | None:
    """The `xmi:id`, which pyecore has no public way to get; or else Palladio's `id`."""
    key = element._internal_id or getattr(element, "id", None)
    return key if key and isinstance(key, str) else None


def _telling_id(element: EObject) -> str:
    """An id by which a caller knows the object in a message, such as `Component.Bank`."""
    name = getattr(element, "name", None) or "unnamed"
    return re.sub(r"[^\w.]", "_", f"{element.eClass.name}.{name}")


def uri_of(resource: Any) -> str:
    """A resource's path as the caller gave it; empty if it has none."""
    uri = getattr(resource, "uri", None)
    return str(getattr(uri, "plain", uri) or "")


def neighbours(resource: Any) -> list[Any]:
    """The other resources of a resource's set."""
    resource_set = getattr(resource, "resource_set", None)
    if resource_set is None:
        return []
    others = dict.fromkeys(resource_set.resources.values())  # one may be there under two URIs
    return [other for other in others if other is not resource]
