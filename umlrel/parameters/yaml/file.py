"""Reads the YAML parameter file."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from umlrel.model.design import SYSTEM
from umlrel.model.diagnostics import Diagnostic, UmlrelError
from umlrel.model.sources import Source
from umlrel.model.version import PARAMETER_FORMAT
from umlrel.parameters.entries import SECTIONS, SYSTEM_QUANTITIES, Entry
from umlrel.parameters.yaml.estimates import is_estimate
from umlrel.parameters.yaml.nodes import YamlNode, read_yaml
from umlrel.parameters.yaml.values import read_fields, read_value, read_values


def read_yaml_parameters(source: Source) -> list[Entry]:
    root = read_yaml(source, "the parameter file")
    root.check_version(PARAMETER_FORMAT)
    return read_sections(root.fields(["format_version", *SYSTEM_QUANTITIES, *SECTIONS]))


def read_sections(sections: dict[str, YamlNode]) -> list[Entry]:
    """The entries of all the parameter sections among these. Every bad entry is reported."""
    readers: list[Callable[[], Entry]] = []
    for section, node in sections.items():
        if section == "connectors":
            readers += [partial(_connector, item) for item in node.items()]
        elif section in SYSTEM_QUANTITIES:
            readers.append(partial(_system_entry, section, node))
        elif section in SECTIONS:
            readers += [partial(_entry, section, key, value) for key, value in node.pairs()]
    entries = []
    problems: list[Diagnostic] = []
    for read in readers:
        try:
            entries.append(read())
        except UmlrelError as problem:
            problems += problem.diagnostics
    if problems:
        raise UmlrelError(*problems)
    return entries


def _entry(section: str, key: YamlNode, value: YamlNode) -> Entry:
    name = key.text().removeprefix("$") if section == "variables" else key.text()
    quantities, link_keys = SECTIONS[section].quantities, SECTIONS[section].links
    if not (link_keys and value.is_mapping) or is_estimate(value):
        return Entry(section, (name,), key.location, read_values(name, quantities, value))
    fields = value.fields([*quantities, *link_keys])
    nodes = {link: fields.pop(link) for link in link_keys if link in fields}
    links = {
        link: tuple(n.text() for n in (node.items() if node.is_list else [node]))
        for link, node in nodes.items()
    }
    return Entry(section, (name,), key.location, read_fields(name, value, fields), links=links)


def _system_entry(quantity: str, node: YamlNode) -> Entry:
    return Entry("system", (), node.location, (read_value(SYSTEM.name, quantity, node),))


def _connector(item: YamlNode) -> Entry:
    fields = item.fields(["from", "to", "between", *SECTIONS["connectors"].quantities])
    names, both_ways = item.ends(fields)
    label = f" {'<->' if both_ways else '->'} ".join(names)
    return Entry("connectors", names, item.location, read_fields(label, item, fields), both_ways)
