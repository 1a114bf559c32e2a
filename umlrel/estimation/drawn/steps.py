"""What a drawn scenario does, in the terms that traces can speak to."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

from umlrel.model.behaviours import Behaviour, Call, Recover, Sequence, Structure, descendants
from umlrel.model.design import Model, Scenario
from umlrel.model.drawn import Execute, Fallible, Flow, LinkUse, Recovery, Transfer
from umlrel.model.elements import Element
from umlrel.parameters.inventory import handovers

Pair = tuple[Element, Element]

#: A `message` comes from another component, so it is one execution in a trace. So is a `crossing`,
#: which costs its receiver nothing. How many steps of `work` make an execution is not drawn.
Role = Literal["message", "crossing", "work", "reply"]


@dataclass(frozen=True, eq=False)
class DrawnStep:
    node: Behaviour
    component: Element
    role: Role
    #: The elements whose value it takes, the step's own first.
    holders: tuple[Element, ...] = ()
    #: Whether the model already says what happens when it fails.
    is_protected: bool = False

    @property
    def name(self) -> str:
        has_own = self.holders and self.holders[0].kind == "step"
        return self.holders[0].name if has_own else ""


@dataclass(eq=False)
class Drawing:
    """A scenario, with all that it calls."""

    scenario: Scenario
    #: What each `Call` runs.
    bodies: Mapping[Element, Behaviour]
    nodes: list[Behaviour] = field(default_factory=list)
    steps: list[DrawnStep] = field(default_factory=list)
    #: The components between which control passes.
    pairs: set[Pair] = field(default_factory=set)
    #: Whether some join may need only some of its branches.
    has_partial_join: bool = False

    @property
    def components(self) -> list[Element]:
        """Those whose value counts."""
        costing = [step for step in self.steps if step.role != "crossing"]
        return list(dict.fromkeys(step.component for step in costing))

    @property
    def is_block_diagram(self) -> bool:
        """A block diagram says what must work, and not what runs. So does a partial join."""
        return self.has_partial_join or any(isinstance(node, Structure) for node in self.nodes)

    def inside(self, *roots: Behaviour) -> Iterator[Behaviour]:
        """These behaviours, their parts, and all that they call."""

        def below(node: Behaviour) -> tuple[Behaviour, ...]:
            return (self.bodies[node.target],) if isinstance(node, Call) else node.parts

        return descendants(*roots, parts=below)

    def steps_of(self, component: Element, *roles: Role) -> list[DrawnStep]:
        return [step for step in self.steps if step.component is component and step.role in roles]


def read_drawing(model: Model, scenario: Scenario) -> Drawing:
    bodies = {element: called.behaviour for element, called in model.behaviours.items()}
    drawing = Drawing(scenario, bodies)
    drawing.nodes = list(drawing.inside(scenario.behaviour))
    drawing.has_partial_join = any(_has_partial_join(node, model) for node in drawing.nodes)
    guarded = [node.parts[0] for node in drawing.nodes if isinstance(node, Recover | Recovery)]
    protected = set(drawing.inside(*guarded))
    messages = set(_messages(drawing.nodes))
    replies = set(_reply_crossings(drawing.nodes))
    for node in drawing.nodes:
        drawing.pairs.update(_pairs(node))
        if isinstance(node, Execute) and not node.optional:
            holders = [node.operation] if node.operation else []
            for group in node.holders:
                holders += group
            role = _role(node, messages)
            step = DrawnStep(node, node.component, role, tuple(holders), node in protected)
            drawing.steps.append(step)
        elif isinstance(node, Fallible):
            holders = [node.step, node.component]
            step = DrawnStep(node, node.component, "work", tuple(holders), node in protected)
            drawing.steps.append(step)
        elif (ends := _components_joined(node)) and node not in replies:
            drawing.steps.append(DrawnStep(node, ends[1], "crossing"))
    return drawing


def _has_partial_join(node: Behaviour, model: Model) -> bool:
    if not isinstance(node, Flow):
        return False
    return any(one.condition or (one.join, "required") in model.values for one in node.nodes)


def _role(execute: Execute, messages: set[Behaviour]) -> Role:
    if execute.returning:
        return "reply"
    return "message" if execute in messages else "work"


def _messages(nodes: list[Behaviour]) -> Iterator[Behaviour]:
    """What comes straight after control has passed from another component."""
    for node in nodes:
        if isinstance(node, Sequence):
            for before, part in pairwise(node.parts):
                if isinstance(before, Transfer) and before.source is not before.target:
                    yield part


def _reply_crossings(nodes: list[Behaviour]) -> Iterator[Behaviour]:
    """The crossings that go back over the one which began their sequence."""
    for node in nodes:
        if isinstance(node, Sequence) and node.parts:
            there = _components_joined(node.parts[0])
            if there and _components_joined(node.parts[-1]) == there[::-1]:
                yield node.parts[-1]


def _components_joined(node: Behaviour) -> Pair | None:
    if isinstance(node, LinkUse) and node.ends and node.ends[0][0].kind != "host":
        return node.ends[0]
    return None


def _pairs(node: Behaviour) -> Iterator[Pair]:
    if isinstance(node, Transfer) and node.source and node.target:
        yield node.source, node.target
    elif isinstance(node, Flow):
        yield from handovers(node)
    elif ends := _components_joined(node):
        yield ends
