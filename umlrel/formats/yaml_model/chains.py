"""The blocks of a text model that execute their components: chains, loops, calls and styles."""

from __future__ import annotations

from collections.abc import Callable, Hashable

from umlrel.formats.yaml_model.registry import Registry
from umlrel.formats.yaml_model.styles import read_style
from umlrel.model.behaviours import SKIP, Behaviour, Parallel, Sequence, sequence
from umlrel.model.diagnostics import Log, error, suggestion
from umlrel.model.drawn import Execute, Flow, FlowNode, LoopBlock, Transfer
from umlrel.model.elements import Element
from umlrel.model.flow_builder import Arc, build_flow
from umlrel.model.values.quantities import rivals
from umlrel.parameters.yaml.nodes import YamlNode
from umlrel.parameters.yaml.values import read_fields

EXECUTING_KINDS = ("chain", "sequence", "concurrent", "call_and_return", "loop", "style")
_END = "end"
_OF_TRANSITIONS = ("probability", *rivals("reliability"))


class Chains:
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
                fields = content.fields(["block", "count"], required=["block", "count"])
                label = name if fields["block"].is_mapping else fields["block"].text()
                loop = self._registry.element("loop", label, content)
                self._registry.give(loop, "count", fields["count"])
                return LoopBlock((self._behaviour(fields["block"], name),), loop)
        return read_style(content, name, self._registry, self._log)

    def weighted(
        self, node: YamlNode, name: str, all_given: bool = False
    ) -> list[tuple[YamlNode, Element]]:
        """Blocks with a probability each: `{A: 0.3, B: 0.7}`, or a list of `{block: A, probability: 0.3}`."""
        if node.is_list:
            items = [
                item.fields(["block", "probability"], required=["block", "probability"])
                for item in node.some_items()
            ]
            pairs = [(item["block"], item["probability"]) for item in items]
        else:
            pairs = list(node.pairs())
        if not pairs:
            raise node.refuse(
                "is empty", "list the blocks with their probabilities, as in {A: 0.3, B: 0.7}"
            )
        found = []
        for number, (block, probability) in enumerate(pairs, 1):
            label = f"branch {number}" if block.is_mapping else block.text()
            found.append(
                (block, self._registry.element("branch", f"{name} -> {label}", probability))
            )
            if all_given or not probability.empty:
                self._registry.give(found[-1][1], "probability", probability)
        return found

    def _sequence(self, content: YamlNode, name: str) -> Behaviour:
        items = content.some_items()

        def describe(key: Hashable) -> tuple[FlowNode, Behaviour, list[Arc]]:
            assert isinstance(key, int)
            item, behaviour = items[key], self._behaviour(items[key], name)
            label = f"item {key + 1} of {name}" if item.is_mapping else item.text()
            onward = [Arc(key + 1)] if key + 1 < len(items) else []
            return (
                FlowNode("action", label, item.location, _component(behaviour)),
                behaviour,
                onward,
            )

        return build_flow(name, content.location, [Arc(0)], describe)[0]

    def _call_and_return(self, content: YamlNode, name: str) -> Behaviour:
        """The caller counts once. Before each call, it calls with the given probabilities or else is done."""
        fields = content.fields(["caller", "calls"], required=["caller", "calls"])
        caller = self._behaviour(fields["caller"], name)
        label = name if fields["caller"].is_mapping else fields["caller"].text()
        calls = self.weighted(fields["calls"], label, all_given=True)

        def describe(key: Hashable) -> tuple[FlowNode, Behaviour, list[Arc]]:
            if key == "choose":
                arcs = [Arc(number, branch) for number, (_, branch) in enumerate(calls)]
                return FlowNode("decision", label, content.location), SKIP, [*arcs, Arc(_END)]
            if not isinstance(key, int):
                return FlowNode("final", _END, content.location), SKIP, []
            callee = self._behaviour(calls[key][0], name)
            ends = _component(caller), _component(callee)
            body = sequence([Transfer(*ends), callee, Transfer(*ends[::-1])])
            return (
                FlowNode("action", calls[key][1].name, calls[key][0].location),
                body,
                [Arc("choose")],
            )

        return Sequence((caller, build_flow(label, content.location, [Arc("choose")], describe)[0]))

    def _chain(self, content: YamlNode, name: str) -> Behaviour:
        fields = content.fields(["start", "states"], required=["start", "states"])
        states = {key.text(): (key, node) for key, node in fields["states"].pairs()}
        if _END in states:
            raise states[_END][0].refuse(
                "is 'end', which means the end of the run", "rename the state"
            )

        def describe(key: Hashable) -> tuple[FlowNode, Behaviour, list[Arc]]:
            if key == _END:
                return FlowNode("final", _END, content.location), SKIP, []
            title, node = states[str(key)]
            state = node.fields(["run", "next"], required=["next"])
            run = state.get("run", title)
            if run.is_mapping and any(kind.text() == "parallel" for kind, _ in run.pairs()):
                hint = "write 'concurrent' if all must succeed, or 'redundant' if one is enough"
                raise run.refuse(
                    "is 'parallel', which chains and block diagrams use in opposite senses", hint
                )
            behaviour = self._behaviour(run, title.text())
            arcs = self._arcs(state["next"], title.text(), states)
            return (
                FlowNode("action", title.text(), title.location, _component(behaviour)),
                behaviour,
                arcs,
            )

        flow, reached = build_flow(
            name, content.location, self._arcs(fields["start"], "start", states), describe
        )
        for lost in (title for key, (title, _) in states.items() if key not in reached):
            self._log.warn(
                "unreachable",
                f"no transition reaches '{lost.text()}', so it is left out",
                lost.location,
            )
        return flow

    def _arcs(
        self, node: YamlNode, source: str, states: dict[str, tuple[YamlNode, YamlNode]]
    ) -> list[Arc]:
        pairs: list[tuple[YamlNode, YamlNode | None]] = (
            list(node.pairs()) if node.is_mapping else [(node, None)]
        )
        arcs = []
        for target, value in pairs:
            if target.text() != _END and target.text() not in states:
                raise error(
                    "name-unknown",
                    f"the chain has no state '{target.text()}'",
                    target.location,
                    suggestion(target.text(), [_END, *states]),
                )
            label = f"{source} -> {target.text()}"
            branch = connector = None
            fields = {} if value is None or value.empty else {"probability": value}
            if (
                value is not None
                and value.is_mapping
                and any(key.text() in _OF_TRANSITIONS for key, _ in value.pairs())
            ):
                fields = value.fields(_OF_TRANSITIONS)
            if len(pairs) > 1 or "probability" in fields:
                branch = self._registry.element("branch", label, target)
                if "probability" in fields:
                    self._registry.give(branch, "probability", fields.pop("probability"))
            for parameter in read_fields(label, node, fields):
                connector = self._registry.element("connector", label, target)
                self._registry.values.setdefault((connector, parameter.quantity), parameter)
            arcs.append(Arc(target.text(), branch, connector, len(pairs) > 1))
        if not arcs:
            raise node.refuse("is empty", "name the next state, or 'end'")
        return arcs


def _component(behaviour: Behaviour) -> Element | None:
    """The component at which connectors arrive and leave: a lone one, or the caller of a call and return."""
    if (
        isinstance(behaviour, Sequence)
        and len(behaviour.parts) == 2
        and isinstance(behaviour.parts[1], Flow)
    ):
        behaviour = behaviour.parts[0]
    return behaviour.component if isinstance(behaviour, Execute) else None
