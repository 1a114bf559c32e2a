"""The elements of a Palladio model, and the values that its files give them."""

from __future__ import annotations

import math
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal, InvalidOperation

from umlrel.ecore.metamodel import EClass, EObject
from umlrel.formats.palladio.naming import names_without_ids
from umlrel.formats.palladio.reader import PCM, PcmReader
from umlrel.model.diagnostics import Location, Log, error
from umlrel.model.elements import Element, Kind
from umlrel.model.values.expressions import ZERO, Parameter


class ElementRegistry:
    """Makes each element once, however many runs reach it, and keeps its values."""

    def __init__(self, reader: PcmReader) -> None:
        self.reader = reader
        #: Of the scenario that is being built.
        self.log = Log()
        self.elements: dict[Hashable, Element] = {}
        self.values: dict[tuple[Element, str], Parameter] = {}
        self._numberings: dict[EClass, dict[EObject, str]] = {}

    def element(
        self,
        kind: Kind,
        built: EObject,
        name: str = "",
        aliases: tuple[str, ...] = (),
        key: Hashable = None,
        ids: tuple[str, ...] = (),
    ) -> Element:
        """The element for an object; `key` tells several for one object apart.

        A parameter file may call it by any of `aliases` and `ids`, but `init` writes no id.
        """
        if (built, key) not in self.elements:
            name = name or self.reader.name(built)
            qualified = "::".join([*self._owners(built), name])
            element = Element(kind, name, self.reader.location(built), qualified, (*aliases, *ids))
            self.elements[built, key] = self._with_readable_names(element, aliases)
        return self.elements[built, key]

    def failure_mode(self, step: Element, type_id: str, type_name: str, place: Location) -> Element:
        """The element for one of a step's several types of failure."""
        if (step, type_id) not in self.elements:
            name = f"{step.name}/{type_name}"
            qualified = f"{step.qualified_name}/{type_name}"
            mode = Element("step", name, place, qualified)
            self.elements[step, type_id] = self._with_readable_names(mode, aliases=())
        return self.elements[step, type_id]

    def put(
        self, element: Element, quantity: str, number: Decimal, source: EObject, unit: str = ""
    ) -> None:
        """Give an element the value that is written at `source`, unless it has one."""
        parameter = Parameter(element.name, quantity, number, self.reader.location(source), unit)
        self.values.setdefault((element, quantity), parameter)

    def key(self, built: EObject) -> str:
        """An object's id, or else where it is written."""
        return str(built.id or self.reader.location(built))

    def number(self, built: EObject, feature: str) -> Decimal:
        """The value of a numeric attribute. Palladio leaves out one that is 0."""
        text = getattr(built, feature) or "0"
        with suppress(InvalidOperation, ValueError):
            number = Decimal(text)
            if math.isfinite(number):
                return number if float(number) else ZERO  # too small for a float is 0
        message = f"the {feature} '{text}' is not a number"
        hint = "write it as in 0.001 or 1.0E-3"
        raise error("value-unreadable", message, self.reader.location(built), hint)

    def flag(self, built: EObject, feature: str) -> bool:
        """The value of a Boolean attribute; false if it is left out."""
        text = (getattr(built, feature, None) or "false").strip().lower()
        if text in ("true", "1"):
            return True
        if text in ("false", "0"):
            return False
        message = f"the {feature} '{text}' is neither true nor false"
        raise error("value-unreadable", message, self.reader.location(built), "write true or false")

    def among_namesakes(self, built: EObject) -> str:
        """What tells an object from others of its class and qualified name: ' (2 of 3)', or ''."""
        if built.eClass not in self._numberings:
            self._numberings[built.eClass] = self._number_namesakes(built.eClass)
        return self._numberings[built.eClass].get(built, "")

    def _with_readable_names(self, element: Element, aliases: tuple[str, ...]) -> Element:
        """The element, with names that `init` can write if its own hold ids."""
        names = (element.name, *element.aliases, element.qualified_name)
        readable = names_without_ids(element.name, element.qualified_name, aliases, self.reader)
        if readable == names:
            return element
        return replace(element, former_names=names, names_without_ids=readable)

    def _owners(self, built: EObject) -> list[str]:
        """The names of the component and operation, or the usage scenario, that hold an object."""
        names = []
        owner = built.eContainer()
        while owner is not None:
            if isinstance(owner, PCM.RepositoryComponent | PCM.UsageScenario):
                names.append(self.reader.name(owner))
            elif isinstance(owner, PCM.ServiceEffectSpecification):
                signature = owner.describedService__SEFF
                if signature is not None:
                    names.append(self.reader.name(signature))
            owner = owner.eContainer()
        names.reverse()
        return names

    def _number_namesakes(self, eclass: EClass) -> dict[EObject, str]:
        by_name: dict[tuple[str, ...], list[EObject]] = {}
        for built in self.reader.everything():
            if built.eClass is eclass:
                qualified = (*self._owners(built), self.reader.name(built))
                by_name.setdefault(qualified, []).append(built)
        numberings = {}
        for namesakes in by_name.values():
            if len(namesakes) == 1:
                continue
            for number, built in enumerate(sorted(namesakes, key=self._position), 1):
                numberings[built] = f" ({number} of {len(namesakes)})"
        return numberings

    def _position(self, built: EObject) -> tuple[str, list[int]]:
        """Sorts by the order of the file, even if that is all on one line."""
        node = self.reader.node(built)
        path = []
        for parent in node.iterancestors():
            path.append(parent.index(node))
            node = parent
        path.reverse()
        return self.reader.location(built).file, path
