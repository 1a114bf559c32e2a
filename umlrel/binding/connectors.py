"""What passing control from one component to another costs."""

from __future__ import annotations

from dataclasses import replace
from itertools import product

from umlrel.binding.steps import Steps
from umlrel.binding.values import Values
from umlrel.model.behaviours import SKIP, Behaviour, Cause, descendants
from umlrel.model.design import Model, Placement
from umlrel.model.diagnostics import Log
from umlrel.model.drawn import Execute, Flow
from umlrel.model.elements import Element
from umlrel.model.values.quantities import rivals


class Connectors:
    def __init__(self, model: Model, values: Values, steps: Steps) -> None:
        self._values = values
        self._steps = steps
        self._model = model
        self._placements = model.placements
        self._links = {
            pair: link for pair, link in model.connectors.items() if self.has_value(link)
        }
        #: The components out of which a connector with a value may lead.
        self.senders = {source for source, _ in self._links}
        self._has_network = any(source.kind == "host" for source in self.senders)
        if self._has_network:
            self.senders.update(model.placements)
        #: The single calls at which a connector ends.
        self._calls = {end for pair in self._links for end in pair if end.is_call}
        self.senders.update([call for call in self._calls if call.component in self.senders])

    def with_calls(self, flow: Flow) -> Flow:
        """The flow, with each call that a connector names in the place of its component."""
        if not self._calls:
            return flow
        nodes = list(flow.nodes)
        for index, part in enumerate(flow.parts):
            for inner in descendants(part):
                if (
                    not isinstance(inner, Execute)
                    or (call := inner.holders[0][0]) not in self._calls
                ):
                    continue
                if call.location == nodes[index].location:
                    nodes[index] = nodes[index]._replace(component=call)
        return replace(flow, nodes=tuple(nodes))

    def has_value(self, element: Element | None) -> bool:
        return any(self._values.given(element, quantity) for quantity in rivals("reliability"))

    def connector(self, connector: Element | None) -> Behaviour:
        if connector is None:
            return SKIP
        return self._steps.plain(
            connector, self._values.reliability([connector]), Cause("connector", connector.name)
        )

    def link(self, source: Element | None, target: Element | None, log: Log) -> Behaviour:
        """The connector between two components, else the communication path between their hosts."""
        if source is None or target is None or source is target:
            return SKIP
        for pair in product((source, _whole(source)), (target, _whole(target))):
            if pair in self._links and pair[0] is not pair[1]:
                return self.connector(self._links[pair])
        source, target = _whole(source), _whole(target)
        if source is target or not self._has_network:
            return SKIP
        paths = []
        for here, there in product(self._with_stand_ins(source), self._with_stand_ins(target)):
            path = next(
                (self._links[pair] for pair in product(here, there) if pair in self._links), None
            )
            if path is None and set(here).isdisjoint(there):
                log.assume(
                    "path-missing",
                    f"no communication path with a value joins '{here[0].name}' and '{there[0].name}'; "
                    f"passing from '{source.name}' to '{target.name}' there is taken never to fail",
                    here[0].location,
                    "add a path, or a connector in a parameter file; routes over other nodes are not followed",
                )
            paths.append(path)
        found = [path for path in dict.fromkeys(paths) if path]
        if found and len(set(paths)) > 1:
            log.assume(
                "path-several",
                f"the copies and stand-ins of '{source.name}' and '{target.name}' are joined in several ways; "
                f"control always takes '{found[0].name}'",
                found[0].location,
                "give the two components a connector in a parameter file",
            )
        return self.connector(found[0] if found else None)

    def _with_stand_ins(self, component: Element) -> list[Placement]:
        variants = self._model.variants.get(component)
        others = (*self._model.backups.get(component, ()), *(variants.members if variants else ()))
        return [
            hosts
            for part in dict.fromkeys((component, *others))
            for hosts in self._placements.get(part, ())
        ]

    def linked(self, inside: set[Element], outside: set[Element]) -> list[Element]:
        """The connectors with a value that join the two sets of components, or their hosts."""
        inside, outside = (
            side
            | {host for part in side for hosts in self._placements.get(part, ()) for host in hosts}
            for side in (inside, outside)
        )
        return [
            link
            for (source, target), link in self._links.items()
            if (_whole(source) in inside and _whole(target) in outside)
            or (_whole(source) in outside and _whole(target) in inside)
        ]


def _whole(end: Element) -> Element:
    """The component of a call, and any other end as it is."""
    return end.component if end.is_call and end.component else end
