"""Writes each result as a tagged value on its scenario's anchor."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from umlrel.formats.uml_xmi.dialect import Results
from umlrel.formats.uml_xmi.result_comments import quoted, result_id, result_text
from umlrel.formats.uml_xmi.uml1.tool import GRAPHS, Tool
from umlrel.formats.uml_xmi.uml1.tree import kind, wrappers
from umlrel.results.analysis import Result
from umlrel.results.annotations import RESULT_TAG
from umlrel.xmi.parsing import Node
from umlrel.xmi.splice import Splicer, escape

_DEFINITION_ID = "_umlrel_result"
# XMI 1.0 has no namespaces, and spells out the metamodel's packages.
_CORE = "Foundation.Core."
_EXTENSIONS = "Foundation.Extension_Mechanisms."


def write_results(tool: Tool, splicer: Splicer, results: Results) -> None:
    _Writer(tool, splicer).write(results)


class _Writer:
    """UML 1.3 names a tag inline. UML 1.4 refers to a definition, which the file must hold too."""

    def __init__(self, tool: Tool, splicer: Splicer) -> None:
        self._tool = tool
        self._tree = tool.tree
        self._splicer = splicer
        self._inline = tool.names_tags_inline or _is_before_uml_1_4(tool.tree.root)
        self._definition = _result_definition(tool)

    def write(self, results: Results) -> None:
        anchors = self._anchors(results)
        for key, anchor in anchors.items():
            self._write_tag(anchor, key, results[key])
        written = [anchor for key, anchor in anchors.items() if results[key]]
        if not written:
            self._remove_unused_definition(cleared=set(anchors.values()))
        elif not self._inline and self._definition is None:
            self._add_definition(near=written[0])

    def _anchors(self, results: Results) -> dict[str, Node]:
        """The anchor of each scenario, by its id."""
        tree = self._tree
        # A behaviour that has no id in the file is known by the one that `id_of` gives it.
        behaviours = {tree.id_of(node): node for node in tree.of_kind(*GRAPHS, "Interaction")}
        anchors = {}
        for key in results:
            anchor = behaviours.get(key, tree.find(key))
            if anchor is not None:
                anchors[key] = anchor
        return anchors

    def _result_tags(self, node: Node) -> list[Node]:
        tags = self._tool.tags.get(node, ())
        return list(dict.fromkeys(tag.node for tag in tags if tag.name == RESULT_TAG))

    def _write_tag(self, anchor: Node, key: str, results: Sequence[Result]) -> None:
        """Leave the anchor with one result tag, or with none if there are no results."""
        stale = self._result_tags(anchor)
        replaced = None
        if results and stale:
            replaced = stale.pop(0)
        for tag in stale:
            self._remove_tag(tag)
        if not results:
            return
        markup = self._markup(anchor, key, replaced, result_text(results))
        if replaced is None:
            self._insert_tag(anchor, markup)
        else:
            self._splicer.replace(replaced, markup)

    def _remove_tag(self, tag: Node) -> None:
        wrapper = tag.getparent()
        if wrapper is not None and kind(wrapper) == "taggedValue" and len(wrapper) == 1:
            self._splicer.remove(wrapper)
        else:
            self._splicer.remove(tag)

    def _insert_tag(self, anchor: Node, markup: str) -> None:
        wrapper = next(iter(wrappers(anchor, "taggedValue")), None)
        if wrapper is None:
            name = _xml_name(anchor, _CORE, "ModelElement.taggedValue")
            self._splicer.insert_first(anchor, _element(name, [markup]))
        elif len(wrapper) > 0:
            self._splicer.insert_after(wrapper[-1], markup)
        else:
            self._splicer.insert_first(wrapper, markup)

    def _markup(self, anchor: Node, key: str, replaced: Node | None, text: str) -> str:
        """A result tag, in the form that the file's version of UML and XMI has."""
        name = _xml_name(anchor, _EXTENSIONS, "TaggedValue")
        attributes = _identity(key, replaced)
        if not self._inline:
            children = [
                f"<{name}.dataValue>{escape(text)}</{name}.dataValue>",
                _element(f"{name}.type", [self._definition_reference(anchor)]),
            ]
            return _element(name, children, f'{attributes} name="{RESULT_TAG}"')
        if name.startswith(_EXTENSIONS):  # XMI 1.0 keeps no feature in an attribute
            children = [
                f"<{name}.tag>{RESULT_TAG}</{name}.tag>",
                f"<{name}.value>{escape(text)}</{name}.value>",
            ]
            return _element(name, children, attributes)
        value = quoted(self._tool.encoded(text))
        return f'<{name}{attributes} tag="{RESULT_TAG}" value="{value}"/>'

    def _definition_reference(self, near: Node) -> str:
        key = _DEFINITION_ID
        if self._definition is not None:
            key = self._tree.id_of(self._definition)
        name = _xml_name(near, _CORE, "TagDefinition")
        return f'<{name} xmi.idref="{quoted(key)}"/>'

    def _add_definition(self, near: Node) -> None:
        """It goes into the outermost package, or without one, straight into the file's content."""
        name = _xml_name(near, _CORE, "TagDefinition")
        markup = f'<{name} xmi.id="{_DEFINITION_ID}" name="{RESULT_TAG}" tagType="String"/>'
        path = [near, *near.iterancestors()]
        sibling = path[-3]  # the path ends with XMI.content and XMI
        for node, parent in pairwise(path):
            if kind(parent) == "ownedElement":
                sibling = node
        self._splicer.insert_after(sibling, markup)

    def _remove_unused_definition(self, cleared: set[Node]) -> None:
        """Remove our own definition, unless an element other than those cleared has a result."""
        if self._definition is None or self._definition.get("xmi.id") != _DEFINITION_ID:
            return
        others = [node for node in self._tool.tags if node not in cleared]
        if not any(self._result_tags(node) for node in others):
            self._splicer.remove(self._definition)


def _is_before_uml_1_4(root: Node) -> bool:
    metamodel = root.find("XMI.header/XMI.metamodel")
    return metamodel is not None and metamodel.get("xmi.version", "") < "1.4"


def _result_definition(tool: Tool) -> Node | None:
    for definition in tool.tree.of_kind("TagDefinition"):
        if tool.name(definition) == RESULT_TAG:
            return definition
    return None


def _identity(scenario_key: str, replaced: Node | None) -> str:
    """The attributes that say which tag this is, and whose."""
    if replaced is None:
        return f' xmi.id="{quoted(result_id(scenario_key))}"'
    own_key = replaced.get("xmi.id") or result_id(scenario_key)
    attributes = f' xmi.id="{quoted(own_key)}"'
    parent = replaced.getparent()
    if parent is not None and kind(parent) != "taggedValue":
        # The tool has moved the tag out of its element.
        attributes += f' modelElement="{quoted(scenario_key)}"'
    return attributes


def _xml_name(near: Node, package: str, name: str) -> str:
    """A class or a feature, spelt in the way of an element that is in the file."""
    if near.prefix:
        return f"{near.prefix}:{name}"
    without_namespace = str(near.tag).rpartition("}")[2]
    if "." in without_namespace:
        return package + name
    return name


def _element(name: str, children: Sequence[str], attributes: str = "") -> str:
    """Markup in the splicer's notation, where a tab is a line break."""
    lines = "".join("\t" + child for child in children)
    indented = lines.replace("\t", "\t  ")
    return f"<{name}{attributes}>{indented}\t</{name}>"
