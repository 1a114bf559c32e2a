"""Puts the objects that a loader has read into a resource."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from umlrel.ecore.metamodel import EObject, Feature, load_metamodel
from umlrel.ecore.packages import new_resource, package
from umlrel.formats.resources.records import ATTRIBUTE, Record, encode

#: A resource holds only what umlrel reads, so its `save()` must never replace the tool's file.
_SUFFIX = ".resource.xmi"
#: An id with a space, `#` or `:`, or that starts as a path does, cannot be referred to.
_USABLE_ID = re.compile(r"[^\s#:/][^\s#:]*")


def real_copies(
    snapshots: Iterable[EObject], name: str, stated: Mapping[EObject, str] | None = None
) -> dict[EObject, EObject]:
    """An editable object for each snapshot, where the metamodel `name` is that of both.

    It is of the class that its file has `stated`, if that is a finer one than the snapshot's.
    """
    metamodel = load_metamodel(name)
    classes = {eclass.name: eclass for eclass in package(name).eClassifiers}
    copies = {}
    for snapshot in snapshots:
        eclass = classes[snapshot.eClass.name]
        finer = stated[snapshot] if stated else ""
        if finer in metamodel.finer_classes and eclass in classes[finer].eSuperTypes:
            eclass = classes[finer]
        copies[snapshot] = eclass()
    for snapshot, copy in copies.items():
        for feature in metamodel.features(snapshot.eClass).values():
            if (snapshot.eClass.name, feature.name) == ("ActivityPartition", "node"):
                continue
            value = getattr(snapshot, feature.name)
            if feature.many:
                _fill(copy, feature, value, copies)
            elif value is not None:
                _fill(copy, feature, [value], copies)
    _fill_partitions(copies)
    return copies


def _fill_partitions(copies: Mapping[EObject, EObject]) -> None:
    """Of a node's partitions the first counts, and to list a node adds to its `inPartition`.

    So this comes last, and goes from the outside in, as the rules do.
    """
    partitions = [each for each in copies if each.eClass.name == "ActivityPartition"]
    inner = set()
    for partition in partitions:
        inner.update(partition.subpartition)
    ordered = [partition for partition in partitions if partition not in inner]
    for partition in ordered:  # grows as subpartitions are found
        ordered += partition.subpartition
        for node in partition.node:
            if hasattr(node, "inPartition"):  # some tools list edges too
                copies[partition].node.append(copies[node])


def _fill(
    copy: EObject, feature: Feature, values: Sequence[Any], copies: Mapping[EObject, EObject]
) -> None:
    for value in values:
        if feature.is_reference:
            value = copies[value]
        if feature.many:
            copy.eGet(feature.name).append(value)
        else:
            copy.eSet(feature.name, value)


def as_resource(roots: Sequence[EObject], records: Mapping[EObject, Record], file: str) -> Any:
    """A resource beside `file`. `records` has every object, each of which gets an `xmi:id`."""
    stem, _ = os.path.splitext(file)
    resource = new_resource(stem + _SUFFIX)
    resource.extend(roots)
    resource.use_uuid = True
    ids = unique_ids({element: record.location.element for element, record in records.items()})
    for element, record in records.items():
        element.eSet(ATTRIBUTE, encode(record))
        element._internal_id = ids[element]  # pyecore has no public way to set an id
        resource.uuid_dict[ids[element]] = element
    return resource


def unique_ids(wanted: Mapping[EObject, str | None]) -> dict[EObject, str]:
    """An id for each object: the one that it wants, if that is usable and still free."""
    ids: dict[EObject, str] = {}
    taken: set[str] = set()
    for element, key in wanted.items():
        if key and key not in taken and _USABLE_ID.fullmatch(key):
            ids[element] = key
            taken.add(key)
    for number, element in enumerate(wanted):
        if element not in ids:
            key = f"_umlrel.{number}"
            while key in taken:
                key += "_"
            ids[element] = key
    return ids
