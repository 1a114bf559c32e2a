"""The new tree, and what each element of the old one has become in it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable

from lxml import etree

from umlrel.formats.uml_xmi.rewriting import add, assume, doubt, retype
from umlrel.formats.uml_xmi.uml1.drawings import MAX_DEPTH, Drawing
from umlrel.formats.uml_xmi.uml1.tool import Tool
from umlrel.formats.uml_xmi.uml1.tree import Target, kind
from umlrel.xmi.parsing import Node

_XMI = "http://www.omg.org/spec/XMI/20131001"
_UML = "http://www.eclipse.org/uml2/5.0.0/UML"
HOSTS = ("Node", "Device", "ExecutionEnvironment")
CLASSIFIERS = ("Class", "Component", "Actor", "Interface", "Artifact", "UseCase", *HOSTS)
_KEPT = {*CLASSIFIERS, "Model", "Package", "Operation", "Association", "Dependency", "Usage"}
_RENAMED = {"Subsystem": "Component", "AssociationRole": "Association", "EAStub": "Class"}
# Containers that a user never sees, and that would only lengthen qualified names.
_UNSEEN = (
    "Collaboration",
    "ActivityModel",
    "ActivityGraph",
    "StateMachine",
    "CompositeState",
    "Interaction",
)


class Output:
    """Structure is converted only as far as something needs it, since most of a large model is classes."""

    def __init__(self, tool: Tool, holders: Iterable[Node]) -> None:
        self.tool = tool
        self.document = document = tool.document
        document.root = etree.Element(f"{{{_XMI}}}XMI", nsmap={"xmi": _XMI, "uml": _UML})
        document.lines[document.root] = document.line(tool.source.root)
        document.refresh()
        #: An element that several diagrams show has a copy in each.
        self.made: dict[Node, list[Node]] = defaultdict(list)
        self.scenarios: dict[Node, Node] = {}
        self._structure: dict[Node, Node] = {}
        # A scenario has its holder's id, even if the holder is also a step of another.
        self._holders = dict.fromkeys(holders)
        self._copies = Counter(list(self._holders))

    def add(
        self, parent: Node, tag: str, uml_type: str | None, like: Node, /, **attributes: str | None
    ) -> Node:
        node = add(self.document, parent, tag, uml_type, like, **attributes)
        if (
            line := self.document.lines[node]
        ) and line < 0xFFFF:  # messages about references ask the node itself
            node.sourceline = line  # type: ignore[misc]
        return node

    def convert(
        self, old: Node, parent: Node, tag: str, uml_type: str, /, **attributes: str | None
    ) -> Node:
        """The counterpart of an old element, with its id, and later its tags and notes."""
        self._copies[old] += 1
        key = self.tool.source.id_of(old) + (
            f".{self._copies[old]}" if self._copies[old] > 1 else ""
        )
        node = self.add(
            parent,
            tag,
            uml_type,
            old,
            **{"id": key, "name": self.tool.name(old) or None, **attributes},
        )
        self.made[old].append(node)
        return node

    def key(self, node: Node) -> str:
        return self.document.id_of(node) or ""

    def guard(self, parent: Node, uml_type: str, text: str, like: Node) -> None:
        """A guard in the form that its owner takes: an expression, or a constraint that holds one."""
        if text and uml_type == "OpaqueExpression":
            self.add(parent, "guard", uml_type, like, body=text)
        elif text:
            self.add(
                self.add(parent, "guard", uml_type, like),
                "specification",
                "OpaqueExpression",
                like,
                body=text,
            )

    def scenario(self, drawing: Drawing, uml_type: str) -> Node:
        holder = drawing.holder
        owner = self._owner(holder, 0)
        tag = "ownedBehavior" if self.document.type_of(owner) in CLASSIFIERS else "packagedElement"
        node = self.add(
            owner,
            tag,
            uml_type,
            holder,
            id=self.tool.source.id_of(holder),
            name=drawing.name or None,
        )
        self.scenarios[holder] = node
        return node

    def report(self, drawing: Drawing) -> None:
        scenario = self.scenarios[drawing.holder]
        for doubtful, text, like, hint in drawing.remarks:
            (doubt if doubtful else assume)(self.document, scenario, text, like, hint)

    def behaviour(self, target: Target) -> str:
        """A reference to what a step calls. One that leads nowhere is kept, to be reported where it matters."""
        if isinstance(target, str):
            return target
        if target in self._holders:
            return self.tool.source.id_of(target)
        node = self.structure(target)
        if self.document.type_of(node) == "Element":
            retype(self.document, node, "OpaqueBehavior")
        return self.key(node)

    def classifier(self, drawing: Drawing, role: Node, target: Target | None) -> str | None:
        """A reference to the class of a lifeline or partition."""
        if isinstance(target, str):
            message = f"the class of '{self.tool.name(role)}' is not in the file, so it is known by its own name alone"
            drawing.assume(message, role, "export the package that holds the class too")
            return None
        return None if target is None else self.key(self.structure(target))

    def structure(self, old: Node, depth: int = 0) -> Node:
        """The counterpart of something that is not part of a diagram, made when it is first asked for."""
        if old not in self._structure:
            stated = self.tool.uml2_class(old)
            uml_type = _RENAMED.get(stated) or (stated if stated in _KEPT else "Element")
            self._structure[old] = self.convert(
                old, self._owner(old, depth), "packagedElement", uml_type
            )
        return self._structure[old]

    def _owner(self, old: Node, depth: int) -> Node:
        owner = self.tool.owner(old)
        while (
            owner is not None
            and depth <= MAX_DEPTH
            and (kind(owner) in _UNSEEN or owner in self._holders)
        ):
            owner, depth = self.tool.owner(owner), depth + 1
        if depth > MAX_DEPTH:
            raise self.tool.too_deep(old)
        if owner is None:
            return self.document.root
        if self.tool.uml2_class(owner) not in (*_KEPT, *_RENAMED):
            return self._owner(owner, depth + 1)
        return self.structure(owner, depth + 1)

    def counterparts(self, old: Node) -> list[Node]:
        """What takes the tags and notes of an old element. One that no diagram uses is made, so they are reported."""
        old = self.tool.stands_for(old)
        if self.made.get(old):
            return list(self.made[old])
        return [self.scenarios[old] if old in self.scenarios else self.structure(old)]
