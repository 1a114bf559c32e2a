"""A UML file as pyecore objects, with the owner, name and place of each."""

from __future__ import annotations

from collections.abc import Container, Iterator

from umlrel.ecore.metamodel import EClass, EObject, load_metamodel
from umlrel.formats.uml_xmi.dialect import Dialect, dialect_of
from umlrel.formats.uml_xmi.foreign import refuse_foreign
from umlrel.formats.uml_xmi.ownership import restore_ownership
from umlrel.model.diagnostics import Location, Log, UmlrelError, error
from umlrel.model.sources import Source
from umlrel.uml.naming import Namer
from umlrel.uml.places import given_name
from umlrel.xmi.document import Document
from umlrel.xmi.objects import Objects
from umlrel.xmi.parsing import Node, local_name
from umlrel.xmi.workspace import UnresolvedError, Workspace

UML = load_metamodel("uml")

# UML has dozens of classes that are all the same to us; they are known by how their names end.
_FAMILIES = (
    "Action",
    "Pin",
    "OccurrenceSpecification",
    "ExecutionSpecification",
    "Behavior",
    "StateMachine",
)
# The classes that EMF leaves unstated, for features whose owners the metamodel does not hold.
_IMPLIED = {
    "ownedAttribute": "Property",
    "ownedEnd": "Property",
    "ownedPort": "Port",
    "ownedOperation": "Operation",
    "ownedConnector": "Connector",
    "ownedComment": "Comment",
    "ownedUseCase": "UseCase",
    "ownedRule": "Constraint",
    "nestedNode": "Node",
    "nestedArtifact": "Artifact",
    "deployment": "Deployment",
    "manifestation": "Manifestation",
}


def _implied_classes() -> dict[str, EClass]:
    found: dict[str, set[EClass]] = {}
    for features in UML.own_features.values():
        for feature in features:
            if feature.containment:
                found.setdefault(feature.name, set()).add(feature.eType)
    implied = {tag: classes.pop() for tag, classes in found.items() if len(classes) == 1}
    return implied | {tag: UML.classes[name] for tag, name in _IMPLIED.items()}


_BY_TAG = _implied_classes()


def _classify(stated: str | None, tag: str, expected: EClass) -> EClass:
    if stated in UML.classes and not UML.classes[stated].abstract:
        return UML.classes[stated]
    if stated and stated.startswith("Accept") and stated.endswith("Action"):
        return UML.classes["AcceptEventAction"]
    if stated and (family := next((name for name in _FAMILIES if stated.endswith(name)), None)):
        return UML.classes[family]
    if expected.name == "Trigger":  # some tools put the event itself here
        return expected
    if tag == "operand" and expected.name == "Element":
        return UML.classes["InteractionOperand"]
    return _BY_TAG.get(tag) or (UML.classes["Element"] if stated else expected)


def recognised(document: Document, log: Log) -> tuple[Dialect, str]:
    """A file's dialect, and its exporter."""
    if found := dialect_of(document, log):
        return found
    raise error(
        "not-uml",
        f"the file is XML, but not a UML model: its root is <{local_name(document.root.tag)}>",
        document.location(document.root),
        "export the model as XMI; in Papyrus, give the .uml file",
    )


