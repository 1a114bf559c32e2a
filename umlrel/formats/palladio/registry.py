"""The elements of a Palladio model that carry values, each made once however many runs reach it."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from decimal import Decimal, InvalidOperation

from umlrel.ecore.metamodel import EClass, EObject
from umlrel.formats.palladio.naming import names_without_ids
from umlrel.formats.palladio.reader import PCM, PcmReader
from umlrel.model.behaviours import Cause, PointOfFailure
from umlrel.model.diagnostics import Log, error
from umlrel.model.drawn import Fallible
from umlrel.model.elements import Element, Kind
from umlrel.model.values.expressions import ZERO, Parameter
from umlrel.model.values.quantities import check_range


class ElementRegistry:
    def __init__(self, reader: PcmReader) -> None:
        self.reader = reader
        #: Of the scenario that is being built.
        self.log = Log()
        self.elements: dict[Hashable, Element] = {}
        self.values: dict[tuple[Element, str], Parameter] = {}
        self._places: dict[EClass, dict[EObject, str]] = {}

    def element(
        self,
        kind: Kind,
        built: EObject,
        name: str = "",
        aliases: tuple[str, ...] = (),
        key: Hashable = None,
        ids: tuple[str, ...] = (),
    ) -> Element:
        if (built, key) not in self.elements:
            name = name or self.reader.name(built)
            qualified = "::".join([*self._owners(built), name])
            element = Element(kind, name, self.reader.location(built), qualified, (*aliases, *ids))
            self.elements[built, key] = self._with_keys(element, aliases)
        return self.elements[built, key]

    def _with_keys(self, element: Element, aliases: tuple[str, ...] = ()) -> Element:
        """The element, with names that `init` can write if its own hold ids."""
        names = (element.name, *element.aliases, element.qualified_name)
        keys = names_without_ids(element.name, element.qualified_name, aliases, self.reader)
        if keys == names:
            return element
        return replace(element, former_names=names, names_without_ids=keys)

    def _owners(self, built: EObject) -> list[str]:
        """The component and operation, or the usage scenario, that something is in."""
        names = []
        while (built := built.eContainer()) is not None:
            if isinstance(built, PCM.RepositoryComponent | PCM.UsageScenario):
                names.append(self.reader.name(built))
            elif (
                isinstance(built, PCM.ServiceEffectSpecification)
                and built.describedService__SEFF is not None
            ):
                names.append(self.reader.name(built.describedService__SEFF))
        return names[::-1]

    def among_namesakes(self, built: EObject) -> str:
        """What tells something from others of its class and qualified name: ' (2 of 3)', or nothing."""
        if built.eClass not in self._places:
            self._places[built.eClass] = self._numbered(built.eClass)
        return self._places[built.eClass].get(built, "")

    def _numbered(self, eclass: EClass) -> dict[EObject, str]:
        by_name: dict[tuple[str, ...], list[EObject]] = {}
        for built in self.reader.everything():
            if built.eClass is eclass:
                by_name.setdefault((*self._owners(built), self.reader.name(built)), []).append(
                    built
                )
        places = {}
        for namesakes in by_name.values():
            if len(namesakes) == 1:
                continue
            for number, built in enumerate(sorted(namesakes, key=self._position), 1):
                places[built] = f" ({number} of {len(namesakes)})"
        return places

    def _position(self, built: EObject) -> tuple[str, list[int]]:
        """Sorts by the order of the file, even if that is all on one line."""
        node = self.reader.node(built)
        steps = []
        for parent in node.iterancestors():
            steps.append(parent.index(node))
            node = parent
        return self.reader.location(built).file, steps[::-1]

    def number(self, built: EObject, feature: str) -> Decimal:
        """Palladio leaves out a number that is 0."""
        text = getattr(built, feature) or "0"
        try:
            if math.isfinite(number := Decimal(text)):
                return number if float(number) else ZERO
        except (InvalidOperation, ValueError):
            pass
        message = f"the {feature} '{text}' is not a number"
        raise error(
            "value-unreadable",
            message,
            self.reader.location(built),
            "write it as in 0.001 or 1.0E-3",
        )

    def flag(self, built: EObject, feature: str) -> bool:
        text = (getattr(built, feature, None) or "false").strip().lower()
        if text not in ("true", "false", "1", "0"):
            message = f"the {feature} '{text}' is neither true nor false"
            raise error(
                "value-unreadable", message, self.reader.location(built), "write true or false"
            )
        return text in ("true", "1")

    def put(
        self, element: Element, quantity: str, number: Decimal, source: EObject, unit: str = ""
    ) -> None:
        self.values.setdefault(
            (element, quantity),
            Parameter(element.name, quantity, number, self.reader.location(source), unit),
        )

    def failure_type(self, built: EObject) -> tuple[str, str, str]:
        """Its origin, and the id and name that handlers know it by."""
        origin = "software"
        if isinstance(built, PCM.HardwareInducedFailureType):
            origin, built = (
                "hardware",
                self.reader.need(built, "processingResourceType__HardwareInducedFailureType"),
            )
        elif isinstance(built, PCM.NetworkInducedFailureType):
            origin, built = (
                "network",
                self.reader.need(built, "communicationLinkResourceType__NetworkInducedFailureType"),
            )
        return origin, self.key(built), self.reader.name(built)

    def key(self, built: EObject) -> str:
        return str(built.id or self.reader.location(built))

    def handled(self, handler: EObject) -> frozenset[str]:
        types = self.reader.follow(handler, "failureTypes_FailureHandlingEntity")
        return frozenset(self.failure_type(built)[1] for built in types)

    def fallible(
        self,
        component: Element,
        step: Element,
        key: str,
        occurrences: Sequence[EObject],
        type_feature: str,
        twin: str,
    ) -> Fallible:
        """One execution with its failure probabilities. With one type, the step itself holds the value.

        `twin` tells its points of failure from those of its namesakes.
        """
        by_type: dict[tuple[str, str, str], list[EObject]] = {}
        for occurrence in occurrences:
            if (
                self.number(occurrence, "failureProbability")
                or getattr(occurrence, type_feature) is not None
            ):
                by_type.setdefault(
                    self.failure_type(self.reader.need(occurrence, type_feature)), []
                ).append(occurrence)
        title = step.qualified_name + twin
        modes = []
        for (origin, type_id, type_name), found in by_type.items():
            element = step
            if len(by_type) > 1:
                names = (f"{name}/{type_name}" for name in (step.name, step.qualified_name))
                place = self.reader.location(found[0])._replace(element=f"{key}/{type_id}")
                mode = self._with_keys(Element("step", next(names), place, next(names)))
                element = self.elements.setdefault((step, type_id), mode)
            numbers = [self.number(occurrence, "failureProbability") for occurrence in found]
            for number, occurrence in zip(numbers, found, strict=True):
                check_range(
                    Parameter(
                        element.name,
                        "failure_probability",
                        number,
                        self.reader.location(occurrence),
                    )
                )
            self.put(element, "failure_probability", sum(numbers, ZERO), found[0])
            type_title = type_name + self.among_namesakes(getattr(found[0], type_feature))
            point = PointOfFailure(
                f"{key}/{type_id}",
                title,
                origin,
                type_id,
                type_title if origin == "software" else type_name,
            )
            modes.append((element, Cause("component", component.name, point)))
        untyped = Cause(
            "component", component.name, PointOfFailure(key, title, "software", "", "untyped")
        )
        return Fallible(component, step, tuple(modes), untyped)
