"""An architectural style as a block of a text model."""

from __future__ import annotations

from umlrel.model.behaviours import Behaviour
from umlrel.model.diagnostics import Log, suggestion
from umlrel.model.elements import Element
from umlrel.model.styles import OPTIONS, STYLES, Style
from umlrel.model.yaml_nodes import YamlNode
from umlrel.parameters.yaml_values import read_value
from umlrel.text.registry import Registry


def read_style(content: YamlNode, name: str, registry: Registry, log: Log) -> Behaviour:
    fields = content.fields(["name", *OPTIONS], required=["name"])
    style = fields.pop("name")
    if style.text() not in STYLES:
        raise style.refuse(
            f"is '{style.text()}', which is not a style", suggestion(style.text(), STYLES), "name-unknown"
        )
    given = {key: read_value(name, OPTIONS[key].quantity, node) for key, node in fields.items()}

    def element(label: str) -> Element:
        return registry.element("component", f"{name} {label}", content)

    built = Style(given, content.location, element, log)
    behaviour = built.behaviour(style.text())
    for slot, parameter in built.values.items():
        registry.values.setdefault(slot, parameter)
    return behaviour
