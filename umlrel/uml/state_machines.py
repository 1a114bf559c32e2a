"""State machines as Cheung chains: states are steps, transitions are branches, regions run in parallel."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from umlrel.model.behaviours import SKIP, Behaviour, Parallel, sequence
from umlrel.model.diagnostics import Log, UmlrelError, error
from umlrel.model.drawn import Execute, FlowNode, NodeKind, Occurrence
from umlrel.model.elements import Element
from umlrel.model.flow_builder import Arc, branch_names, build_flow
from umlrel.uml.calls import call_of
from umlrel.uml.catalogue import OF_COMPONENTS, RELIABILITY, Catalogue
from umlrel.uml.reader import UML, text_of
from umlrel.xmi.metamodel import EObject

#: The code of the error for a machine that has no run to analyse, and that is skipped unless it is called.
NO_RUN = "state-machine-endless"


class _Completion(NamedTuple):
    """The moment at which a composite state is done, and its own transitions are tried."""

    state: EObject


class _Passage(NamedTuple):
    """What a transition runs: the exits of the states that it leaves, its effect, and the entries."""

    transition: EObject
    source: EObject
    target: EObject


def read_state_machine(machine: EObject, catalogue: Catalogue, log: Log) -> Behaviour:
    return _Machine(machine, catalogue, log).regions(machine)


def _regions(owner: EObject) -> list[EObject]:
    return [region for region in getattr(owner, "region", ()) if region.subvertex]


def _kind(vertex: EObject) -> str:
    return (vertex.kind or "initial") if isinstance(vertex, UML.Pseudostate) else ""


class _Machine:
    """A state with one region is laid out in its parent's chain. One with several has a chain for each."""

    def __init__(self, machine: EObject, catalogue: Catalogue, log: Log) -> None:
        self._machine = machine
        self._catalogue = catalogue
        self._reader = catalogue.reader
        self._log = log
        self._region: dict[EObject, EObject] = {}
        self._owner: dict[EObject, EObject] = {}
        self._outgoing: dict[EObject, list[tuple[EObject, EObject]]] = defaultdict(list)
        self._entered: set[EObject] = set()
        self._escapes: set[EObject] = set()
        self._crossed: set[EObject] = set()
        transitions = []
        owners = [machine]
        for owner in owners:
            for region in getattr(owner, "region", ()):
                self._owner[region] = owner
                self._region.update(dict.fromkeys(region.subvertex, region))
                owners += region.subvertex
                transitions += region.transition
            if owner is machine or len(_regions(owner)) == 1:
                self._region.update(
                    {point: region for region in _regions(owner)[:1] for point in owner.connectionPoint}
                )
        for transition in transitions:
            self._connect(transition)

    def _end(self, transition: EObject, feature: str) -> EObject:
        end = self._reader.follow(transition, feature)
        # The connection points of a submachine or of an orthogonal state stand for that state.
        for vertex in () if end is None else (end, next(self._reader.owners(end), None)):
            if vertex in self._region:
                if vertex is not end:
                    message = (
                        f"the connection point of '{self._reader.name(vertex)}' is read as its ordinary start or end"
                    )
                    self._log.assume(
                        "connection-point", message, self._reader.location(end), "draw the states in place"
                    )
                return vertex
        message = f"the {feature} of transition '{self._reader.name(transition)}' is not a state of this machine"
        raise error("dangling-reference", message, self._reader.location(transition), "reconnect or delete it")

    def _chain_of(self, vertex: EObject) -> EObject:
        region = self._region[vertex]
        while (owner := self._owner[region]) is not self._machine and len(_regions(owner)) == 1:
            region = self._region[owner]
        return region

    def _outwards(self, vertex: EObject) -> dict[EObject, EObject]:
        """What stands for a vertex in its own chain, and in each chain around that."""
        found = {self._chain_of(vertex): vertex}
        while (vertex := self._owner[self._chain_of(vertex)]) is not self._machine:
            found[self._chain_of(vertex)] = vertex
        return found

    def _connect(self, transition: EObject) -> None:
        name, place = self._reader.name(transition), self._reader.location(transition)
        if transition.kind == "internal":
            self._log.warn("construct-ignored", f"the internal transition '{name}' is taken never to fire", place)
            return
        ends = self._end(transition, "source"), self._end(transition, "target")
        sources, targets = map(self._outwards, ends)
        chain = next((chain for chain in sources if chain in targets), None)
        source, target = (sources[chain], targets[chain]) if chain else (ends[0], ends[0])
        if (source, target) != ends:
            self._escapes.add(ends[0])
            if source is target:
                self._log.warn(
                    "construct-ignored", f"transition '{name}' crosses between regions, and is not followed", place
                )
                return
            message = (
                f"transition '{name}' crosses the border of a state with several regions; "
                f"it is read as going from '{self._reader.name(source)}' to '{self._reader.name(target)}'"
            )
            self._log.assume("transition-crosses-state", message, place, "connect it to the state itself")
            if any(target is known for _, known in self._outgoing[source]):
                return
        self._outgoing[source].append((transition, target))
        self._entered.add(target)

    def regions(self, owner: EObject) -> Behaviour:
        return Parallel(tuple(self._chain(region) for region in _regions(owner)))

    def _chain(self, region: EObject) -> Behaviour:
        name, place = self._reader.name(self._owner[region]), self._reader.location(region)
        flow, reached = build_flow(name, place, [Arc(self._start(region))], self._describe)
        if len({edge.source for edge in flow.edges}) == len(flow.nodes):
            raise self._no_run(f"'{name}' never ends", "add a final state, to say where one run is complete")
        for vertex in self._region:
            if (
                self._chain_of(vertex) is region
                and vertex not in reached
                and vertex not in self._crossed
                and isinstance(vertex, UML.State)
            ):
                message = f"no transition reaches '{self._reader.name(vertex)}', so it is left out"
                self._log.warn("unreachable", message, self._reader.location(vertex), "connect it, or delete it")
        return flow

    def _no_run(self, cause: str, hint: str) -> UmlrelError:
        return error(NO_RUN, cause, self._reader.identified(self._machine), hint)

    def _start(self, region: EObject) -> EObject:
        if initial := [
            vertex for vertex in region.subvertex if _kind(vertex) == "initial" and self._outgoing.get(vertex)
        ]:
            if len(initial) > 1:
                message = "this region has several initial states; the first is used"
                self._log.assume("implicit-start", message, self._reader.location(initial[0]))
            return initial[0]
        name = self._reader.name(self._owner[region])
        free = [v for v in region.subvertex if v not in self._entered and isinstance(v, UML.State)]
        entries = [point for point in self._owner[region].connectionPoint if _kind(point) == "entryPoint"]
        starts = (
            [v for v in (*free, *entries) if self._outgoing.get(v)]
            or free
            or [v for v in region.subvertex if v in self._entered and self._owner[region] is not self._machine]
        )
        if not starts:
            raise self._no_run(f"'{name}' has no initial state", "add an initial pseudostate with a transition")
        message = f"a region of '{name}' has no initial state; it is taken to start in '{self._reader.name(starts[0])}'"
        self._log.assume("implicit-start", message, self._reader.location(starts[0]), "add an initial pseudostate")
        return starts[0]

    def _describe(self, key: EObject) -> tuple[FlowNode, Behaviour, list[Arc]]:
        vertex = key[0] if isinstance(key, tuple) else key
        name, place = self._reader.name(vertex), self._reader.location(vertex)
        if isinstance(key, _Passage):
            return FlowNode("action", name, place), self._passage(key), [Arc(key.target)]
        if isinstance(key, _Completion):
            return FlowNode("action", name, place), self._activity(vertex.exit), self._arcs(vertex)
        if not isinstance(vertex, UML.State) or isinstance(vertex, UML.FinalState):
            kind: NodeKind = "fork" if _kind(vertex) == "fork" else "join" if _kind(vertex) == "join" else "decision"
            if "History" in _kind(vertex):
                self._log.assume("history-ignored", f"history '{name}' is taken to start its region afresh", place)
                if not self._outgoing.get(vertex):
                    return FlowNode("merge", name, place), SKIP, [Arc(self._start(self._region[vertex]))]
            lifted = kind == "join" and len({s for s, out in self._outgoing.items() for _, t in out if t is vertex}) < 2
            return FlowNode("decision" if lifted else kind, name, place), SKIP, self._arcs(vertex)
        regions = _regions(vertex)
        own, body = self._entering(vertex)
        if regions and any(self._reader.node(t).find("trigger") is not None for t, _ in self._outgoing.get(vertex, ())):
            message = f"the transitions out of '{name}' are taken only once it is complete, whatever their triggers"
            self._log.assume("trigger-ignored", message, place)
        if len(regions) == 1:
            return FlowNode("action", name, place, own), body, [Arc(self._start(regions[0]))]
        return FlowNode("action", name, place, own), sequence([body, self._activity(vertex.exit)]), self._arcs(vertex)

    def _entering(self, state: EObject) -> tuple[Element, Behaviour]:
        """All that a state costs but its exit, and but the contents of its only region."""
        regions, submachine = _regions(state), self._reader.follow(state, "submachine")
        inner = self.regions(state) if len(regions) > 1 else call_of(submachine, self._catalogue, self._log)
        if any(_kind(v) == "terminate" for region in _regions(submachine) for v in region.subvertex):
            message = f"a terminate in '{self._reader.name(submachine)}' is taken to end only that machine"
            self._log.assume("terminate-local", message, self._reader.location(state))
        activities = sequence([self._activity(state.entry), self._activity(state.doActivity)])
        composite = bool(regions or inner) or activities is not SKIP
        own = self._catalogue.valued("component", state, [*OF_COMPONENTS, "count"])
        return own, Occurrence(
            (sequence([Execute(own, ((own,),), optional=composite), activities, inner or SKIP]),), own
        )

    def _around(self, vertex: EObject) -> list[EObject]:
        """The composite states around a vertex that share its chain, innermost first."""
        states = []
        while (vertex := self._owner[self._region[vertex]]) is not self._machine and len(_regions(vertex)) == 1:
            states.append(vertex)
        return states

    def _passage(self, passage: _Passage) -> Behaviour:
        before, after = self._around(passage.source), self._around(passage.target)
        entered = [state for state in reversed(after) if state not in before]
        self._crossed.update(entered)
        exits = [self._activity(state.exit) for state in before if state not in after]
        return sequence(
            [*exits, self._activity(passage.transition.effect), *(self._entering(state)[1] for state in entered)]
        )

    def _activity(self, behaviour: EObject | None) -> Behaviour:
        """An entry, exit, do or effect behaviour costs its flow, else its own value, else nothing."""
        if call := call_of(behaviour, self._catalogue, self._log):
            return call
        if not self._catalogue.has(behaviour):
            return SKIP
        own = self._catalogue.valued("component", behaviour, RELIABILITY)
        return Execute(own, ((own,),))

    def _arcs(self, vertex: EObject) -> list[Arc]:
        leaving = self._outgoing.get(vertex, [])
        if leaving:
            return [self._arc(vertex, transition, target, len(leaving) > 1) for transition, target in leaving]
        if not (
            isinstance(vertex, UML.FinalState) or _kind(vertex) in ("terminate", "exitPoint") or vertex in self._escapes
        ):
            message = (
                f"no transition leaves '{self._reader.name(vertex)}'; its region is taken to end there, successfully"
            )
            self._log.warn("dead-end", message, self._reader.location(vertex), "connect it to a final state")
        owner = self._owner[self._region[vertex]]
        if _kind(vertex) == "terminate" and (len(self._outwards(vertex)) > 1 or len(_regions(self._machine)) > 1):
            message = f"'{self._reader.name(vertex)}' is taken to end only its own region; the rest of the run goes on"
            self._log.assume("terminate-local", message, self._reader.location(vertex))
        inside = owner is not self._machine and len(_regions(owner)) == 1 and _kind(vertex) != "terminate"
        return [Arc(_Completion(owner))] if inside else []

    def _arc(self, source: EObject, transition: EObject, target: EObject, several: bool) -> Arc:
        catalogue = self._catalogue
        labels = (text_of(transition.guard), transition.name)
        shown = self._reader.name(target) if target.name or not any(labels) else ""
        name, aliases = branch_names(self._reader.name(source), shown, *labels)
        branch = connector = None
        if several or catalogue.has(transition, ["probability"]):
            branch = catalogue.valued("branch", transition, ["probability"], name=name, aliases=aliases)
        if catalogue.has(transition):
            connector = catalogue.valued("connector", transition, RELIABILITY, name=name)
        passage = _Passage(transition, source, target)
        return Arc(
            target if self._passage(passage) is SKIP else passage,
            branch,
            connector,
            several and _kind(source) != "fork",
        )
