"""Takes a caller's resources and root objects as models."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from umlrel import plugins
from umlrel.ecore.metamodel import EObject, load_metamodel
from umlrel.formats.resources import OWN_UML_NAMESPACE, PALLADIO_NAMESPACE, UML_NAMESPACE
from umlrel.formats.resources.records import ATTRIBUTE, Whole, decode
from umlrel.formats.resources.reflection import Reflection, class_names, namespace_of, resolved
from umlrel.formats.resources.writing import Language, Writer, neighbours, uri_of
from umlrel.model.diagnostics import Location, error
from umlrel.model.sources import ResourceSource, Source

#: The name of a model that is in no resource.
_NAMELESS = "<model>"
#: A Palladio model starts from one of each.
_PALLADIO_STARTS = frozenset({"UsageModel", "Allocation"})
_PALLADIO_TOPS = _PALLADIO_STARTS | {
    "System",
    "Repository",
    "ResourceEnvironment",
    "ResourceRepository",
}
_UML_TOPS = ("Model", "Package", "Profile")


class Taken(NamedTuple):
    """A model in a caller's objects, as it is now."""

    source: ResourceSource
    #: The caller's objects, by their `xmi:id` in the source.
    objects: dict[str, EObject]
    is_palladio: bool


def take(givens: Sequence[Any]) -> list[Taken]:
    """One for each model, where several resources or roots may be the parts of one."""
    models: list[list[EObject]] = []
    previous = None
    for given in givens:
        roots = _roots(given)
        if models and _is_root_of(given, models[-1]) and given is not previous:
            continue
        if models and _belong_together(models[-1], roots):
            models[-1] += roots
        elif models and _are_applications(models[-1]) and not _is_palladio(roots):
            models[-1] = roots + models[-1]
        else:
            models.append(roots)
        previous = given
    return [_taken(roots) for roots in models]


def _roots(given: Any) -> list[EObject]:
    """A root stands for its whole resource, since its stereotypes may be beside it."""
    if not hasattr(given, "eClass"):
        if not given.contents:
            place = Location(uri_of(given) or _NAMELESS)
            raise error("no-scenario", "the resource is empty", place, "load it, or add a model")
        return list(given.contents)
    root = resolved(given)
    if root is None or root.eContainer() is not None:
        message = "a model is a resource or its root, and this object is neither"
        hint = "give its eRoot(), and choose a diagram with scenarios="
        raise error("usage", message, Location(), hint)
    if root.eResource is None:
        return [root]
    return list(root.eResource.contents)


def _is_root_of(given: Any, roots: list[EObject]) -> bool:
    return any(given is root for root in roots)


def _belong_together(roots: list[EObject], more: list[EObject]) -> bool:
    """Whether `more` is the rest of a Palladio model, or stereotypes that are kept apart."""
    if _is_palladio(roots) and _is_palladio(more):
        return not _starts(roots) & _starts(more)
    return _are_applications(more)


def _are_applications(roots: list[EObject]) -> bool:
    """Whether all apply stereotypes: a caller's own, or any by our generic class."""
    reflection = Reflection()
    return all(
        root.eClass.name == "StereotypeApplication" or reflection.bases(root) for root in roots
    )


def _classes(roots: list[EObject]) -> set[str]:
    names: set[str] = set()
    for root in roots:
        names.update(class_names(root))
    return names


def _is_palladio(roots: list[EObject]) -> bool:
    """A stereotype may well be called System, so applications do not count."""
    reflection = Reflection()
    return bool(_classes([root for root in roots if not reflection.bases(root)]) & _PALLADIO_TOPS)


def _starts(roots: list[EObject]) -> set[str]:
    return _classes(roots) & _PALLADIO_STARTS


def _taken(roots: list[EObject]) -> Taken:
    is_palladio = _is_palladio(roots)
    if is_palladio:
        roots = _with_both_starts(roots)
    name = _name(roots)
    if is_palladio:
        language, exporter = _palladio(roots, name)
    else:
        language, exporter = _uml(roots)
    writer = Writer(language, name)
    whole = Whole(Location(name), exporter, sidecars=_sidecars_on_disk(roots[0], is_palladio))
    data = writer.write(roots, whole)
    return Taken(ResourceSource(name, {name: data}), writer.objects, is_palladio)


def _with_both_starts(roots: list[EObject]) -> list[EObject]:
    """No reference leads from a usage model to its allocation, so the resource set is searched."""
    missing = _PALLADIO_STARTS - _starts(roots)
    completed = list(roots)
    for resource in neighbours(roots[0].eResource):
        completed += [root for root in resource.contents if _starts([root]) & missing]
    return sorted(completed, key=lambda root: "UsageModel" not in class_names(root))


def _name(roots: list[EObject]) -> str:
    """A model keeps the name of the file that it was read from, so its baseline still holds."""
    fallback = uri_of(roots[0].eResource) or _NAMELESS
    for root in roots:
        text = getattr(root, ATTRIBUTE, None)
        whole = decode(text, Location(fallback)).whole if text else None
        if whole:
            return whole.start.file
    return fallback


def _uml(roots: list[EObject]) -> tuple[Language, str]:
    """The language, and the exporter if the caller's metamodel tells it."""
    # Imported here, since a Palladio model has no need of them.
    from umlrel.uml.metamodel import UML, class_for
    from umlrel.uml.stereotypes import is_known_tag

    def knows(name: str) -> bool:
        return name in UML.finer_classes or class_for(name) is not None

    def is_tag(name: str) -> bool:
        return name != "context" and is_known_tag(name)  # UML has a `context` of its own

    metamodels = [UML, load_metamodel("stereotypes")]
    if any(_is_of_our_uml(root) for root in roots):
        return Language(UML_NAMESPACE, metamodels, knows, _UML_TOPS, is_tag), ""
    namespace = namespace_of(roots[0])
    exporter = f"pyecore ({namespace})" if namespace else ""
    return Language(OWN_UML_NAMESPACE, metamodels, knows, _UML_TOPS, is_tag), exporter


def _is_of_our_uml(root: EObject) -> bool:
    """A copy of our metamodel counts too, under whatever nsURI."""
    return hasattr(root, ATTRIBUTE) and hasattr(root, "ownedElement")


def _palladio(roots: list[EObject], name: str) -> tuple[Language, str]:
    """The same for Palladio, whose old versions name their features otherwise."""
    from umlrel.formats.palladio.reader import exporter_of  # a UML model has no need of it

    metamodel = load_metamodel("pcm")
    language = Language(PALLADIO_NAMESPACE, [metamodel], metamodel.classes.get, _PALLADIO_TOPS)
    return language, exporter_of(map(namespace_of, roots), Location(name))


def _sidecars_on_disk(root: EObject, is_palladio: bool) -> dict[str, bytes]:
    """The parameter files beside the file that the caller has loaded."""
    path = uri_of(root.eResource)
    if not path:
        return {}
    files = plugins.named_after(Source(path), with_folder=is_palladio)
    return {file.path: file.data for file in files}
