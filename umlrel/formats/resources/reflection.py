"""Reads a caller's pyecore objects by name alone, whatever metamodel they are of."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from pyecore.ecore import EEnum, EEnumLiteral, EProxy
from pyecore.resources.resource import URIMapper

from umlrel.ecore.metamodel import EClass, EObject
from umlrel.formats.resources.records import ATTRIBUTE

#: Eclipse UML2 saves these two features under other names.
_SAVED_AS = {"ownedNode": "node", "ownedGroup": "group"}
_NOT_CONTENT = (ATTRIBUTE, "eAnnotations")
_BASE = "base_"


class Stored(NamedTuple):
    """A feature whose values would be saved."""

    name: str
    #: Its name in XMI.
    tag: str
    many: bool
    is_reference: bool
    containment: bool
    #: An enumeration has a value even while it is not set.
    is_enumeration: bool
    #: Whether its default is a figure, which pyecore shows and does not save.
    has_default_figure: bool
    feature: EObject


class Reflection:
    """Remembers each class's features, which pyecore would work out at every access."""

    def __init__(self) -> None:
        self._features: dict[EClass, list[Stored]] = {}

    def features(self, element: EObject) -> list[Stored]:
        eclass = element.eClass
        if eclass not in self._features:
            stored = filter(_is_stored, eclass.eAllStructuralFeatures())
            self._features[eclass] = [_described(feature) for feature in stored]
        return self._features[eclass]

    def filled(self, element: EObject) -> Iterator[tuple[Stored, list[Any]]]:
        """The features that are set or default to a figure, each with its values."""
        for stored in self.features(element):
            if not (stored.has_default_figure or element.eIsSet(stored.feature)):
                continue
            values = values_of(element, stored)
            if values:
                yield stored, values

    def bases(self, element: EObject) -> list[Stored]:
        """The `base_` references, which make an object the application of a stereotype."""
        return [
            stored
            for stored in self.features(element)
            if stored.is_reference and stored.name.startswith(_BASE)
        ]


def _is_stored(feature: EObject) -> bool:
    if feature.derived or feature.transient or feature.name in _NOT_CONTENT:
        return False
    opposite = getattr(feature, "eOpposite", None)
    return opposite is None or not opposite.containment


def _described(feature: EObject) -> Stored:
    return Stored(
        name=feature.name,
        tag=_SAVED_AS.get(feature.name, feature.name),
        many=feature.many,
        is_reference=feature.is_reference,
        containment=feature.is_reference and feature.containment,
        is_enumeration=not feature.is_reference and isinstance(feature.eType, EEnum),
        has_default_figure=not feature.is_reference and _has_default_figure(feature),
        feature=feature,
    )


def _has_default_figure(attribute: EObject) -> bool:
    """0 is the default of every number, and 1 that of MARTE's `prob`: both stand for no value."""
    try:
        return float(attribute.defaultValueLiteral or attribute.default_value) not in (0, 1)
    except (TypeError, ValueError):
        return False


def values_of(element: EObject, stored: Stored) -> list[Any]:
    value = element.eGet(stored.name)
    values = value if stored.many else [value]
    return [each for each in values if each is not None]


def as_text(value: object) -> str:
    """The value of an attribute as XMI has it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, EEnumLiteral):
        return str(value.name)
    return str(value)


def resolved(target: EObject) -> EObject | None:
    """The object that a reference leads to; None if it is in a file that is not at hand.

    pyecore may open that file, as it does at any access. Nothing is ever fetched.
    """
    if type(target) is not EProxy:  # `isinstance` would resolve it
        return target
    if not target.resolved and _needs_fetching(target):
        return None
    try:
        return target.force_resolve()
    except MemoryError:
        raise
    except Exception:  # pyecore has no class of its own for this
        return None


def _needs_fetching(proxy: EObject) -> bool:
    resource = proxy._proxy_resource
    if resource is None:
        return False
    path = URIMapper.translate(written_as(proxy), resource)
    if any(decoder.can_resolve(path, resource) for decoder in resource.decoders):
        return False
    return str(resource.uri.apply_relative_from_me(path)).startswith(("http:", "https:"))


def written_as(proxy: EObject) -> str:
    """The reference that an unresolved proxy stands for, without the type that may precede it."""
    return str(proxy._proxy_path).rpartition(" ")[2]


def class_names(element: EObject) -> list[str]:
    """The name of an object's class, and then those of its concrete supertypes, nearest first."""
    lineage = [element.eClass]
    for eclass in lineage:  # grows as supertypes are found
        lineage += eclass.eSuperTypes
    own, *supertypes = lineage
    return [own.name, *(eclass.name for eclass in supertypes if not eclass.abstract)]


def namespace_of(element: EObject) -> str:
    """The nsURI of an object's metamodel; empty if it has none."""
    return getattr(element.eClass.ePackage, "nsURI", None) or ""
