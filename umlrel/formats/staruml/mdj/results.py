"""Writes each result as a tag of its scenario. Every other byte of the file stays."""

from __future__ import annotations

import base64
import hashlib
import json
from itertools import pairwise
from typing import NamedTuple

from umlrel.formats.staruml.mdj.json_text import JsonText, Span
from umlrel.formats.staruml.mdj.project import Item, Project
from umlrel.formats.staruml.mdj.reading import uml_model
from umlrel.model.sources import Source
from umlrel.results.analysis import Analysis
from umlrel.results.annotations import RESULT_TAG, result_lines
from umlrel.uml.metamodel import DIAGRAMS
from umlrel.uml.write_back import results_by_id

#: The length of StarUML's own ids, before they are encoded.
_ID_BYTES = 14


class _Edit(NamedTuple):
    span: Span
    text: str


class _Style(NamedTuple):
    """How the members of an object are laid out."""

    #: What comes before each: a line break and its indentation, if the file has those.
    before: str
    #: One more level of indentation.
    step: str

    def inner(self) -> _Style:
        return _Style(self.before + self.step, self.step)

    def written(self, value: object) -> str:
        if not self.step:
            return json.dumps(value, separators=(",", ":"))
        return json.dumps(value, indent=self.step).replace("\n", self.before)


def annotate(source: Source, analysis: Analysis) -> bytes:
    project = Project(source)
    annotated = [item for item in project.elements if any(map(_is_result, item.held("tags")))]
    model = uml_model(project) if annotated else None
    #: The text of each element's result. With none, an earlier one must go.
    texts: dict[Item, str] = {}
    if model is not None:
        scenarios = {model.origin(diagram).location.element for diagram in model.all(*DIAGRAMS)}
        texts = {item: "" for item in annotated if item.id not in scenarios}
    for own_id, results in results_by_id(analysis, source.path, model).items():
        if item := project.find(own_id):
            texts[item] = "; ".join(result_lines(results)) if results else ""

    edits = []
    for item, text in texts.items():
        edits += _edits(project.json, item, text)
    return _applied(project.json.text, edits).encode(project.json.codec)


def _is_result(tag: Item) -> bool:
    return tag.name == RESULT_TAG


def _edits(document: JsonText, item: Item, text: str) -> list[_Edit]:
    tags = item.held("tags")
    earlier = [tag.text("value") for tag in tags if _is_result(tag)]
    if earlier == ([text] if text else []):
        return []
    members = document.members(item.fields)
    style = _style(document, item, members[0].whole)
    if "tags" not in item.fields:
        end = members[-1].whole.end
        colon = ": " if style.step else ":"
        added = f',{style.before}"tags"{colon}{style.written([_tag(item, text)])}'
        return [_Edit(Span(end, end), added)]

    position = max(number for number, member in enumerate(members) if member.key == "tags")
    array = members[position].value
    spans = [document.span(tag.fields) for tag in tags]
    kept = [span for tag, span in zip(tags, spans, strict=True) if not _is_result(tag)]
    if not kept and text:
        return [_Edit(array, style.written([_tag(item, text)]))]
    if not kept:
        return _removals([member.whole for member in members], {members[position].whole})
    edits = _removals(spans, set(spans) - set(kept))
    if text:
        inner, end = style.inner(), kept[-1].end
        edits.append(_Edit(Span(end, end), f",{inner.before}{inner.written(_tag(item, text))}"))
    return edits


def _removals(parts: list[Span], unwanted: set[Span]) -> list[_Edit]:
    """Remove some parts of an array or object, but not all, each with one comma."""
    first_kept = next(number for number, part in enumerate(parts) if part not in unwanted)
    edits = [_Edit(Span(parts[0].start, parts[first_kept].start), "")]
    for previous, part in pairwise(parts[first_kept:]):
        if part in unwanted:
            edits.append(_Edit(Span(previous.end, part.end), ""))
    return edits


def _style(document: JsonText, item: Item, first_member: Span) -> _Style:
    """That of the object itself: how much further in its members are than its closing brace."""
    span = document.span(item.fields)
    before = document.text[span.start + 1 : first_member.start]
    contents = document.text[span.start : span.end - 1]
    before_brace = contents[len(contents.rstrip()) :]
    if "\n" not in before or not before.startswith(before_brace):
        return _Style("", "")
    return _Style(before, before.removeprefix(before_brace))


def _tag(owner: Item, text: str) -> dict[str, object]:
    """Its id is made from its owner's, so that the same results give the same bytes."""
    digest = hashlib.sha256(f"{RESULT_TAG} {owner.id}".encode()).digest()
    return {
        "_type": "Tag",
        "_id": base64.b64encode(digest[:_ID_BYTES]).decode(),
        "_parent": {"$ref": owner.fields["_id"]},
        "name": RESULT_TAG,
        "kind": "string",
        "value": text,
    }


def _applied(text: str, edits: list[_Edit]) -> str:
    pieces = []
    done = 0
    for span, replacement in sorted(edits):
        pieces += [text[done : span.start], replacement]
        done = span.end
    return "".join(pieces) + text[done:]
