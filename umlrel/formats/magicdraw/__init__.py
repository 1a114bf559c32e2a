"""MagicDraw and Cameo: .xml and .mdxml, and the same inside .mdzip."""

from __future__ import annotations

import re

from umlrel.formats.magicdraw.links import read_hyperlinks
from umlrel.formats.uml_xmi.dialect import Dialect
from umlrel.formats.uml_xmi.finishing import finish
from umlrel.formats.uml_xmi.result_comments import VALUES_MARKER
from umlrel.formats.uml_xmi.xmi2 import detach, documented_exporter, standardise
from umlrel.model.diagnostics import Location, Log
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node, local_name, parse

# What the tool ships, and so is not missed when it is in another file.
_LIBRARY = re.compile(
    r"(MARTE|SysML|UML Standard Profile|MD Customization|QUDV|ISO-80000|SI ?Definitions)"
)
_NOTE = "a note holds umlrel: values, which are not used, as a note is not a part of the model"
_NOTE_HINT = "make it a comment, and anchor that to its element"


class MagicDraw(Dialect):
    body_attribute = True

    def recognise(self, document: Document) -> str | None:
        return documented_exporter(document, "MagicDraw|Cameo|Magic (Systems|Software|Cyber)")

    def normalise(self, document: Document, log: Log) -> None:
        standardise(document)
        _drop_library_proxies(document)
        for note in _marked_notes(document.root):
            log.warn("value-ignored", _NOTE, document.location(note), _NOTE_HINT)
        if document.data is not document.source.data:
            _check_other_members(document, log)
        read_hyperlinks(document)
        finish(document, log)


def _drop_library_proxies(document: Document) -> None:
    """A library that is embedded stays, since people draw their own diagrams inside it."""
    for origin in list(document.root.iter("referenceExtension")):
        proxy = next(origin.iterancestors("packagedElement"), None)
        if proxy is not None and proxy.get("href"):
            shipped = _LIBRARY.match(origin.get("referentPath", ""))
            if shipped or origin.get("referentType") == "Profile":
                detach(proxy)


def _marked_notes(root: Node) -> list[Node]:
    shapes = (
        text.getparent() for text in root.iter("text") if VALUES_MARKER.search(text.text or "")
    )
    return [
        shape
        for shape in shapes
        if shape is not None and shape.get("elementClass") in ("Note", "TextBox")
    ]


def _check_other_members(document: Document, log: Log) -> None:
    """An archive keeps each diagram, and the packages that the project shares, apart from the model."""
    from umlrel.xmi.archives import Archive

    archive, place = (
        Archive(document.source.data, document.source.path),
        Location(document.source.path),
    )
    for member in archive.members:
        if member.filename.endswith(".uml_model.shared_model"):
            shared = parse(archive.read(member), "utf-8", place.file)
            for package in _own_packages(shared):
                message = f"the shared package '{package.get('name')}' is kept apart in the archive, and is left out"
                log.warn(
                    "fragment-missing",
                    message,
                    place,
                    "save the project as .mdxml, or export it as XMI",
                )
        elif member.filename.startswith("BINARY-"):
            data = archive.read(member)
            if (
                b"umlrel" in data
                and b"<mdOwnedViews" in data[:200]
                and _marked_notes(parse(data, "utf-8", place.file))
            ):
                log.warn("value-ignored", _NOTE, place, _NOTE_HINT)


def _own_packages(root: Node) -> list[Node]:
    tops = list(root) if local_name(root.tag) == "XMI" else [root]
    return [
        top
        for top in tops
        if local_name(top.tag) in ("Model", "Package", "Profile")
        and (
            not _LIBRARY.match(top.get("name", ""))
            or next(top.iter("edge", "message"), None) is not None
        )
    ]


DIALECT = MagicDraw()
