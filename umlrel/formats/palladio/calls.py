"""Calls and events. A service is built once for each place and set of inputs that matter to it."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field, replace

from umlrel.ecore.metamodel import EObject
from umlrel.formats.palladio.control import Control
from umlrel.formats.palladio.distributions import truth
from umlrel.formats.palladio.hardware import Hardware
from umlrel.formats.palladio.reader import PCM
from umlrel.formats.palladio.registry import ElementRegistry
from umlrel.formats.palladio.variables import Frame, Values, Variables
from umlrel.formats.palladio.wiring import Receiver, Stack, Wiring
from umlrel.model.behaviours import SKIP, Behaviour, Call, Choice, Decision, sequence
from umlrel.model.design import Scenario
from umlrel.model.diagnostics import Log, UmlrelError, error
from umlrel.model.drawn import Unreached
from umlrel.model.elements import Element
from umlrel.xmi.parsing import Node

MAX_DEPTH = 1000
MAX_SERVICES = 50_000


@dataclass
class _Service:
    frame: Frame = field(default_factory=Frame)
    #: None while it is being built.
    behaviour: Behaviour | None = None
    #: Set if it calls itself, directly or not.
    element: Element | None = None


class Calls:
    def __init__(
        self,
        registry: ElementRegistry,
        variables: Variables,
        hardware: Hardware,
        control: Control,
        system: EObject,
        usage: EObject,
    ) -> None:
        self._registry = registry
        self._reader = registry.reader
        self._variables = variables
        self._hardware = hardware
        self._control = control
        self._wiring = Wiring(registry, system)
        self._system = system
        self._user_data = [
            (
                self._reader.need(data, "assemblyContext_userData"),
                data.userDataParameterUsages_UserData,
            )
            for data in usage.userData_UsageModel
            if data.userDataParameterUsages_UserData
        ]
        self._services: dict[Hashable, _Service] = {}
        self._depth = 0
        #: The recursive services.
        self.library: list[Scenario] = []

    @property
    def _log(self) -> Log:
        return self._registry.log

    def forget(self) -> None:
        """Build services anew from here on, so that each scenario hears of all that concerns it."""
        self._services.clear()

    def component(self, stack: Stack) -> Element:
        return self._registry.element("component", self._wiring.component(stack[-1]))

    def entry(self, action: EObject, frame: Frame) -> Behaviour:
        role = self._reader.need(action, "providedRole_EntryLevelSystemCall")
        signature = self._reader.need(action, "operationSignature__EntryLevelSystemCall")
        used, allocated = (self._reader.location(part).file for part in (role, self._system))
        if not self._wiring.providers((), role) and used != allocated:
            message = (
                f"the usage model calls the system in {used}, but the allocation is for {allocated}"
            )
            raise error(
                "system-mismatch",
                message,
                self._reader.location(action),
                "give two files of one system",
            )
        receiver = self._wiring.one(self._wiring.providers((), role), (), role, action)
        inputs = self._variables.assign(action.inputParameterUsages_EntryLevelSystemCall, {})
        return self._service(receiver.stack, signature, inputs, action)[0]

    def call(self, action: EObject, role: EObject, signature: EObject, frame: Frame) -> Behaviour:
        """One attempt. Both the request and the reply cross the network."""
        receiver = self._wiring.one(
            self._wiring.receivers(frame.stack, role), frame.stack, role, action
        )
        if receiver.stack:
            inputs = self._variables.assign(action.inputVariableUsages__CallAction, frame.values)
            body, inner = self._service(receiver.stack, signature, inputs, action)
            ways = [
                self._crossing(*ends)
                for ends in ((frame.stack, receiver.stack), (receiver.stack, frame.stack))
            ]
            body = sequence([ways[0], body, ways[1]])
        else:
            body, inner = self._outside(receiver.role, signature)
        returned = self._variables.assign(
            getattr(action, "returnVariableUsage__CallReturnAction", ()), inner.outputs
        )
        self._variables.add(frame.values, returned, action)
        self._variables.test(frame, inner.tested & frame.origins, action)
        return body

    def emit(self, action: EObject, frame: Frame) -> Behaviour:
        """Every connected handler runs, and each must succeed. An event crosses the network once."""
        reader = self._reader
        role, event = (
            reader.need(action, f"{name}__EmitEventAction") for name in ("sourceRole", "eventType")
        )
        inputs = self._variables.assign(action.inputVariableUsages__CallAction, frame.values)
        parts: list[Behaviour] = []
        channels: set[EObject] = set()
        for receiver in (receivers := self._wiring.receivers(frame.stack, role)):
            sender = frame.stack
            if receiver.channel is not None and self._hardware.is_allocated(receiver.channel):
                sender = (receiver.channel,)
                if receiver.channel not in channels:
                    parts += [
                        self._crossing(frame.stack, sender),
                        self._hardware.entry(self._hardware.container(sender)),
                    ]
                channels.add(receiver.channel)
            elif receiver.channel is not None:
                message = f"the channel '{reader.name(receiver.channel)}' is not allocated; events go straight to sinks"
                self._log.warn("channel-unallocated", message, reader.location(receiver.channel))
            parts.append(self._deliver(action, event, sender, receiver, inputs, frame))
        if not receivers:
            message = f"nothing is connected to the source role '{reader.name(role)}', so its events cannot fail"
            self._log.warn(
                "event-unhandled",
                message,
                reader.location(action),
                "connect it to a sink or a channel",
            )
        return sequence(parts)

    def _deliver(
        self,
        action: EObject,
        event: EObject,
        sender: Stack,
        receiver: Receiver,
        inputs: Values,
        frame: Frame,
    ) -> Behaviour:
        reader, chance = self._reader, None
        if receiver.condition is not None and (
            text := (receiver.condition.specification or "").strip()
        ):
            chance, value = self._variables.use(receiver.condition, text, inputs, truth)
            self._variables.test(frame, value.origins & frame.origins, action)
        if chance == 0:
            return SKIP
        if not receiver.stack:
            body = self._outside(receiver.role, event)[0]
        elif self._described(receiver.stack, event) is None:
            message = f"'{reader.name(receiver.stack[-1])}' receives '{reader.name(event)}', but has no handler for it"
            self._log.warn(
                "event-unhandled", message, reader.location(receiver.stack[-1]), "give it a SEFF"
            )
            return SKIP
        else:
            body, inner = self._service(receiver.stack, event, inputs, action)
            self._variables.test(frame, inner.tested & frame.origins, action)
            body = sequence([self._crossing(sender, receiver.stack), body])
        if chance is None or chance == 1:
            return body
        return Choice(
            (body, SKIP),
            Decision("a filter", (chance, 1 - chance), reader.location(receiver.condition)),
        )

    def _crossing(self, source: Stack, target: Stack) -> Behaviour:
        here, there = map(self._hardware.container, (source, target))
        direct = all(isinstance(stack[-1], PCM.AssemblyContext) for stack in (source, target))
        return self._hardware.crossing(
            here, there, (self.component(source), self.component(target)) if direct else None
        )

    def _described(self, stack: Stack, signature: EObject) -> EObject | None:
        """The service of a signature; as in Palladio, one of the same name will do."""
        reader = self._reader
        services = list(
            self._wiring.component(stack[-1]).serviceEffectSpecifications__BasicComponent
        )
        own = next(
            (service for service in services if service.describedService__SEFF is signature), None
        )
        described = [s for s in services if s.describedService__SEFF is not None]
        namesakes = [
            s for s in described if s.describedService__SEFF.entityName == signature.entityName
        ]
        if own is not None and namesakes[0] is not own:
            message = f"the called overload of '{reader.name(signature)}' is used; Palladio takes the first of that name"
            self._log.warn("palladio-differs", message, reader.location(own))
        if own is None:
            for service in services:  # the one that is wanted may have lost its signature
                reader.follow(service, "describedService__SEFF")
        if own is None and namesakes:
            message = f"'{reader.name(signature)}' has no SEFF here; as in Palladio, one of the same name stands in"
            self._log.warn("service-namesake", message, reader.location(namesakes[0]))
        return own or next(iter(namesakes), None)

    def _service(
        self, stack: Stack, signature: EObject, inputs: Values, caller: EObject
    ) -> tuple[Behaviour, Frame]:
        reader = self._reader
        body = self._described(stack, signature)
        name = f"{self.component(stack).name}::{reader.name(signature)}"
        if not isinstance(body, PCM.ResourceDemandingSEFF):
            hint = "give the component a resource-demanding SEFF for this signature"
            raise error(
                "service-missing",
                f"'{name}' has no behaviour, but is called",
                reader.location(caller),
                hint,
            )
        values = self._with_parameters(stack, inputs)
        key = (stack, body, frozenset(values.items()))
        if service := self._services.get(key):
            if service.behaviour is None:
                service.element = service.element or Element(
                    "scenario", name, reader.location(body)
                )
                return Call(service.element), Frame()
            return service.behaviour, service.frame
        if self._depth >= MAX_DEPTH or len(self._services) >= MAX_SERVICES:
            message = f"calls of '{name}' nest more than {MAX_DEPTH:,} deep, or have over {MAX_SERVICES:,} different inputs"
            hint = "end the recursion with a guard on a constant, or with a branch probability and unchanged inputs"
            raise error("limit-calls", message, reader.location(caller), hint)
        service = self._services[key] = _Service(Frame(stack, values))
        self._depth += 1
        try:
            entry = self._hardware.entry(self._hardware.container(stack))
            service.behaviour = sequence([entry, self._control.steps(body, service.frame)])
        except UmlrelError as problem:
            del self._services[key]
            if service.element:  # what was built meanwhile may call it
                self.library.append(
                    Scenario(service.element, "service", Unreached(problem.diagnostics))
                )
            raise
        finally:
            self._depth -= 1
        if service.element:
            self.library.append(Scenario(service.element, "service", service.behaviour))
            service.behaviour = Call(service.element)
        return service.behaviour, service.frame

    def _with_parameters(self, stack: Stack, inputs: Values) -> Values:
        """Later layers win: enclosing composites, inputs, the component, its context, and the usage model."""
        values: Values = {}
        for context in stack:
            values |= inputs if context is stack[-1] else {}
            layers = [
                self._wiring.component(context).componentParameterUsage_ImplementationComponentType
            ]
            layers.append(context.configParameterUsages__AssemblyContext)
            layers += [usages for owner, usages in self._user_data if owner is context]
            for usages in layers:
                values |= self._variables.assign(usages, {})
        return values

    def _outside(self, role: EObject, signature: EObject) -> tuple[Behaviour, Frame]:
        """A call that leaves the system, with what the system's annotations say of it."""
        reader, registry = self._reader, self._registry
        occurrences: list[EObject] = []
        outputs: Values = {}
        for group in self._system.qosAnnotations_System:
            for note in group.specifiedQoSAnnotations_QoSAnnotations:
                if isinstance(note, PCM.SpecifiedReliabilityAnnotation) and (role, signature) == (
                    reader.follow(note, "role_SpecifiedQoSAnnotation"),
                    reader.follow(note, "signature_SpecifiedQoSAnnation"),
                ):
                    occurrences += (
                        note.externalFailureOccurrenceDescriptions__SpecifiedReliabilityAnnotation
                    )
            for note in group.specifiedOutputParameterAbstractions_QoSAnnotations:
                if (role, signature) == (
                    note.role_SpecifiedOutputParameterAbstraction,
                    note.signature_SpecifiedOutputParameterAbstraction,
                ):
                    outputs |= self._variables.assign(
                        note.expectedExternalOutputs_SpecifiedOutputParameterAbstraction, {}
                    )
        component = registry.element("component", role)
        step = registry.element(
            "step", role, f"{component.name}::{reader.name(signature)}", key=signature
        )
        key = f"{registry.key(role)}/{registry.key(signature)}"
        overloading = _overloading(reader.node(signature))
        fallible = registry.fallible(
            component,
            step,
            key,
            occurrences,
            "failureType__ExternalFailureOccurrenceDescription",
            registry.among_namesakes(role) + overloading,
        )
        return replace(fallible, needs_value=not occurrences), Frame(outputs=outputs)


def _overloading(signature: Node) -> str:
    """What tells an operation from those of the same name in its interface: ' (2 of 3)', or nothing."""
    interface = signature.getparent()
    operations = [] if interface is None else interface.findall(str(signature.tag))
    namesakes = [
        other for other in operations if other.get("entityName") == signature.get("entityName")
    ]
    if len(namesakes) < 2:
        return ""
    return f" ({namesakes.index(signature) + 1} of {len(namesakes)})"
