"""Our own Ecore metamodels, as the classes of the snapshots that files are read into."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from lxml import etree
from pyecore import ecore

#: pyecore makes its classes at run time, so a type checker can know nothing about their instances.
EObject = Any
EClass = Any


def metamodel_path(name: str) -> Path:
    """The `.ecore` file of one of our metamodels."""
    package = Path(__file__).resolve().parent.parent
    folder = package / "metamodels"
    if not folder.is_dir():  # in a checkout the folder is beside the package
        folder = package.parent / "metamodels"
    return folder / f"{name}.ecore"


class Feature(NamedTuple):
    """What reading needs to know of a feature. pyecore works these out anew at every access."""

    name: str
    many: bool
    is_reference: bool
    containment: bool
    eType: EClass


class _Snapshot:
    """Makes an EObject hold its values as plain attributes.

    pyecore checks, wraps and announces every value, which costs ten times what reading the XML
    does. A loaded model never changes, so it needs none of that. `eClass`, `eGet`, `eContents` and
    `eContainer` still work, but `eIsSet` and saving do not: a snapshot is never given to a caller.
    """

    __new__ = object.__new__
    __init__ = object.__init__
    _container = _containment_feature = _eresource = None
    #: Its XML element, and where that is written, once that has been asked.
    _node = _location = None
    _metamodel: Metamodel
    eClass: EClass

    @property
    def eContents(self) -> list[EObject]:
        """pyecore finds them by reflection, so this is when it must know the features."""
        self._metamodel.declare(self.eClass)
        return list(super().eContents)  # type: ignore[misc]


class Metamodel:
    """`metamodel.Activity` is the Python class of activities.

    pyecore's loader would take as long as the analysis of a small model. So the classes are made
    from the file directly, and pyecore is told their features only if it is asked to reflect.
    """

    def __init__(self, name: str) -> None:
        self.classes: dict[str, EClass] = {}
        #: The features that each class declares itself.
        self.own_features: dict[EClass, list[Feature]] = {}
        self._supertypes: dict[EClass, list[EClass]] = {}
        self._features: dict[EClass, dict[str, Feature]] = {}
        self._makers: dict[EClass, type] = {}
        self._declared: set[EClass] = set()

        package = etree.fromstring(metamodel_path(name).read_bytes())
        finer = package.findall("eClassifiers/eAnnotations[@source='finer']/..")
        #: The classes that add only a name to their supertype. No snapshot is of one.
        self.finer_classes = frozenset(node.get("name", "") for node in finer)
        for node in finer:
            package.remove(node)
        nodes = {node.get("name", ""): node for node in package.iter("eClassifiers")}
        for class_name in nodes:
            self._class(class_name, nodes)
        for class_name, node in nodes.items():
            eclass = self.classes[class_name]
            features = node.iter("eStructuralFeatures")
            self.own_features[eclass] = [self._feature(feature) for feature in features]
            setattr(self, class_name, eclass.python_class)

    if TYPE_CHECKING:  # at run time it would slow down every `UML.Activity`

        def __getattr__(self, name: str) -> Any: ...

    def _class(self, name: str, nodes: dict[str, etree._Element]) -> EClass:
        """The class of this name, which is made after its supertypes."""
        if name not in self.classes:
            node = nodes[name]
            uris = node.get("eSuperTypes", "").split()
            supertypes = [self._class(uri.removeprefix("#//"), nodes) for uri in uris]
            eclass = ecore.EClass(name, tuple(supertypes), abstract=node.get("abstract") == "true")
            self.classes[name] = eclass
            self._supertypes[eclass] = supertypes
        return self.classes[name]

    def _feature(self, node: etree._Element) -> Feature:
        kind = self._type(node.get("eType", ""))
        return Feature(
            name=node.get("name", ""),
            many=node.get("upperBound") == "-1",
            is_reference=not isinstance(kind, ecore.EDataType),
            containment=node.get("containment") == "true",
            eType=kind,
        )

    def _type(self, uri: str) -> EClass:
        """One of this metamodel's classes, or a class or data type of Ecore itself."""
        other_package, _, name = uri.rpartition("#//")
        if not other_package:
            return self.classes[name]
        built_in = getattr(ecore, name)
        if isinstance(built_in, ecore.EDataType):
            return built_in
        return built_in.eClass

    def features(self, eclass: EClass) -> dict[str, Feature]:
        """All features of a class by name, inherited ones too."""
        if eclass not in self._features:
            features = {feature.name: feature for feature in self.own_features[eclass]}
            for supertype in self._supertypes[eclass]:
                features.update(self.features(supertype))
            self._features[eclass] = features
        return self._features[eclass]

    def maker(self, eclass: EClass) -> type:
        """Makes snapshots of a class, in which a feature without a value is None or empty."""
        if eclass not in self._makers:
            unset: dict[str, object] = {"_metamodel": self}
            for name, feature in self.features(eclass).items():
                unset[name] = () if feature.many else None
            self._makers[eclass] = type(eclass.name, (_Snapshot, eclass.python_class), unset)
        return self._makers[eclass]

    def declare(self, eclass: EClass) -> None:
        """Tell pyecore the features of a class and of its supertypes."""
        if eclass in self._declared:
            return
        self._declared.add(eclass)
        for supertype in self._supertypes[eclass]:
            self.declare(supertype)
        for feature in self.own_features[eclass]:
            eclass.eStructuralFeatures.append(_in_pyecore(feature))


def _in_pyecore(feature: Feature) -> EObject:
    upper = -1 if feature.many else 1
    if not feature.is_reference:
        return ecore.EAttribute(feature.name, feature.eType, upper=upper)
    return ecore.EReference(
        feature.name, feature.eType, upper=upper, containment=feature.containment
    )


@cache
def load_metamodel(name: str) -> Metamodel:
    """The metamodel in `metamodels/NAME.ecore`."""
    return Metamodel(name)
