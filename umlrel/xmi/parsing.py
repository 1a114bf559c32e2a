"""Parses XML safely: no network, no DTD, no entities, and errors that say how to mend the file."""

from __future__ import annotations

import codecs
import re
from typing import Any

from lxml import etree

from umlrel.model.diagnostics import Location, UmlrelError, error
from umlrel.model.patterns import lazy_pattern

Node = etree._Element

_CONFLICT = lazy_pattern(rb"^(?:<{7}|>{7})(?: |\r?$)", re.MULTILINE)
_FIRST_TAG = lazy_pattern(rb"<([A-Za-z_][^\s/>]*)")
_COMMENT = lazy_pattern(rb"<!--.*?-->", re.DOTALL)
#: libxml2 keeps 16 bits of an element's line.
_LAST_COUNTED_LINE = 0xFFFF


class _Nothing(etree.Resolver):
    """Makes every outside resource empty, since some parser options load a DTD unasked."""

    def resolve(self, url: Any, public_id: Any, context: Any) -> Any:
        return self.resolve_string("", context)


def parse(data: bytes, codec: str, file: str) -> Node:
    """The root element of a document in the given encoding."""
    is_plain_ascii = not codec.startswith("utf") and data.isascii()
    if codec != "utf-8" and not is_plain_ascii:
        data = data.decode(codec).encode()
    if b"\r" in data and b"\n" not in data:  # the parser would count no lines
        data = data.replace(b"\r", b"\n")
    parser = etree.XMLParser(
        encoding="utf-8",
        resolve_entities=False,
        no_network=True,
        load_dtd=False,
        remove_comments=True,
        remove_pis=True,
    )
    parser.resolvers.add(_Nothing())
    try:
        root = etree.fromstring(_declaration_first(data), parser)
    except etree.XMLSyntaxError as problem:
        raise _explain(problem, data, file) from None
    if _uses_entities(root, parser):
        raise _entities(file, 1)
    return root


def _uses_entities(root: Node, parser: etree.XMLParser) -> bool:
    dtd = root.getroottree().docinfo.internalDTD
    if dtd is not None and dtd.entities():
        return True
    return any(entry.type_name == "WAR_UNDECLARED_ENTITY" for entry in parser.error_log)


def _declaration_first(data: bytes) -> bytes:
    """Editors leave blank lines before the declaration. Behind it, they still count as lines."""
    match = re.match(rb"(?:\xef\xbb\xbf)?(\s+)(<\?xml\s[^>]*>)", data)
    if match is None:
        return data
    blanks, declaration = match.groups()
    return declaration + blanks + data[match.end() :]


def _entities(file: str, line: int) -> UmlrelError:
    return error(
        "xml-entity",
        "the file uses XML entities of its own, which umlrel never expands",
        Location(file, line),
        "remove the DOCTYPE and write the text out, or export the model again",
    )


def _explain(problem: etree.XMLSyntaxError, data: bytes, file: str) -> UmlrelError:
    """The likeliest reason why a file does not parse, with its cure."""
    if problem.code == etree.ErrorTypes.ERR_NO_MEMORY:
        raise MemoryError
    conflict = _CONFLICT.search(data)
    if conflict:
        message = "the file has unresolved merge-conflict markers"
        place = Location(file, data.count(b"\n", 0, conflict.start()) + 1)
        hint = "finish the merge, keeping one side of each <<<<<<< ... >>>>>>> block"
        return error("merge-conflict", message, place, hint)

    text = data.removeprefix(codecs.BOM_UTF8).strip()
    if not text.startswith(b"<"):
        message = "the file is not XML" if text else "the file is empty"
        hint = "give the model as XMI, saved or exported by its tool: in Papyrus, the .uml file"
        return error("not-xml", message, Location(file, 1), hint)

    line = problem.lineno or 1
    place = Location(file, line)
    cause = re.sub(r", line \d+, column \d+$", "", problem.msg or "").strip()
    if b"<!ENTITY" in data:
        return _entities(file, line)
    if "Excessive depth" in cause:
        message = "elements nest more than 256 deep"
        return error("limit-nesting", message, place, "flatten the model")
    last_line = data.rstrip().count(b"\n") + 1
    if line >= last_line and not _closes_its_root(text):
        hint = "export or copy it again, or restore it from version control"
        return error("xml-truncated", f"the file is cut short: {cause}", place, hint)
    hint = "mend this line, or export the model again"
    return error("xml-malformed", f"the file is not well-formed XML: {cause}", place, hint)


def _closes_its_root(text: bytes) -> bool:
    root = _FIRST_TAG.search(_COMMENT.sub(b"", text[:8192]))
    return root is not None and b"</" + root[1] in text[-4096:]


def local_name(name: object) -> str:
    """A tag, attribute or type name without its namespace or prefix."""
    return str(name).rpartition("}")[2].rpartition(":")[2]


def line_of(node: Node) -> int | None:
    """The line of an element, in a file of any length."""
    line = node.sourceline
    if line is None or line < _LAST_COUNTED_LINE:
        return line
    # Past that line libxml2 reports where the next text ends, so that text's lines are taken off.
    while not node.text:
        if len(node):
            node = node[0]
            continue
        following = node.getnext()
        if node.tail or following is None:
            break
        node = following
    next_text = node.text or node.tail or ""
    return (node.sourceline or line) - next_text.count("\n")
