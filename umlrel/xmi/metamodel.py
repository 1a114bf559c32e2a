"""Our own Ecore metamodels, loaded by pyecore."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from pyecore.resources import URI, ResourceSet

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
    """`metamodel.Activity` is the Python class of activities."""

    def __init__(self, name: str) -> None:
        self.package = ResourceSet().get_resource(URI(str(metamodel_path(name)))).contents[0]
        self.classes: dict[str, EClass] = {eclass.name: eclass for eclass in self.package.eClassifiers}
        self._features: dict[EClass, dict[str, Feature]] = {}
        self._makers: dict[EClass, type] = {}
        vars(self).update({name: eclass.python_class for name, eclass in self.classes.items()})

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"the metamodel has no class {name}")

    def features(self, eclass: EClass) -> dict[str, Feature]:
        """All features of a class by name, inherited ones too."""
        if eclass not in self._features:
            self._features[eclass] = {
                f.name: Feature(f.name, f.many, f.is_reference, f.is_reference and f.containment, f.eType)
                for f in eclass.eAllStructuralFeatures()
            }
        return self._features[eclass]

    def maker(self, eclass: EClass) -> type:
        """Makes instances of a class, in which a feature without a value is None or empty."""
        if eclass not in self._makers:
            unset = {name: () if feature.many else None for name, feature in self.features(eclass).items()}
            self._makers[eclass] = type(eclass.name, (_Snapshot, eclass.python_class), unset)
        return self._makers[eclass]


@cache
def load_metamodel(name: str) -> Metamodel:
    return Metamodel(name)
