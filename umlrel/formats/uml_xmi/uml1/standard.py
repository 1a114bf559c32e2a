"""State machines, activity graphs and interactions as UML 1.3 and 1.4 define them."""

from __future__ import annotations

import heapq
from collections import defaultdict

from umlrel.formats.uml_xmi.uml1.drawings import (
    MAX_DEPTH,
    Drawing,
    Graph,
    Interaction,
    Message,
    Partition,
    Transition,
    Vertex,
)
from umlrel.formats.uml_xmi.uml1.tool import Tool
from umlrel.formats.uml_xmi.uml1.tree import Target, enclosing, kind
from umlrel.xmi.parsing import Node

_VERTICES = {
    **dict.fromkeys(("ActionState", "CallState", "SubactivityState", "ActivityState"), "action"),
    **dict.fromkeys(("State", "SimpleState", "CompositeState", "SubmachineState"), "state"),
    "FinalState": "final",
    "ObjectFlowState": "object",
}
_PSEUDOSTATES = {
    **dict.fromkeys(("branch", "junction", "choice"), "choice"),
    **dict.fromkeys(("fork", "join"), "bar"),
    **{name.lower(): name for name in ("initial", "final", "terminate", "entryPoint", "exitPoint")},
    **{name.lower(): name for name in ("shallowHistory", "deepHistory")},
}
_HOLDERS_OF_STIMULI = ("Collaboration", "CollaborationInstanceSet", "InteractionInstanceSet")


def read_drawings(tool: Tool) -> list[Drawing]:
    graphs = tool.source.of_kind("ActivityGraph", "ActivityModel", "StateMachine")
    return [
        *(read_graph(tool, node) for node in graphs),
        *(read_exchange(tool, node) for node in tool.source.of_kind("Interaction")),
        *read_stimuli(tool),
    ]


def vertex_kind(tool: Tool, node: Node) -> str:
    if kind(node).lower() == "pseudostate":
        return _PSEUDOSTATES.get(tool.text(node, "kind").lower().removeprefix("pk_"), "unknown")
    return _VERTICES.get(kind(node), "unknown")


def read_graph(tool: Tool, machine: Node) -> Graph:
    source = tool.source
    graph = Graph(machine, tool.name(machine), is_activity=kind(machine) != "StateMachine")
    seen: set[Node] = set()

    def contents(state: Node, depth: int) -> list[Vertex]:
        if depth > MAX_DEPTH or state in seen:
            raise tool.too_deep(state)
        seen.add(state)
        for internal in source.all(state, "internalTransition"):
            graph.transitions.append(Transition(internal, state, state, internal=True))
        return [
            Vertex(node, vertex_kind(tool, node), _label(tool, node), contents(node, depth + 1))
            for node in source.all(state, "subvertex", "substate")
        ]

    tops = source.all(machine, "top")
    graph.vertices = [vertex for top in tops for vertex in contents(top, 0)]
    vertices = {vertex.node: vertex for vertex in graph.everything()}
    internal = {transition.node for transition in graph.transitions}
    # A transition that only its ends list is part of the flow all the same.
    listed = [
        *source.all(machine, "transitions", "transition"),
        *(t for v in vertices for t in source.all(v, "outgoing")),
    ]
    for node in (node for node in dict.fromkeys(listed) if node not in internal):
        drawn = [source.target(node, feature) for feature in ("source", "target")]
        ends = [_vertex_at(end, vertices) for end in drawn]
        data = ends != drawn or any(
            not isinstance(e, str) and e in vertices and vertices[e].kind == "object" for e in ends
        )
        graph.transitions.append(
            Transition(node, ends[0], ends[1], tool.guard(node), carries_data=data)
        )
    for node, vertex in vertices.items():
        vertex.calls = source.target(node, "submachine")
        if tool.text(node, "isDynamic") == "true":
            cause = (
                f"'{vertex.name}' runs once for each of a list of arguments, but is counted once"
            )
            graph.doubt(cause, node, "give it a count")
        if lost := [key for key in source.targets(node, "outgoing") if isinstance(key, str)]:
            graph.doubt(
                f"the transition '{lost[0]}' out of '{vertex.name}' is not in the file",
                node,
                "draw it again",
            )
    _mark_regions(tool, graph, tops)
    graph.lanes = _lanes(tool, machine)
    return graph


def _vertex_at(end: Target | None, vertices: dict[Node, Vertex]) -> Target | None:
    """A pin stands for the action that holds it."""
    if end is None or isinstance(end, str) or end in vertices:
        return end
    return next((above for above in enclosing(end) if above in vertices), end)


def _label(tool: Tool, node: Node) -> str:
    """What is drawn in an action state is its entry action, and its own name is often empty."""
    entry = tool.source.one(node, "entry")
    if tool.name(node) or entry is None or _VERTICES.get(kind(node)) != "action":
        return tool.name(node)
    return tool.expression(entry, "script") or tool.name(entry)


