"""Names for UML elements that hold no id, so that they fit the next export of a model too."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from umlrel.ecore.metamodel import EObject
from umlrel.model.elements import Element, Kind
from umlrel.model.flow_builder import branch_names
from umlrel.uml.metamodel import UML
from umlrel.uml.places import (
    GraphPlaces,
    SequencePlaces,
    given_name,
    grouped,
    label,
    represented_name,
    tell_apart,
)

if TYPE_CHECKING:
    from umlrel.uml.reader import UmlReader

#: A name and its aliases.
Names = tuple[str, tuple[str, ...]]
#: A way to name a UML element: as it is named now, or as it was in release 0.1.
NameOf = Callable[[EObject], str]
#: Makes names out of those of other elements.
Composition = Callable[[NameOf], Names]

_NODES = (UML.ActivityNode, UML.Vertex)
_LINKS = (UML.ActivityEdge, UML.Transition)
_SEQUENCE_PARTS = (UML.Message, UML.CombinedFragment, UML.InteractionUse)
_PLACED = (*_NODES, *_LINKS, *_SEQUENCE_PARTS, UML.InteractionOperand)
_DIAGRAMS = (UML.Activity, UML.Interaction, UML.StateMachine)
_NOUNS = {"ActivityPartition": "partition", "InterruptibleActivityRegion": "region"}


class Namer:
    def __init__(self, reader: UmlReader) -> None:
        self._reader = reader
        self._names: dict[EObject, str] = {}
        self._graphs: dict[EObject, GraphPlaces] = {}
        self._sequences: dict[EObject, SequencePlaces] = {}
        self._diagrams_around: dict[EObject, EObject | None] = {}
        self._diagram_names: dict[EObject, str] = {}

    def name(self, element: EObject) -> str:
        """The element's own name, else that of what it calls, else a description of its place."""
        if (name := self._names.get(element)) is None:
            name = given_name(element) or self._in_diagram(element) or self._by_owner(element)
            self._names[element] = name
        return name

    def former_name(self, element: EObject) -> str:
        """The name that parameter files of release 0.1 use: its own, else its class and id."""
        if name := given_name(element):
            return name
        place = self._reader.location(element)
        return f"{self._reader.stated_type(element)} {place.element or f'at {place.in_file}'}"

    def composed(self, compose: Composition, twins: Sequence[EObject] = ()) -> dict[str, Any]:
        """The arguments of `element` for one whose name is made of others, as a branch's is.

        The ids of `twins` name it too.
        """
        name, aliases = compose(self.name)
        former_name, former_aliases = compose(self.former_name)
        ids = filter(None, (self._reader.location(twin).element for twin in twins))
        return {
            "name": name,
            "aliases": aliases,
            "former_names": (former_name, *former_aliases, *ids),
        }

    def of_branch(
        self, source: EObject, target: EObject, labels: Sequence[str | None]
    ) -> dict[str, Any]:
        """The same for a branch. A guard says more than the place of an unnamed target does."""
        shown = bool(target.name) or not any(text and text.strip() for text in labels)
        return self.composed(
            lambda name: branch_names(name(source), name(target) if shown else "", *labels)
        )

    def element(
        self,
        kind: Kind,
        source: EObject,
        name: str = "",
        aliases: Sequence[str] = (),
        former_names: Sequence[str] = (),
        **details: Any,
    ) -> Element:
        """A new element for a UML object, with every name that a parameter file may use for it."""
        reader = self._reader
        place = reader.identified(source) if kind == "scenario" else reader.location(source)
        shown, path = name or self.name(source), reader.path_to(source)
        former = tuple(former_names) or (name or self.former_name(source), *aliases)
        if given_name(source) and former == (shown, *aliases):
            former = ()
        elif name or not given_name(source):
            former += (path + self.former_name(source),)
        aliases = (*aliases, *reader.model.origin(source).aliases, *self._aliases(source, shown))
        qualified = path + self.name(source)
        return Element(kind, shown, place, qualified, aliases, former_names=former, **details)

    def _aliases(self, source: EObject, shown: str) -> list[str]:
        """Names that tell an element from its namesakes, here and in other diagrams."""
        if isinstance(source, _DIAGRAMS):
            distinct = self._diagram_name(source)
            if distinct == self.name(source):
                return []
            return [distinct, self._reader.path_to(source) + distinct]
        diagram = self._diagram_of(source) if isinstance(source, _PLACED) else None
        if diagram is None:
            return []
        own, title = self.name(source), self._diagram_name(diagram)
        distinct = (self._in_diagram(source) if source.name else "") or own
        aliases = [f"{title}::{shown}"] if shown != own else []
        if distinct != own:
            aliases.append(distinct)
        if distinct != own or title != given_name(diagram):
            aliases += [
                f"{title}::{distinct}",
                f"{self._reader.path_to(diagram)}{title}::{distinct}",
            ]
        return aliases

    def _diagram_of(self, element: EObject) -> EObject | None:
        container = element.eContainer()
        if container is None or container not in self._diagrams_around:
            around = (
                owner for owner in self._reader.owners(element) if isinstance(owner, _DIAGRAMS)
            )
            self._diagrams_around[container] = next(around, None)
        return self._diagrams_around[container]

    def _in_diagram(self, element: EObject) -> str:
        """A name that is unique in the element's diagram; empty if it has no place in one."""
        diagram = self._diagram_of(element) if isinstance(element, _PLACED) else None
        if diagram is None:
            return ""
        if isinstance(element, UML.InteractionOperand):
            fragment = element.eContainer()
            if not isinstance(fragment, UML.CombinedFragment) or element not in fragment.operand:
                return ""
            return f"{self._in_diagram(fragment)} -> operand {fragment.operand.index(element) + 1}"
        if isinstance(element, _SEQUENCE_PARTS):
            if not isinstance(diagram, UML.Interaction):
                return ""
            if diagram not in self._sequences:
                self._sequences[diagram] = SequencePlaces(diagram, self._reader)
            return self._sequences[diagram].distinct_name(element)
        if diagram not in self._graphs:
            self._graphs[diagram] = GraphPlaces(diagram, self._reader)
        if isinstance(element, _LINKS):
            return self._graphs[diagram].link_name(element)
        return self._graphs[diagram].distinct_name(element)

    def _by_owner(self, element: EObject) -> str:
        """Names an element together with the unnamed ones of its class that have the same owner."""
        owners = self._reader.owners(element)
        owner = next(owners, None)
        if isinstance(element, UML.Behavior) and isinstance(owner, UML.State | UML.Transition):
            return f"the {self._reader.feature_of(element)} of '{self.name(owner)}'"
        while owner is not None and not given_name(owner) and not isinstance(owner, _DIAGRAMS):
            owner = next(owners, None)
        noun = self._noun(element)
        inside = f" in '{self.name(owner)}'" if owner is not None else ""
        peers = self._reader.unnamed_peers(element, owner)
        for subject, namesakes in grouped(peers, _subject).items():
            name = f"the {noun} of '{subject}'" if subject else f"the {noun}{inside}"
            for peer, distinct in tell_apart(
                namesakes, name, [self._holding], self._labels
            ).items():
                self._names.setdefault(peer, distinct)
        return self._names.get(element, f"the {noun}{inside}")

    def _noun(self, element: EObject) -> str:
        stated = self._reader.stated_type(element)
        return _NOUNS.get(stated) or re.sub("(?<=[a-z])(?=[A-Z])", " ", stated).lower()

    def _diagram_name(self, diagram: EObject) -> str:
        """A diagram's name, with more if another has the same qualified name."""
        if diagram not in self._diagram_names:
            namesakes = self._diagrams.get(self._reader.qualified_name(diagram), [])
            if diagram not in namesakes:
                namesakes = [diagram]
            names = tell_apart(namesakes, self.name(diagram), [self._holding], self._labels)
            self._diagram_names.update(names)
        return self._diagram_names[diagram]

    @cached_property
    def _diagrams(self) -> dict[str, list[EObject]]:
        diagrams = self._reader.all("Activity", "Interaction", "StateMachine")
        return grouped(filter(given_name, diagrams), self._reader.qualified_name)

    def _labels(self, element: EObject) -> list[str]:
        """The labels of all that a diagram or partition holds."""
        parts = (
            element.node
            if isinstance(element, UML.ActivityPartition)
            else self._reader.parts(element)
        )
        steps = (UML.Action, UML.State, UML.Message)
        return sorted(label(part) for part in parts if isinstance(part, steps) and label(part))

    def _holding(self, element: EObject) -> str:
        labels = self._labels(element)
        return f"with '{labels[0]}'" if labels else ""


def _subject(element: EObject) -> str:
    """What a lifeline, partition or part stands for, or the lifeline that an execution is on."""
    if isinstance(element, UML.ExecutionSpecification) and element.covered:
        return given_name(element.covered[0]) or represented_name(element.covered[0])
    return represented_name(element)
