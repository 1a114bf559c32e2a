"""The parts of a MagicDraw project that are not read: libraries, notes and shared packages."""

from __future__ import annotations

from umlrel.formats.uml_xmi.xmi2 import detach
from umlrel.model.diagnostics import Location, Log
from umlrel.model.patterns import lazy_pattern
from umlrel.model.sources import Source
from umlrel.uml.comments import VALUES_MARKER
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node, local_name, parse

#: What the tool ships, and so is not missed when it is in another file.
_LIBRARY = lazy_pattern(
    r"(MARTE|SysML|UML Standard Profile|MD Customization|QUDV|ISO-80000|SI ?Definitions)"
)


def drop_library_proxies(document: Document) -> None:
    """A library that is embedded stays, since people draw their own diagrams inside it."""
    for origin in list(document.root.iter("referenceExtension")):
        proxy = next(origin.iterancestors("packagedElement"), None)
        if proxy is None or not proxy.get("href"):
            continue
        is_shipped = _LIBRARY.match(origin.get("referentPath", ""))
        if is_shipped or origin.get("referentType") == "Profile":
            detach(proxy)


def report_left_out(document: Document, log: Log) -> None:
    """Warn of values in notes, and of the project's own packages that are not read."""
    for note in _notes_with_values(document.root):
        _warn_of_note(document.location(note), log)
    is_from_archive = document.data is not document.source.data
    if is_from_archive:
        _check_archive(document.source, log)


def _notes_with_values(root: Node) -> list[Node]:
    notes = []
    for text in root.iter("text"):
        if not VALUES_MARKER.search(text.text or ""):
            continue
        shape = text.getparent()
        if shape is not None and shape.get("elementClass") in ("Note", "TextBox"):
            notes.append(shape)
    return notes


def _warn_of_note(place: Location, log: Log) -> None:
    message = (
        "a note holds umlrel: values, which are not used, as a note is not a part of the model"
    )
    log.warn("value-ignored", message, place, "make it a comment, and anchor that to its element")


def _check_archive(source: Source, log: Log) -> None:
    """An archive keeps each diagram, and the packages that it shares, apart from the model."""
    from umlrel.xmi.archives import Archive  # here for start-up time

    archive = Archive(source.data, source.path)
    place = Location(source.path)
    for member in archive.members:
        if member.filename.endswith(".uml_model.shared_model"):
            _check_shared_model(archive.read(member), place, log)
        elif member.filename.startswith("BINARY-"):
            _check_diagram(archive.read(member), place, log)


def _check_shared_model(data: bytes, place: Location, log: Log) -> None:
    root = parse(data, "utf-8", place.file)
    tops = list(root) if local_name(root.tag) == "XMI" else [root]
    for package in filter(_is_own_package, tops):
        message = (
            f"the shared package '{package.get('name')}' is kept apart in the archive, "
            "and is left out"
        )
        hint = "save the project as .mdxml, or export it as XMI"
        log.warn("fragment-missing", message, place, hint)


def _is_own_package(node: Node) -> bool:
    """A library that the tool ships counts only if someone has drawn a flow in it."""
    if local_name(node.tag) not in ("Model", "Package", "Profile"):
        return False
    if not _LIBRARY.match(node.get("name", "")):
        return True
    return next(node.iter("edge", "message"), None) is not None


def _check_diagram(data: bytes, place: Location, log: Log) -> None:
    is_diagram = b"<mdOwnedViews" in data[:200]
    if not is_diagram or b"umlrel" not in data:  # most need not be parsed
        return
    if _notes_with_values(parse(data, "utf-8", place.file)):
        _warn_of_note(place, log)