def _mark_regions(tool: Tool, graph: Graph, tops: list[Node]) -> None:
    """A region is a composite state inside a concurrent one. Tools set the flags loosely, so it must be unconnected."""
    connected = {
        end for transition in graph.transitions for end in (transition.source, transition.target)
    }
    families = [
        *((top, graph.vertices) for top in tops),
        *((v.node, v.children) for v in graph.everything()),
    ]
    for parent, children in families:
        for child in children:
            flagged = "true" in (
                tool.text(parent, "isConcurrent"),
                tool.text(child.node, "isRegion"),
            )
            if flagged and kind(child.node) == "CompositeState" and child.node not in connected:
                child.kind = "region"


def _lanes(tool: Tool, machine: Node) -> list[Partition]:
    source = tool.source
    nodes = source.all(machine, "partition")
    nodes += [
        p
        for p in source.of_kind("Partition")
        if p not in nodes and source.one(p, "activityGraph") is machine
    ]
    outer: dict[Node, Node | None] = {node: source.one(node, "superPartition") for node in nodes}
    for node in nodes:
        for inner in source.all(node, "subGroup"):
            nodes += [] if inner in outer else [inner]
            outer[inner] = node
    # Astah puts the lanes of each direction under a partition that is not drawn.
    hidden = {
        node
        for node in outer.values()
        if node is not None and outer.get(node) is None and _is_axis(tool, node)
    }
    return [
        Partition(
            node,
            source.all(node, "contents"),
            None if outer[node] in hidden else outer[node],
            tool.classifier(node),
        )
        for node in nodes
        if node not in hidden
    ]


def _is_axis(tool: Tool, partition: Node) -> bool:
    return (
        tool.text(partition, "isDimension") == "true"
        or tool.name(partition).rstrip("0123456789") == "Dimension"
    )


def read_message(tool: Tool, node: Node) -> Message:
    source = tool.source
    message = Message(
        node, source.target(node, "sender"), source.target(node, "receiver"), tool.name(node)
    )
    message.condition = tool.guard(node)
    if (action := source.one(node, "action", "dispatchAction")) is not None:
        message.reply = kind(action) == "ReturnAction"
        message.operation = source.one(action, "operation")
        called = "" if message.operation is None else tool.name(message.operation)
        message.name = (
            message.name or called or tool.expression(action, "script") or tool.name(action)
        )
        if recurrence := tool.expression(action, "recurrence"):
            # As drawn, `*[i := 1..n]` is an iteration and `[x > 0]` a condition.
            message.repeated = recurrence.startswith("*") or ".." in recurrence
            message.condition = recurrence.lstrip("*| ")
    return message


def read_exchange(tool: Tool, interaction: Node) -> Interaction:
    names = [tool.name(node) for node in (interaction, *list(enclosing(interaction))[:1])]
    # ArgoUML gives every interaction the same name, and shows that of its collaboration.
    exchange = Interaction(
        interaction, next((name for name in names if name not in ("", "newInteraction")), names[0])
    )
    exchange.items += [
        read_message(tool, node)
        for node in causal_order(tool, exchange, messages_of(tool, exchange))
    ]
    return exchange


def read_stimuli(tool: Tool) -> list[Interaction]:
    """A sequence diagram of objects is a collaboration that holds the stimuli between them."""
    groups: dict[Node, list[Node]] = defaultdict(list)
    for stimulus in tool.source.of_kind("Stimulus"):
        holder = next(enclosing(stimulus), None)
        if holder is not None and kind(holder) in _HOLDERS_OF_STIMULI:
            groups[holder].append(stimulus)
    exchanges = []
    for holder, stimuli in groups.items():
        exchange = Interaction(holder, tool.name(holder))
        exchange.items += [
            read_message(tool, node) for node in causal_order(tool, exchange, stimuli)
        ]
        exchanges.append(exchange)
    return exchanges


def messages_of(tool: Tool, exchange: Interaction) -> list[Node]:
    for lost in (
        key for key in tool.source.targets(exchange.holder, "message") if isinstance(key, str)
    ):
        exchange.doubt(
            f"the message '{lost}' is not in the file",
            exchange.holder,
            "export the whole model again",
        )
    return tool.source.all(exchange.holder, "message")


def causal_order(tool: Tool, exchange: Interaction, messages: list[Node]) -> list[Node]:
    """Each message after its predecessors and its activator, and otherwise as in the file."""
    position = {node: index for index, node in enumerate(messages)}
    waiting = {
        node: set(tool.source.all(node, "predecessor", "activator")) & position.keys()
        for node in messages
    }
    followers: dict[Node, list[Node]] = defaultdict(list)
    for node, earlier in waiting.items():
        for before in earlier:
            followers[before].append(node)
    ready = [position[node] for node in messages if not waiting[node]]
    # Without frames, all that the order decides is whose execution starts the run.
    if len({tool.source.target(messages[index], "sender") for index in ready}) > 1:
        first = messages[ready[0]]
        text = f"the file does not say which message is first; '{tool.name(first)}' is taken, as it is listed first"
        exchange.assume(text, first, "give each later message a predecessor or an activator")
    ordered = []
    while ready:
        ordered.append(messages[heapq.heappop(ready)])
        for node in followers[ordered[-1]]:
            waiting[node].remove(ordered[-1])
            if not waiting[node]:
                heapq.heappush(ready, position[node])
    if circular := [node for node in messages if waiting[node]]:
        exchange.doubt(
            "some messages are their own predecessors", circular[0], "set their order again"
        )
    return ordered + circular
