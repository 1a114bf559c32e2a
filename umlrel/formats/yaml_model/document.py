"""Reads a text model: the sections of a parameter file, named blocks, and scenarios."""

from __future__ import annotations

from dataclasses import replace

from umlrel.formats.yaml_model.blocks import KINDS, Blocks
from umlrel.formats.yaml_model.registry import Registry
from umlrel.model.design import Model, Scenario
from umlrel.model.diagnostics import Log, UmlrelError
from umlrel.model.drawn import Broken
from umlrel.model.elements import Element
from umlrel.model.sources import Source
from umlrel.model.version import TEXT_MODEL_FORMAT
from umlrel.parameters.apply import apply_parameters
from umlrel.parameters.entries import SECTIONS, SYSTEM_QUANTITIES
from umlrel.parameters.yaml.file import read_sections
from umlrel.parameters.yaml.nodes import YamlNode, read_yaml
from umlrel.parameters.yaml.values import read_fields

_VALUES = ("variables", "components", "hosts", "connectors", *SYSTEM_QUANTITIES)


def read_text_model(source: Source) -> Model:
    root = read_yaml(source, "the model")
    root.check_version(TEXT_MODEL_FORMAT)
    scenarios = next((node for key, node in root.pairs() if key.text() == "scenarios"), None)
    if scenarios is None or not any(
        k.text() in ("block", *KINDS)
        for _, s in scenarios.pairs()
        if s.is_mapping
        for k, _ in s.pairs()
    ):
        hint = "a parameter file goes after -p; a text model lists its chains and block diagrams under 'scenarios'"
        raise root.refuse("has no scenario with a structure", hint, "no-scenario")
    sections = root.fields(["format_version", *_VALUES, "blocks", "scenarios"])
    entries = read_sections({name: node for name, node in sections.items() if name in _VALUES})
    registry = Registry(entries, sections.get("blocks"))
    found = [_scenario(key, node, registry) for key, node in scenarios.pairs()]
    log = Log()
    if not any(isinstance(scenario.behaviour, Broken) for scenario in found):
        for name, place in registry.unused_blocks():
            log.warn("block-unused", f"no scenario uses the block '{name}'", place)
    model = Model(
        source.path,
        f"umlrel text model, format {TEXT_MODEL_FORMAT}",
        tuple(found),
        tuple(registry.elements),
        registry.values,
        variables=dict.fromkeys(registry.variables()),
        diagnostics=tuple(log),
    )
    model, unknown = apply_parameters(model, [entries], own=True)
    if unknown:
        raise UmlrelError(*unknown.values())
    return model


def _scenario(key: YamlNode, node: YamlNode, registry: Registry) -> Scenario:
    element = Element("scenario", key.text(), key.location._replace(element=key.text()))
    registry.elements.append(element)
    log = Log()
    try:
        fields = node.fields([*SECTIONS["scenarios"].quantities, "block", *KINDS])
        own = {
            name: fields.pop(name) for name in SECTIONS["scenarios"].quantities if name in fields
        }
        for parameter in read_fields(element.name, node, own):
            registry.values[element, parameter.quantity] = replace(parameter, name=element.name)
        kind, behaviour = Blocks(registry, log).scenario(element.name, node, fields)
    except UmlrelError as problem:
        kind, behaviour = "block diagram", Broken(problem.diagnostics)
    return Scenario(element, kind, behaviour, tuple(log))
