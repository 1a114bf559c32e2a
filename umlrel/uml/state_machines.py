"""State machines as Cheung chains: states are steps, transitions are branches, regions run in parallel."""

from __future__ import annotations

from typing import NamedTuple

from umlrel.ecore.metamodel import EObject
from umlrel.model.behaviours import SKIP, Behaviour, Parallel, sequence
from umlrel.model.diagnostics import Log, UmlrelError
from umlrel.model.drawn import Execute, FlowNode, NodeKind, Occurrence
from umlrel.model.elements import Element
from umlrel.model.flow_builder import Arc, build_flow
from umlrel.uml.calls import call_of, callee_of, has_flow, own_cost
from umlrel.uml.leftovers import report_leftovers
from umlrel.uml.places import label
from umlrel.uml.preemption import Preemption, is_resting
from umlrel.uml.reader import UML, text_of
from umlrel.uml.registry import OF_COMPONENTS, RELIABILITY, ElementRegistry
from umlrel.uml.state_graph import NO_RUN as NO_RUN
from umlrel.uml.state_graph import Completion, StateGraph, Way, kind_of, regions_of

_BARS: dict[str, NodeKind] = {"fork": "fork", "join": "join"}


class _Passage(NamedTuple):
    """What a transition runs: the exits of the states that it leaves, its effect, and the entries."""

    transition: EObject
    source: EObject
    target: EObject


class _Cutoff(NamedTuple):
    """The end of a chain that cannot complete, when it is left from this state."""

    state: EObject


def read_state_machine(machine: EObject, registry: ElementRegistry, log: Log) -> Behaviour:
    return _Machine(machine, registry, log).read()


