"""What each kind of action does."""

from __future__ import annotations

from functools import partial

from umlrel.ecore.metamodel import EObject
from umlrel.formats.palladio.calls import Calls
from umlrel.formats.palladio.control import Control
from umlrel.formats.palladio.hardware import Hardware
from umlrel.formats.palladio.reader import PCM
from umlrel.formats.palladio.registry import ElementRegistry
from umlrel.formats.palladio.variables import Frame, Variables, iterated
from umlrel.model.behaviours import SKIP, Behaviour, sequence
from umlrel.model.diagnostics import Log, error

_NEUTRAL = ("Start", "Stop", "Delay", "StartAction", "StopAction", "AcquireAction", "ReleaseAction")


class Actions:
    def __init__(self, registry: ElementRegistry, usage: EObject, allocation: EObject) -> None:
        self._registry = registry
        self._reader = registry.reader
        self._variables = Variables(registry)
        self._hardware = Hardware(allocation, registry)
        self.control = Control(registry, self._variables, self._action)
        system = self._reader.need(allocation, "system_Allocation")
        self.calls = Calls(registry, self._variables, self._hardware, self.control, system, usage)
        self._open: list[EObject] = []

    @property
    def _log(self) -> Log:
        return self._registry.log

    def _action(self, action: EObject, frame: Frame) -> Behaviour:
        own = self._own(action, frame)
        if not isinstance(action, PCM.AbstractAction):
            return own
        self._warn_of_ignored(action, frame)
        return sequence(
            [
                own,
                *[self._infrastructure(call, frame) for call in action.infrastructureCall__Action],
            ]
        )

    def _own(self, action: EObject, frame: Frame) -> Behaviour:
        reader, control = self._reader, self.control
        match action.eClass.name:
            case kind if kind in _NEUTRAL:
                return SKIP
            case "InternalAction":
                return self._internal(action, frame)
            case "Branch" | "BranchAction":
                return control.branch(action, frame)
            case "Loop" | "LoopAction" | "CollectionIteratorAction":
                return self._loop(action, frame)
            case "ForkAction":
                point = action.synchronisingBehaviours_ForkAction
                joined = (
                    point.synchronousForkedBehaviours_SynchronisationPoint
                    if point is not None
                    else ()
                )
                return sequence(
                    [
                        control.steps(b, frame)
                        for b in (*action.asynchronousForkedBehaviours_ForkAction, *joined)
                    ]
                )
            case "RecoveryAction":
                return control.recovery(action, frame)
            case "SetVariableAction":
                given = self._variables.assign(
                    action.localVariableUsages_SetVariableAction, frame.values
                )
                self._variables.add(frame.outputs, given, action)
                return SKIP
            case "EntryLevelSystemCall":
                return self.calls.entry(action, frame)
            case "ExternalCallAction":
                role, signature = (
                    reader.need(action, f"{name}_ExternalService")
                    for name in ("role", "calledService")
                )
                return control.retried(
                    action, partial(self.calls.call, action, role, signature), frame
                )
            case "EmitEventAction":
                return self.calls.emit(action, frame)
            case "InternalCallAction":
                return self._internal_call(action, frame)
        message = (
            f"'{reader.name(action)}' is a {reader.stated_type(action)}, which is not supported"
        )
        raise error(
            "unsupported",
            message,
            reader.location(action),
            "replace it with Palladio's standard actions",
        )

    def _internal(self, action: EObject, frame: Frame) -> Behaviour:
        registry = self._registry
        software = registry.fallible(
            self.calls.component(frame.stack),
            registry.element("step", action),
            registry.key(action),
            action.internalFailureOccurrenceDescriptions__InternalAction,
            "softwareInducedFailureType__InternalFailureOccurrenceDescription",
            registry.among_namesakes(action),
        )
        return sequence(
            [self._hardware.demand(action, self._hardware.container(frame.stack)), software]
        )

    def _loop(self, action: EObject, frame: Frame) -> Behaviour:
        reader = self._reader
        body = partial(self.control.steps, reader.need(action, "bodyBehaviour_Loop"))
        if isinstance(action, PCM.CollectionIteratorAction):
            reader.need(action, "parameter_CollectionIteratorAction")
            return self.control.loop(action, action, iterated(action), frame, body)
        count = reader.need(
            action,
            "loopIteration_Loop" if isinstance(action, PCM.Loop) else "iterationCount_LoopAction",
        )
        return self.control.loop(action, count, count.specification or "", frame, body)

    def _infrastructure(self, call: EObject, frame: Frame) -> Behaviour:
        reader = self._reader
        role, signature, count = (
            reader.need(call, f"{name}__InfrastructureCall")
            for name in ("requiredRole", "signature", "numberOfCalls")
        )
        message = f"the infrastructure call of '{reader.name(signature)}' counts; Palladio leaves out its failures"
        self._log.warn("palladio-differs", message, reader.location(call))
        body = partial(self.calls.call, call, role, signature)
        return self.control.loop(call, count, count.specification or "", frame, body)

    def _internal_call(self, action: EObject, frame: Frame) -> Behaviour:
        reader = self._reader
        called = reader.need(action, "calledResourceDemandingInternalBehaviour")
        if self._open.count(called) > 20:
            message = f"the internal behaviour that '{reader.name(action)}' calls is recursive, which is not supported"
            raise error(
                "unsupported",
                message,
                reader.location(action),
                "make it a service that calls itself",
            )
        message = f"the behaviour that '{reader.name(action)}' calls counts; Palladio has no rule for internal calls"
        self._log.warn("palladio-differs", message, reader.location(action))
        inputs = self._variables.assign(action.inputVariableUsages__CallAction, frame.values)
        inner = Frame(frame.stack, frame.values | inputs, frame.outputs, frame.tested)
        self._open.append(called)
        try:
            return self.control.steps(called, inner)
        finally:
            self._open.pop()
            frame.tested = inner.tested

    def _warn_of_ignored(self, action: EObject, frame: Frame) -> None:
        hardware = self._hardware
        if action.resourceDemand_Action and not isinstance(action, PCM.InternalAction):
            kinds = [
                demand.requiredResource_ParametricResourceDemand
                for demand in action.resourceDemand_Action
            ]
            matters = any(hardware.could_stop(frame.stack, kind) for kind in kinds)
            self._ignored(action, "resource demands", matters)
        if action.resourceCall__Action:
            self._ignored(action, "resource calls", hardware.could_stop(frame.stack, None))
        if self._registry.flag(action, "timeout"):
            self._ignored(action, "timeout", matters=True)

    def _ignored(self, action: EObject, what: str, matters: bool) -> None:
        place = self._reader.location(action)
        message = f"as in Palladio, no failure comes of the {what} of '{self._reader.name(action)}'"
        if matters:
            hint = "model it as an internal action's resource demand or failure probability"
            self._log.warn("construct-ignored", message, place, hint)
        else:
            message += "; those resources have no MTTF, or are required by their container anyway"
            self._log.warn("construct-harmless", message, place)
