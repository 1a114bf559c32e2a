"""One component for each participant or swimlane, however many diagrams of a file draw it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from umlrel.ecore.metamodel import EObject
from umlrel.formats.text_diagrams.sketches import Item, Participant, SequenceSketch, Sketch
from umlrel.uml.builder import UmlBuilder


class Components:
    """Participants are the same if they show the same name, since aliases are a diagram's own."""

    def __init__(self, builder: UmlBuilder, sketches: Iterable[Sketch]) -> None:
        self._builder = builder
        sequences = [sketch for sketch in sketches if isinstance(sketch, SequenceSketch)]
        #: The name of each participant's component.
        self._names: dict[Participant, str] = {}
        for sketch in sequences:
            self._names |= _distinct_names(sketch.participants)
        shown_by_alias = self._shown_by_alias()
        for sketch in sequences:
            self._resolve_aliases(sketch, shown_by_alias)

        self._actors = {name for one, name in self._names.items() if one.is_actor}
        self._aliases: dict[str, dict[str, None]] = {}
        for participant, name in self._names.items():
            known_as = self._aliases.setdefault(name, {})
            known_as |= dict.fromkeys([participant.alias, participant.name])
        self._made: dict[str, EObject] = {}

    def name_of(self, participant: Participant) -> str:
        return self._names[participant]

    def named(self, name: str, first_use: Item) -> EObject:
        if name not in self._made:
            builder = self._builder.at(first_use.location.line, first_use.location.file)
            made = builder.actor(name) if name in self._actors else builder.component(name)
            aliases = self._aliases.get(name, ())
            builder.alias(made, *(alias for alias in aliases if alias not in ("", name)))
            self._made[name] = made
        return self._made[name]

    def _shown_by_alias(self) -> dict[str, set[str]]:
        shown: dict[str, set[str]] = {}
        for participant, name in self._names.items():
            if participant.alias:
                shown.setdefault(participant.alias, set()).add(name)
        return shown

    def _resolve_aliases(self, sketch: SequenceSketch, shown: dict[str, set[str]]) -> None:
        """A later diagram often uses an alias without declaring it again."""
        here = {self._names[participant] for participant in sketch.participants}
        for participant in sketch.participants:
            meanings = shown.get(participant.name, set())
            if participant.alias or len(meanings) != 1 or not meanings.isdisjoint(here):
                continue
            (name,) = meanings
            self._names[participant] = name
            here.add(name)
            message = f"'{participant.name}' is taken to be '{name}', whose alias it is elsewhere"
            hint = "declare it as in the other diagram, or give it another name"
            sketch.log.warn("participant-merged", message, participant.location, hint)


def _distinct_names(participants: list[Participant]) -> dict[Participant, str]:
    """Namesakes in one diagram are different components, and are told apart by their aliases."""
    counts = Counter(participant.name for participant in participants)
    names = {}
    for participant in participants:
        name = participant.name or participant.alias
        if counts[name] > 1 and participant.alias:
            name = f"{name} ({participant.alias})"
        names[participant] = name
    return names
