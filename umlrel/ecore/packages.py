"""Our metamodels as real EPackages, whose instances can be edited and saved."""

from __future__ import annotations

import io
from functools import cache
from typing import Any

from pyecore.resources import URI, ResourceSet

from umlrel.ecore.metamodel import EObject, metamodel_path
from umlrel.ecore.opposites import add_opposites

_PUBLIC = ("uml", "stereotypes", "pcm", "results")


@cache
def package(name: str) -> EObject:
    """The EPackage in `metamodels/NAME.ecore`. Its classes are not those of the snapshots."""
    loaded = ResourceSet().get_resource(URI(str(metamodel_path(name)))).contents[0]
    if name == "uml":
        add_opposites(loaded)
    return loaded


def packages() -> dict[str, EObject]:
    """The packages that callers work with, by nsURI."""
    return {each.nsURI: each for each in map(package, _PUBLIC)}


def new_resource(uri: str) -> Any:
    """An empty resource, in a set of its own that knows our packages."""
    resources = ResourceSet()
    resources.metamodel_registry.update(packages())
    return resources.create_resource(URI(uri))


def resource_from(data: bytes, uri: str) -> Any:
    """XMI that umlrel has just written, as a resource. pyecore's parser is not safe for other."""
    resource = new_resource(uri)
    resource.uri = _InMemory(uri, data)
    resource.load()
    resource.uri = URI(uri)
    return resource


class _InMemory(URI):  # type: ignore[misc]
    """pyecore reads only from a URI."""

    def __init__(self, uri: str, data: bytes) -> None:
        super().__init__(uri)
        self._data = data

    def create_instream(self) -> io.BytesIO:
        return io.BytesIO(self._data)
