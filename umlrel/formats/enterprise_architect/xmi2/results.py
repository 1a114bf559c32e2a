"""Writes results as the tool's tagged values.

A diagram cannot have tags, so its result goes to the element or package that owns it. Each tag
has an id that is derived from its scenario's, and names the scenario in its last line.

A result's *carrier* is its owner's entry, or in a file without entries, the UML element itself,
which takes a comment.
"""

from __future__ import annotations

import uuid
from collections import defaultdict
from collections.abc import Iterator

from umlrel.formats.enterprise_architect.fields import MEMO
from umlrel.formats.enterprise_architect.xmi2.file import entries
from umlrel.formats.uml_xmi.dialect import Results
from umlrel.formats.uml_xmi.result_comments import comment_body, quoted, result_text
from umlrel.results.annotations import RESULT_TAG, is_result
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node, local_name
from umlrel.xmi.splice import Splicer


def write_results(
    document: Document, normalised: Document, splicer: Splicer, results: Results
) -> None:
    behaviours = normalised.of_type("Activity", "Interaction", "StateMachine")
    scenarios = {normalised.id_of(node) or "": node for node in behaviours}
    untouched = {_tag_id(key) for key in scenarios if key and key not in results}
    owners = {key: _own_and_outer_ids(normalised, node) for key, node in scenarios.items() if key}
    wanted = _markups(document, owners, results)

    changed = {carrier.get(document.idref_key) for carrier in wanted}
    for earlier, carrier in _earlier_results(document):
        tag_id = document.id_of(earlier) or ""
        if tag_id in wanted.get(carrier, ()):
            splicer.replace(earlier, wanted[carrier].pop(tag_id))
        elif tag_id not in untouched:  # its scenario has failed, moved or gone
            splicer.remove(earlier)
            changed.add(carrier.get(document.idref_key))
    for carrier, markups in wanted.items():
        if markups:
            _insert(splicer, carrier, list(markups.values()))
    _remove_echoes(document, splicer, changed)


def _tag_id(scenario_id: str) -> str:
    """The tool wants a GUID."""
    guid = uuid.uuid5(uuid.NAMESPACE_URL, f"urn:umlrel:{scenario_id}")
    return "EAID_" + str(guid).upper().replace("-", "_")


def _own_and_outer_ids(document: Document, node: Node) -> list[str]:
    keys = map(document.id_of, (node, *node.iterancestors()))
    return [key for key in keys if key]


def _markups(
    document: Document, owners: dict[str, list[str]], results: Results
) -> dict[Node, dict[str, str]]:
    """For each carrier, the markup of its results by their ids."""
    elements = entries(document, "elements/element")
    prefix = document.xmi_prefix(document.root)
    markups: dict[Node, dict[str, str]] = defaultdict(dict)
    for key, found in results.items():
        if not found or key not in owners:
            continue
        tag_id = _tag_id(key)
        identity = f'{prefix}:id="{tag_id}"'
        text = f"{result_text(found)}\nscenario = {found[0].scenario}"
        owner = next((owner for owner in owners[key] if owner in elements), None)
        if owner is None:
            carrier = _nearest_element(document, owners[key])
            markup = f'<ownedComment {prefix}:type="uml:Comment" {identity} body="{quoted(text)}"/>'
        else:
            carrier = elements[owner]
            value = quoted(f"{MEMO}#NOTES#{text}")
            attributes = f'name="{RESULT_TAG}" value="{value}" modelElement="{quoted(owner)}"'
            markup = f"<tag {identity} {attributes}/>"
        markups[carrier][tag_id] = markup
    return markups


def _nearest_element(document: Document, keys: list[str]) -> Node:
    """The first of these that is in the file, and was not made by normalising it."""
    for key in keys:
        node = document.find(key)
        if node is not None:
            return node
    return next(document.root.iterfind("{*}Model"), document.root)


def _earlier_results(document: Document) -> Iterator[tuple[Node, Node]]:
    """Each result that is in the file, with its carrier."""
    for entry in document.root.iterfind("{*}Extension/elements/element"):
        for tag in entry.iterfind(f"tags/tag[@name='{RESULT_TAG}']"):
            yield tag, entry
    for comment in document.root.iter("ownedComment"):
        owner = comment.getparent()
        if owner is not None and is_result(comment_body(comment)):
            yield comment, owner


def _insert(splicer: Splicer, carrier: Node, markups: list[str]) -> None:
    """In the splicer's notation, a tab is a line break."""
    tags = carrier.find("tags")
    if carrier.tag != "element":
        splicer.insert_first(carrier, "\t".join(markups))
    elif tags is not None:
        splicer.insert_first(tags, "\t".join(markups))
    else:
        splicer.insert_first(carrier, "\t  ".join(["<tags>", *markups]) + "\t</tags>")


def _remove_echoes(document: Document, splicer: Splicer, changed: set[str | None]) -> None:
    """Some releases repeat every tag as a stereotype application, which would keep an old one."""
    for echo in document.root.iter(f"{{*}}{RESULT_TAG}"):
        bases = [key for name, key in echo.items() if local_name(name).startswith("base_")]
        if not changed.isdisjoint(bases):
            splicer.remove(echo)