class _Machine:
    def __init__(
        self,
        machine: EObject,
        registry: ElementRegistry,
        log: Log,
        callers: tuple[EObject, ...] = (),
    ) -> None:
        """`callers` are the machines that run this one inside a state which they can leave."""
        self._machine = machine
        self._registry = registry
        self._reader = registry.reader
        self._log = log
        self._callers = callers
        self._graph = StateGraph(machine, registry, log)
        self._preemption = Preemption(self._graph)
        self._crossed: set[EObject] = set()
        self._inlined: dict[EObject, Behaviour | None] = {}

    def read(self) -> Behaviour:
        report_leftovers(self._machine, self._graph.found, self._reader, self._log)
        return self._regions(self._machine)

    def _regions(self, owner: EObject) -> Behaviour:
        return Parallel(tuple(self._chain(region) for region in regions_of(owner)))

    def _chain(self, region: EObject) -> Behaviour:
        graph = self._graph
        name, place = self._reader.name(graph.owner[region]), self._reader.location(region)
        flow, reached = build_flow(
            name, place, [Arc(graph.start(region, self._log))], self._describe
        )
        if len({edge.source for edge in flow.edges}) == len(flow.nodes):
            hint = "add a final state, to say where one run is complete"
            if any(isinstance(vertex, UML.FinalState) for vertex in region.subvertex):
                hint = "draw a transition by which a run can reach the final state"
            raise graph.no_run(f"'{name}' never ends", hint)
        for vertex in graph.region:
            if vertex in reached or vertex in self._crossed or not isinstance(vertex, UML.State):
                continue
            if graph.chain_of(vertex) is region:
                inert = isinstance(vertex, UML.FinalState) and not self._registry.has(vertex)
                self._log.warn(
                    "construct-inert" if inert else "unreachable",
                    f"no transition reaches '{self._reader.name(vertex)}', so it is left out",
                    self._reader.location(vertex),
                    "connect it, or delete it",
                )
        return flow

    def _node(self, kind: NodeKind, vertex: EObject, component: Element | None = None) -> FlowNode:
        return FlowNode(
            kind,
            self._reader.name(vertex),
            self._reader.location(vertex),
            component,
            not label(vertex),
        )

    def _describe(self, key: EObject) -> tuple[FlowNode, Behaviour, list[Arc]]:
        vertex = key[0] if isinstance(key, tuple) else key
        if isinstance(key, _Passage):
            return self._node("action", vertex), self._passage(key), [Arc(key.target)]
        if isinstance(key, _Cutoff):
            exits = [self._activity(state.exit) for state in self._graph.around(vertex)]
            return self._node("action", vertex), sequence(exits), []
        if isinstance(key, Completion):
            return self._node("action", vertex), self._activity(vertex.exit), self._arcs(vertex)
        if not isinstance(vertex, UML.State) or isinstance(vertex, UML.FinalState):
            return self._describe_transient(vertex)
        regions = regions_of(vertex)
        own, body = self._entering(vertex)
        self._note_waiting_triggers(vertex)
        if len(regions) == 1:
            return (
                self._node("action", vertex, own),
                body,
                [Arc(self._graph.start(regions[0], self._log))],
            )
        return (
            self._node("action", vertex, own),
            sequence([body, self._activity(vertex.exit)]),
            self._arcs(vertex),
        )

    def _describe_transient(self, vertex: EObject) -> tuple[FlowNode, Behaviour, list[Arc]]:
        """A pseudostate or a final state."""
        graph, stated = self._graph, kind_of(vertex)
        if "History" in stated:
            message = f"history '{self._reader.name(vertex)}' is taken to start its region afresh"
            self._log.assume("history-ignored", message, self._reader.location(vertex))
            if not graph.ways_from(vertex):
                return (
                    self._node("merge", vertex),
                    SKIP,
                    [Arc(graph.start(graph.region[vertex], self._log))],
                )
        if (isinstance(vertex, UML.FinalState) or stated == "terminate") and self._registry.has(
            vertex
        ):
            return (
                self._node("action", vertex),
                own_cost(vertex, self._registry),
                self._arcs(vertex),
            )
        kind = _BARS.get(stated, "decision")
        if (
            kind == "join" and len(self._sources_of(vertex)) < 2
        ):  # its inputs were lifted to one state
            kind = "decision"
        return self._node(kind, vertex), SKIP, self._arcs(vertex)

    def _sources_of(self, vertex: EObject) -> list[EObject]:
        return [
            source
            for source, ways in self._graph.outgoing.items()
            if any(way.target is vertex for way in ways)
        ]

    def _note_waiting_triggers(self, state: EObject) -> None:
        """Triggers could cut a composite or submachine state short, but wait for one that completes."""
        regions = regions_of(state) or regions_of(state.submachine)
        if not regions or not any(way.transition.trigger for way in self._graph.ways_from(state)):
            return
        if self._inlined.get(state.submachine) or any(
            map(self._preemption.cannot_complete, regions_of(state))
        ):
            return
        name = self._reader.name(state)
        message = f"the transitions out of '{name}' are taken only once it is complete, whatever their triggers"
        if regions_of(state):
            self._log.assume("trigger-ignored", message, self._reader.location(state))
        else:
            self._log.warn("trigger-after-submachine", message, self._reader.location(state))

    def _entering(self, state: EObject) -> tuple[Element, Behaviour]:
        """All that a state costs but its exit, and but the contents of its only region."""
        regions = regions_of(state)
        submachine = callee_of(state, "submachine", self._reader, self._log)
        if len(regions) > 1:
            inner: Behaviour | None = self._regions(state)
        else:
            inner = self._cut_short(submachine, state) or call_of(
                submachine, self._registry, self._log
            )
        if any(
            kind_of(v) == "terminate" for region in regions_of(submachine) for v in region.subvertex
        ):
            message = f"a terminate in '{self._reader.name(submachine)}' is taken to end only that machine"
            self._log.assume("terminate-local", message, self._reader.location(state))
        doing = self._cut_short(state.doActivity, state) or self._activity(state.doActivity)
        activities = sequence([self._activity(state.entry), doing])
        composite = bool(regions or inner) or activities is not SKIP
        own = self._registry.valued("component", state, [*OF_COMPONENTS, "count"])
        execution = Execute(own, ((own,),), optional=composite)
        body = sequence([execution, activities, inner or SKIP])
        return own, Occurrence((body,), own, is_entry_only=len(regions) == 1)

    def _cut_short(self, machine: EObject | None, state: EObject) -> Behaviour | None:
        """A machine that cannot complete, as it runs inside a state that is left by a trigger.

        It is read in place, since on its own it has no run that could be called.
        """
        callers = (*self._callers, self._machine)
        if not isinstance(machine, UML.StateMachine) or machine in callers or not has_flow(machine):
            return None
        if not self._can_be_left(state):
            return None
        if machine not in self._inlined:
            self._inlined[machine] = None
            log = self._reader.notes(machine)
            try:
                inner = _Machine(machine, self._registry, log, callers)
                if any(map(inner._preemption.cannot_complete, regions_of(machine))):
                    self._inlined[machine] = inner.read()
                    self._log.extend(log)
            except UmlrelError:  # the machine's own reading reports it, to its callers too
                return None
        return self._inlined[machine]

    def _can_be_left(self, state: EObject) -> bool:
        """Whether a transition leaves the state, or any that it is in."""
        graph = self._graph
        while state is not self._machine:
            if graph.ways_from(state):
                return True
            state = graph.owner[graph.region[state]]
        return bool(self._callers)

    def _passage(self, passage: _Passage) -> Behaviour:
        before, after = self._graph.around(passage.source), self._graph.around(passage.target)
        entered = [state for state in reversed(after) if state not in before]
        self._crossed.update(entered)
        exits = [self._activity(state.exit) for state in before if state not in after]
        entries = [self._entering(state)[1] for state in entered]
        return sequence([*exits, self._activity(passage.transition.effect), *entries])

    def _activity(self, behaviour: EObject | None) -> Behaviour:
        """An entry, exit, do or effect behaviour costs its flow, else its own value, else nothing."""
        if behaviour is None:
            return SKIP
        if call := call_of(behaviour, self._registry, self._log):
            return call
        return own_cost(behaviour, self._registry) if self._registry.has(behaviour) else SKIP

    def _arcs(self, vertex: EObject) -> list[Arc]:
        own = self._graph.ways_from(vertex)
        triggered = self._triggered_from(vertex)
        cutoff = self._cutoff(vertex)
        several = len(own) + len(triggered) + len(cutoff) > 1
        arcs = [self._arc(vertex, vertex, way, several) for way in own]
        arcs += [self._arc(vertex, state, way, several) for state, way in triggered]
        return [*arcs, *cutoff] or self._ending(vertex)

    def _triggered_from(self, vertex: EObject) -> list[tuple[EObject, Way]]:
        """The transitions of the states around a vertex that cannot complete, each with its state."""
        found = []
        for state in self._graph.around(vertex) if is_resting(vertex) else []:
            if ways := self._preemption.ways_out(state):
                self._note_cut_short(state, "each transition out of it")
                found += [(state, way) for way in ways]
        return found

    def _cutoff(self, vertex: EObject) -> list[Arc]:
        """The branch that ends a chain of its own which cannot complete, if the vertex is in one."""
        graph = self._graph
        if not is_resting(vertex):
            return []
        chain = graph.chain_of(vertex)
        owner = graph.owner[chain]
        if not (self._can_be_left(owner) and self._preemption.cannot_complete(chain)):
            return []
        self._note_cut_short(owner, "leaving it")
        name = f"{self._reader.name(vertex)} -> out of {self._reader.name(owner)}"
        branch = self._registry.element("branch", vertex, name)
        return [Arc(_Cutoff(vertex), branch, guarded=True)]

    def _note_cut_short(self, owner: EObject, what: str) -> None:
        self._log.assume(
            "trigger-as-branch",
            f"'{self._reader.name(owner)}' cannot complete; {what} is read as one more branch of each state inside",
            self._reader.location(owner),
            "draw the transitions from the inner states, or add a final state inside",
        )

    def _ending(self, vertex: EObject) -> list[Arc]:
        """What follows a vertex that nothing leaves."""
        graph, stated = self._graph, kind_of(vertex)
        name, place = self._reader.name(vertex), self._reader.location(vertex)
        if not (
            isinstance(vertex, UML.FinalState)
            or stated in ("terminate", "exitPoint")
            or vertex in graph.escapes
        ):
            message = (
                f"no transition leaves '{name}'; its region is taken to end there, successfully"
            )
            self._log.warn("dead-end", message, place, "connect it to a final state")
        if stated == "terminate" and (
            len(graph.outwards(vertex)) > 1 or len(regions_of(self._machine)) > 1
        ):
            message = f"'{name}' is taken to end only its own region; the rest of the run goes on"
            self._log.assume("terminate-local", message, place)
        completion = graph.completed_by(vertex)
        return [Arc(completion)] if completion else []

    def _arc(self, vertex: EObject, source: EObject, way: Way, several: bool) -> Arc:
        """The arc out of a vertex, for a transition whose source is that vertex or a state around it."""
        registry, (transition, target) = self._registry, way
        decides = several or registry.has(transition, ["probability"])
        branch = connector = None
        if decides or registry.has(transition):
            names = self._reader.names.of_branch(
                source, target, (text_of(transition.guard), transition.name)
            )
            if decides:
                branch = registry.valued("branch", transition, ["probability"], **names)
            if registry.has(transition):
                names.update(aliases=(), former_names=names["former_names"][:1])
                connector = registry.valued("connector", transition, RELIABILITY, **names)
        passage = _Passage(transition, vertex, target)
        following = target if self._passage(passage) is SKIP else passage
        return Arc(following, branch, connector, several and kind_of(source) != "fork")
