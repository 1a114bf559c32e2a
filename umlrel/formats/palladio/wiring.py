"""Follows connectors from a required role to the components that serve it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from umlrel.ecore.metamodel import EObject
from umlrel.formats.palladio.reader import PCM
from umlrel.formats.palladio.registry import ElementRegistry
from umlrel.model.diagnostics import error

Stack = tuple[EObject, ...]


def _features(
    kind: str, separator: str, keys: str, targets: str
) -> tuple[str, tuple[list[str], list[str]]]:
    def full(names: str) -> list[str]:
        return [name if "_" in name else f"{name}{separator}{kind}" for name in names.split()]

    return kind, (full(keys), full(targets))


#: For each kind of connector, the features that say where a call enters it, and where the call leaves it.
_CONNECTORS = dict(
    _features(*row)
    for row in (
        (
            "AssemblyConnector",
            "_",
            "requiringAssemblyContext requiredRole",
            "providingAssemblyContext providedRole",
        ),
        (
            "AssemblyInfrastructureConnector",
            "__",
            "requiringAssemblyContext requiredRole",
            "providingAssemblyContext providedRole",
        ),
        (
            "AssemblyEventConnector",
            "__",
            "sourceAssemblyContext sourceRole",
            "sinkAssemblyContext sinkRole",
        ),
        (
            "ProvidedDelegationConnector",
            "_",
            "outerProvidedRole",
            "assemblyContext innerProvidedRole",
        ),
        (
            "ProvidedInfrastructureDelegationConnector",
            "__",
            "outerProvidedRole",
            "assemblyContext innerProvidedRole",
        ),
        (
            "SinkDelegationConnector",
            "__",
            "outerSinkRole__SinkRole",
            "assemblyContext innerSinkRole__SinkRole",
        ),
        (
            "RequiredDelegationConnector",
            "_",
            "assemblyContext innerRequiredRole",
            "outerRequiredRole",
        ),
        (
            "RequiredInfrastructureDelegationConnector",
            "__",
            "assemblyContext innerRequiredRole",
            "outerRequiredRole",
        ),
        (
            "SourceDelegationConnector",
            "__",
            "assemblyContext innerSourceRole__SourceRole",
            "outerSourceRole__SourceRole",
        ),
        (
            "EventChannelSourceConnector",
            "__",
            "assemblyContext sourceRole__EventChannelSourceRole",
            "eventChannel",
        ),
        ("EventChannelSinkConnector", "__", "eventChannel", "assemblyContext sinkRole"),
    )
)


def _carries_events(connector: EObject) -> bool:
    return any(word in connector.eClass.name for word in ("Event", "Sink", "Source"))


class Receiver(NamedTuple):
    """The contexts down to a basic component; or none, for a call that leaves the system by `role`."""

    stack: Stack
    role: EObject
    #: For an event: the channel that it passes, and the condition on which it is delivered.
    channel: EObject | None = None
    condition: EObject | None = None


class Wiring:
    def __init__(self, registry: ElementRegistry, system: EObject) -> None:
        self._registry = registry
        self._reader = registry.reader
        self._system = system
        self._indexes: dict[EObject, dict[tuple[EObject, ...], list[EObject]]] = {}

    def component(self, context: EObject) -> EObject:
        return self._reader.need(context, "encapsulatedComponent__AssemblyContext")

    def one(
        self, receivers: list[Receiver], stack: Stack, role: EObject, caller: EObject
    ) -> Receiver:
        """The receiver of a call, which unlike an event has exactly one."""
        reader = self._reader
        owner = f"'{reader.name(stack[-1])}'" if stack else "the system"
        if not receivers:
            for structure in self._indexes:  # a lost reference is the likelier cause
                for connector in structure.connectors__ComposedStructure:
                    for feature in _CONNECTORS.get(connector.eClass.name, ([], []))[0]:
                        reader.follow(connector, feature)
            raise error(
                "role-unconnected",
                f"the role '{reader.name(role)}' of {owner} is not connected, but '{reader.name(caller)}' calls it",
                reader.location(caller),
                f"connect it in {reader.location(self._system).file}, or in the composite components on the way",
            )
        receivers = [found for found in receivers if isinstance(found.role, PCM.Role)] or receivers
        if len(set(receivers)) > 1:
            message = f"the role '{reader.name(role)}' of {owner} has several connectors; only the first is used"
            self._registry.log.warn("connector-several", message, reader.location(caller))
        return receivers[0]

    def _connectors(self, stack: Stack, *key: EObject) -> Iterator[tuple[EObject, list[EObject]]]:
        structure = self.component(stack[-1]) if stack else self._system
        if structure not in self._indexes:
            index = self._indexes[structure] = {}
            for connector in structure.connectors__ComposedStructure:
                if features := _CONNECTORS.get(connector.eClass.name):
                    index.setdefault(
                        tuple(getattr(connector, name) for name in features[0]), []
                    ).append(connector)
        if isinstance(key[-1], PCM.EventChannel) or self._reader.stated_type(key[-1]) in (
            "SourceRole",
            "SinkRole",
        ):
            # An event has any number of receivers, so one whose connector has lost its start would not be missed.
            for lost in ((*key[:-1], None), (None, *key[1:]), (None,) * len(key)):
                for connector in self._indexes[structure].get(lost, ()):
                    for feature in (
                        _CONNECTORS[connector.eClass.name][0] if _carries_events(connector) else ()
                    ):
                        self._reader.need(connector, feature)
        for connector in self._indexes[structure].get(key, ()):
            first, *others = _CONNECTORS[connector.eClass.name][1]
            target = self._reader.need(connector, first)
            yield connector, [target, *(self._role(connector, name, target) for name in others)]

    def _role(self, connector: EObject, feature: str, context: EObject) -> EObject:
        """A basic component's service is found by its signature, so its role can be done without."""
        reader = self._reader
        if getattr(connector, feature) is not None or not isinstance(
            self.component(context), PCM.BasicComponent
        ):
            return reader.need(connector, feature)
        message = f"the connector '{reader.name(connector)}' has lost its role in '{reader.name(context)}'"
        self._registry.log.warn(
            "role-lost", message, reader.location(connector), "connect it again in Palladio"
        )
        return connector

    def providers(self, stack: Stack, role: EObject) -> list[Receiver]:
        """The basic components behind a provided role of the innermost context, or of the system."""
        if stack:
            component, place = self.component(stack[-1]), self._reader.location(stack[-1])
            if isinstance(component, PCM.BasicComponent):
                return [Receiver(stack, role)]
            name = self._reader.name(component)
            if not isinstance(component, PCM.ComposedStructure):
                message = (
                    f"'{name}' is a {self._reader.stated_type(component)}, which has no behaviour"
                )
                raise error(
                    "unsupported", message, place, "assemble a component that implements it"
                )
            if stack[-1] in stack[:-1]:
                raise error(
                    "component-cycle", f"'{name}' contains itself", place, "take it out of itself"
                )
        inner = [ends for _, ends in self._connectors(stack, role)]
        return [
            found for context, role in inner for found in self.providers((*stack, context), role)
        ]

    def receivers(self, stack: Stack, role: EObject) -> list[Receiver]:
        """Everything that a required role of the innermost context leads to."""
        if not stack:
            return [Receiver((), role)]
        found, outer = [], stack[:-1]
        for connector, ends in self._connectors(outer, stack[-1], role):
            if isinstance(ends[0], PCM.Role):
                found += self.receivers(outer, ends[0])
                continue
            channel = ends[0] if isinstance(ends[0], PCM.EventChannel) else None
            for last, (context, inner) in (
                self._connectors(outer, channel) if channel else [(connector, ends)]
            ):
                condition = getattr(last, f"filterCondition__{last.eClass.name}", None)
                found += [
                    r._replace(channel=channel, condition=condition)
                    for r in self.providers((*outer, context), inner)
                ]
        return found
