"""Reads an XMI 1.x tree.

A feature of an element is either an XML attribute, or a child that wraps its value:
`<UML:State name="On"/>` says the same as a state that holds `<UML:ModelElement.name>On</...>`.
Classes start with a capital letter, and features do not.
"""

from __future__ import annotations

from collections.abc import Container, Iterator
from functools import lru_cache
from itertools import filterfalse
from operator import attrgetter

from umlrel.xmi.parsing import Node, local_name

#: An element, or the text of a reference that leads to nothing in the file.
Target = Node | str


@lru_cache(maxsize=4096)
def _last_part(tag: str) -> str:
    return local_name(tag).rpartition(".")[2]


def is_reference(node: Node) -> bool:
    return node.get(b"xmi.idref") is not None or node.get(b"href") is not None


def kind(node: Node) -> str:
    """The class of an element, or the feature of a wrapper. XMI 1.0 puts packages before either."""
    return _last_part(str(node.tag))


def wrappers(node: Node, *features: str) -> list[Node]:
    """The children that wrap the values of these features."""
    return [child for child in node if kind(child) in features]


def raw_text(node: Node, feature: str) -> str:
    """The value of a feature as it is stored; empty if it is left out."""
    value = node.get(feature)
    if value is not None:
        return value
    for child in node:
        if kind(child) == feature:
            return child.get("xmi.value") or child.text or ""
    return ""


def enclosing(node: Node) -> Iterator[Node]:
    """The model elements around one, from the inside out."""
    for above in node.iterancestors():
        if kind(above)[:1].isupper() and above.tag != "XMI":
            yield above


class Uml1Tree:
    """The elements of a file by id and by class, and the references between them."""

    def __init__(self, root: Node, unindexed: Container[str] = ()) -> None:
        """Elements of the `unindexed` classes, which nothing refers to, are not found by id."""
        self.root = root
        self._by_id: dict[str, Node] = {}
        self._given_ids: dict[Node, str] = {}
        self._tags = set(map(attrgetter("tag"), root.iter("*")))
        #: The elements of the indexed classes.
        self._by_tag: dict[str, list[Node]] = {}
        for tag in self._tags:
            if _last_part(tag)[:1].isupper() and _last_part(tag) not in unindexed:
                self._by_tag[tag] = []
        # lxml passes over the wrappers, which are half of a file.
        for node in root.iter(*self._by_tag):
            if not is_reference(node):
                self._by_tag[str(node.tag)].append(node)
                if key := node.get(b"xmi.id"):
                    self._by_id.setdefault(key, node)

    def of_kind(self, *kinds: str) -> list[Node]:
        """The elements of these classes, one class after another."""
        nodes: list[Node] = []
        for name in kinds:
            nodes += self._elements_tagged(self._spellings(name))
        return nodes

    def written(self, name: str) -> Iterator[Node]:
        """The wrappers of a feature, or the elements of a class and the references to them."""
        tags = self._spellings(name)
        return self.root.iter(*tags) if tags else iter(())

    def elements(self, ending: str) -> list[Node]:
        """Those that have an id, and a class whose name ends so."""
        nodes = self._elements_tagged([tag for tag in self._by_tag if tag.endswith(ending)])
        return [node for node in nodes if self.find(node.get("xmi.id")) is node]

    def _spellings(self, name: str) -> list[str]:
        """The tags that the file has for a class or a feature."""
        return [tag for tag in self._tags if _last_part(tag) == name]

    def _elements_tagged(self, tags: list[str]) -> list[Node]:
        """In the order of the file."""
        if not tags:
            return []
        if len(tags) == 1 and tags[0] in self._by_tag:
            return self._by_tag[tags[0]]
        return list(filterfalse(is_reference, self.root.iter(*tags)))

    def having(self, feature: str, or_kind: str | None = None) -> list[Node]:
        """The elements with an id that state a feature, or else are of a class, in their order."""
        found = {wrapper.getparent() for wrapper in self.written(feature)}
        if or_kind:
            found.update(self.of_kind(or_kind))
        attribute = feature.encode()
        return [node for node in self._by_id.values() if node in found or node.get(attribute)]

    def find(self, key: str | None) -> Node | None:
        return self._by_id.get(key or "")

    def resolve(self, key: str) -> Target:
        """The element that has this id; the id itself if there is none."""
        return self._by_id.get(key, key)

    def id_of(self, node: Node) -> str:
        """Its own id, or else its class and its number in that class.

        Writing a result into the file changes neither.
        """
        if key := node.get("xmi.id"):
            return key
        name = kind(node)
        if node not in self._given_ids:
            for number, other in enumerate(self.of_kind(name), 1):
                self._given_ids[other] = f"{name}.{number}"
        return self._given_ids.get(node, name)

    def targets(self, node: Node, *features: str) -> list[Target]:
        """What features hold or refer to."""
        targets: list[Target] = []
        for feature in features:
            text = node.get(feature, "")
            if text in self._by_id:  # one id, even if it has spaces in it
                targets.append(self._by_id[text])
            elif text:
                targets += map(self.resolve, text.split())
        for wrapper in wrappers(node, *features):
            for child in wrapper:
                key = child.get("xmi.idref") or child.get("href")
                if key is None:
                    targets.append(child)
                else:
                    targets.append(self._by_id.get(key.removeprefix("#"), key))
        return targets

    def target(self, node: Node, *features: str) -> Target | None:
        """The first of the targets."""
        return next(iter(self.targets(node, *features)), None)

    def all(self, node: Node, *features: str) -> list[Node]:
        """The targets that are in the file, each once."""
        present = [target for target in self.targets(node, *features) if isinstance(target, Node)]
        return list(dict.fromkeys(present))

    def one(self, node: Node, *features: str) -> Node | None:
        """The first target that is in the file."""
        return next(iter(self.all(node, *features)), None)

    def missing(self, node: Node, *features: str) -> list[str]:
        """The references that lead to nothing in the file."""
        return [target for target in self.targets(node, *features) if isinstance(target, str)]

    def ends_of(self, relation: Node) -> list[Target]:
        """What an association joins, or a dependency's clients and then its suppliers."""
        participants = []
        for end in self.all(relation, "connection"):
            participants += self.targets(end, "participant", "type")
        if participants:
            return participants
        clients = self.targets(relation, "client", "source")
        suppliers = self.targets(relation, "supplier", "target")
        return clients + suppliers
