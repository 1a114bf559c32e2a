"""An architectural style as a block of a text model."""

from __future__ import annotations

from umlrel.formats.yaml_model.registry import Registry
from umlrel.model.behaviours import Behaviour
from umlrel.model.diagnostics import Log, suggestion
from umlrel.model.elements import Element
from umlrel.model.styles import OPTIONS, STYLES, Style
from umlrel.parameters.yaml.nodes import YamlNode
from umlrel.parameters.yaml.values import read_value


def read_style(content: YamlNode, name: str, registry: Registry, log: Log) -> Behaviour:
    """The behaviour of a style, whose components are named after the block `name`."""
    fields = content.fields(["name", *OPTIONS], required=["name"])
    title = fields.pop("name")
    style_name = title.text()
    if style_name not in STYLES:
        problem = f"is '{style_name}', which is not a style"
        raise title.refuse(problem, suggestion(style_name, STYLES), "name-unknown")
    options = {key: read_value(name, OPTIONS[key].quantity, node) for key, node in fields.items()}

    def component(label: str) -> Element:
        return registry.element("component", f"{name} {label}", content)

    style = Style(options, content.location, component, log)
    behaviour = style.behaviour(style_name)
    for slot, parameter in style.values.items():
        registry.values.setdefault(slot, parameter)
    return behaviour
