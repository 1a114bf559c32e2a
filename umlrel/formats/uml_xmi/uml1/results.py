"""Results as a tagged value on the element that stands for the scenario."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from umlrel.formats.uml_xmi.dialect import Results
from umlrel.formats.uml_xmi.result_comments import RESULT_TAG, quoted, result_id, result_text
from umlrel.formats.uml_xmi.uml1.tool import Tool
from umlrel.formats.uml_xmi.uml1.tree import kind, wrappers
from umlrel.results.analysis import Result
from umlrel.xmi.parsing import Node
from umlrel.xmi.splice import Splicer, escape

_DEFINITION_ID = "_umlrel_result"
# XMI 1.0 has no namespaces, and spells out the metamodel's packages.
_CORE, _EXTENSIONS = "Foundation.Core.", "Foundation.Extension_Mechanisms."


def write_results(tool: Tool, splicer: Splicer, results: Results) -> None:
    _Writer(tool, splicer).write(results)


def _element(name: str, children: Sequence[str], attributes: str = "") -> str:
    """Markup in the splicer's notation, where a tab is a line break."""
    inner = "".join("\t" + child for child in children).replace("\t", "\t  ")
    return f"<{name}{attributes}>{inner}\t</{name}>"


class _Writer:
    def __init__(self, tool: Tool, splicer: Splicer) -> None:
        self._tool = tool
        self._source = source = tool.source
        self._splicer = splicer
        metamodel = source.root.find("XMI.header/XMI.metamodel")
        old = metamodel is not None and metamodel.get("xmi.version", "") < "1.4"
        self._inline = tool.names_tags_inline or old
        self._definition = next(
            (d for d in source.of_kind("TagDefinition") if tool.name(d) == RESULT_TAG), None
        )

    def write(self, results: Results) -> None:
        source, tags = self._source, self._tool.tags
        unnamed = {
            source.id_of(n): n
            for n in source.of_kind("ActivityGraph", "ActivityModel", "StateMachine", "Interaction")
        }
        holders = {
            key: node for key in results if (node := unnamed.get(key, source.find(key))) is not None
        }
        for key, holder in holders.items():
            self._write(holder, key, results[key])
        written = [holder for key, holder in holders.items() if results[key]]
        others = (
            tag for node, found in tags.items() if node not in holders.values() for tag in found
        )
        if written and not self._inline and self._definition is None:
            self._define(written[0])
        needed = written or any(tag.name == RESULT_TAG for tag in others)
        if (
            not needed
            and self._definition is not None
            and self._definition.get("xmi.id") == _DEFINITION_ID
        ):
            self._splicer.remove(self._definition)

    def _write(self, holder: Node, key: str, found: Sequence[Result]) -> None:
        earlier = list(
            dict.fromkeys(
                tag.node for tag in self._tool.tags.get(holder, ()) if tag.name == RESULT_TAG
            )
        )
        for stale in earlier[bool(found) :]:
            wrapper = stale.getparent()
            alone = wrapper is not None and kind(wrapper) == "taggedValue" and len(wrapper) == 1
            self._splicer.remove(wrapper if wrapper is not None and alone else stale)
        if not found:
            return
        markup = self._markup(holder, key, earlier[0] if earlier else None, result_text(found))
        if earlier:
            self._splicer.replace(earlier[0], markup)
        elif not (existing := wrappers(holder, "taggedValue")):
            self._splicer.insert_first(
                holder, _element(self._name(holder, _CORE, "ModelElement.taggedValue"), [markup])
            )
        elif len(existing[0]):
            self._splicer.insert_after(existing[0][-1], markup)
        else:
            self._splicer.insert_first(existing[0], markup)

    def _name(self, near: Node, package: str, name: str) -> str:
        if near.prefix:
            return f"{near.prefix}:{name}"
        return package + name if "." in str(near.tag).rpartition("}")[2] else name

    def _markup(self, holder: Node, key: str, earlier: Node | None, text: str) -> str:
        name = self._name(holder, _EXTENSIONS, "TaggedValue")
        attributes = (
            f' xmi.id="{quoted((earlier is not None and earlier.get("xmi.id")) or result_id(key))}"'
        )
        parent = None if earlier is None else earlier.getparent()
        if (
            parent is not None and kind(parent) != "taggedValue"
        ):  # the tool has moved it out of its element
            attributes += f' modelElement="{quoted(key)}"'
        if not self._inline:
            definition = (
                _DEFINITION_ID if self._definition is None else self._source.id_of(self._definition)
            )
            reference = (
                f'<{self._name(holder, _CORE, "TagDefinition")} xmi.idref="{quoted(definition)}"/>'
            )
            value = f"<{name}.dataValue>{escape(text)}</{name}.dataValue>"
            return _element(
                name,
                [value, _element(f"{name}.type", [reference])],
                f'{attributes} name="{RESULT_TAG}"',
            )
        if name.startswith(_EXTENSIONS):
            fields = (("tag", RESULT_TAG), ("value", escape(text)))
            return _element(
                name,
                [f"<{name}.{field}>{value}</{name}.{field}>" for field, value in fields],
                attributes,
            )
        return (
            f'<{name}{attributes} tag="{RESULT_TAG}" value="{quoted(self._tool.encoded(text))}"/>'
        )

    def _define(self, holder: Node) -> None:
        """UML 1.4 names a tag by a definition, which goes into the outermost package."""
        name = self._name(holder, _CORE, "TagDefinition")
        markup = f'<{name} xmi.id="{_DEFINITION_ID}" name="{RESULT_TAG}" tagType="String"/>'
        above = [holder, *holder.iterancestors()]
        owned = [node for node, parent in pairwise(above) if kind(parent) == "ownedElement"]
        self._splicer.insert_after(owned[-1] if owned else above[-3], markup)
