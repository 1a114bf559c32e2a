"""The blocks that execute their components: chains, sequences, loops, choices and calls."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial

from umlrel.formats.yaml_model.kinds import label_of, subject_of
from umlrel.formats.yaml_model.operations import Operations
from umlrel.formats.yaml_model.recoveries import Recoveries
from umlrel.formats.yaml_model.registry import Registry
from umlrel.formats.yaml_model.styles import read_style
from umlrel.formats.yaml_model.transitions import END, read_transitions
from umlrel.model.behaviours import SKIP, Behaviour, Parallel, Sequence, descendants, sequence
from umlrel.model.diagnostics import Log
from umlrel.model.drawn import (
    Alternatives,
    DistributedLoop,
    Execute,
    Flow,
    FlowNode,
    LoopBlock,
    Occurrence,
    Recovery,
    Transfer,
    receivers,
)
from umlrel.model.elements import Element
from umlrel.model.flow_builder import Arc, build_flow
from umlrel.parameters.yaml.nodes import YamlNode

#: What `build_flow` asks of each node: what it is, what it does, and the arcs that leave it.
_Description = tuple[FlowNode, Behaviour, list[Arc]]
#: The key of the node at which a caller picks its next call.
_CHOOSE = "choose"
#: A longer number of passes is refused unread.
_MAX_DIGITS = 9


class Chains:
    """Reads the executing kinds of block, among the calls of `caller` if there is one.

    `called_by` reads a block of any kind inside them, for a caller or for none.
    """

    def __init__(
        self,
        registry: Registry,
        operations: Operations,
        log: Log,
        caller: Element | None,
        called_by: Callable[[Element | None, YamlNode, str], Behaviour],
    ) -> None:
        self.caller = caller
        self._registry = registry
        self._operations = operations
        self._log = log
        self._called_by = called_by
        self._behaviour = partial(called_by, caller)
        self._recoveries = Recoveries(registry, self._behaviour)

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
            case "operation":
                return self._operations.run(content, name, self.caller)
            case "optional":
                return self._optional(content, name)
            case "one_of":
                return self._one_of(content, name)
            case "retry":
                return self._recoveries.retry(content, name)
            case "harmless":
                return self._recoveries.harmless(content, name)
            case "fallback":
                return self._recoveries.fallback(content, name)
        return read_style(content, name, self._registry, self._log)

    def weighted(self, node: YamlNode, name: str) -> list[tuple[YamlNode, Element]]:
        """Blocks, each with the branch that holds its probability."""
        found = []
        pairs = _blocks_and_probabilities(node, required=["block", "probability"])
        for number, (block, probability) in enumerate(pairs, 1):
            assert probability
            label = label_of(block, otherwise=f"branch {number}")
            branch = self._registry.element("branch", f"{name} -> {label}", probability)
            self._registry.give(branch, "probability", probability)
            found.append((block, branch))
        return found

    def _optional(self, content: YamlNode, name: str) -> Behaviour:
        fields = content.fields(["block", "probability"], required=["block", "probability"])
        body = self._behaviour(fields["block"], name)
        label = f"optional {subject_of(fields['block'], otherwise=name)}"
        branch = self._registry.element("branch", label, content, owner=name)
        self._registry.give(branch, "probability", fields["probability"])
        return Alternatives((body,), (branch,), f"'{label}'", content.location)

    def _one_of(self, content: YamlNode, name: str) -> Behaviour:
        options = _blocks_and_probabilities(content, required=["block"])
        if len(options) == 1:
            hint = "list the others, or write 'optional' for a block that may be skipped"
            raise content.refuse("has only one block", hint)
        parts = []
        branches = []
        for number, (block, probability) in enumerate(options, 1):
            parts.append(self._behaviour(block, name))
            label = subject_of(block, otherwise=f"branch {number}")
            branches.append(self._branch(f"{name} -> {label}", block, probability))
        return Alternatives(tuple(parts), tuple(branches), f"'{name}'", content.location)

    def _branch(self, label: str, place: YamlNode, probability: YamlNode | None) -> Element:
        """One branch of a decision. Without a probability, it takes the remainder."""
        branch = self._registry.element("branch", label, place)
        if probability and not probability.empty:
            self._registry.give(branch, "probability", probability)
        return branch

    def _loop(self, content: YamlNode, name: str) -> Behaviour:
        fields = content.fields(["block", "count", "counts"], required=["block"])
        if "count" in fields and "counts" in fields:
            raise content.refuse("has both count and counts", "keep one", "value-conflict")
        label = label_of(fields["block"], otherwise=name)
        loop = self._registry.element("loop", label, content, owner=name)
        if "counts" in fields:
            counts = self._counts(fields["counts"], loop)
            return DistributedLoop((self._behaviour(fields["block"], name),), loop, counts)
        if "count" not in fields:
            raise content.refuse("lacks 'count'", "it needs 'block', and 'count' or 'counts'")
        self._registry.give(loop, "count", fields["count"])
        body = self._behaviour(fields["block"], name)
        return LoopBlock((body,), loop)

    def _counts(self, node: YamlNode, loop: Element) -> tuple[tuple[int, Element], ...]:
        """Each number of passes, with the branch that holds its probability."""
        hint = "give whole numbers of passes with their probabilities, as in {1: 0.4, 2: 0.6}"
        counts = []
        for key, probability in node.pairs():
            text = key.text()
            if not text.isdecimal() or len(text) > _MAX_DIGITS:
                raise key.refuse(f"is '{text}', which is no number of passes", hint)
            branch = self._branch(f"{loop.name} -> {text} times", key, probability)
            counts.append((int(text), branch))
        if not counts:
            raise node.refuse("is empty", hint)
        return tuple(counts)

    def _sequence(self, content: YamlNode, name: str) -> Behaviour:
        """One block after the other. It is a flow, so that connectors between them count."""
        items = content.some_items()
        if self.caller:  # each is called by the operation, and none by the one before
            return Sequence(tuple(self._behaviour(item, name) for item in items))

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
            call = self._call(caller, block, name)
            return FlowNode("action", branch.name, block.location), call, [Arc(_CHOOSE)]

        flow, _ = build_flow(label, content.location, [Arc(_CHOOSE)], describe)
        return Sequence((caller, replace(flow, of_calls=bool(self.caller))))

    def _call(self, caller: Behaviour, block: YamlNode, name: str) -> Behaviour:
        """One call of a `call_and_return`. Within an operation, it is paid as those of that are."""
        if self.caller:
            return self._called_by(_component(caller) or self.caller, block, name)
        return _round_trip(caller, callee=self._behaviour(block, name))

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
            component = None if self.caller else _component(behaviour)
            return FlowNode("action", state, title.location, component), behaviour, arcs

        starts = read_transitions(fields["start"], "start", states, self._registry)
        flow, reached = build_flow(name, content.location, starts, describe)
        for state, (title, _) in states.items():
            if state not in reached:
                message = f"no transition reaches '{state}', so it is left out"
                self._log.warn("unreachable", message, title.location)
        return replace(flow, of_calls=bool(self.caller))


def _blocks_and_probabilities(
    node: YamlNode, required: list[str]
) -> list[tuple[YamlNode, YamlNode | None]]:
    """Reads `{A: 0.3, B: 0.7}`, or a list of `{block: A, probability: 0.3}`."""
    pairs: list[tuple[YamlNode, YamlNode | None]] = []
    if node.is_list:
        for item in node.some_items():
            fields = item.fields(["block", "probability"], required)
            pairs.append((fields["block"], fields.get("probability")))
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
    request = Transfer(here, there, carriers=receivers(callee))
    return sequence([request, callee, Transfer(there, here)])


def _component(behaviour: Behaviour) -> Element | None:
    """The component at which connectors arrive and leave, if the block has one."""
    match behaviour:
        case Execute():
            return behaviour.component
        case Sequence(parts=[caller, Flow()]) if not isinstance(caller, Sequence):
            return _component(caller)  # a call and return
        case Sequence(parts=[Transfer(), Execute() as called]):
            return called.component
        case Occurrence(parts=[operation]):
            executions = (node for node in descendants(operation) if isinstance(node, Execute))
            return next(executions).component
        case Recovery(parts=[body]):
            return _component(body)
    return None
