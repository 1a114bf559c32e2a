"""A Palladio model into a resource, and out of one."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from umlrel.ecore.metamodel import EObject
from umlrel.formats.palladio.reader import ONLY_OWNING, PCM, PcmReader, prepare
from umlrel.formats.palladio.transform import Opened, model_of, open_files
from umlrel.formats.resources import PALLADIO_NAMESPACE, is_saved
from umlrel.formats.resources.building import as_resource, real_copies
from umlrel.formats.resources.records import Record, Whole
from umlrel.formats.resources.saved import SavedRecords
from umlrel.model.design import Model
from umlrel.model.diagnostics import Location, Log, error
from umlrel.model.sources import Source
from umlrel.xmi.document import Document


def read(source: Source, sidecars: dict[str, bytes]) -> Any:
    """One resource with a root for each file: the usage model, the allocation, and the rest."""
    log = Log()
    if is_saved(source, PALLADIO_NAMESPACE):
        opened = _open_saved(source, _SavedReader(log, left_empty=()))
    else:
        opened = open_files(source, PcmReader(log, left_empty=()))
    reader, usage = opened.reader, opened.usage
    tops = _build_all_files(reader)
    if isinstance(reader, _SavedReader):
        reader.restore_unresolved()

    records = {built: _record(reader, built) for built in reader.everything()}
    for (built, feature), problem in reader.lost.items():
        records[built] = records[built].with_unresolved(feature, problem)
    whole = Whole(Location(opened.name), opened.exporter, tuple(log), sidecars=sidecars)
    records[usage] = records[usage]._replace(whole=whole)

    # Anything that is referred to, but that no feature of our metamodel holds, is a root too.
    loose = [built for built in records if built.eContainer() is None]
    roots = dict.fromkeys([usage, opened.allocation, *tops, *loose])
    copies = real_copies(records, "pcm")
    return as_resource(
        roots=[copies[root] for root in roots if root.eContainer() is None],
        records={copies[built]: record for built, record in records.items()},
        file=reader.workspace.documents[0].source.path,
    )


def _build_all_files(reader: PcmReader) -> list[EObject]:
    """The top objects of every file. Building those of one may open more."""
    tops = []
    done = 0
    while done < len(reader.workspace.documents):
        document = reader.workspace.documents[done]
        for node in document.roots:
            if document.type_of(node) in PCM.classes:
                tops.append(reader.build(node, PCM.classes["Entity"]))
        done += 1
    return tops


def _record(reader: PcmReader, built: EObject) -> Record:
    stated = reader.stated_type(built)
    return Record(reader.location(built), "" if stated == built.eClass.name else stated)


def load(source: Source) -> Model:
    """The model in a saved resource."""
    log = Log()
    return model_of(_open_saved(source, _SavedReader(log)), log)


def _open_saved(source: Source, reader: _SavedReader) -> Opened:
    document = reader.workspace.open(source)
    usage = reader.only_root(document, "UsageModel")
    allocation = reader.only_root(document, "Allocation")
    reader.restore_unresolved()
    return Opened(reader, usage, allocation, source.path, reader.records.exporter)


class _SavedReader(PcmReader):
    """Reads a saved resource as if it were the files that it came from."""

    def __init__(self, log: Log, left_empty: Collection[str] = ONLY_OWNING) -> None:
        super().__init__(log, self._prepare, left_empty)
        self._log = log
        self.records = SavedRecords()

    def _prepare(self, document: Document) -> None:
        if is_saved(document.source, PALLADIO_NAMESPACE):
            self.records.restore(document, self._log)
        else:  # a file of Palladio's, such as its library, that the resource refers to
            prepare(document)

    def only_root(self, document: Document, kind: str) -> EObject:
        nodes = [node for node in document.roots if document.type_of(node) == kind]
        place = Location(document.source.path)
        if not nodes:
            message = f"a Palladio model needs one {kind}, and the resource has none"
            hint = "load the usage model and the allocation into one ResourceSet, or give both"
            raise error("palladio-incomplete", message, place, hint)
        if len(nodes) > 1:
            message = f"a Palladio model has one {kind}, and there are {len(nodes)}"
            hint = "give the resources of one usage model and one allocation, as a list"
            raise error("palladio-ambiguous", message, place, hint)
        return self.build(nodes[0], PCM.classes[kind])

    def restore_unresolved(self) -> None:
        for node, built in self.by_node.items():
            for feature, problem in self.records.still_unresolved(node, built).items():
                self.lost[built, feature] = problem

    def stated_type(self, element: EObject) -> str:
        record = self.records.by_node.get(self.node(element))
        if record and record.stated_class:
            return record.stated_class
        return super().stated_type(element)