class UmlReader(Objects):
    def __init__(self, source: Source, log: Log) -> None:
        self._log = log
        self._exporters: list[str] = []
        super().__init__(Workspace(log, self._prepare), UML, _classify)
        try:
            self.document = self.workspace.open(source)
        except UmlrelError as problem:
            if problem.diagnostics[0].code in ("not-xml", "not-uml", "xml-malformed"):
                refuse_foreign(source.data, source.path)
            raise
        #: The file that was given, and those that hold parts of its packages.
        self.own_documents = self._with_fragments()
        self.exporter = self._exporters[0]
        self._paths: dict[Node | None, str] = {}
        self.names = Namer(self)

    def _prepare(self, document: Document) -> None:
        dialect, exporter = recognised(document, self._log)
        self._exporters.append(exporter)
        dialect.normalise(document, self._log)
        document.drop_vendor_sections()
        restore_ownership(document)

    def _with_fragments(self) -> list[Document]:
        documents = [self.document]
        for document in documents:
            for proxy in document.root.iter("packagedElement", "ownedBehavior", "nestedPackage"):
                try:
                    if (reference := proxy.get("href")) and document.type_of(
                        proxy
                    ) != "Profile":  # it has no flows
                        fragment = self.workspace.document_of(
                            self.workspace.resolve(document, reference)
                        )
                        documents += [fragment] if fragment not in documents else []
                except UnresolvedError as problem:
                    message = f"a part of the model is in another file, and is left out: {problem}"
                    self._log.warn(
                        "fragment-missing",
                        message,
                        document.location(proxy),
                        "keep the files together",
                    )
        return documents

    def notes(self, scenario: EObject) -> Log:
        """What the dialect had to say about a scenario."""
        node = self.node(scenario)
        return Log(self.workspace.document_of(node).notes.get(node, ()))

    def element(self, node: Node) -> EObject:
        return self.build(node, UML.classes["Element"])

    def all(self, *types: str) -> list[EObject]:
        """The objects of these classes in every file opened so far."""
        names = [*types, *(tag for tag, name in _IMPLIED.items() if name in types)]
        return [
            self.element(node)
            for document in self.workspace.documents
            for node in document.of_type(*names)
        ]

    def owners(self, element: EObject) -> Iterator[EObject]:
        """The owner, its owner, and so on."""
        for node in self.node(element).iterancestors():
            if local_name(node.tag) != "XMI":
                yield self.element(node)

    def parts(self, owner: EObject) -> Iterator[EObject]:
        """All that an element holds, in the order of the file, short of behaviours inside it."""
        pending = list(reversed(self.node(owner)))
        while pending:
            node = pending.pop()
            part = self._objects.get(node)
            if part is None or isinstance(part, UML.Behavior):
                continue
            yield part
            if len(node):
                pending.extend(reversed(node))

    def children(self, owner: EObject, but: Container[str]) -> Iterator[EObject]:
        """What an element holds directly, whether the metamodel has a feature for it or not.

        `but` names the features to pass over. Plain text and references are no parts.
        """
        node = self.node(owner)
        for child in node:
            if child.tag in but or not isinstance(child.tag, str):
                continue
            if (part := self._objects.get(child)) is not None:
                yield part
                continue
            is_text = not child.attrib and not len(child)
            is_reference = child.get("href") or child.get(
                self.workspace.document_of(node).idref_key
            )
            if not (is_text or is_reference):
                yield self.element(child)

    def note_missing_contents(self, owner: EObject, log: Log) -> None:
        """Report the parts of an element that are stored in a file which is not at hand."""
        if not self._unresolved:
            return
        for feature in UML.features(owner.eClass).values():
            if feature.containment:
                self.optional(owner, feature.name, log)

    def unnamed_peers(self, element: EObject, owner: EObject | None) -> list[EObject]:
        """The unnamed elements of this one's class in the owner, but for those in a named part."""
        node = self.node(element)
        document = self.workspace.document_of(node)
        kind = document.type_of(node) or node.tag
        peers = []
        pending = list(reversed(document.root if owner is None else self.node(owner)))
        while pending:
            other = pending.pop()
            if other.get("name", "").strip() or other.get("href") or other.get(document.idref_key):
                continue
            if (document.type_of(other) or other.tag) == kind:
                peers.append(self.element(other))
            pending.extend(reversed(other))
        return [peer for peer in peers if not given_name(peer)]

    def feature_of(self, element: EObject) -> str:
        """The feature of its owner that holds an element, such as `entry`."""
        return local_name(self.node(element).tag)

    def is_inferred(self, call: EObject) -> bool:
        """Whether a dialect has made it a call, as from a hyperlink to a diagram."""
        return self.node(call).get("inferred") == "true"

    def caption(self, link: EObject) -> str:
        """What is written beside an edge or transition: its guard, else its name or trigger."""
        guard = text_of(link.guard)
        if guard.lower() not in ("", "true"):
            return guard
        triggers = getattr(link, "trigger", ())
        for named in (link, *triggers, *(trigger.event for trigger in triggers)):
            if name := given_name(named):
                return name
        return ""

    def name(self, element: EObject) -> str:
        """A name to show: the element's own, else one from what it calls or from its place."""
        return self.names.name(element)

    def path_to(self, element: EObject) -> str:
        """The names of an element's owners, as they stand before its own in a qualified name."""
        node = self.node(element)
        parent = node.getparent()
        if parent not in self._paths:
            names = [" ".join(above.get("name", "").split()) for above in node.iterancestors()]
            self._paths[parent] = "".join(f"{name}::" for name in reversed(names) if name)
        return self._paths[parent]

    def qualified_name(self, element: EObject) -> str:
        return self.path_to(element) + self.name(element)

    def identified(self, element: EObject) -> Location:
        """The element's place, with its path standing in for an id if it has none."""
        place, node = self.location(element), self.node(element)
        return (
            place
            if place.element
            else place._replace(element=self.workspace.document_of(node).path_of(node))
        )


def text_of(specification: EObject | None) -> str:
    """What a value specification or constraint says, as it would be drawn."""
    if specification is None:
        return ""
    if isinstance(specification, UML.InteractionConstraint | UML.Constraint):
        specification = specification.specification
    text = ""
    if isinstance(specification, UML.OpaqueExpression):
        text = " ".join(specification.body)
    elif isinstance(specification, UML.Expression):
        text = specification.symbol or ""
    elif isinstance(specification, UML.LiteralSpecification):
        # Files leave out a value that is the default of its type.
        default = {"LiteralString": "", "LiteralBoolean": "false"}.get(
            specification.eClass.name, "0"
        )
        text = default if specification.value is None else specification.value
    return " ".join(text.split())
