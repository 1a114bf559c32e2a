"""Our own Ecore metamodels, as pyecore classes."""

from __future__ import annotations

from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from lxml import etree
from pyecore import ecore

#: pyecore makes its classes at run time, so a type checker can know nothing about their instances.
EObject = Any
EClass = Any


def metamodel_path(name: str) -> Path:
    package = Path(__file__).resolve().parent.parent
    shipped = package / "metamodels"  # in a checkout the folder is beside the package
    return (shipped if shipped.is_dir() else package.parent / "metamodels") / f"{name}.ecore"


class Feature(NamedTuple):
    """What reading needs to know of a structural feature. pyecore works out each of these at every access."""

    name: str
    many: bool
    is_reference: bool
    containment: bool
    eType: EClass


class _Snapshot:
    """Makes an EObject hold its values as plain attributes.

    pyecore checks, wraps and announces every value, which costs ten times what reading the XML does. A loaded
    model never changes, so it needs none of that; `eClass`, `eGet`, `eContents` and `eContainer` still work.
    """

    __new__ = object.__new__
    __init__ = object.__init__
    _container = _containment_feature = _eresource = None


class Metamodel:
    """`metamodel.Activity` is the Python class of activities.

    pyecore's loader would take as long as the analysis of a small model. So the classes are made from the file
    directly, and each gets its features in pyecore when the first instance needs them.
    """

    def __init__(self, name: str) -> None:
        self.classes: dict[str, EClass] = {}
        self._supertypes: dict[EClass, list[EClass]] = {}
        self._features: dict[EClass, dict[str, Feature]] = {}
        self._makers: dict[EClass, type] = {}
        self._declared: set[EClass] = set()
        nodes = {
            node.get("name", ""): node
            for node in etree.fromstring(metamodel_path(name).read_bytes()).iter("eClassifiers")
        }
        for class_name in nodes:
            self._class(class_name, nodes)
        #: The features that each class declares itself.
        self.own_features = {
            self.classes[n]: list(map(self._feature, node.iter("eStructuralFeatures")))
            for n, node in nodes.items()
        }
        vars(self).update({name: eclass.python_class for name, eclass in self.classes.items()})

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"the metamodel has no class {name}")

    def _class(self, name: str, nodes: dict[str, etree._Element]) -> EClass:
        if name not in self.classes:
            supertypes = [
                self._class(uri[3:], nodes) for uri in nodes[name].get("eSuperTypes", "").split()
            ]
            self.classes[name] = ecore.EClass(
                name, tuple(supertypes), abstract=nodes[name].get("abstract") == "true"
            )
            self._supertypes[self.classes[name]] = supertypes
        return self.classes[name]

    def _feature(self, node: etree._Element) -> Feature:
        place, _, name = node.get("eType", "").rpartition("#//")
        kind = getattr(ecore, name) if place else self.classes[name]
        flags = (
            node.get("upperBound") == "-1",
            not isinstance(kind, ecore.EDataType),
            node.get("containment") == "true",
        )
        return Feature(
            node.get("name", ""),
            *flags,
            getattr(kind, "eClass", kind) if isinstance(kind, type) else kind,
        )

    def features(self, eclass: EClass) -> dict[str, Feature]:
        """All features of a class by name, inherited ones too."""
        if eclass not in self._features:
            inherited = (
                feature
                for supertype in self._supertypes[eclass]
                for feature in self.features(supertype).values()
            )
            self._features[eclass] = {
                feature.name: feature for feature in (*self.own_features[eclass], *inherited)
            }
        return self._features[eclass]

    def _declare(self, eclass: EClass) -> None:
        if eclass not in self._declared:
            self._declared.add(eclass)
            for supertype in self._supertypes[eclass]:
                self._declare(supertype)
            for name, many, is_reference, containment, kind in self.own_features[eclass]:
                make = (
                    partial(ecore.EReference, containment=containment)
                    if is_reference
                    else ecore.EAttribute
                )
                eclass.eStructuralFeatures.append(make(name, kind, upper=-1 if many else 1))

    def maker(self, eclass: EClass) -> type:
        """Makes instances of a class, in which a feature without a value is None or empty."""
        if eclass not in self._makers:
            self._declare(eclass)
            unset = {
                name: () if feature.many else None
                for name, feature in self.features(eclass).items()
            }
            self._makers[eclass] = type(eclass.name, (_Snapshot, eclass.python_class), unset)
        return self._makers[eclass]


@cache
def load_metamodel(name: str) -> Metamodel:
    return Metamodel(name)
