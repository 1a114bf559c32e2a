"""The UML model in a set of XMI files. Files are opened, and objects built, only when needed."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator

from umlrel.ecore.metamodel import EObject
from umlrel.ecore.references import Unresolved, UnresolvedError
from umlrel.formats.uml_xmi.applications import base_references, is_of_a_profile, read_applications
from umlrel.formats.uml_xmi.classes import IMPLIED, classify
from umlrel.formats.uml_xmi.dialect import recognised
from umlrel.formats.uml_xmi.foreign import refuse_foreign
from umlrel.formats.uml_xmi.ownership import restore_ownership
from umlrel.formats.uml_xmi.result_comments import comment_body
from umlrel.model.diagnostics import Diagnostic, Location, Log, UmlrelError
from umlrel.model.sources import Source
from umlrel.uml.front_end import Application, Origin
from umlrel.uml.metamodel import OWNERSHIP, UML
from umlrel.xmi.document import Document
from umlrel.xmi.objects import Objects
from umlrel.xmi.parsing import Node, local_name
from umlrel.xmi.workspace import Workspace

_ANY = UML.classes["Element"]
_NOTHING: Iterator[EObject] = iter(())


class XmiModel:
    """A `UmlModel` over XMI, in any dialect."""

    def __init__(self, source: Source, for_analysis: bool = False) -> None:
        """A model `for_analysis` leaves out the applications in which no rule finds anything."""
        self._for_analysis = for_analysis
        self._log = Log()
        self._workspace = Workspace(self._log, self._prepare)
        self._objects = Objects(self._workspace, UML, classify, left_empty=OWNERSHIP)
        self._by_file: dict[str, Document] = {}
        self._applications: dict[Document, list[Application]] = {}
        self.exporter = ""
        self.diagnostics: Iterable[Diagnostic] = self._log
        self.unresolved: Unresolved = self._objects.lost
        main = self._open(source)
        self.location = main.location(main.root)
        self.own_files: Collection[str] = {part.source.path for part in self._with_fragments(main)}

    def all(self, *classes: str) -> list[EObject]:
        implying = [tag for tag, name in IMPLIED.items() if name in classes]
        found: list[EObject] = []
        for document in self._workspace.documents:
            found += map(self._element, document.of_type(*classes, *implying))
        return found

    def origin(self, element: EObject) -> Origin:
        node = self._objects.node(element)
        document = self._workspace.document_of(node)
        location = document.location(node)
        path = None
        if not location.element and isinstance(element, UML.Behavior):
            path = document.path_of(node)
        stated_class = document.type_of(node) or element.eClass.name
        inferred = node.get("inferred") == "true"
        # Stored parameter files know no qualified name with a part from a <name> element.
        qualifies = node.get("name") is not None
        return Origin(location, stated_class, local_name(node.tag), inferred, qualifies, path)

    def place(self, element: EObject) -> Location:
        return self._objects.location(element)

    def owner(self, element: EObject) -> EObject | None:
        parent = self._objects.node(element).getparent()
        if parent in self._objects.by_node:  # by far the commonest case
            return self._objects.by_node[parent]
        while parent is not None and local_name(parent.tag) == "XMI":
            parent = parent.getparent()
        return None if parent is None else self._element(parent)

    def contents(self, owner: EObject | None, wanted: Callable[[str], bool]) -> Iterator[EObject]:
        if owner is None:
            return self._roots(wanted)
        node = self._objects.node(owner)
        return self._children(owner, node, wanted) if len(node) else _NOTHING

    def _children(
        self, owner: EObject, node: Node, wanted: Callable[[str], bool]
    ) -> Iterator[EObject]:
        for child in node:
            if not isinstance(child.tag, str) or not wanted(child.tag):
                continue
            if child in self._objects.by_node:
                yield self._objects.by_node[child]
                continue
            document = self._workspace.document_of(node)
            is_application = isinstance(owner, UML.Package) and is_of_a_profile(document, child)
            if _is_element(document, child) and not is_application:
                yield self._element(child)

    def parts(self, owner: EObject) -> Iterator[EObject]:
        built = self._objects.by_node
        pending = list(reversed(self._objects.node(owner)))
        while pending:
            node = pending.pop()
            part = built.get(node)
            if part is None or isinstance(part, UML.Behavior):
                continue
            yield part
            if len(node):
                pending.extend(reversed(node))

    def unnamed_peers(self, element: EObject, owner: EObject | None) -> list[EObject]:
        node = self._objects.node(element)
        document = self._workspace.document_of(node)
        kind = document.type_of(node) or node.tag
        around = document.root if owner is None else self._objects.node(owner)
        holds_roots = local_name(around.tag) == "XMI"
        peers = []
        pending = list(reversed(document.roots if holds_roots else around))
        while pending:
            other = pending.pop()
            if other.get("name", "").strip() or _is_reference(document, other):
                continue
            if (document.type_of(other) or other.tag) == kind:
                peers.append(self._element(other))
            pending.extend(reversed(other))
        # A name may also be a child element, which only the built object shows.
        return [peer for peer in peers if not (peer.name or "").strip()]

    def applications(self) -> Iterator[Application]:
        for document in self._documents():
            if document not in self._applications:
                self._applications[document] = read_applications(document, self._for_analysis)
            yield from self._applications[document]

    def resolve(self, reference: str, written: Location) -> EObject:
        node = self._workspace.resolve(self._by_file[written.file], reference)
        # Tags such as `host` refer to another application, which stands for its base.
        document = self._workspace.document_of(node)
        if is_of_a_profile(document, node):
            for base in base_references(document, node):
                try:
                    return self._element(self._workspace.resolve(document, base))
                except UnresolvedError:
                    continue
        return self._element(node)

    def comments(self, wanted: Callable[[str], bool]) -> Iterator[EObject]:
        def is_wanted(comment: Node) -> bool:
            return wanted(comment_body(comment))

        for document in self._workspace.documents:
            for node in document.of_type("Comment", "ownedComment", where=is_wanted):
                yield self._objects.build(node, UML.classes["Comment"])

    def notes(self, diagram: EObject) -> Iterable[Diagnostic]:
        node = self._objects.node(diagram)
        return self._workspace.document_of(node).notes.get(node, ())

    def _element(self, node: Node) -> EObject:
        return self._objects.build(node, _ANY)

    def _documents(self) -> Iterator[Document]:
        """Every open file, and then those that reading these has opened."""
        position = 0
        while position < len(self._workspace.documents):
            yield self._workspace.documents[position]
            position += 1

    def _roots(self, wanted: Callable[[str], bool]) -> Iterator[EObject]:
        for document in self._documents():
            for node in document.roots:
                is_of_xmi = bool(document.xmi) and str(node.tag).startswith(document.xmi)
                if is_of_xmi or is_of_a_profile(document, node):
                    continue
                if _is_element(document, node) and wanted(local_name(node.tag)):
                    yield self._element(node)

    def _open(self, source: Source) -> Document:
        try:
            return self._workspace.open(source)
        except UmlrelError as problem:
            if problem.diagnostics[0].code in ("not-xml", "not-uml", "xml-malformed"):
                refuse_foreign(source.data, source.path)
            raise

    def _prepare(self, document: Document) -> None:
        """Bring a file that has just been parsed to the form that Eclipse UML2 writes."""
        dialect, exporter = recognised(document, self._log)
        self.exporter = self.exporter or exporter
        dialect.normalise(document, self._log)
        document.set_vendor_sections_aside()
        restore_ownership(document)
        self._by_file[document.source.path] = document

    def _with_fragments(self, main: Document) -> list[Document]:
        """The file that was given, and those that hold parts of its packages."""
        documents = [main]
        for document in documents:  # grows as fragments are found
            for member in document.iter("packagedElement", "ownedBehavior", "nestedPackage"):
                if not member.get("href"):
                    continue
                fragment = self._fragment(document, member)
                if fragment is not None and fragment not in documents:
                    documents.append(fragment)
        return documents

    def _fragment(self, document: Document, member: Node) -> Document | None:
        """The other file that a member is stored in, if there is one and it can hold flows."""
        reference = member.get("href", "")
        if document.type_of(member) == "Profile":
            return None
        try:
            return self._workspace.document_of(self._workspace.resolve(document, reference))
        except UnresolvedError as problem:
            message = f"a part of the model is in another file, and is left out: {problem}"
            place = document.location(member)
            self._log.warn("fragment-missing", message, place, "keep the files together")
            return None


def _is_reference(document: Document, node: Node) -> bool:
    return bool(node.get("href") or node.get(document.idref_key))


def _is_element(document: Document, node: Node) -> bool:
    """False for plain text and for references, which XMI also writes as children."""
    is_text = not node.attrib and not len(node)
    return isinstance(node.tag, str) and not is_text and not _is_reference(document, node)
