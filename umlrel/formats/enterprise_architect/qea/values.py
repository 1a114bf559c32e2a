"""Turns tagged values, notes and stereotype names into values on UML elements."""

from __future__ import annotations

import re
from collections import defaultdict

from umlrel.ecore.metamodel import EObject
from umlrel.formats.enterprise_architect.fields import may_hold_a_value, plain
from umlrel.formats.enterprise_architect.qea.context import Context
from umlrel.formats.enterprise_architect.qea.items import Item, Tag
from umlrel.formats.enterprise_architect.qea.presence import strays
from umlrel.formats.enterprise_architect.qea.schema import NOTES
from umlrel.model.diagnostics import Location
from umlrel.uml import tool_tags
from umlrel.uml.stereotypes import is_known_tag

#: A note on a connector lists it, since a link cannot end on one.
_LISTED_CONNECTOR = re.compile(r"idref[0-9]{1,9}=([0-9]{1,18})")


class Values:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._project = context.project
        self._builder = context.builder

    def attach(self) -> None:
        """To be called once every scenario and the structure have been made."""
        linked = self._note_links()
        for item in self._project.items:
            if item.type in NOTES:
                self._add_note(item, linked[item])
            elif may_hold_a_value(item.notes) and (item.type != "Diagram" or _is_ours(item.notes)):
                self._add_comment(item, [item])
            if item.tags or any(map(_may_matter, item.stereotypes)):
                self._add_tags(item)
        self._report_strays()

    def _carriers(self, item: Item) -> list[EObject]:
        """What is in no scenario gets an element too, so that its values are reported as unused."""
        if not self._context.carriers[item]:
            self._context.structure.element(item)
        return self._context.carriers[item]

    def _add_tags(self, item: Item) -> None:
        tags = [(tag.name, self._values_of(tag)) for tag in item.tags]
        carriers = self._carriers(item)
        builder = self._context.at(item)
        for element in carriers:
            for name in item.stereotypes:
                builder.stereotype(element, name)
            for name, values in tags:
                for value in values:
                    builder.tagged_value(element, name, value)

    def _values_of(self, tag: Tag) -> list[str | EObject]:
        """A tag of the type RefGUID or RefGUIDList names elements, as `host` does."""
        referents = [self._project.by_guid(guid) for guid in tag.value.split(",")]
        name, _ = tool_tags.as_profile_tag(tag.name, "")
        if None in referents or not is_known_tag(name):
            return [tag.value]
        return [self._context.structure.element(item) for item in filter(None, referents)]

    def _note_links(self) -> dict[Item | None, list[Item | None]]:
        """For the item at either end of a note's link, the items at the other end."""
        linked = defaultdict(list)
        for link in self._project.connectors:
            if link.type == "NoteLink":
                linked[link.source].append(link.target)
                linked[link.target].append(link.source)
        return linked

    def _add_note(self, note: Item, linked: list[Item | None]) -> None:
        if not note.notes.strip():
            return
        numbers = _LISTED_CONNECTOR.findall(note.row.text("PDATA4"))
        listed = [self._project.find("t_connector", int(number)) for number in numbers]
        targets = [item for item in dict.fromkeys([*linked, *listed]) if item]
        self._add_comment(note, [item for item in targets if item.type not in NOTES])

    def _add_comment(self, item: Item, targets: list[Item]) -> None:
        """One without targets is on the model, where a value that needs an element is reported."""
        elements: list[EObject] = []
        for target in targets:
            elements += self._carriers(target)
        builder = self._context.at(item)
        comment = builder.add(builder, "ownedComment", "Comment", body=plain(item.notes))
        for element in elements:
            builder.refer(comment, "annotatedElement", element)

    def _report_strays(self) -> None:
        for item, where in strays(self._project):
            place = self._project.location(item) if item else Location(self._project.source.path)
            message = f"the values in {where} are not used, as that place is not read"
            hint = "write them in the element's notes or tagged values, or in a note linked to it"
            self._builder.log.warn("value-ignored", message, place, hint)


def _is_ours(notes: str) -> bool:
    return "umlrel" in notes.lower()


def _may_matter(stereotype: str) -> bool:
    name = tool_tags.without_profile(stereotype)
    return tool_tags.may_be_number(stereotype) or tool_tags.is_dam_stereotype(name)
