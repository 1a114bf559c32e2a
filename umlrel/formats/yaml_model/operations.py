"""Operations: one execution of a component, and then the calls that it makes."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from umlrel.formats.yaml_model.registry import Registry
from umlrel.model.behaviours import SKIP, Behaviour, Call, descendants, sequence
from umlrel.model.design import OPERATION, Scenario
from umlrel.model.diagnostics import Log, UmlrelError
from umlrel.model.drawn import Broken, Execute, Occurrence, Transfer
from umlrel.model.elements import Element
from umlrel.parameters.yaml.nodes import YamlNode

_OF_STEPS = ("exposure", "error_propagation", "message_size")


class _Operation(NamedTuple):
    step: Element
    execution: Execute
    #: A `Call` of the behaviour that holds its calls; `SKIP` if it makes none.
    calls: Behaviour


class Calls(NamedTuple):
    """The calls of one operation, before they are read."""

    element: Element
    caller: Element
    blocks: list[YamlNode]
    #: The nearest named block, state or scenario.
    name: str


class Operations:
    """Each is read once for the whole model.

    Its calls wait until `read_calls`, so they may nest to any depth and lead back to it. Its own
    execution stands at each place that runs it, beside the connector, as that of a message does.
    """

    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self._known: dict[Element, _Operation] = {}
        self._unread: deque[Calls] = deque()
        self._bodies: dict[Element, tuple[Behaviour, Log]] = {}
        self._checks: list[Callable[[], None]] = []

    def run(self, content: YamlNode, name: str, caller: Element | None) -> Behaviour:
        """One run of the operation that is written at `content`."""
        step, execution, calls = self._operation(content, name)
        way_in = Transfer(caller, execution.component, carriers=(step,)) if caller else SKIP
        return Occurrence((sequence([way_in, execution, calls]),), step)

    def _operation(self, content: YamlNode, name: str) -> _Operation:
        registry = self._registry
        fields = content.fields(["component", *_OF_STEPS, "calls"], required=["component"])
        component = registry.component(fields["component"])
        if registry.is_content_of(name, content):
            step = registry.element("step", name, content)
        else:
            step = registry.element("step", f"operation {component.name}", content, owner=name)
        if step in self._known:
            return self._known[step]

        for quantity in _OF_STEPS:
            if quantity in fields:
                registry.give(step, quantity, fields[quantity])
        calls: Behaviour = SKIP
        if "calls" in fields and (blocks := fields["calls"].items()):
            # No file can name this element, so it clashes with no scenario.
            element = Element("scenario", step.name, step.location)
            self._unread.append(Calls(element, component, blocks, name))
            calls = Call(element)
        execution = Execute(component, holders=((component,),), operation=step)
        self._known[step] = _Operation(step, execution, calls)
        return self._known[step]

    def read_calls(self, read: Callable[[Calls, Log], Behaviour]) -> None:
        """Read all that wait. An error fails only the scenarios that lead to it."""
        while self._unread:
            calls = self._unread.popleft()
            log = Log()
            try:
                body = read(calls, log)
            except UmlrelError as problem:
                body = Broken(problem.diagnostics)
            self._bodies[calls.element] = body, log
        while self._checks:
            self._checks.pop(0)()

    def once_read(self, check: Callable[[], None]) -> None:
        """Put off a check that has to look into calls."""
        self._checks.append(check)

    def components_in(self, behaviour: Behaviour) -> list[Element]:
        """All that it executes, itself or through calls, which must have been read."""
        nodes = descendants(behaviour, parts=self._below)
        return list(dict.fromkeys(node.component for node in nodes if isinstance(node, Execute)))

    def _below(self, node: Behaviour) -> tuple[Behaviour, ...]:
        if isinstance(node, Call):
            body, _ = self._bodies[node.target]
            return (body,)
        return node.parts

    def library(self) -> tuple[Scenario, ...]:
        library = []
        for element, (body, log) in self._bodies.items():
            library.append(Scenario(element, OPERATION, body, tuple(log)))
        return tuple(library)
