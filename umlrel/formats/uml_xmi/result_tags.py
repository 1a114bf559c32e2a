"""Results as a tagged value, for tools that keep those in a vendor section inside the element."""

from __future__ import annotations

from collections.abc import Callable

from umlrel.formats.uml_xmi.dialect import Results
from umlrel.formats.uml_xmi.result_comments import quoted
from umlrel.results.annotations import result_lines
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node
from umlrel.xmi.splice import Splicer


def write_result_tags(
    document: Document,
    splicer: Splicer,
    results: Results,
    extender: str,
    markup: str,
    is_ours: Callable[[Node], bool],
) -> None:
    """`markup` is one tag, with `{}` for its value."""
    for key, found in results.items():
        scenario = document.find(key)
        if scenario is None:
            continue
        sections = _sections(scenario, extender)
        earlier: list[Node] = []
        for section in sections:
            earlier += filter(is_ours, section)
        reused = earlier.pop(0) if earlier and found else None
        for stale in earlier:
            _remove(splicer, stale)
        if not found:
            continue
        tag = markup.format(quoted("; ".join(result_lines(found))))
        if reused is not None:
            splicer.replace(reused, tag)
        elif sections:
            splicer.insert_first(sections[0], tag)
        else:
            name = f"{document.xmi_prefix(scenario)}:Extension"
            splicer.insert_first(scenario, f'<{name} extender="{extender}">\t  {tag}\t</{name}>')


def _sections(scenario: Node, extender: str) -> list[Node]:
    sections = scenario.iterchildren("{*}Extension")
    return [section for section in sections if section.get("extender") == extender]


def _remove(splicer: Splicer, tag: Node) -> None:
    """A section goes with its only tag."""
    section = tag.getparent()
    if section is not None and len(section) == 1:
        splicer.remove(section)
    else:
        splicer.remove(tag)
