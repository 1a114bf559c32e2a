"""Activities as token flows."""

from __future__ import annotations

from collections.abc import Hashable

from umlrel.ecore.metamodel import EObject
from umlrel.model.behaviours import SKIP, Behaviour, Recover, sequence
from umlrel.model.diagnostics import Diagnostic, Log, error
from umlrel.model.drawn import Alternatives, Execute, FlowNode, Gap, Loop, NodeKind, Occurrence
from umlrel.model.elements import Element
from umlrel.model.flow_builder import Arc, build_flow
from umlrel.uml.activity_graph import ActivityGraph, Edge
from umlrel.uml.actors import note_all_actors
from umlrel.uml.calls import call_of, callee_of, has_flow, own_cost
from umlrel.uml.events import Awaiting, Events, Joined
from umlrel.uml.leftovers import report_leftovers
from umlrel.uml.partitions import Holders, Partitions
from umlrel.uml.places import given_name, label
from umlrel.uml.reader import UML, text_of
from umlrel.uml.registry import OF_COMPONENTS, RELIABILITY, ElementRegistry

_KINDS: dict[str, NodeKind] = {
    "DecisionNode": "decision",
    "ForkNode": "fork",
    "JoinNode": "join",
    "MergeNode": "merge",
    "ActivityFinalNode": "final",
    "FlowFinalNode": "final",
    "InitialNode": "action",
}


def read_activity(activity: EObject, registry: ElementRegistry, log: Log) -> Behaviour:
    return _Activity(activity, registry, log).read()


