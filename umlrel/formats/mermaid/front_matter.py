"""The YAML between two lines of `---` at the top of a diagram: its title, and values for umlrel."""

from __future__ import annotations

import dataclasses
import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from umlrel.formats.mermaid.markup import plain
from umlrel.formats.text_diagrams.sketches import Line, Remark
from umlrel.model.diagnostics import Diagnostic, Location, Log, UmlrelError
from umlrel.model.sources import Source
from umlrel.parameters.yaml.nodes import YamlNode, read_yaml


class FrontMatter(NamedTuple):
    title: str = ""
    remarks: Sequence[Remark] = ()


def split_front_matter(lines: Sequence[Line], log: Log) -> tuple[FrontMatter, Sequence[Line]]:
    """The front matter, and the lines after it."""
    filled = (number for number, line in enumerate(lines) if line.text.strip())
    first = next(filled, None)
    if first is None or lines[first].text.strip() != "---":
        return FrontMatter(), lines
    for last in filled:
        if lines[last].text.strip() == "---":
            return _read(lines[first + 1 : last], log), lines[last + 1 :]
    message = "the front matter is never closed"
    hint = "end it with a line of '---'"
    log.extend([Diagnostic("error", "mermaid-syntax", message, lines[first].location, hint)])
    return FrontMatter(), lines[first + 1 :]


def _read(lines: Sequence[Line], log: Log) -> FrontMatter:
    text = textwrap.dedent("\n".join(line.text for line in lines))
    if "title" not in text and "umlrel" not in text:
        return FrontMatter()  # it only sets the looks, and reading YAML is slow
    source = Source("front-matter", {"front-matter": text.encode(errors="replace")})
    title = ""
    remarks = []
    try:
        for key, value in read_yaml(source, "the front matter").pairs():
            if key.text() == "title" and not value.empty:
                title = plain(value.text())
            elif key.text() == "umlrel":
                remarks += _remarks(key, value, lines)
    except UmlrelError as problem:
        for found in problem.diagnostics:
            log.extend([dataclasses.replace(found, location=_outer(found.location, lines))])
    return FrontMatter(title, remarks)


def _remarks(key: YamlNode, values: YamlNode, lines: Sequence[Line]) -> list[Remark]:
    """The values of the key `umlrel`, each as a comment would have it."""
    remarks = []
    if values.empty or values.location.line != key.location.line:
        # The key alone is a remark too, or the loader would report its line as unused.
        remarks.append(Remark("umlrel:", _outer(key.location, lines)))
    if values.is_mapping:
        for name, value in values.pairs():
            text = f"umlrel: {name.text()} = {value.text()}"
            remarks.append(Remark(text, _outer(name.location, lines)))
    elif not values.empty:
        for value in values.one_or_more():
            remarks.append(Remark(f"umlrel: {value.text()}", _outer(value.location, lines)))
    return remarks


def _outer(inner: Location, lines: Sequence[Line]) -> Location:
    """The place in the diagram's file of a place in its front matter."""
    number = min(inner.line or 1, len(lines))
    return lines[number - 1].location
