"""A block diagram as a fault tree, in the Open-PSA Model Exchange Format."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from lxml import etree

from umlrel.exports.blocks import Network, Node, Optional, Part, Vote, Whole, bottom_up
from umlrel.exports.names import one_line
from umlrel.exports.worst_case import WorstCase
from umlrel.model.diagnostics import Log
from umlrel.model.version import VERSION
from umlrel.reports.markup import add_element, xml_document
from umlrel.solve.diagrams import diagram_of

#: The name of the top gate, which no part of the design may take.
_TOP = "top"


class _Event(NamedTuple):
    tag: str
    name: str


#: A failure, or whether it is certain.
_Failure = _Event | bool


def open_psa(case: WorstCase, root: Node, log: Log) -> str:
    return _FaultTree(case, log).document(root)


class _FaultTree:
    def __init__(self, case: WorstCase, log: Log) -> None:
        self._case = case
        self._log = log
        self._names: Counter[str] = Counter([_TOP])
        self._definitions: dict[_Event, etree._Element] = {}
        self._inputs: dict[_Event, Sequence[_Event]] = {}

    def document(self, root: Node) -> str:
        nodes = list(bottom_up(root))
        uses = Counter(part for node in nodes for part in node.parts)
        failures: dict[Node, _Failure] = {}
        for node in nodes:
            failures[node] = self._failure(node, [failures[part] for part in node.parts], uses)
        title, top = self._case.scenario.scenario.name, failures[root]
        if isinstance(top, bool):
            top = self._basic("always" if top else "never", float(top))
        top = self._gate("", [top], f"{title} fails", _TOP)
        document = etree.Element("opsa-mef")
        _label(
            document,
            f"Written by umlrel {VERSION}. The top event has probability {self._case.failure!r}",
        )
        tree = add_element(document, "define-fault-tree", name=self._name(title))
        data = add_element(document, "model-data")
        # Only what the top event reaches, since a tool takes every unused gate for another top event.
        reached, seen = [top], {top}
        for event in reached:
            (tree if event.tag == "gate" else data).append(self._definitions[event])
            reached += (fresh := [more for more in self._inputs.get(event, ()) if more not in seen])
            seen.update(fresh)
        return xml_document(document)

    def _failure(self, node: Node, parts: list[_Failure], uses: Counter[Node]) -> _Failure:
        label = f"{node.name} ({node.detail})" if node.detail else node.name
        match node:
            case Part():
                label = (
                    label.replace("failure detected", "undetected failure")
                    if node.detection
                    else label
                )
                return self._basic(label, self._case.mean(node.outcome)[1])
            case Optional():
                needed = self._basic(f"{node.parts[0].name or 'a branch'} is needed", node.use)
                return self._at_least(2, [needed, *parts], label)
            case Vote():
                return self._at_least(len(parts) - node.required + 1, parts, label)
            case Network():
                # Nothing works better for a failed link, so the decision diagram needs no negation.
                found: list[_Failure] = [True, False]
                for position, if_up, if_down in diagram_of(node.links, len(parts)):
                    found.append(
                        self._at_least(
                            1, [found[if_up], self._at_least(2, [parts[position], found[if_down]])]
                        )
                    )
                return found[-1]
        assert isinstance(node, Whole)
        return self._whole(
            node, label, [n for n, part in enumerate(node.parts) if uses[part] > 1], parts
        )

    def _whole(self, node: Whole, label: str, shared: list[int], parts: list[_Failure]) -> _Failure:
        """One basic event for each figure that the hosts shared with other blocks can give it."""
        message = f"'{node.name}' has no diagram of its own, so it is a basic event with its exact probability"
        message += " for each state of the hosts that it shares" if shared else ""
        self._log.warn("export-folded", message, self._case.scenario.scenario.element.location)
        table = self._case.table([node.outcome.stopped], [node.hosts[n] for n in shared])
        # The states of the hosts exclude each other, so those with one figure can share an event.
        events: dict[float, _Failure] = {0.0: False, 1.0: True}
        for way, (failure,) in table.items():
            if failure not in events:
                down = ", ".join(
                    node.parts[n].name for n, up in zip(shared, way, strict=True) if not up
                )
                events[failure] = self._basic(
                    f"{label}, with {down} down" if down else label, failure
                )
        layer = [events[failure] for (failure,) in table.values()]
        for position in reversed(shared):
            pairs = list(zip(layer[0::2], layer[1::2], strict=True))
            made = {pair: self._either(parts[position], *pair) for pair in dict.fromkeys(pairs)}
            layer = [made[pair] for pair in pairs]
        return layer[0]

    def _either(self, down: _Failure, if_up: _Failure, if_down: _Failure) -> _Failure:
        if isinstance(down, bool) or if_up == if_down:
            return if_down if down else if_up
        if if_down is not True and if_up is not False:
            if_up = self._at_least(2, [self._gate("not", [down], ""), if_up])
        return self._at_least(1, [self._at_least(2, [down, if_down]), if_up])

    def _at_least(self, count: int, inputs: Sequence[_Failure], label: str = "") -> _Failure:
        count -= sum(failure is True for failure in inputs)
        events = [failure for failure in inputs if not isinstance(failure, bool)]
        if not 0 < count <= len(events):
            return count <= 0
        if count in (1, len(events)):
            events = list(dict.fromkeys(events))
            return (
                self._gate("or" if count == 1 else "and", events, label)
                if events[1:]
                else events[0]
            )
        if len(set(events)) == len(events):
            return self._gate("atleast", events, label, least=count)
        # A gate may not name an event twice, so such a vote is spelt out.
        reached: list[_Failure] = [True, *[False] * count]
        for event in events:
            more = (self._at_least(2, [event, fewer]) for fewer in reached)
            reached = [
                True,
                *(self._at_least(1, pair) for pair in zip(reached[1:], more, strict=False)),
            ]
        return reached[count]

    def _gate(
        self, kind: str, inputs: list[_Event], label: str, name: str = "", least: int | None = None
    ) -> _Event:
        event = _Event("gate", name or self._name(label or kind))
        element = self._define(event, label)
        formula = add_element(element, kind, min=least) if kind else element
        for tag, target in inputs:
            add_element(formula, tag, name=target)
        self._inputs[event] = inputs
        return event

    def _basic(self, label: str, probability: float) -> _Event:
        event = _Event("basic-event", self._name(label))
        add_element(self._define(event, label), "float", value=repr(probability))
        return event

    def _define(self, event: _Event, label: str) -> etree._Element:
        element = self._definitions[event] = etree.Element(f"define-{event.tag}", name=event.name)
        _label(element, label)
        return element

    def _name(self, label: str) -> str:
        """An identifier that no other has, in any case of letters. Only the numbering uses a hyphen."""
        name = re.sub(r"[^A-Za-z0-9]+", "_", label)[:60].strip("_")
        name = name if name[:1].isalpha() else f"e_{name}"
        self._names[name.lower()] += 1
        return name if (number := self._names[name.lower()]) == 1 else f"{name}-{number}"


def _label(element: etree._Element, text: str) -> None:
    if text := one_line(text):
        add_element(element, "label").text = text
