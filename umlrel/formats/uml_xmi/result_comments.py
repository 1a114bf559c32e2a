"""Results as a comment that the scenario owns, which needs no profile."""

from __future__ import annotations

import zlib
from collections.abc import Mapping, Sequence

from umlrel.results.analysis import Result
from umlrel.results.annotations import is_result, result_lines
from umlrel.uml.comments import VALUES_MARKER as VALUES_MARKER
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node
from umlrel.xmi.splice import Splicer, escape

#: The name of a result in the tools that keep it as a tagged value.
RESULT_TAG = "umlrel_result"


def comment_body(comment: Node) -> str:
    return comment.get("body") or comment.findtext("body") or ""


def result_text(results: Sequence[Result]) -> str:
    return "\n".join(result_lines(results))


def result_id(scenario_id: str) -> str:
    """An id for a scenario's result, the same at every run."""
    data = scenario_id.encode()
    return f"_umlrel_{zlib.crc32(data):08x}{zlib.crc32(data[::-1]):08x}"


def quoted(text: str) -> str:
    """Text for a double-quoted attribute, with its line breaks kept."""
    return escape(text).translate({ord('"'): "&quot;", ord("\n"): "&#10;", ord("\t"): "&#9;"})


def write_result_comments(
    document: Document,
    splicer: Splicer,
    results: Mapping[Node, Sequence[Result]],
    body_attribute: bool,
) -> None:
    for scenario, found in results.items():
        comments = scenario.findall("ownedComment")
        earlier = [comment for comment in comments if is_result(comment_body(comment))]
        for stale in earlier[bool(found) :]:
            splicer.remove(stale)
        if not found:
            continue
        # An earlier comment keeps its id, since a diagram may show it.
        markup = _markup(
            document,
            scenario,
            document.id_of(earlier[0]) if earlier else None,
            found,
            body_attribute,
        )
        if earlier:
            splicer.replace(earlier[0], markup)
        elif comments:  # behind the others, as files without ids refer to comments by position
            splicer.insert_after(comments[-1], markup)
        else:
            splicer.insert_first(scenario, markup)


def _markup(
    document: Document,
    scenario: Node,
    own_id: str | None,
    results: Sequence[Result],
    body_attribute: bool,
) -> str:
    prefix = document.xmi_prefix(scenario)
    attributes = ""
    if ":" in (stated := scenario.get(document.type_key, "")):
        attributes += f' {prefix}:type="{quoted(stated.partition(":")[0])}:Comment"'
    if scenario_id := document.id_of(scenario):
        attributes += f' {prefix}:id="{quoted(own_id or result_id(scenario_id))}" annotatedElement="{quoted(scenario_id)}"'
    if body_attribute:
        return f'<ownedComment{attributes} body="{quoted(result_text(results))}"/>'
    return f"<ownedComment{attributes}>\t  <body>{escape(result_text(results))}</body>\t</ownedComment>"
