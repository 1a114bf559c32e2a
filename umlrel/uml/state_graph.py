"""The nesting of a machine's states, and the transitions between them.

A state with one region is laid out in its parent's chain. One with several has a chain for each.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from umlrel.ecore.metamodel import EObject
from umlrel.model.diagnostics import Log, UmlrelError, error
from umlrel.uml.calls import has_flow
from umlrel.uml.reader import UML
from umlrel.uml.registry import ElementRegistry

#: The code of the error for a machine that has no run to analyse, and that is skipped unless it is called.
NO_RUN = "state-machine-endless"


class Way(NamedTuple):
    transition: EObject
    target: EObject


class Completion(NamedTuple):
    """The moment at which a composite state is done, and its own transitions are tried."""

    state: EObject


def regions_of(owner: EObject | None) -> list[EObject]:
    return [region for region in getattr(owner, "region", ()) if region.subvertex]


def kind_of(vertex: EObject) -> str:
    return (vertex.kind or "initial") if isinstance(vertex, UML.Pseudostate) else ""


class StateGraph:
    def __init__(self, machine: EObject, registry: ElementRegistry, log: Log) -> None:
        self.machine = machine
        self._registry = registry
        self._reader = registry.reader
        self._log = log
        #: The region of each vertex, and the state or machine of each region.
        self.region: dict[EObject, EObject] = {}
        self.owner: dict[EObject, EObject] = {}
        self.outgoing: dict[EObject, list[Way]] = defaultdict(list)
        self.entered: set[EObject] = set()
        #: The vertices with a transition that is not followed from there.
        self.escapes: set[EObject] = set()
        #: Every part of the machine that has a rule.
        self.found: set[EObject] = set()
        for transition in self._collect():
            self.found.update((transition, transition.effect))
            self._connect(transition)

    def _collect(self) -> list[EObject]:
        transitions = []
        owners = [self.machine]
        for owner in owners:  # grows as vertices are found
            for region in getattr(owner, "region", ()):
                self.owner[region] = owner
                self.region.update(dict.fromkeys(region.subvertex, region))
                owners += region.subvertex
                transitions += region.transition
                self._note_inheritance(region)
            regions = regions_of(owner)
            if regions and (owner is self.machine or len(regions) == 1):
                self.region.update(dict.fromkeys(owner.connectionPoint, regions[0]))
            self.found.update(getattr(owner, "connectionPoint", ()))
            if isinstance(owner, UML.State):
                self.found.update((owner.entry, owner.doActivity, owner.exit))
        self.found.update(self.region, self.owner)
        return transitions

    def _note_inheritance(self, region: EObject) -> None:
        if (extended := self._reader.optional(region, "extendedRegion", self._log)) is not None:
            heir, parent = self._reader.name(region), self._reader.name(extended)
            message = f"the states that '{heir}' inherits from '{parent}' are left out"
            self._log.warn(
                "construct-ignored", message, self._reader.location(region), "draw them in place"
            )

    def _end(self, transition: EObject, feature: str) -> EObject:
        end = self._reader.follow(transition, feature)
        if end in self.region:
            return end
        # The connection points of a submachine or of an orthogonal state stand for that state.
        if end is not None and (state := next(self._reader.owners(end), None)) in self.region:
            message = f"the connection point of '{self._reader.name(state)}' is read as its ordinary start or end"
            self._log.assume(
                "connection-point", message, self._reader.location(end), "draw the states in place"
            )
            return state
        message = f"the {feature} of transition '{self._reader.name(transition)}' is not a state of this machine"
        raise error(
            "dangling-reference",
            message,
            self._reader.location(transition),
            "reconnect or delete it",
        )

    def _connect(self, transition: EObject) -> None:
        reader = self._reader
        if transition.kind == "internal":
            costs = has_flow(transition.effect) or any(
                map(self._registry.has, (transition, transition.effect))
            )
            message = f"the internal transition '{reader.name(transition)}' is taken never to fire"
            self._log.warn(
                "construct-ignored" if costs else "construct-inert",
                message,
                reader.location(transition),
            )
            return
        ends = self._end(transition, "source"), self._end(transition, "target")
        sources, targets = map(self.outwards, ends)
        chain = next((chain for chain in sources if chain in targets), None)
        source, target = (sources[chain], targets[chain]) if chain else (ends[0], ends[0])
        if (source, target) != ends:
            name, place = reader.name(transition), reader.location(transition)
            self.escapes.add(ends[0])
            if source is target:
                message = f"transition '{name}' crosses between regions, and is not followed"
                self._log.warn("construct-ignored", message, place)
                return
            message = (
                f"transition '{name}' crosses the border of a state with several regions; "
                f"it is read as going from '{reader.name(source)}' to '{reader.name(target)}'"
            )
            self._log.assume(
                "transition-crosses-state", message, place, "connect it to the state itself"
            )
            if any(target is way.target for way in self.outgoing[source]):
                return
        self.outgoing[source].append(Way(transition, target))
        self.entered.add(target)

    def ways_from(self, vertex: EObject) -> list[Way]:
        return self.outgoing.get(vertex, [])

    def chain_of(self, vertex: EObject) -> EObject:
        region = self.region[vertex]
        while (owner := self.owner[region]) is not self.machine and len(regions_of(owner)) == 1:
            region = self.region[owner]
        return region

    def outwards(self, vertex: EObject) -> dict[EObject, EObject]:
        """What stands for a vertex in its own chain, and in each chain around that."""
        found = {self.chain_of(vertex): vertex}
        while (vertex := self.owner[self.chain_of(vertex)]) is not self.machine:
            found[self.chain_of(vertex)] = vertex
        return found

    def around(self, vertex: EObject) -> list[EObject]:
        """The composite states around a vertex that share its chain, innermost first."""
        states = []
        while (vertex := self.owner[self.region[vertex]]) is not self.machine and len(
            regions_of(vertex)
        ) == 1:
            states.append(vertex)
        return states

    def completed_by(self, vertex: EObject) -> Completion | None:
        """What follows a vertex that no transition leaves; None if it ends its chain."""
        around = self.around(vertex)
        return Completion(around[0]) if around and kind_of(vertex) != "terminate" else None

    def no_run(self, cause: str, hint: str) -> UmlrelError:
        return error(NO_RUN, cause, self._reader.identified(self.machine), hint)

    def start(self, region: EObject, log: Log) -> EObject:
        reader, owner = self._reader, self.owner[region]
        initial = [
            vertex
            for vertex in region.subvertex
            if kind_of(vertex) == "initial" and self.ways_from(vertex)
        ]
        if len(initial) > 1:
            message = "this region has several initial states; the first is used"
            log.assume("implicit-start", message, reader.location(initial[0]))
        if initial:
            return initial[0]
        free = [v for v in region.subvertex if v not in self.entered and isinstance(v, UML.State)]
        entries = [point for point in owner.connectionPoint if kind_of(point) == "entryPoint"]
        starts = [vertex for vertex in (*free, *entries) if self.ways_from(vertex)] or free
        if not starts and owner is not self.machine:
            starts = [vertex for vertex in region.subvertex if vertex in self.entered]
        name = reader.name(owner)
        if not starts:
            raise self.no_run(
                f"'{name}' has no initial state", "add an initial pseudostate with a transition"
            )
        message = f"a region of '{name}' has no initial state; it is taken to start in '{reader.name(starts[0])}'"
        log.assume(
            "implicit-start", message, reader.location(starts[0]), "add an initial pseudostate"
        )
        return starts[0]
