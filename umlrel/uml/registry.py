"""Makes the model's elements from UML objects, and files the values that their tags give."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from typing import Any

from umlrel.ecore.metamodel import EObject
from umlrel.model.diagnostics import Diagnostic, Log, listing
from umlrel.model.elements import Element, Kind
from umlrel.model.values.expressions import (
    Interval,
    Invalid,
    Operation,
    Parameter,
    complement,
    show,
)
from umlrel.model.values.quantities import LIFETIME, REDUNDANCY, rivals
from umlrel.uml.failure_modes import are_competing, total_rate
from umlrel.uml.reader import UML, UmlReader
from umlrel.uml.tag_values import Tag
from umlrel.uml.tags import QUANTITY_OF, Tags

RELIABILITY = rivals("reliability")
_OF_NODES = (*RELIABILITY, "return_reliability")
OF_COMPONENTS = (*_OF_NODES, *LIFETIME, *REDUNDANCY, "cost", "weight")
_STEPS = (
    UML.Action,
    UML.Message,
    UML.ExecutionSpecification,
    UML.InteractionUse,
    UML.State,
    UML.Operation,
)


class ElementRegistry:
    def __init__(self, reader: UmlReader, tags: Tags, log: Log) -> None:
        self.reader = reader
        self.tags = tags
        self._log = log
        self.elements: dict[tuple[Kind, object], Element] = {}
        self.values: dict[tuple[Element, str], Parameter] = {}
        #: The first of the tags that gave each value.
        self.filed: dict[tuple[Element, str], Tag] = {}
        #: The UML objects whose tags describe each element.
        self.carriers: dict[Element, list[EObject]] = {}
        #: Why the type of each of these elements is not at hand.
        self.types_missing: dict[Element, str] = {}
        spares = tags.stereotyped("DaSpare")
        #: Parts that are components of their own, since they are copies of one another.
        self._redundant_parts = {*spares, *tags.stereotyped("DaVariant")}
        for spare in spares:
            self._redundant_parts.update(
                tag.referent for tag in tags.references(spare, "substituteFor")
            )
        for primary in tags.referring("substitutedBy"):
            self._redundant_parts.add(primary)
            self._redundant_parts.update(
                tag.referent for tag in tags.references(primary, "substitutedBy")
            )
        self.connectors: dict[tuple[Element, Element], Element] = {}

    def element(self, kind: Kind, source: EObject, name: str = "", **details: Any) -> Element:
        """The one element of this kind for a UML object."""
        if (kind, source) not in self.elements:
            self.elements[kind, source] = self.reader.names.element(kind, source, name, **details)
        return self.elements[kind, source]

    def valued(
        self, kind: Kind, source: EObject, quantities: Iterable[str], **details: Any
    ) -> Element:
        """The element, with the values that the object's own tags give for these quantities."""
        known = (kind, source) in self.elements
        element = self.element(kind, source, **details)
        if not known:
            self.read(element, [source], quantities)
        return element

    def has(self, source: EObject | None, quantities: Iterable[str] = RELIABILITY) -> bool:
        return self.tags.any_on(source) and any(
            self.tags.peek(source, quantity) for quantity in quantities
        )

    def is_redundant(self, source: object) -> bool:
        return source in self._redundant_parts

    def read(self, element: Element, sources: list[EObject], quantities: Iterable[str]) -> None:
        self.carriers.setdefault(element, sources)
        if not any(map(self.tags.any_on, sources)):
            return
        for group in dict.fromkeys(map(rivals, quantities)):
            self.put(
                element,
                [
                    tag
                    for source in sources
                    for name in group
                    for tag in self.tags.peek(source, name)
                ],
            )

    def put(self, element: Element, tags: list[Tag], quantity: str = "") -> None:
        """File the one value that these tags give, under their own quantity unless told another."""
        if not tags:
            return
        parameters = [
            Parameter(
                element.name, quantity or QUANTITY_OF[tag.name], tag.value, tag.location, tag.unit
            )
            for tag in self.tags.take(tags)
        ]
        parameter = self._reconcile(parameters, tags, self._log)
        self.values[element, parameter.quantity] = parameter
        self.filed[element, parameter.quantity] = tags[
            parameters.index(parameter) if parameter in parameters else 0
        ]

    def demand(self, step: Element) -> Parameter | None:
        """How long one execution of a step takes. Most models never need it, so reading it assumes nothing."""
        tags = []
        for carrier in self.carriers.get(step, ()):
            if isinstance(carrier, _STEPS):
                tags += self.tags.peek(carrier, "host_demand")
        if all(tag.statistic == "min" for tag in tags):  # the least time would flatter the design
            return None
        parameters = [
            Parameter(step.name, "host_demand", t.value, t.location, t.unit)
            for t in self.tags.take(tags)
        ]
        return self._reconcile(parameters, tags, Log())

    def _reconcile(self, parameters: list[Parameter], tags: list[Tag], log: Log) -> Parameter:
        first = parameters[0]
        if unreadable := [
            parameter for parameter in parameters if isinstance(parameter.value, Invalid)
        ]:
            return unreadable[0]
        alike = len({(parameter.quantity, parameter.unit) for parameter in parameters}) == 1
        ends = {tag.statistic: tag.value for tag in tags}
        least, most = ends.get("min"), ends.get("max")
        if (
            alike
            and len(tags) == 2
            and isinstance(least, Decimal)
            and isinstance(most, Decimal)
            and least <= most
        ):
            return replace(first, value=Interval(least, most))
        if len(tags) == 1 and tags[0].statistic in ("min", "max"):
            message = (
                f"the {first.label} is only a bound ({tags[0].statistic}); it is used as the value"
            )
            log.assume(
                "bound-as-value", message, first.source, "give both bounds, to get an interval"
            )
        if are_competing(parameters, tags):
            return total_rate(parameters, tags, log)
        modes = {tag.mode for tag in tags}
        if (
            len(modes) == len(tags) > 1
            and None not in modes
            and first.quantity == "failure_probability"
        ):
            message = (
                f"'{first.name}' has {len(tags)} failure entries; their probabilities are added"
            )
            log.assume("failure-modes-added", message, first.source)
            parts = (
                replace(p, name=f"{p.name} (mode {number})")
                for number, p in enumerate(parameters, 1)
            )
            return replace(first, value=Operation("+", tuple(parts)), unit="")
        if len({_meaning(parameter) for parameter in parameters}) == 1:
            return first
        given = listing(
            (f"{t.name} = {show(t.value)} ({t.location.in_file})" for t in tags), quote=""
        )
        message = f"'{first.name}' has values that disagree: {given}"
        own = [
            parameter
            for parameter, tag in zip(parameters, tags, strict=True)
            if tag.origin == "DaComponent"
        ]
        if (
            len(own) == 1
            and first.quantity in LIFETIME
            and all(tag.origin != "comment" for tag in tags)
        ):
            log.assume(
                "value-conflict",
                f"{message}; that of «DaComponent» is used",
                own[0].source,
                "keep one",
            )
            return own[0]
        hint = "keep one, or overrule them in a parameter file"
        return replace(
            first, value=Invalid(Diagnostic("error", "value-conflict", message, first.source, hint))
        )

    def role(self, source: EObject, log: Log) -> tuple[Element, ...]:
        """A lifeline or partition, then the parts that it represents, and last its component."""
        chain = [source]
        missing = ""
        while (
            (feature := _type_feature(chain[-1]))
            and len(chain) < 4
            and chain[-1] not in self._redundant_parts
        ):
            problem = self.reader.unresolved(chain[-1], feature)
            if problem and (problem.external or problem.no_file):
                missing = str(problem)
                break
            target = self.reader.follow(chain[-1], feature)
            if feature == "classifier":
                target = next(iter(target), None)
            if target is None:
                break
            chain.append(target)
        if _type_feature(chain[-1]) and chain[-1] not in self._redundant_parts:
            component = self._by_name(
                next((part for part in chain if part.name and part.name.strip()), source)
            )
        else:
            component = self.component(chain.pop())
        roles = [self.valued("role", part, OF_COMPONENTS, component=component) for part in chain]
        if missing:
            self.types_missing[roles[0]] = missing
            # At the component's place, so that it is said once however many diagrams have it.
            message = (
                f"what '{self.reader.name(source)}' represents is known by name alone: {missing}"
            )
            log.warn("type-external", message, component.location)
        elif component in self.types_missing:
            message = (
                f"the type of '{component.name}' is not at hand: {self.types_missing[component]}"
            )
            log.warn("type-external", message, component.location)
        return (*roles, component)

    def component(self, classifier: EObject) -> Element:
        if isinstance(
            classifier, UML.TypedElement
        ):  # a redundant part, with its type's values unless it has its own
            known = ("component", classifier) in self.elements
            part = self.element("component", classifier)
            if problem := self.reader.unresolved(classifier, "type"):
                self.types_missing[part] = str(problem)
            for group in () if known else dict.fromkeys(map(rivals, OF_COMPONENTS)):
                self.read(
                    part, [classifier if self.has(classifier, group) else classifier.type], group
                )
            return part
        # A node's lifetime and replicas belong to it as a host.
        quantities = _OF_NODES if isinstance(classifier, UML.Node) else OF_COMPONENTS
        is_actor = isinstance(classifier, UML.Actor)
        is_inferred = self.reader.is_inferred(classifier)  # for an untyped lifeline
        return self.valued("component", classifier, quantities, actor=is_actor, untyped=is_inferred)

    def _by_name(self, source: EObject) -> Element:
        if not (source.name or "").strip():  # made-up names may be alike, for things that are not
            return self.element("component", source)
        name = self.reader.name(source)
        if ("component", name) not in self.elements:
            self.elements["component", name] = Element(
                "component", name, self.reader.location(source), untyped=True
            )
        return self.elements["component", name]


def _type_feature(source: EObject) -> str | None:
    if isinstance(source, UML.Lifeline | UML.ActivityPartition):
        return "represents"
    if isinstance(source, UML.InstanceSpecification):
        return "classifier"
    return "type" if isinstance(source, UML.TypedElement) else None


def _meaning(parameter: Parameter) -> tuple[str, str, str]:
    """Equal for values that say the same, such as reliability 0.9 and unreliability 0.1."""
    if (
        parameter.quantity == "failure_probability"
        and isinstance(parameter.value, Decimal)
        and not parameter.unit
    ):
        return "reliability", show(complement(parameter.value)), ""
    return parameter.quantity, show(parameter.value), parameter.unit
