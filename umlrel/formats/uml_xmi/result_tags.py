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
        if (scenario := document.find(key)) is None:
            continue
        sections = [
            section
            for section in scenario.iterchildren("{*}Extension")
            if section.get("extender") == extender
        ]
        earlier = [tag for section in sections for tag in section if is_ours(tag)]
        for stale in earlier[bool(found) :]:
            section = stale.getparent()
            splicer.remove(section if section is not None and len(section) == 1 else stale)
        if not found:
            continue
        tag = markup.format(quoted("; ".join(result_lines(found))))
        if earlier:
            splicer.replace(earlier[0], tag)
        elif sections:
            splicer.insert_first(sections[0], tag)
        else:
            prefix = document.xmi_prefix(scenario)
            splicer.insert_first(
                scenario,
                f'<{prefix}:Extension extender="{extender}">\t  {tag}\t</{prefix}:Extension>',
            )
