"""Actors that a tool marks in a way of its own, where UML would have a type that is an Actor."""

from __future__ import annotations

from umlrel.formats.uml_xmi.rewriting import add, references, retype
from umlrel.model.diagnostics import Log
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node, local_name

_ROLES = ("Lifeline", "lifeline", "ActivityPartition")
_CLASSES = ("Class", "Component")
#: The feature that leads from each kind of element towards its classifier.
_TYPE_FEATURES = {
    **dict.fromkeys(_ROLES, "represents"),
    **dict.fromkeys(("Property", "ownedAttribute"), "type"),
    "InstanceSpecification": "classifier",
}
_LONGEST_CHAIN = 3


def read_actor_stereotypes(document: Document, log: Log) -> None:
    """A class, lifeline or partition with the stereotype «actor» is an actor."""
    marked = [base for base, name in document.stereotypes if name.lower() == "actor"]
    if not marked:
        return
    document.refresh()
    actors = Actors(document)
    for base in dict.fromkeys(marked):
        node = document.find(base)
        if node is not None and actors.mark(node):
            log.warn(
                "actor-by-stereotype",
                f"'{node.get('name') or base}' has the stereotype «actor», and is read as an actor",
                document.location(node),
                "an actor never fails unless it is given a value",
            )


class Actors:
    """Turns elements into actors. To be made on a tree whose index is up to date."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._by_name = {_name(actor): actor for actor in document.of_type("Actor")}
        self._by_name.pop("", None)

    def mark(self, node: Node) -> bool:
        """Make an actor of a class, or of a role that has none. False if nothing had to change."""
        if self._kind(node) in _CLASSES:
            retype(self._document, node, "Actor")
            return True
        chain = self._untyped_chain(node)
        if not chain:
            return False
        named = next((part for part in chain if _name(part)), node)
        last = chain[-1]
        last.set(_TYPE_FEATURES[self._kind(last)], self._actor_for(named))
        return True

    def _kind(self, node: Node) -> str:
        return self._document.type_of(node) or local_name(node.tag)

    def _untyped_chain(self, role: Node) -> list[Node]:
        """A role and the parts that it represents; nothing if these end in a classifier."""
        chain = [role]
        while len(chain) <= _LONGEST_CHAIN:
            feature = _TYPE_FEATURES.get(self._kind(chain[-1]))
            if feature is None:
                break
            keys = references(self._document, chain[-1], feature)
            if not keys:
                is_typed_from_elsewhere = chain[-1].find(feature) is not None
                return [] if is_typed_from_elsewhere else chain
            target = self._document.find(keys[0])
            if target is None:
                break
            chain.append(target)
        return []

    def _actor_for(self, role: Node) -> str:
        """The id of the actor of this name. One that has to be made is known by its name alone."""
        document, name = self._document, _name(role)
        actor = self._by_name.get(name)
        if actor is None:
            key = f"{document.id_of(role)}-actor"
            actor = add(document, document.root, "packagedElement", "Actor", role, id=key)
            actor.attrib.update({"name": name, "inferred": "true"})
        if name:
            self._by_name[name] = actor
        return document.id_of(actor) or ""


def _name(node: Node) -> str:
    return " ".join(node.get("name", "").split())
