"""Opens a Palladio model's files, and builds their pyecore objects."""

from __future__ import annotations

import re
from collections.abc import Iterator
from urllib.parse import unquote

from umlrel.model.diagnostics import Location, Log, error
from umlrel.model.sources import Source
from umlrel.pcm import library
from umlrel.xmi.document import Document
from umlrel.xmi.metamodel import EClass, EObject, load_metamodel
from umlrel.xmi.objects import Objects
from umlrel.xmi.parsing import local_name
from umlrel.xmi.workspace import Workspace

PCM = load_metamodel("pcm")
_VERSIONS = ("5.0", "5.1", "5.2")


def _classify(stated: str | None, tag: str, expected: EClass) -> EClass:
    return PCM.classes.get(stated or "", expected)


def version_of(document: Document) -> str:
    found = (re.search(r"PalladioComponentModel/(?:\w+/)*(\d+\.\d+)$", uri) for uri in document.namespaces)
    versions = sorted({match[1] for match in found if match})
    place = document.location(document.root)
    if not versions:
        raise error("not-palladio", "the file is not a Palladio model", place, "give a file that Palladio has saved")
    if unknown := [version for version in versions if version not in _VERSIONS]:
        message = f"the file is in version {unknown[0]} of Palladio's metamodel; 5.0 to 5.2 are supported"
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

    def _open_relative(self, origin: Document, file: str) -> Document:
        path = unquote(file).replace("\\", "/")
        name = path.rpartition("/")[2]
        relative = not re.match(r"[A-Za-z][\w+.-]*:|/", path)
        if relative and origin.source.sibling(path).exists():
            return super()._open_relative(origin, file)
        if (built_in := f"{library.FOLDER}/{name}") in library.FILES:
            return self.open(Source(built_in, library.FILES))
        if not re.match("pathmap:|https?:", path):
            tails = (
                ["/".join(path.split("/")[-length:]) for length in (4, 3, 2)] if path.startswith("platform:") else []
            )
            for guess in (*("../" * up + tail for tail in tails for up in range(4)), name):
                if ":" not in guess and not guess.startswith("/") and (found := origin.source.sibling(guess)).exists():
                    if not path.startswith("platform:/resource/") or guess == name != path.split("/", 3)[-1]:
                        message = f"'{path}' is not there, so '{found.path}' is read in its place"
                        self._log.warn("file-relocated", message, Location(origin.source.path))
                    return self.open(found)
        return super()._open_relative(origin, file)


class PcmReader(Objects):
    def __init__(self, log: Log) -> None:
        super().__init__(_Project(log, _prepare), PCM, _classify)

    def root(self, source: Source, kind: str) -> EObject:
        document = self.workspace.open(source)
        node = next((node for node in document.roots if document.type_of(node) == kind), None)
        if node is None:
            message = f"the file holds no {kind}"
            raise error("not-palladio", message, document.location(document.root), "check the file's suffix")
        return self.build(node, PCM.classes[kind])

    def everything(self) -> Iterator[EObject]:
        return iter(self._nodes)

    def name(self, built: EObject) -> str:
        """Palladio calls whatever has no name 'aName'."""
        name = (built.entityName or "").strip()
        return (
            name if name not in ("", "aName") else built.id or f"{self.stated_type(built)} {self.location(built).line}"
        )

    def need(self, built: EObject, feature: str) -> EObject:
        """A reference or part that the result cannot do without."""
        if (value := self.follow(built, feature)) is None:
            title = f" '{self.name(built)}'" if hasattr(built, "entityName") else ""
            message = f"{self.stated_type(built)}{title} has no {feature.partition('_')[0]}"
            raise error("palladio-incomplete", message, self.location(built), f"set its {feature} in Palladio")
        return value
