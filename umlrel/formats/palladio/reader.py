"""Opens a Palladio model's files, and builds their pyecore objects."""

from __future__ import annotations

import re
from collections.abc import Iterator

from umlrel.ecore.metamodel import EClass, EObject, load_metamodel
from umlrel.formats.palladio import library
from umlrel.model.diagnostics import Log, error
from umlrel.model.paths import name_of
from umlrel.model.sources import Source
from umlrel.xmi.document import Document
from umlrel.xmi.objects import Objects
from umlrel.xmi.parsing import local_name
from umlrel.xmi.workspace import Workspace

PCM = load_metamodel("pcm")
_VERSIONS = ("5.0", "5.1", "5.2")


def _classify(stated: str | None, tag: str, expected: EClass) -> EClass:
    return PCM.classes.get(stated or "", expected)


def version_of(document: Document) -> str:
    found = (
        re.search(r"PalladioComponentModel/(?:\w+/)*(\d+\.\d+)$", uri)
        for uri in document.namespaces
    )
    versions = sorted({match[1] for match in found if match})
    place = document.location(document.root)
    if not versions:
        raise error(
            "not-palladio",
            "the file is not a Palladio model",
            place,
            "give a file that Palladio has saved",
        )
    if unknown := [version for version in versions if version not in _VERSIONS]:
        message = (
            f"the file is in version {unknown[0]} of Palladio's metamodel; 5.0 to 5.2 are supported"
        )
        raise error("palladio-version", message, place, "migrate it with Palladio 3.3 or later")
    return versions[-1]


def _prepare(document: Document) -> None:
    version_of(document)
    if None in document.root.nsmap:  # features have no namespace, but a default one captures them
        for node in document.root.iter("*"):
            node.tag = local_name(node.tag)
        document.refresh()


class _Project(Workspace):
    """Eclipse writes paths from the workspace's root, or from the root of the machine that saved the file."""

    def stand_ins(self, origin: Source, path: str) -> Iterator[tuple[Source, bool]]:
        name = name_of(path)
        yield Source(f"{library.FOLDER}/{name}", library.FILES), False
        if re.match("pathmap:|https?:", path):
            return
        in_project = path.startswith("platform:/resource/")
        for guess in _tails(path) if path.startswith("platform:") else ():
            yield origin.sibling(guess), not in_project
        if ":" not in name:
            at_project_root = in_project and name == path.split("/", 3)[-1]
            yield origin.sibling(name), not at_project_root
        yield from super().stand_ins(origin, path)


def _tails(path: str) -> Iterator[str]:
    """The last folders of a path with its file, from here and from the folders above."""
    for length in (4, 3, 2):
        tail = "/".join(path.split("/")[-length:])
        if ":" in tail or tail.startswith("/"):
            continue
        for climb in range(4):
            yield "../" * climb + tail


class PcmReader(Objects):
    def __init__(self, log: Log) -> None:
        super().__init__(_Project(log, _prepare), PCM, _classify)
        #: Whatever `name` found no name for, by what it gave in its place.
        self.unnamed: dict[str, EObject] = {}

    def root(self, source: Source, kind: str) -> EObject:
        document = self.workspace.open(source)
        node = next((node for node in document.roots if document.type_of(node) == kind), None)
        if node is None:
            message = f"the file holds no {kind}"
            raise error(
                "not-palladio", message, document.location(document.root), "check the file's suffix"
            )
        return self.build(node, PCM.classes[kind])

    def everything(self) -> Iterator[EObject]:
        return iter(self._nodes)

    def name(self, built: EObject) -> str:
        """Palladio calls whatever has no name 'aName'."""
        name = (built.entityName or "").strip()
        if name in ("", "aName"):
            name = built.id or f"{self.stated_type(built)} {self.location(built).line}"
            self.unnamed[name] = built
        return name

    def need(self, built: EObject, feature: str) -> EObject:
        """A reference or part that the result cannot do without."""
        if (value := self.follow(built, feature)) is None:
            title = f" '{self.name(built)}'" if hasattr(built, "entityName") else ""
            message = f"{self.stated_type(built)}{title} has no {feature.partition('_')[0]}"
            raise error(
                "palladio-incomplete",
                message,
                self.location(built),
                f"set its {feature} in Palladio",
            )
        return value
