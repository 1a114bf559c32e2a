"""The transitions of a chain, with their probabilities and their own reliabilities and sizes."""

from __future__ import annotations

from collections.abc import Collection

from umlrel.formats.yaml_model.registry import Registry
from umlrel.model.diagnostics import error, suggestion
from umlrel.model.flow_builder import Arc
from umlrel.model.values.quantities import SIZES, rivals
from umlrel.parameters.yaml.nodes import YamlNode
from umlrel.parameters.yaml.values import read_fields

#: The target that ends a run.
END = "end"
_QUANTITIES = ("probability", *rivals("reliability"), *SIZES)


def read_transitions(
    node: YamlNode, source: str, states: Collection[str], registry: Registry
) -> list[Arc]:
    """The arcs of a `start` or a `next`: one state's name, or a mapping of states to values."""
    if not node.is_mapping:
        return [Arc(_target_name(node, states))]
    pairs = list(node.pairs())
    if not pairs:
        raise node.refuse("is empty", "name the next state, or 'end'")
    is_choice = len(pairs) > 1

    arcs = []
    for target, value in pairs:
        name = _target_name(target, states)
        label = f"{source} -> {name}"
        fields = _quantities(value)
        probability = fields.pop("probability", None)
        branch = None
        if is_choice or probability is not None:
            branch = registry.element("branch", label, target)
            if probability is not None:
                registry.give(branch, "probability", probability)
        connector = None
        for parameter in read_fields(label, node, fields):
            connector = registry.element("connector", label, target)
            registry.values.setdefault((connector, parameter.quantity), parameter)
        arcs.append(Arc(name, branch, connector, guarded=is_choice))
    return arcs


def _target_name(target: YamlNode, states: Collection[str]) -> str:
    name = target.text()
    if name != END and name not in states:
        hint = suggestion(name, [END, *states])
        raise error("name-unknown", f"the chain has no state '{name}'", target.location, hint)
    return name


def _quantities(value: YamlNode) -> dict[str, YamlNode]:
    """What a transition is given. A value that names no quantity is its probability."""
    if value.empty:
        return {}
    if value.is_mapping and any(key.text() in _QUANTITIES for key, _ in value.pairs()):
        return value.fields(_QUANTITIES)
    return {"probability": value}
