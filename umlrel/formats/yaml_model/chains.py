"""The blocks that execute their components: chains, sequences, loops, calls and styles."""

from __future__ import annotations

from collections.abc import Callable, Hashable

from umlrel.formats.yaml_model.kinds import label_of
from umlrel.formats.yaml_model.registry import Registry
from umlrel.formats.yaml_model.styles import read_style
from umlrel.formats.yaml_model.transitions import END, read_transitions
from umlrel.model.behaviours import SKIP, Behaviour, Parallel, Sequence, sequence
from umlrel.model.diagnostics import Log
from umlrel.model.drawn import Execute, Flow, FlowNode, LoopBlock, Transfer
from umlrel.model.elements import Element
from umlrel.model.flow_builder import Arc, build_flow
from umlrel.parameters.yaml.nodes import YamlNode

#: What `build_flow` asks of each node: what it is, what it does, and the arcs that leave it.
_Description = tuple[FlowNode, Behaviour, list[Arc]]
#: The key of the node at which a caller picks its next call.
_CHOOSE = "choose"


class Chains:
    """Reads the executing kinds of block. `behaviour` reads a block of any kind inside them."""

    def __init__(
        self, registry: Registry, log: Log, behaviour: Callable[[YamlNode, str], Behaviour]
    ) -> None:
        self._registry = registry
        self._log = log
        self._behaviour = behaviour

    def read(self, kind: str, content: YamlNode, name: str) -> Behaviour:
        match kind:
            case "chain":
                return self._chain(content, name)
            case "concurrent":
                return Parallel(tuple(self._behaviour(item, name) for item in content.some_items()))
            case "sequence":
                return self._sequence(content, name)
            case "call_and_return":
                return self._call_and_return(content, name)
            case "loop":
                return self._loop(content, name)
        return read_style(content, name, self._registry, self._log)

    def weighted(self, node: YamlNode, name: str) -> list[tuple[YamlNode, Element]]:
        """Blocks, each with the branch that holds its probability."""
        found = []
        for number, (block, probability) in enumerate(_blocks_and_probabilities(node), 1):
            label = label_of(block, otherwise=f"branch {number}")
            branch = self._registry.element("branch", f"{name} -> {label}", probability)
            self._registry.give(branch, "probability", probability)
            found.append((block, branch))
        return found

    def _loop(self, content: YamlNode, name: str) -> Behaviour:
        fields = content.fields(["block", "count"], required=["block", "count"])
        loop = self._registry.element("loop", label_of(fields["block"], otherwise=name), content)
        self._registry.give(loop, "count", fields["count"])
        body = self._behaviour(fields["block"], name)
        return LoopBlock((body,), loop)

    def _sequence(self, content: YamlNode, name: str) -> Behaviour:
        """One block after the other. It is a flow, so that connectors between them count."""
        items = content.some_items()

        def describe(index: Hashable) -> _Description:
            assert isinstance(index, int)
            item = items[index]
            behaviour = self._behaviour(item, name)
            label = label_of(item, otherwise=f"item {index + 1} of {name}")
            node = FlowNode("action", label, item.location, _component(behaviour))
            if index + 1 == len(items):
                return node, behaviour, []
            return node, behaviour, [Arc(index + 1)]

        flow, _ = build_flow(name, content.location, [Arc(0)], describe)
        return flow

    def _call_and_return(self, content: YamlNode, name: str) -> Behaviour:
        """The caller counts once. It then calls with the given probabilities, until it is done."""
        fields = content.fields(["caller", "calls"], required=["caller", "calls"])
        caller = self._behaviour(fields["caller"], name)
        label = label_of(fields["caller"], otherwise=name)
        calls = self.weighted(fields["calls"], label)

        def describe(key: Hashable) -> _Description:
            if key == END:
                return _end(content)
            if key == _CHOOSE:
                arcs = [Arc(index, branch) for index, (_, branch) in enumerate(calls)]
                return FlowNode("decision", label, content.location), SKIP, [*arcs, Arc(END)]
            assert isinstance(key, int)
            block, branch = calls[key]
            call = _round_trip(caller, callee=self._behaviour(block, name))
            return FlowNode("action", branch.name, block.location), call, [Arc(_CHOOSE)]

        flow, _ = build_flow(label, content.location, [Arc(_CHOOSE)], describe)
        return Sequence((caller, flow))

    def _chain(self, content: YamlNode, name: str) -> Behaviour:
        """A Markov chain. Only the states that a run can reach are read."""
        fields = content.fields(["start", "states"], required=["start", "states"])
        states = {title.text(): (title, body) for title, body in fields["states"].pairs()}
        if END in states:
            title, _ = states[END]
            raise title.refuse("is 'end', which means the end of the run", "rename the state")

        def describe(key: Hashable) -> _Description:
            if key == END:
                return _end(content)
            state = str(key)
            title, body = states[state]
            its_fields = body.fields(["run", "next"], required=["next"])
            run = its_fields.get("run", title)  # by default, the block of the state's name
            _refuse_parallel(run)
            behaviour = self._behaviour(run, state)
            arcs = read_transitions(its_fields["next"], state, states, self._registry)
            return FlowNode("action", state, title.location, _component(behaviour)), behaviour, arcs

        starts = read_transitions(fields["start"], "start", states, self._registry)
        flow, reached = build_flow(name, content.location, starts, describe)
        for state, (title, _) in states.items():
            if state not in reached:
                message = f"no transition reaches '{state}', so it is left out"
                self._log.warn("unreachable", message, title.location)
        return flow


def _blocks_and_probabilities(node: YamlNode) -> list[tuple[YamlNode, YamlNode]]:
    """Reads `{A: 0.3, B: 0.7}`, or a list of `{block: A, probability: 0.3}`."""
    pairs = []
    if node.is_list:
        for item in node.some_items():
            fields = item.fields(["block", "probability"], required=["block", "probability"])
            pairs.append((fields["block"], fields["probability"]))
    else:
        pairs.extend(node.pairs())
    if not pairs:
        hint = "list the blocks with their probabilities, as in {A: 0.3, B: 0.7}"
        raise node.refuse("is empty", hint)
    return pairs


def _refuse_parallel(run: YamlNode) -> None:
    if run.is_mapping and any(kind.text() == "parallel" for kind, _ in run.pairs()):
        problem = "is 'parallel', which chains and block diagrams use in opposite senses"
        hint = "write 'concurrent' if all must succeed, or 'redundant' if one is enough"
        raise run.refuse(problem, hint)


def _end(content: YamlNode) -> _Description:
    return FlowNode("final", END, content.location), SKIP, []


def _round_trip(caller: Behaviour, callee: Behaviour) -> Behaviour:
    """The request, the callee and the reply."""
    here = _component(caller)
    there = _component(callee)
    return sequence([Transfer(here, there), callee, Transfer(there, here)])


def _component(behaviour: Behaviour) -> Element | None:
    """The component at which connectors arrive and leave, if the block has one."""
    match behaviour:
        case Execute():
            return behaviour.component
        case Sequence(parts=[Execute() as caller, Flow()]):  # a call and return
            return caller.component
    return None
