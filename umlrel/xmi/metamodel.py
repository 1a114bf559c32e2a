"""Our own Ecore metamodels, loaded by pyecore."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any

from pyecore.resources import URI, ResourceSet

#: pyecore makes its classes at run time, so a type checker can know nothing about their instances.
EObject = Any
EClass = Any


def metamodel_path(name: str) -> Path:
    package = Path(__file__).resolve().parent.parent
    shipped = package / "metamodels"  # in a checkout the folder is beside the package
    return (shipped if shipped.is_dir() else package.parent / "metamodels") / f"{name}.ecore"


class Metamodel:
    """`metamodel.Activity` is the Python class of activities."""

    def __init__(self, name: str) -> None:
        self.package = ResourceSet().get_resource(URI(str(metamodel_path(name)))).contents[0]
        self.classes: dict[str, EClass] = {eclass.name: eclass for eclass in self.package.eClassifiers}
        self._features: dict[EClass, dict[str, Any]] = {}
        vars(self).update({name: eclass.python_class for name, eclass in self.classes.items()})

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"the metamodel has no class {name}")

    def features(self, eclass: EClass) -> dict[str, Any]:
        """All features of a class by name, inherited ones too."""
        if eclass not in self._features:
            self._features[eclass] = {feature.name: feature for feature in eclass.eAllStructuralFeatures()}
        return self._features[eclass]


@cache
def load_metamodel(name: str) -> Metamodel:
    return Metamodel(name)
