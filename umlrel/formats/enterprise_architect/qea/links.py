"""Which diagrams an element opens when it is double-clicked."""

from __future__ import annotations

from collections import defaultdict

from umlrel.formats.enterprise_architect.qea import schema
from umlrel.formats.enterprise_architect.qea.items import Diagram, Item
from umlrel.formats.enterprise_architect.qea.project import Project, number_in

#: For these, PDATA1 is the diagram that they open. A frame has there the one that it is on.
_LINKING = (*schema.BEHAVIOURS, *schema.ACTIONS, "State", "InteractionOccurrence", "UMLDiagram")
_COMPOSITE = 8


class Links:
    def __init__(self, project: Project) -> None:
        self._project = project
        self._under: dict[Item | None, list[Diagram | None]] = defaultdict(list)
        for diagram in project.diagrams.values():
            self._under[diagram.owner].append(diagram)
        self._openers: dict[tuple[Diagram | None, str], Item] = {}
        for behaviour in project.elements(*schema.BEHAVIOURS):
            if diagrams := self.opened_by(behaviour):
                self._openers[diagrams[0], behaviour.type] = behaviour

    def opened_by(self, item: Item) -> list[Diagram | None]:
        """The diagram that it links to, else those under it. None is not in the project."""
        if guid := item.xrefs.get("DefaultDiagram"):
            linked = self._project.by_guid(guid)
            return [linked if isinstance(linked, Diagram) else None]
        may_link = item.type in _LINKING or item.subtype == _COMPOSITE
        if may_link and (number := number_in(item.row.text("PDATA1"))):
            return [self._project.diagrams.get(number)]
        return self._under.get(item, [])

    def opener(self, diagram: Diagram, kind: str) -> Item | None:
        """The behaviour of this kind that stands for a diagram."""
        return self._openers.get((diagram, kind))
