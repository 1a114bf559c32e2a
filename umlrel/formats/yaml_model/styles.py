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
    fields = content.fields(["name", *OPTIONS], required=["name"])
    style = fields.pop("name")
    if style.text() not in STYLES:
        raise style.refuse(
            f"is '{style.text()}', which is not a style",
            suggestion(style.text(), STYLES),
            "name-unknown",
        )
    given = {key: read_value(name, OPTIONS[key].quantity, node) for key, node in fields.items()}

    def element(label: str) -> Element:
        return registry.element("component", f"{name} {label}", content)

    built = Style(given, content.location, element, log)
    behaviour = built.behaviour(style.text())
    for slot, parameter in built.values.items():
        registry.values.setdefault(slot, parameter)
    return behaviour
