"""Parses XML safely: no network, no DTD, no entities, and errors that say how to mend the file."""

from __future__ import annotations

import re
from typing import Any

from lxml import etree

from umlrel.model.diagnostics import Location, UmlrelError, error

Node = etree._Element

_CONFLICT = re.compile(rb"^(?:<{7}|>{7})(?: |\r?$)", re.MULTILINE)


class _Nothing(etree.Resolver):
    """Some parser options load a DTD as a side effect, so every outside resource is made empty."""

    def resolve(self, url: Any, public_id: Any, context: Any) -> Any:
        return self.resolve_string("", context)


def parse(data: bytes, codec: str, file: str) -> Node:
    """The root element of a document in the given encoding."""
    if codec != "utf-8" and not (data.isascii() and not codec.startswith("utf")):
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
    dtd = root.getroottree().docinfo.internalDTD
    if (dtd is not None and dtd.entities()) or any(
        e.type_name == "WAR_UNDECLARED_ENTITY" for e in parser.error_log
    ):
        raise _entities(file, 1)
    return root


def _declaration_first(data: bytes) -> bytes:
    """Editors leave blank lines before the declaration. Moving them behind it keeps line numbers."""
    match = re.match(rb"(?:\xef\xbb\xbf)?(\s+)(<\?xml\s[^>]*>)", data)
    return match[2] + match[1] + data[match.end() :] if match else data


def _entities(file: str, line: int) -> UmlrelError:
    return error(
        "xml-entity",
        "the file uses XML entities of its own, which umlrel never expands",
        Location(file, line),
        "remove the DOCTYPE and write the text out, or export the model again",
    )


def _explain(problem: etree.XMLSyntaxError, data: bytes, file: str) -> UmlrelError:
    line = problem.lineno or 1
    if problem.code == etree.ErrorTypes.ERR_NO_MEMORY:
        raise MemoryError
    cause = re.sub(r", line \d+, column \d+$", "", problem.msg or "").strip()
    if conflict := _CONFLICT.search(data):
        return error(
            "merge-conflict",
            "the file has unresolved merge-conflict markers",
            Location(file, data.count(b"\n", 0, conflict.start()) + 1),
            "finish the merge, keeping one side of each <<<<<<< ... >>>>>>> block",
        )
    text = data.removeprefix(b"\xef\xbb\xbf").strip()
    if not text.startswith(b"<"):
        return error(
            "not-xml",
            "the file is not XML" if text else "the file is empty",
            Location(file, 1),
            "give the model as XMI, saved or exported by its tool: in Papyrus, the .uml file",
        )
    if b"<!ENTITY" in data:
        return _entities(file, line)
    if "Excessive depth" in cause:
        return error(
            "limit-nesting",
            "elements nest more than 256 deep",
            Location(file, line),
            "flatten the model",
        )
    root = re.search(rb"<([A-Za-z_][^\s/>]*)", re.sub(rb"(?s)<!--.*?-->", b"", text[:8192]))
    if line >= data.rstrip().count(b"\n") + 1 and not (root and b"</" + root[1] in text[-4096:]):
        return error(
            "xml-truncated",
            f"the file is cut short: {cause}",
            Location(file, line),
            "export or copy it again, or restore it from version control",
        )
    return error(
        "xml-malformed",
        f"the file is not well-formed XML: {cause}",
        Location(file, line),
        "mend this line, or export the model again",
    )


def local_name(name: object) -> str:
    """A tag, attribute or type name without its namespace or prefix."""
    return str(name).rpartition("}")[2].rpartition(":")[2]


def line_of(node: Node) -> int | None:
    """libxml2 keeps 16 bits of an element's line. Past that it reports where the next text ends."""
    line = node.sourceline
    if line is None or line < 0xFFFF:
        return line
    while not node.text:
        following = node[0] if len(node) else None if node.tail else node.getnext()
        if following is None:
            break
        node = following
    return (node.sourceline or line) - (node.text or node.tail or "").count("\n")
