"""The blocks of a text model, nested freely.

Within one diagram a component is drawn once, wherever it appears. A loop, a chain and the other
kinds in `umlrel.formats.yaml_model.chains` execute their components, so each is one leaf with draws of its own.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from umlrel.formats.yaml_model.chains import EXECUTING_KINDS, Chains
from umlrel.formats.yaml_model.registry import Registry
from umlrel.model.behaviours import Behaviour, Structure, descendants
from umlrel.model.diagnostics import Log, listing
from umlrel.model.drawn import Execute, LoopBlock, Trial
from umlrel.model.elements import Element
from umlrel.model.gates import Gates
from umlrel.parameters.yaml.nodes import YamlNode

_STRUCTURAL_KINDS = (
    "series",
    "layered",
    "parallel",
    "redundant",
    "k_of_n",
    "fault_tolerant",
    "branch",
    "star",
    "network",
)
KINDS = (*_STRUCTURAL_KINDS, *EXECUTING_KINDS)
MAX_DEPTH = 60


@dataclass
class _Diagram:
    name: str
    gates: Gates = field(default_factory=Gates)
    handles: dict[str, int] = field(default_factory=dict)
    executing: list[tuple[YamlNode, Behaviour]] = field(default_factory=list)


class Blocks:
    def __init__(self, registry: Registry, log: Log) -> None:
        self._registry = registry
        self._log = log
        self._chains = Chains(registry, log, self.behaviour)
        self._open: list[str | None] = []
        self._named: dict[str, Behaviour] = {}

    def scenario(
        self, name: str, node: YamlNode, fields: dict[str, YamlNode]
    ) -> tuple[str, Behaviour]:
        kind, content = _only(node, fields)
        behaviour = (
            self.behaviour(content, name) if kind == "block" else self._of_kind(kind, content, name)
        )
        if isinstance(behaviour, Structure | LoopBlock | Execute):
            return "block diagram", behaviour
        return "style" if kind == "style" else "chain", behaviour

    def behaviour(self, node: YamlNode, name: str) -> Behaviour:
        """A block on its own, outside any diagram."""
        with self._inside(node):
            if node.is_mapping:
                return self._of_kind(*_only(node, node.fields(KINDS)), name)
            name = node.text()
            if component := self._registry.components.get(name):
                return Execute(component, ((component,),))
            if name not in self._named:
                self._named[name] = self.behaviour(self._registry.block(name, node.location), name)
            return self._named[name]

    @contextmanager
    def _inside(self, node: YamlNode) -> Iterator[None]:
        if node.is_list:
            raise node.refuse(
                "is a list, which is not a block",
                "say how its items combine, as in {series: [A, B]}",
            )
        name = None if node.is_mapping else node.text()
        if name is not None and name in self._open:
            circle = [block for block in self._open[self._open.index(name) :] if block]
            problem = f"makes the block '{name}' contain itself: {' > '.join([*circle, name])}"
            raise node.refuse(
                problem, "use a chain, or a loop, for something that repeats", "block-cycle"
            )
        if len(self._open) > MAX_DEPTH:
            raise node.refuse(
                f"is nested more than {MAX_DEPTH} deep", "flatten the blocks", "limit-nesting"
            )
        self._open.append(name)
        yield
        self._open.pop()

    def _of_kind(self, kind: str, content: YamlNode, name: str) -> Behaviour:
        if kind in EXECUTING_KINDS:
            return self._chains.read(kind, content, name)
        diagram = _Diagram(name)
        root = self._gate(kind, content, name, diagram)
        self._note_repeats(diagram)
        return diagram.gates.structure(root, self._registry.element("group", name, content))

    def _handle(self, node: YamlNode, name: str, diagram: _Diagram) -> int:
        if node.is_mapping:
            with self._inside(node):
                kind, content = _only(node, node.fields(KINDS))
                if kind in _STRUCTURAL_KINDS:
                    return self._gate(kind, content, name, diagram)
                diagram.executing.append((content, self._chains.read(kind, content, name)))
                return diagram.gates.leaf(diagram.executing[-1][1])
        with self._inside(node):
            name = node.text()
            if name not in diagram.handles:
                if component := self._registry.components.get(name):
                    diagram.handles[name] = diagram.gates.leaf(Execute(component, ((component,),)))
                else:
                    diagram.handles[name] = self._handle(
                        self._registry.block(name, node.location), name, diagram
                    )
            return diagram.handles[name]

    def _handles(self, node: YamlNode, name: str, diagram: _Diagram) -> list[int]:
        return [self._handle(item, name, diagram) for item in node.some_items()]

    def _gate(self, kind: str, content: YamlNode, name: str, diagram: _Diagram) -> int:
        gates = diagram.gates
        match kind:
            case "series" | "layered":
                return gates.all(self._handles(content, name, diagram))
            case "parallel" | "redundant":
                return gates.any(self._handles(content, name, diagram))
            case "k_of_n":
                fields = content.fields(["required", "blocks"], required=["required", "blocks"])
                inputs, required = (
                    self._handles(fields["blocks"], name, diagram),
                    fields["required"].text(),
                )
                if not (
                    required.isdecimal() and len(required) < 9 and 1 <= int(required) <= len(inputs)
                ):
                    problem = f"is {required}, but there are {len(inputs)} blocks"
                    hint = f"give a whole number from 1 to {len(inputs)}"
                    raise fields["required"].refuse(problem, hint, "required-above-replicas")
                return gates.gate(int(required), inputs)
            case "fault_tolerant":
                return self._standby(content, name, diagram)
            case "branch":
                return self._branches(content, name, diagram)
            case "star":
                fields = content.fields(["hub", "branches"], required=["hub", "branches"])
                hub = self._handle(fields["hub"], name, diagram)
                return gates.all([hub, self._branches(fields["branches"], name, diagram)])
        return self._network(content, name, diagram)

    def _standby(self, content: YamlNode, name: str, diagram: _Diagram) -> int:
        if content.is_list:
            return diagram.gates.any(self._handles(content, name, diagram))
        fields = content.fields(["primary", "backups", "coverage"], required=["primary", "backups"])
        inputs = [
            self._handle(fields["primary"], name, diagram),
            *self._handles(fields["backups"], name, diagram),
        ]
        detection = None
        if "coverage" in fields:
            label = name if fields["primary"].is_mapping else fields["primary"].text()
            detection = Trial(
                self._registry.element("group", label, fields["coverage"]), "detection"
            )
            self._registry.give(detection.element, "coverage", fields["coverage"])
        return diagram.gates.standby(inputs, detection)

    def _branches(self, content: YamlNode, name: str, diagram: _Diagram) -> int:
        inputs = []
        for block, branch in self._chains.weighted(content, name, all_given=True):
            unneeded = diagram.gates.leaf(Trial(branch, "disuse"))
            inputs.append(diagram.gates.any([unneeded, self._handle(block, name, diagram)]))
        return diagram.gates.all(inputs)

    def _network(self, content: YamlNode, name: str, diagram: _Diagram) -> int:
        fields = content.fields(["from", "to", "links"], required=["from", "to", "links"])
        junctions = {fields["from"].text(): 0, fields["to"].text(): 1}
        if len(junctions) < 2:
            raise content.refuse(
                "starts where it ends", "name two different junctions", "network-open"
            )
        links, inputs = [], []
        for item in fields["links"].some_items():
            link = item.fields(["from", "to", "between", "block"], required=["block"])
            ends, both_ways = item.ends(link)
            start, end = (junctions.setdefault(junction, len(junctions)) for junction in ends)
            links.append((start, end, both_ways))
            inputs.append(self._handle(link["block"], name, diagram))
        onward: dict[int, list[int]] = {}
        for start, end, both_ways in links:
            onward.setdefault(start, []).append(end)
            onward.setdefault(end, []).extend([start] * both_ways)
        reached = {0}
        pending = [0]
        for junction in pending:
            pending += set(onward.get(junction, ())) - reached
            reached.update(onward.get(junction, ()))
        if 1 not in reached:
            problem = f"has no path from '{fields['from'].text()}' to '{fields['to'].text()}'"
            raise content.refuse(
                problem,
                f"check the links; the junctions are {listing(junctions, 12)}",
                "network-open",
            )
        if stray := [junction for junction, number in junctions.items() if number not in reached]:
            self._log.warn(
                "unreachable", f"no link leads to {listing(stray)} in '{name}'", content.location
            )
        return diagram.gates.gate(tuple(links), inputs)

    def _note_repeats(self, diagram: _Diagram) -> None:
        seen: set[Element] = {
            self._registry.components[n] for n in diagram.handles if n in self._registry.components
        }
        for node, behaviour in diagram.executing:
            inside = dict.fromkeys(
                part.component for part in descendants(behaviour) if isinstance(part, Execute)
            )
            if again := [component.name for component in inside if component in seen]:
                self._log.assume(
                    "executions-independent",
                    f"{listing(again)} fails here independently of its other places in '{diagram.name}'",
                    node.location,
                    "for something that is up or down for a whole run, give an availability or a host",
                )
            seen.update(inside)


def _only(node: YamlNode, fields: dict[str, YamlNode]) -> tuple[str, YamlNode]:
    if len(fields) != 1:
        raise node.refuse(
            f"must have exactly one kind of block, not {len(fields)}",
            f"use one of {listing(KINDS, 20)}",
        )
    return next(iter(fields.items()))
