"""Values in tags, documentation, stereotypes and notes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from umlrel.ecore.metamodel import EObject
from umlrel.formats.staruml.mdj.conversion import Conversion
from umlrel.formats.staruml.mdj.project import Item, Project
from umlrel.model.diagnostics import UmlrelError
from umlrel.model.sources import Source
from umlrel.results.annotations import RESULT_TAG, is_result
from umlrel.uml import tool_tags
from umlrel.uml.builder import UmlBuilder
from umlrel.uml.comments import VALUES_MARKER, assignments
from umlrel.uml.known_tags import gives_value
from umlrel.uml.stereotypes import is_known_tag, normal
from umlrel.uml.tag_names import QUANTITY_OF

_NOTES = ("UMLNoteView", "UMLTextView")
#: By a tag's kind, the field that holds its value and the default of that. Text is the usual kind.
_TAG_FIELDS = {"number": ("number", "0"), "boolean": ("checked", "false")}
_QUANTITIES = {normal(name): quantity for name, quantity in QUANTITY_OF.items()}


def stereotype_of(project: Project, item: Item) -> str:
    """A stereotype is given by its name, or by a reference to its definition."""
    if item.reference("stereotype") is None:
        return item.text("stereotype").strip()
    definition = project.follow(item, "stereotype")
    return definition.name if definition else ""


def tags_of(item: Item) -> list[Item]:
    """Its tags, but for a result."""
    return [tag for tag in item.children if tag.type == "Tag" and tag.name != RESULT_TAG]


def holds_values(source: Source) -> bool:
    """Whether a project has a `umlrel:` text, or a number in a tag that umlrel knows."""
    plain = source.data.replace(b"\0", b"").lower()
    if b"umlrel" not in plain and b'"tag"' not in plain:
        return False
    try:
        project = Project(source)
    except UmlrelError:  # it may well have had values, and its check says what is wrong
        return True
    return any(map(_holds_values, (*project.elements, *project.views)))


def _holds_values(item: Item) -> bool:
    if any(_marked_fields(item)):
        return True
    return item.type == "Tag" and gives_value(item.name, _text_of(item))


def _marked_fields(item: Item) -> Iterator[str]:
    """The fields that hold a `umlrel:` text."""
    for key, value in item.fields.items():
        if isinstance(value, str) and VALUES_MARKER.search(value) and not is_result(value):
            yield key


def _text_of(tag: Item) -> str:
    key, default = _TAG_FIELDS.get(tag.text("kind"), ("value", ""))
    return tag.text(key).strip() or default


class Values:
    def __init__(self, conversion: Conversion) -> None:
        self._conversion = conversion
        self._project = conversion.project
        self._builder = conversion.builder
        #: The notes on each item. One that is joined to nothing is on its diagram.
        self._notes: dict[Item, list[Item]] = defaultdict(list)
        #: The notes with a link to something that is not in the file.
        self._adrift: list[Item] = []
        self._find_notes()

    def _find_notes(self) -> None:
        project = self._project
        joined: dict[Item | None, list[Item | None]] = defaultdict(list)
        for link in project.views:
            if link.type == "UMLNoteLinkView":
                head, tail = project.follow(link, "head"), project.follow(link, "tail")
                joined[head].append(tail)
                joined[tail].append(head)
        for note in project.views:
            if note.type not in _NOTES or not note.text("text"):
                continue
            ends = [end for end in joined[note] if end is None or end.type not in _NOTES]
            items = [self._conversion.views.shown_by(end) for end in ends] or [note.owner]
            for item in dict.fromkeys(items):
                if item is None:
                    self._adrift.append(note)
                else:
                    self._notes[item].append(note)

    def quantities(self, item: Item) -> set[str]:
        """The quantities that an item has values for, such as `probability`."""
        names = []
        comments = [item.text("documentation")]
        comments += [note.text("text") for note in self._notes.get(item, ())]
        for tag in tags_of(item):
            if tool_tags.holds_comment(tag.name):
                comments.append(f"umlrel: {_text_of(tag)}")
            elif _text_of(tag):
                names.append(tool_tags.as_profile_tag(tag.name, "")[0])
        for comment in comments:
            for marked in VALUES_MARKER.split(comment)[1:]:
                names += [name for name, _ in assignments(marked)]
        return {_QUANTITIES[normal(name)] for name in names if normal(name) in _QUANTITIES}

    def attach(self) -> None:
        """Give every element its values. To be called once all have been made."""
        for item in self._project.elements:
            self._report_misplaced(item)
            if item.type != "Tag":
                self._attach_to(item)
        for note in self._adrift:
            builder = self._builder.at(self._project.line_of(note, "text"))
            comment = builder.add(builder, "ownedComment", "Comment", body=note.text("text"))
            builder.dangle(comment, "annotatedElement", "its link leads to no element")

    def _attach_to(self, item: Item) -> None:
        stereotype, tags = stereotype_of(self._project, item), tags_of(item)
        texts = [(note, "text") for note in self._notes.get(item, ())]
        if item.text("documentation"):
            texts.append((item, "documentation"))
        selector = item.text("selector") if item.type == "UMLLifeline" else ""
        if not (stereotype or tags or texts or selector):
            return
        for element in self._conversion.elements_of(item):
            if stereotype:
                self._at(item, "stereotype").stereotype(element, stereotype)
            if selector:
                self._at(item, "selector").tagged_value(element, "selector", selector)
            for holder, key in texts:
                self._at(holder, key).comment(element, holder.text(key))
            for tag in tags:
                self._add_tag(element, tag)

    def _at(self, item: Item, key: str) -> UmlBuilder:
        return self._builder.at(self._project.line_of(item, key))

    def _add_tag(self, element: EObject, tag: Item) -> None:
        value: str | EObject = _text_of(tag)
        if tag.text("kind") == "reference":
            referent = self._project.follow(tag, "reference")
            value = tag.reference("reference") or ""
            if referent is not None:
                value = self._conversion.elements_of(referent)[0]
        self._report_unused_field(tag)
        self._at(tag, "name").tagged_value(element, tag.name, value)

    def _report_unused_field(self, tag: Item) -> None:
        """A tag has a field for each kind, and people fill in one that is not of its kind."""
        kind = tag.text("kind") or "string"
        name, _ = tool_tags.as_profile_tag(tag.name, "")
        if kind == "reference" or not (is_known_tag(name) or tool_tags.holds_comment(name)):
            return
        given = [text for text in (tag.text("value"), tag.text("number")) if text not in ("", "0")]
        if given and _text_of(tag) in ("", "0", "false") and _text_of(tag) != given[0].strip():
            message = (
                f"the tag '{tag.name}' is of the kind {kind}, "
                f"so the '{given[0][:60]}' in another of its fields is not used"
            )
            hint = "make it a string, and write the value under 'value'"
            self._builder.log.warn("value-ignored", message, self._project.location(tag), hint)

    def _report_misplaced(self, item: Item) -> None:
        """A `umlrel:` text in a field that is not read, such as a guard or a constraint."""
        read = "documentation"
        if item.type == "Tag":
            read = "value" if tool_tags.holds_comment(item.name) else ""
        for key in _marked_fields(item):
            if key != read:
                message = f"the umlrel: values in the {key} of '{item.label[:60]}' are not used"
                hint = "write them in its documentation, or in a note that is linked to it"
                self._builder.log.warn("value-ignored", message, self._at(item, key).place, hint)
