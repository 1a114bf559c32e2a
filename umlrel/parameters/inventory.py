"""Lists everything in a model that a parameter file can fill in."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from umlrel.model.behaviours import descendants
from umlrel.model.design import SYSTEM, Model
from umlrel.model.diagnostics import Location, Log
from umlrel.model.drawn import (
    Alternatives,
    Branching,
    Broken,
    DistributedLoop,
    Execute,
    Fallible,
    Flow,
    HostsNeeded,
    LinkUse,
    Loop,
    LoopBlock,
    Transfer,
    Trial,
)
from umlrel.model.elements import Element
from umlrel.model.values.expressions import Invalid, Parameter, Variable, walk
from umlrel.model.values.quantities import BUDGET, rivals
from umlrel.parameters.entries import LINK_KINDS, SECTIONS
from umlrel.parameters.names import Names
from umlrel.parameters.unused import running_parts
from umlrel.results.inventory import Inventory, Slot

# Through a maze of control nodes every action can follow every other; the list stays readable.
_MAX_ONWARD_NODES = 40
_VALUED = (*rivals("reliability"), "availability", *rivals("mttf"))


def take_inventory(model: Model) -> Inventory:
    stock = _Stock(model)
    log = Log(
        [*model.diagnostics, *(d for scenario in model.scenarios for d in scenario.diagnostics)]
    )
    log.extend(d for node in stock.nodes if isinstance(node, Broken) for d in node.diagnostics)
    log.extend(
        value.diagnostic for value in walk(*model.values.values()) if isinstance(value, Invalid)
    )
    slots = (
        *stock.system(),
        *stock.budget(),
        *stock.variables(),
        *stock.components(),
        *stock.typed_failures(),
        *stock.hosts(),
        *stock.connectors(),
        *stock.branches(),
        *stock.loops(),
    )
    # A Palladio service is built for each set of inputs, so its branches and loops recur.
    slots = tuple({(slot.section, slot.names, slot.location): slot for slot in slots}.values())
    scenarios = (stock.slot("scenarios", scenario.element) for scenario in model.scenarios)
    slots += tuple(scenarios)
    return Inventory(
        model.file, model.exporter, model.scenarios, (*slots, *stock.unlisted(slots)), tuple(log)
    )


class _Stock:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._names = Names(model.elements)
        self.nodes = list(
            descendants(*(scenario.behaviour for scenario in model.behaviours.values()))
        )

    def _values(self, element: Element | None, quantities: Sequence[str]) -> tuple[Parameter, ...]:
        return tuple(
            p for name in quantities if element and (p := self._model.values.get((element, name)))
        )

    def slot(self, section: str, element: Element, missing: bool = False, note: str = "") -> Slot:
        kinds, _, quantities, _ = SECTIONS[section]
        values = self._values(element, quantities)
        name = self._names.unique(element, kinds)
        links = {}
        if section == "components":
            model = self._model
            places = model.placements.get(element)
            held = {
                "host": None if places is None else tuple(hosts[0] for hosts in places if hosts)
            }
            held |= {
                "backups": model.backups.get(element),
                "alternatives": model.alternatives.get(element),
            }
            for key, others in held.items():
                # A file may have emptied the list, and `init` must carry that over too.
                if others or (element in model.relinked and others is not None):
                    links[key] = tuple(
                        self._names.unique(other, LINK_KINDS[key]) for other in others or ()
                    )
        return Slot(
            section,
            (name,),
            element.location,
            values,
            missing,
            note,
            links,
            element in self._model.relinked,
        )

    def unlisted(self, slots: Sequence[Slot]) -> Iterator[Slot]:
        """Whatever else a parameter file gave a value to, such as one lifeline, so that `init` does not lose it."""
        listed = {value for slot in slots for value in slot.values}
        for (element, quantity), value in self._model.values.items():
            fitting = (
                name
                for name, s in SECTIONS.items()
                if element.kind in s.kinds and quantity in s.quantities
            )
            if value.rank > 0 and value not in listed and (section := next(fitting, None)):
                slot = self.slot(section, element)
                listed.update(slot.values)
                yield slot
        named = {slot.names for slot in slots if slot.section == "components"}
        for element in filter(self._model.relinked.__contains__, self._model.elements):
            slot = self.slot("components", element)
            if slot.names not in named and not any(value.rank > 0 for value in slot.values):
                yield slot

    def system(self) -> Iterator[Slot]:
        mission = self._values(SYSTEM, ["mission_time"])
        timed = [e for e, quantity in self._model.values if quantity in rivals("mttf")]
        if mission or timed:
            unrepaired = {
                e for e in timed if not self._values(e, ["availability", *rivals("mttr")])
            }
            is_missing = not mission and not unrepaired <= self._with_demands()
            note = "parts fail only during a hostDemand" if unrepaired else "parts are repaired"
            yield Slot("system", ("mission_time",), Location(), mission, is_missing, note)

    def _with_demands(self) -> set[Element]:
        """The parts that work for some step with a hostDemand, with their stand-ins and hosts."""
        model = self._model
        busy = []
        for node in self.nodes:
            if isinstance(node, Execute) and any(
                group[0] in model.demands for group in node.holders
            ):
                busy.append(node)
        parts = running_parts(model, busy)
        for part in list(parts):
            for hosts in model.placements.get(part, ()):
                parts.update(hosts)
        return parts

    def budget(self) -> Iterator[Slot]:
        yield from (
            Slot("system", (limit.quantity,), Location(), (limit,))
            for limit in self._values(SYSTEM, BUDGET)
        )

    def typed_failures(self) -> Iterator[Slot]:
        steps = {node.step: node for node in self.nodes if isinstance(node, Fallible)}
        for component in dict.fromkeys(node.component for node in steps.values()):
            yield self.slot("components", component, note="as its actions say")
            for node in (node for node in steps.values() if node.component is component):
                missing = node.needs_value and not any(
                    self._values(e, _VALUED) for e in (component, node.step)
                )
                yield self.slot(
                    "components",
                    node.step,
                    missing,
                    "as its types say" if node.modes else "never fails",
                )
                yield from (
                    self.slot("components", mode) for mode, _ in node.modes if mode is not node.step
                )
        for link in dict.fromkeys(node.link for node in self.nodes if isinstance(node, LinkUse)):
            yield from [self.slot("links", link, note="never fails")] if link else []

    def hosts(self) -> Iterator[Slot]:
        used = {
            host
            for part, places in self._model.placements.items()
            if part.kind != "host"
            for hosts in places
            for host in hosts
        }
        used.update(
            host for node in self.nodes if isinstance(node, HostsNeeded) for host, _ in node.hosts
        )
        for host in filter(used.__contains__, self._model.elements):
            yield self.slot("hosts", host, note="always up")

    def variables(self) -> Iterator[Slot]:
        uses: dict[str, list[tuple[Variable, Location]]] = defaultdict(list)
        pending = list(self._model.values.values())
        for parameter in pending:
            for variable in (value for value in walk(parameter) if isinstance(value, Variable)):
                definition = self._model.variables.get(variable.name) or variable.default
                if definition and variable.name not in uses:
                    pending.append(definition)
                uses[variable.name].append((variable, parameter.source))
        for name, found in uses.items():
            given = dict.fromkeys(
                self._model.variables.get(name) or variable.default for variable, _ in found
            )
            yield Slot("variables", (name,), found[0][1], tuple(filter(None, given)), None in given)

    def components(self) -> Iterator[Slot]:
        holders: dict[Element, list[Element | None]] = defaultdict(list)
        for node in self.nodes:
            if isinstance(node, Execute):
                valued = (e for group in node.holders for e in group if self._values(e, _VALUED))
                if (holder := next(valued, None)) or not node.optional:
                    holders[holder if holder and node.optional else node.component].append(holder)
        spares = [
            *(b for backups in self._model.backups.values() for b in backups),
            *self._model.variants,
        ]
        spares += [
            manager for variants in self._model.variants.values() for manager in variants.managers
        ]
        spares += [other for found in self._model.alternatives.values() for other in found]
        for spare in spares:
            holders[spare].append(spare if self._values(spare, _VALUED) else None)
        listed = set(holders)
        for component, found in holders.items():
            others = [
                holder for holder in dict.fromkeys(found) if holder and holder is not component
            ]
            note = "an actor never fails" if component.actor else ""
            if others and None not in found and not self._values(component, rivals("reliability")):
                note = f"from '{others[0].name}'" + (" and others" if others[1:] else "")
            yield self.slot("components", component, None in found and not component.actor, note)
            yield from (
                self.slot("components", other)
                for other in others
                if other not in listed and other.kind != "role"
            )
            listed.update(others)

    def connectors(self) -> Iterator[Slot]:
        pairs: dict[tuple[Element, Element], None] = {}
        for node in self.nodes:
            if isinstance(node, Transfer) and node.source and node.target:
                pairs[node.source, node.target] = None
            elif isinstance(node, Flow):
                pairs.update(dict.fromkeys(_handovers(node)))
            elif isinstance(node, LinkUse):
                pairs.update({pair: None for pair in node.ends if pair in self._model.connectors})
        kinds, _, quantities, _ = SECTIONS["connectors"]
        pairs.update({pair: None for pair in self._model.connectors if pair[0].kind == "host"})
        given = [
            pair for pair, connector in self._model.connectors.items() if self._is_given(connector)
        ]
        for pair in dict.fromkeys([*(pair for pair in pairs if pair[0] is not pair[1]), *given]):
            if all(end.kind in kinds for end in pair):
                names = tuple(self._names.unique(end, kinds) for end in pair)
                values = self._values(self._model.connectors.get(pair), quantities)
                yield Slot("connectors", names, pair[0].location, values, note="never fails")

    def _is_given(self, connector: Element) -> bool:
        """Whether its value comes from a parameter file."""
        return any(value.rank > 0 for value in self._values(connector, rivals("reliability")))

    def branches(self) -> Iterator[Slot]:
        for node in self.nodes:
            if isinstance(node, Trial) and node.nature == "disuse":
                yield self.slot("branches", node.element)
            elif isinstance(node, Branching):
                yield from (
                    self.slot("branches", branch, note="as its guard says")
                    for branch in node.branches
                )
            elif isinstance(node, Alternatives):
                yield from self._decision(node.branches, True)
            elif isinstance(node, Flow):
                leaving = defaultdict(list)
                for edge in node.edges:
                    if edge.branch and node.nodes[edge.source].kind != "fork":
                        leaving[edge.source].append(edge)
                for source, edges in leaving.items():
                    decides = node.nodes[source].kind == "decision" or any(
                        edge.guarded for edge in edges
                    )
                    yield from self._decision(
                        [edge.branch for edge in edges if edge.branch], decides
                    )

    def _decision(self, branches: Sequence[Element], decides: bool) -> Iterator[Slot]:
        unknown = {branch for branch in branches if not self._values(branch, ["probability"])}
        for branch in branches:
            if not decides and len(unknown) == len(branches):
                yield self.slot("branches", branch, note="runs in parallel")
            elif len(unknown) == 1 < len(branches):
                yield self.slot("branches", branch, note="the remainder")
            else:
                yield self.slot("branches", branch, branch in unknown)

    def loops(self) -> Iterator[Slot]:
        for node in self.nodes:
            if isinstance(node, LoopBlock):
                yield self.slot("loops", node.loop)
            elif isinstance(node, DistributedLoop):
                missing = not node.counts and not self._values(
                    node.loop, SECTIONS["loops"].quantities
                )
                yield self.slot("loops", node.loop, missing, "as its expression says")
            elif isinstance(node, Loop):
                bounded = node.maximum is not None
                missing = not bounded and not self._values(node.loop, SECTIONS["loops"].quantities)
                yield self.slot(
                    "loops",
                    node.loop,
                    missing,
                    f"{node.minimum or 0}..{node.maximum}" if bounded else "",
                )
        for element, quantity in self._model.values:
            if quantity == "count" and element.kind != "loop":
                yield self.slot("loops", element)


def _handovers(flow: Flow) -> Iterator[tuple[Element, Element]]:
    """The pairs of components between which control can pass."""
    successors: list[list[int]] = [[] for _ in flow.nodes]
    for edge in flow.edges:
        successors[edge.source].append(edge.target)
    for node, following in zip(flow.nodes, successors, strict=True):
        onward = list(following) if node.component else []
        for index in onward:
            if node.component and (target := flow.nodes[index].component):
                yield node.component, target
            elif len(onward) < _MAX_ONWARD_NODES:
                onward += [
                    later for later in successors[index][:_MAX_ONWARD_NODES] if later not in onward
                ]
