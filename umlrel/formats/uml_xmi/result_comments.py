"""Results as a comment that the scenario owns, which needs no profile."""

from __future__ import annotations

import zlib
from collections.abc import Mapping, Sequence

from umlrel.results.analysis import Result
from umlrel.results.annotations import is_result, result_lines
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node
from umlrel.xmi.splice import Splicer, escape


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
    """`body_attribute` says that the tool keeps a comment's text in an attribute."""
    for scenario, found in results.items():
        comments = scenario.findall("ownedComment")
        earlier = [comment for comment in comments if is_result(comment_body(comment))]
        reused = earlier.pop(0) if earlier and found else None
        for stale in earlier:
            splicer.remove(stale)
        if not found:
            continue
        attributes = _attributes(document, scenario, reused)
        markup = _markup(attributes, result_text(found), body_attribute)
        if reused is not None:
            splicer.replace(reused, markup)
        elif comments:  # behind the others, as files without ids refer to comments by position
            splicer.insert_after(comments[-1], markup)
        else:
            splicer.insert_first(scenario, markup)


def _attributes(document: Document, scenario: Node, reused: Node | None) -> str:
    """A comment has a type and an id only if its scenario has them."""
    xmi = document.xmi_prefix(scenario)
    attributes = ""
    uml, colon, _ = scenario.get(document.type_key, "").partition(":")
    if colon:
        attributes += f' {xmi}:type="{quoted(uml)}:Comment"'
    if scenario_id := document.id_of(scenario):
        comment_id = result_id(scenario_id)
        if reused is not None:  # it keeps its id, since a diagram may show it
            comment_id = document.id_of(reused) or comment_id
        attributes += f' {xmi}:id="{quoted(comment_id)}" annotatedElement="{quoted(scenario_id)}"'
    return attributes


def _markup(attributes: str, text: str, body_attribute: bool) -> str:
    if body_attribute:
        return f'<ownedComment{attributes} body="{quoted(text)}"/>'
    return f"<ownedComment{attributes}>\t  <body>{escape(text)}</body>\t</ownedComment>"
