"""Results as Enterprise Architect's tagged values.

A diagram cannot have tags, so its result goes to the element or package that owns it. Each tag
has an id that is derived from its scenario's, and names the scenario in its last line.
"""

from __future__ import annotations

import uuid
from collections import defaultdict

from umlrel.formats.enterprise_architect.xmi2.file import entries
from umlrel.formats.uml_xmi.dialect import Results
from umlrel.formats.uml_xmi.result_comments import RESULT_TAG, comment_body, quoted, result_text
from umlrel.results.annotations import is_result
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node, local_name
from umlrel.xmi.splice import Splicer

#: The value of a tag whose text is in its notes. Any other value is cut at 255 characters.
MEMO = "<memo>"


def write_results(
    document: Document, normalised: Document, splicer: Splicer, results: Results
) -> None:
    scenarios = {
        normalised.id_of(node): node
        for node in normalised.of_type("Activity", "Interaction", "StateMachine")
    }
    untouched = {_tag_id(key) for key in scenarios if key and key not in results}
    elements = entries(document, "elements/element")
    prefix = document.xmi_prefix(document.root)
    #: The markup of each result by its id, for each entry or, in a file without entries, UML element.
    wanted: dict[Node, dict[str, str]] = defaultdict(dict)
    for key, found in results.items():
        if not found or key not in scenarios:
            continue
        owners = [
            normalised.id_of(node) or ""
            for node in (scenarios[key], *scenarios[key].iterancestors())
        ]
        text, own_id = f"{result_text(found)}\nscenario = {found[0].scenario}", _tag_id(key)
        if owner := next((owner for owner in owners if owner in elements), None):
            wanted[elements[owner]][own_id] = (
                f'<tag {prefix}:id="{own_id}" name="{RESULT_TAG}" value="{quoted(f"{MEMO}#NOTES#{text}")}" '
                f'modelElement="{quoted(owner)}"/>'
            )
        else:
            nodes = (
                *(document.find(owner) for owner in owners if owner),
                *document.root.iterfind("{*}Model"),
            )
            wanted[next((node for node in nodes if node is not None), document.root)][own_id] = (
                f'<ownedComment {prefix}:type="uml:Comment" {prefix}:id="{own_id}" body="{quoted(text)}"/>'
            )
    changed = {holder.get(document.idref_key) for holder in wanted}
    for earlier, holder in _earlier(document):
        own_id = document.id_of(earlier) or ""
        if markup := wanted.get(holder, {}).pop(own_id, None):
            splicer.replace(earlier, markup)
        elif own_id not in untouched:  # its scenario has failed, moved or gone
            splicer.remove(earlier)
            changed.add(holder.get(document.idref_key))
    for holder, markups in wanted.items():
        if markups:
            _insert(splicer, holder, list(markups.values()))
    _remove_echoes(document, splicer, changed)


def _tag_id(scenario_id: str) -> str:
    """The tool wants a GUID."""
    return "EAID_" + str(
        uuid.uuid5(uuid.NAMESPACE_URL, f"urn:umlrel:{scenario_id}")
    ).upper().replace("-", "_")


def _earlier(document: Document) -> list[tuple[Node, Node]]:
    """Each result that is in the file, with what holds it."""
    tags = [
        (tag, entry)
        for entry in document.root.iterfind("{*}Extension/elements/element")
        for tag in entry.iterfind(f"tags/tag[@name='{RESULT_TAG}']")
    ]
    comments = (
        comment
        for comment in document.root.iter("ownedComment")
        if is_result(comment_body(comment))
    )
    return tags + [
        (comment, owner) for comment in comments if (owner := comment.getparent()) is not None
    ]


def _insert(splicer: Splicer, holder: Node, markups: list[str]) -> None:
    if holder.tag != "element":
        splicer.insert_first(holder, "\t".join(markups))
    elif (tags := holder.find("tags")) is not None:
        splicer.insert_first(tags, "\t".join(markups))
    else:
        splicer.insert_first(holder, "\t  ".join(["<tags>", *markups]) + "\t</tags>")


def _remove_echoes(document: Document, splicer: Splicer, changed: set[str | None]) -> None:
    """Some releases export every tag a second time, as a stereotype application, which would keep the old result."""
    for echo in document.root.iter(f"{{*}}{RESULT_TAG}"):
        if any(
            local_name(name).startswith("base_") and key in changed for name, key in echo.items()
        ):
            splicer.remove(echo)
