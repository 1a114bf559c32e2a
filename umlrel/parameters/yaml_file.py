"""Reads the YAML parameter file."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from umlrel.model.diagnostics import Diagnostic, UmlrelError
from umlrel.model.sources import Source
from umlrel.model.version import PARAMETER_FORMAT
from umlrel.model.yaml_nodes import YamlNode, read_yaml
from umlrel.parameters.entries import SECTIONS, Entry
from umlrel.parameters.yaml_values import read_fields, read_values


def read_yaml_parameters(source: Source) -> list[Entry]:
    root = read_yaml(source, "the parameter file")
    # The version comes first: a later format may have sections that this release does not know.
    for key, value in root.pairs():
        if key.text() == "format_version":
            value.require_version(PARAMETER_FORMAT)
    return read_sections(root.fields(["format_version", *SECTIONS]))


def read_sections(sections: dict[str, YamlNode]) -> list[Entry]:
    """The entries of all the parameter sections among these. Every bad entry is reported."""
    readers: list[Callable[[], Entry]] = []
    for section, node in sections.items():
        if section == "connectors":
            readers += [partial(_connector, item) for item in node.items()]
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
    return Entry(section, (name,), key.location, read_values(name, SECTIONS[section].quantities, value))


def _connector(item: YamlNode) -> Entry:
    fields = item.fields(["from", "to", "between", *SECTIONS["connectors"].quantities])
    given = {key: fields.pop(key) for key in ("from", "to", "between") if key in fields}
    both_ways = "between" in given
    ends = given["between"].items() if both_ways else list(given.values())
    if len(ends) != 2 or (both_ways and len(given) > 1):
        raise item.refuse("needs two ends", "write {from: A, to: B, reliability: 0.999}, or between: [A, B]")
    names = tuple(end.text() for end in ends)
    label = f" {'<->' if both_ways else '->'} ".join(names)
    return Entry("connectors", names, item.location, read_fields(label, item, fields), both_ways)
