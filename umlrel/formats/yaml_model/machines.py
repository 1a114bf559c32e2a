"""A scenario that is a state machine with rates."""

from __future__ import annotations

from umlrel.formats.yaml_model.registry import Registry
from umlrel.model.behaviours import SKIP
from umlrel.model.design import Scenario
from umlrel.model.diagnostics import error, suggestion
from umlrel.model.elements import Element
from umlrel.model.machines import Machine, Transition, Vertex
from umlrel.model.values.expressions import ONE, ZERO, Parameter
from umlrel.model.values.quantities import TIMING
from umlrel.parameters.yaml.nodes import YamlNode
from umlrel.parameters.yaml.values import read_values

_KEYS = ("start", "down", "states")


def read_machine(scenario: Element, content: YamlNode, registry: Registry) -> Machine:
    """Each of `states` maps the states that it leads to to their rates."""
    fields = content.fields(_KEYS, required=_KEYS)
    states = {}
    for title, _ in fields["states"].pairs():
        states[title.text()] = Vertex(registry.element("state", title.text(), title, scenario.name))

    down = [_state(name, states) for name in fields["down"].one_or_more()]
    for name, state in states.items():
        is_down = ONE if state in down else ZERO
        place = fields["down"].location
        registry.values[state.element, "down"] = Parameter(name, "down", is_down, place)

    transitions = []
    for title, targets in fields["states"].pairs():
        for target, rate in targets.pairs():
            name = f"{title.text()} -> {target.text()}"
            element = registry.element("transition", name, target, scenario.name)
            for parameter in read_values(name, TIMING, rate):
                registry.values[element, parameter.quantity] = parameter
            transitions.append(Transition(element, _state(title, states), _state(target, states)))

    return Machine(
        Scenario(scenario, "state machine", SKIP),
        tuple(states.values()),
        tuple(transitions),
        starts={None: _state(fields["start"], states)},
    )


def _state(reference: YamlNode, states: dict[str, Vertex]) -> Vertex:
    name = reference.text()
    if name not in states:
        hint = f"list it under 'states', even if nothing leaves it; {suggestion(name, states)}"
        raise error("name-unknown", f"the machine has no state '{name}'", reference.location, hint)
    return states[name]
