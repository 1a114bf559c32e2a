"""Reads an XMI 1.x tree, in which a feature is an attribute or a wrapper element, with a short or a long name."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

from umlrel.xmi.parsing import Node, local_name

#: An element, or the text of a reference that leads to nothing in the file.
Target = Node | str


@lru_cache(maxsize=4096)
def _last_part(tag: str) -> str:
    return local_name(tag).rpartition(".")[2]


def kind(node: Node) -> str:
    """The class of an element, or the feature of a wrapper. XMI 1.0 puts packages before either."""
    return _last_part(str(node.tag))


def wrappers(node: Node, *features: str) -> list[Node]:
    return [child for child in node if kind(child) in features]


def raw_text(node: Node, feature: str) -> str:
    if (value := node.get(feature)) is not None:
        return value
    return next(
        (child.get("xmi.value") or child.text or "" for child in wrappers(node, feature)), ""
    )


def enclosing(node: Node) -> Iterator[Node]:
    """The model elements around one, from the inside out."""
    return (
        above for above in node.iterancestors() if kind(above)[:1].isupper() and above.tag != "XMI"
    )


class Uml1Tree:
    def __init__(self, root: Node) -> None:
        self.root = root
        self._by_id: dict[str, Node] = {}
        self._by_kind: dict[str, list[Node]] = defaultdict(list)
        self._given_ids: dict[Node, str] = {}
        for node in root.iter("*"):
            name = kind(node)
            if name[:1].isupper() and node.get("xmi.idref") is None and node.get("href") is None:
                self._by_kind[name].append(node)
                if key := node.get("xmi.id"):
                    self._by_id.setdefault(key, node)

    def of_kind(self, *kinds: str) -> list[Node]:
        return [node for name in kinds for node in self._by_kind.get(name, ())]

    def elements(self) -> Iterator[Node]:
        """All that have an id."""
        return iter(self._by_id.values())

    def find(self, key: str | None) -> Node | None:
        return self._by_id.get(key or "")

    def id_of(self, node: Node) -> str:
        """Its own id, else one from its position among its class, which writing a result does not change."""
        if key := node.get("xmi.id"):
            return key
        if node not in self._given_ids:
            name = kind(node)
            self._given_ids.update(
                {other: f"{name}.{n}" for n, other in enumerate(self.of_kind(name), 1)}
            )
        return self._given_ids.get(node, kind(node))

    def targets(self, node: Node, *features: str) -> list[Target]:
        """What features hold or refer to."""
        found: list[Target] = []
        for feature in features:
            text = node.get(feature, "")
            found += [
                self._by_id.get(key, key)
                for key in ([text] if text in self._by_id else text.split())
            ]
        for child in (child for wrapper in wrappers(node, *features) for child in wrapper):
            key = child.get("xmi.idref") or child.get("href")
            found.append(child if key is None else self._by_id.get(key.removeprefix("#"), key))
        return found

    def target(self, node: Node, *features: str) -> Target | None:
        return next(iter(self.targets(node, *features)), None)

    def all(self, node: Node, *features: str) -> list[Node]:
        """Those of the targets that are in the file."""
        return list(
            dict.fromkeys(t for t in self.targets(node, *features) if not isinstance(t, str))
        )

    def one(self, node: Node, *features: str) -> Node | None:
        return next(iter(self.all(node, *features)), None)
