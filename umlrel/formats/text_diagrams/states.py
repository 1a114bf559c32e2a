"""A state sketch as a UML state machine."""

from __future__ import annotations

from collections import Counter

from umlrel.formats.drawings import guards
from umlrel.formats.text_diagrams.sketches import Arrow, Item, State, StateSketch
from umlrel.formats.text_diagrams.values import Values
from umlrel.uml.builder.draft import Target
from umlrel.uml.builder.state_machines import (
    PseudostateKind,
    RegionBuilder,
    StateBuilder,
    StateMachineBuilder,
)

_PSEUDOSTATES: dict[str, PseudostateKind] = {
    "initial": "initial",
    "choice": "choice",
    "fork": "fork",
    "join": "join",
    "history": "shallowHistory",
    "entry_point": "entryPoint",
    "exit_point": "exitPoint",
}


def build_states(sketch: StateSketch, machine: StateMachineBuilder, values: Values) -> None:
    states = _States(values)
    states.add_regions(sketch.regions, machine)
    states.add_forks_after_joins(sketch.arrows)
    for arrow in sketch.arrows:
        states.add_transition(arrow)


class _States:
    def __init__(self, values: Values) -> None:
        self._values = values
        self._vertices: dict[Item, Target] = {}
        #: Where the transitions out of a state start, if not at its own vertex.
        self._exits: dict[Item, Target] = {}
        self._regions: dict[Item, RegionBuilder] = {}

    def add_regions(
        self, regions: list[list[State]], owner: StateMachineBuilder | StateBuilder
    ) -> None:
        for states in filter(None, regions):
            self._values.at(states[0])
            region = owner.region()
            for state in states:
                self._add_state(state, region)

    def _add_state(self, state: State, region: RegionBuilder) -> None:
        self._values.at(state)
        vertex: Target
        if state.kind == "state":
            vertex = region.state(state.name or state.alias)
            self.add_regions(state.regions, vertex)
        elif state.kind == "final":
            vertex = region.final(state.name)
        else:
            vertex = region.pseudostate(_PSEUDOSTATES[state.kind], state.name)
        self._vertices[state], self._regions[state] = vertex, region
        self._values.add_alias(vertex, state.alias)
        self._values.add_remarks(vertex, state)

    def add_forks_after_joins(self, arrows: list[Arrow]) -> None:
        """One bar may do both, but in UML several transitions out of a join would be a choice."""
        for state, exits in Counter(arrow.source for arrow in arrows).items():
            if state.kind == "join" and exits > 1:
                self._values.at(state)
                region = self._regions[state]
                self._exits[state] = region.pseudostate("fork", state.name)
                region.transition(self._vertices[state], self._exits[state])

    def add_transition(self, arrow: Arrow) -> None:
        """Its label is `trigger [guard] / effect`, and as a whole it names the branch."""
        self._values.at(arrow)
        guard = guards.read_guard(arrow.label)
        has_trigger = not arrow.label.lstrip().startswith(("[", "/"))
        transition = self._regions[arrow.source].transition(
            self._exits.get(arrow.source, self._vertices[arrow.source]),
            self._vertices[arrow.target],
            name=guard.label,
            trigger=guard.label if has_trigger else "",
        )
        self._values.add_guard(transition, guard, arrow)
        self._values.add_remarks(transition, arrow)