class _Activity:
    def __init__(self, activity: EObject, registry: ElementRegistry, log: Log) -> None:
        self._activity = activity
        self._registry = registry
        self._reader = registry.reader
        self._log = log
        self._graph = ActivityGraph(activity, self._reader, log)
        self._partitions = Partitions(self._graph, registry, log)
        self._events = Events(self._graph)
        actions = [node for node in self._graph.parent if isinstance(node, UML.Action)]
        self._handler_bodies = {
            handler.handlerBody for action in actions for handler in action.handler
        }
        self._handlers = {handler for action in actions for handler in action.handler}
        self._branch_steps: set[EObject] = set()
        self._open: list[EObject] = []

    def read(self) -> Behaviour:
        report_leftovers(
            self._activity, {*self._graph.found, *self._handlers}, self._reader, self._log
        )
        self._note_behaviours_not_run()
        flow = self._flow(self._activity, self._graph.children[self._activity])
        note_all_actors(
            self._activity, "partition", self._partitions.components, self._registry, self._log
        )
        return flow

    def _note_behaviours_not_run(self) -> None:
        for part in self._graph.found:
            if not isinstance(part, (UML.DecisionNode, UML.ObjectFlow)):
                continue
            for feature in ("decisionInput", "transformation", "selection"):
                if has_flow(behaviour := getattr(part, feature, None)):
                    message = f"'{self._reader.name(behaviour)}', the {feature} of '{self._reader.name(part)}', is not run"
                    self._log.warn(
                        "construct-ignored",
                        message,
                        self._reader.location(part),
                        "call it from an action",
                    )

    def _flow(self, owner: EObject, nodes: list[EObject]) -> Behaviour:
        """The flow among some nodes of the activity or of a structured node."""
        nodes = [
            node
            for node in nodes
            if node not in self._handler_bodies or node in self._graph.entered
        ]
        members = set(nodes)

        def describe(key: EObject) -> tuple[FlowNode, Behaviour, list[Arc]]:
            if isinstance(key, Awaiting):
                events = self._events.awaited_by[key.join]
                return (
                    self._node("fork", key.join),
                    SKIP,
                    [*map(Arc, events), Arc(Joined(key.join))],
                )
            if key in self._events.awaited_by:
                return self._node("join", key), SKIP, [Arc(Awaiting(key))]
            node = key.join if isinstance(key, Joined) else key
            edges = [edge for edge in self._graph.outgoing.get(node, ()) if edge.target in members]
            return self._describe(node, edges, owner)

        if not nodes:
            return SKIP
        name, place = self._reader.name(owner), self._reader.location(owner)
        flow, reached = build_flow(name, place, self._starts(owner, nodes), describe)
        if owner is self._activity and not any(isinstance(node, UML.Action) for node in reached):
            hint = "connect the initial node to the first action"
            raise error("no-start", f"no flow reaches any action of '{name}'", place, hint)
        for node in nodes:
            if node not in reached and not isinstance(node, UML.ObjectNode | UML.InitialNode):
                self._log.warn(
                    "unreachable"
                    if isinstance(node, UML.Action) or self._registry.has(node)
                    else "construct-inert",
                    f"no flow reaches '{self._reader.name(node)}', so it is left out",
                    self._reader.location(node),
                    "connect it, or delete it from the model",
                )
        return flow

    def _node(self, kind: NodeKind, node: EObject, component: Element | None = None) -> FlowNode:
        return FlowNode(
            kind, self._reader.name(node), self._reader.location(node), component, not label(node)
        )

    def _starts(self, owner: EObject, nodes: list[EObject]) -> list[Arc]:
        graph, reader = self._graph, self._reader
        entered = {edge.target for node in nodes for edge in graph.outgoing.get(node, ())}
        initial = [node for node in nodes if isinstance(node, UML.InitialNode)]
        free = [n for n in nodes if n not in entered and not isinstance(n, UML.InitialNode)]
        inputs = [
            node for node in free if isinstance(node, UML.ObjectNode) and node in graph.outgoing
        ]
        actions = [
            n for n in free if isinstance(n, UML.Action) and (not initial or n in graph.suppliers)
        ]
        events = [node for node in free if isinstance(node, UML.AcceptEventAction) and initial]
        actions = [action for action in actions if action not in events]
        if not initial and not inputs and not actions:
            actions = [node for node in free if node in graph.outgoing]
        if not (initial or inputs or actions):
            raise error(
                "no-start",
                f"'{reader.name(owner)}' has no initial node, and no action that could start it",
                reader.location(owner),
                "add an initial node with an edge to the first action",
            )
        if initial or owner is self._activity:
            for action in actions:
                why = (
                    "it supplies data" if initial else f"'{reader.name(owner)}' has no initial node"
                )
                message = f"'{reader.name(action)}' has no incoming edge; it is taken to run at the start, as {why}"
                self._log.assume(
                    "implicit-start",
                    message,
                    reader.location(action),
                    "connect an initial node to it",
                )
        arcs = [self._initial_arc(node, len(initial) > 1) for node in initial]
        return arcs + [Arc(node) for node in (*inputs, *actions, *self._starting_events(events))]

    def _starting_events(self, events: list[EObject]) -> list[EObject]:
        """Of the accept-event actions with no incoming edge, those that no join waits for."""
        starting = self._events.unawaited(events)
        for event in events:
            cause, place = (
                f"'{self._reader.name(event)}' has no incoming edge",
                self._reader.location(event),
            )
            if event in starting:
                message = f"{cause}; its event is taken to come once in every run"
                hint = "if it comes only sometimes, lead to it from a decision with a probability"
                self._log.assume("event-once", message, place, hint)
            else:
                self._log.warn(
                    "event-awaited", f"{cause}; it runs whenever its join waits for it", place
                )
        return starting

    def _initial_arc(self, node: EObject, several: bool) -> Arc:
        """With several initial nodes, each may have a probability, on itself or on its one edge."""
        edges = self._graph.outgoing.get(node, [])
        if not several:
            return Arc(node)
        if len(edges) != 1:
            return Arc(node, self._registry.valued("branch", node, ["probability"]))
        return self._arc(edges[0], True, node)._replace(guarded=False)

    def _describe(
        self, node: EObject, edges: list[Edge], owner: EObject
    ) -> tuple[FlowNode, Behaviour, list[Arc]]:
        name, place = self._reader.name(node), self._reader.location(node)
        kind = _KINDS.get(
            stated := node.eClass.name, "action" if isinstance(node, UML.Action) else "merge"
        )
        if stated == "ActivityNode":
            message = f"{self._reader.stated_type(node)} '{name}' is not known; control passes through it at no cost"
            self._log.warn("construct-ignored", message, place)
        if kind == "join" and text_of(node.joinSpec).lower() not in ("", "and", "true"):
            self._log.warn(
                "construct-ignored",
                f"join '{name}' waits for all its flows, whatever its joinSpec",
                place,
            )
        only_supplies = node in self._graph.suppliers and node not in self._graph.entered
        quiet_end = kind == "final" or only_supplies or isinstance(node, UML.ObjectNode)
        if not edges and not quiet_end and owner is self._activity:
            message = f"no edge carries control out of '{name}'; the flow is taken to end there, successfully"
            self._log.warn(
                "dead-end",
                message,
                place,
                "draw a control flow to what follows, or to a final node",
            )
        if kind == "final" and edges:
            self._log.warn(
                "construct-ignored", f"the edges out of final node '{name}' are never taken", place
            )
            edges = []
        if (
            kind != "decision" and len(edges) > 1
        ):  # data for several pins of one action is one passing of control
            edges = list(
                {
                    e.target if isinstance(e.uml, UML.ObjectFlow) else e.uml: e for e in edges
                }.values()
            )
        arcs = [self._arc(edge, len(edges) > 1) for edge in edges]
        if kind == "final" and self._registry.has(node):
            return self._node("action", node), own_cost(node, self._registry), arcs
        if not isinstance(node, UML.Action):
            return FlowNode(kind, name, place, None, not node.name), SKIP, arcs
        behaviour, component = self._action(node)
        return (
            FlowNode(kind, name, place, component, not (node.name or label(node))),
            behaviour,
            arcs,
        )

    def _target(self, edge: Edge) -> Hashable:
        arrivals = self._events.arrivals
        return Joined(edge.target) if arrivals and edge in arrivals else edge.target

    def _arc(self, edge: Edge, several: bool, initial: EObject | None = None) -> Arc:
        registry, uml = self._registry, edge.uml
        if not (several or registry.tags.any_on(uml)):
            return Arc(self._target(edge))
        guard = text_of(uml.guard) or (uml.guard and uml.guard.name) or ""
        guarded = guard.lower() not in ("", "true")
        carriers = [uml] if initial is None else [uml, initial]
        branch = connector = None
        if registry.has(uml):
            names = self._reader.names.composed(
                lambda name: (f"{name(edge.source)} -> {name(edge.target)}", ())
            )
            connector = registry.valued("connector", uml, RELIABILITY, **names)
        valued = registry.has(uml, ["probability"])
        if not (several or valued):
            return Arc(self._target(edge), None, connector)
        # MARTE also puts a branch's probability on the first step of the branch.
        first_step = (
            isinstance(edge.source, UML.DecisionNode) and self._graph.input_counts[edge.target] == 1
        )
        if (
            first_step
            and not valued
            and isinstance(edge.target, UML.Action)
            and registry.has(edge.target, ["probability"])
        ):
            carriers = [edge.target]
            self._branch_steps.add(edge.target)
            message = f"the probability on '{self._reader.name(edge.target)}' is read as that of the branch into it"
            self._log.warn(
                "prob-on-action", message, self._reader.location(edge.target), "put it on the edge"
            )
        labels = (guard if guarded else None, uml.name, initial.name if initial else None)
        branch = registry.element(
            "branch", uml, **self._reader.names.of_branch(edge.source, edge.target, labels)
        )
        registry.read(branch, carriers, ["probability"])
        return Arc(self._target(edge), branch, connector, guarded)

    def _action(self, action: EObject) -> tuple[Behaviour, Element]:
        """What an action does, and its component."""
        registry, name, place = (
            self._registry,
            self._reader.name(action),
            self._reader.location(action),
        )
        partitions = self._partitions.holders(action)
        repeats = isinstance(action, UML.LoopNode | UML.ExpansionRegion)
        quantities = [
            *(RELIABILITY if partitions else OF_COMPONENTS),
            *([] if repeats else ["count"]),
        ]
        if (
            action not in self._branch_steps
            and not repeats
            and registry.has(action, ["probability"])
        ):
            quantities.append("probability")
            self._log.warn(
                "prob-on-action",
                f"the probability on '{name}' is read as the chance that it runs",
                place,
            )
        callees = self._callees(action)
        if isinstance(action, UML.StructuredActivityNode):
            inner = self._structured(action)
        else:
            inner = call_of(next(iter(callees), None), registry, self._log)
        if inner is not None:
            # What is drawn as a plain step is a component to parameter files.
            drawn_as_step = not partitions and self._reader.is_inferred(action)
            own = registry.valued("component" if drawn_as_step else "step", action, quantities)
            component = partitions[0][-1] if partitions else own
            body = sequence([Execute(component, ((own,),), optional=True), inner])
        else:
            own, execution = self._step(action, quantities, callees, partitions)
            component, body = execution.component, execution
        gap = None
        if isinstance(action, UML.RaiseExceptionAction):
            message = f"'{name}' raises an exception, but counts as an ordinary step"
            hint = "give it reliability 0 if reaching it is a failure"
            gap = Gap(
                Diagnostic("warning", "raise-as-step", message, place, hint), (own,), must_fail=True
            )
        return self._protected(action, Occurrence((body,), own, gap)), component

    def _step(
        self, action: EObject, quantities: list[str], callees: list[EObject], partitions: Holders
    ) -> tuple[Element, Execute]:
        """The element and the execution of an action that has no flow inside it."""
        registry = self._registry
        valued = [registry.valued("step", c, RELIABILITY) for c in callees if registry.has(c)]
        called = [(callee,) for callee in valued]
        if partitions:
            own = registry.valued("step", action, quantities)
            return own, Execute(partitions[0][-1], ((own,), *called, *partitions))
        if given_name(action) or not label(action):
            own = registry.valued("component", action, quantities)
            return own, Execute(own, ((own,), *called))
        # Unnamed calls are drawn with the name of what they call, so they are uses of one part.
        part = self._called_part(callees[-1])
        role = registry.valued("role", action, OF_COMPONENTS, component=part, is_call=True)
        own = registry.valued(
            "step", action, [name for name in quantities if name not in OF_COMPONENTS]
        )
        return own, Execute(part, ((role,), (role, *valued, part)))

    def _called_part(self, callee: EObject) -> Element:
        """The component that an empty behaviour or an operation is. Its name may be another's too."""
        alias = f"the calls of '{self._reader.name(callee)}'"
        return self._registry.element("component", callee, aliases=(alias,), former_names=(alias,))

    def _callees(self, action: EObject) -> list[EObject]:
        """What an action calls: a behaviour, or an operation after its method."""
        feature = {"CallBehaviorAction": "behavior", "CallOperationAction": "operation"}.get(
            action.eClass.name
        )
        callee = callee_of(action, feature, self._reader, self._log) if feature else None
        if isinstance(callee, UML.Operation):
            return [*self._reader.optional(callee, "method", self._log)[:1], callee]
        return [] if callee is None else [callee]

    def _structured(self, node: EObject) -> Behaviour | None:
        children = self._graph.children[node]
        if not children:
            return None
        name, place = self._reader.name(node), self._reader.location(node)
        if isinstance(node, UML.ConditionalNode) and node.clause:
            bodies = [
                [child for child in children if child in clause.body] for clause in node.clause
            ]
            tests = [child for child in children if not any(child in body for body in bodies)]
            branches = tuple(
                self._clause(node, clause, number) for number, clause in enumerate(node.clause, 1)
            )
            choice = Alternatives(
                tuple(self._flow(node, body) for body in bodies), branches, f"'{name}'", place
            )
            return sequence([self._flow(node, tests), choice])
        if isinstance(node, UML.LoopNode | UML.ExpansionRegion):
            setup = [child for child in children if child in getattr(node, "setupPart", ())]
            body = self._flow(node, [child for child in children if child not in setup])
            tested_first = getattr(node, "isTestedFirst", "true") == "true"
            loop = self._registry.valued("loop", node, ["count", "probability"])
            return sequence(
                [self._flow(node, setup), Loop((body,), loop, tested_first=tested_first)]
            )
        return self._flow(node, children)

    def _clause(self, node: EObject, clause: EObject, number: int) -> Element:
        names = self._reader.names.composed(lambda name: (f"{name(node)} -> clause {number}", ()))
        return self._registry.valued("branch", clause, ["probability"], **names)

    def _protected(self, action: EObject, body: Behaviour) -> Behaviour:
        if not action.handler:
            return body
        name, (first, *others) = self._reader.name(action), action.handler
        place = self._reader.location(first)
        handler = self._reader.follow(first, "handlerBody")
        if handler not in self._graph.parent or handler in self._open or len(self._open) > 50:
            raise error(
                "handler-invalid",
                f"the exception handler of '{name}' has no body of its own in this activity",
                place,
                "connect the handler to an action that is not protected by the same chain of handlers",
            )
        if others:
            message = f"'{name}' has {len(others) + 1} exception handlers; the first is taken to handle every failure"
            self._log.assume("handler-first", message, place)
        if handler in self._graph.outgoing and handler not in self._graph.entered:
            message = f"edges out of handler '{self._reader.name(handler)}' are not followed; '{name}' goes on"
            self._log.warn("construct-ignored", message, self._reader.location(handler))
        self._open.append(handler)
        recovery, _ = self._action(handler)
        self._open.pop()
        return Recover((body, recovery), name, place)
