"""Lists everything in a model that a parameter file can fill in."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from umlrel.model.behaviours import Behaviour
from umlrel.model.design import SYSTEM, Model, Scenario
from umlrel.model.diagnostics import Diagnostic, Location, Log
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
    Occurrence,
    Recovery,
    Transfer,
    Trial,
)
from umlrel.model.elements import Element
from umlrel.model.values.expressions import Invalid, Parameter, Variable, walk
from umlrel.model.values.quantities import AGEING, BUDGET, FAILING, SIZES, TIMING, rivals
from umlrel.parameters.entries import LINK_KINDS, SECTIONS
from umlrel.parameters.names import Names
from umlrel.parameters.unused import drawn_nodes, running_parts
from umlrel.results.inventory import Inventory, Slot

# Through a maze of control nodes every action can follow every other; the list stays readable.
_MAX_ONWARD_NODES = 40

_Ends = tuple[Element, Element]


def take_inventory(model: Model) -> Inventory:
    nodes = drawn_nodes(model)
    stock = _Stock(model, nodes)
    slots = _each_once(
        [
            *stock.system(),
            *stock.budget(),
            *stock.variables(),
            *stock.components(),
            *stock.typed_failures(),
            *stock.steps(),
            *stock.links(),
            *stock.hosts(),
            *stock.connectors(),
            *stock.branches(),
            *stock.loops(),
            *stock.joins(),
        ]
    )
    slots += [*stock.scenarios(), *stock.states(), *stock.transitions()]
    unlisted = [*stock.unlisted_values(slots), *stock.unlisted_links(slots)]
    diagnostics = _diagnostics(model, nodes)
    return Inventory(
        model.file, model.exporter, _all_scenarios(model), (*slots, *unlisted), diagnostics
    )


def _all_scenarios(model: Model) -> tuple[Scenario, ...]:
    """With the machines that have only figures over time."""
    with_a_run = {scenario.element for scenario in model.scenarios}
    others = [one for one in model.scenarios_over_time if one.element not in with_a_run]
    return (*model.scenarios, *others)


def _each_once(slots: Iterable[Slot]) -> list[Slot]:
    """A Palladio service is built for each set of inputs, so its branches and loops recur."""
    by_identity = {(slot.section, slot.names, slot.location): slot for slot in slots}
    return list(by_identity.values())


def _diagnostics(model: Model, nodes: Sequence[Behaviour]) -> tuple[Diagnostic, ...]:
    """Those of the model, and those that an analysis would raise only once it met them."""
    log = Log(model.diagnostics)
    for scenario in model.scenarios:
        log.extend(scenario.diagnostics)
    for node in nodes:
        if isinstance(node, Broken):
            log.extend(note for note in node.diagnostics if note.code != "machine-over-time")
    values = walk(*model.values.values())
    log.extend(value.diagnostic for value in values if isinstance(value, Invalid))
    return tuple(log)


class _Stock:
    """Finds the slots of a model, section by section."""

    def __init__(self, model: Model, nodes: Sequence[Behaviour]) -> None:
        self._model = model
        self._nodes = nodes
        self._names = Names(model.elements)
        self._counts_sizes = any(quantity == "per_size" for _, quantity in model.values)

    def _values(self, element: Element | None, quantities: Sequence[str]) -> tuple[Parameter, ...]:
        if element is None:
            return ()
        values = self._model.values
        return tuple(values[element, name] for name in quantities if (element, name) in values)

    def _can_fail(self, element: Element) -> bool:
        """Whether it has a value that says how likely it is to fail."""
        return bool(self._values(element, FAILING))

    def _slot(
        self, section: str, element: Element, *, missing: bool = False, note: str = ""
    ) -> Slot:
        name = self._names.unique(element, SECTIONS[section].kinds)
        links = self._linked_names(element) if section == "components" else {}
        return Slot(
            section,
            (name,),
            element.location,
            values=self._values(element, SECTIONS[section].quantities),
            missing=missing,
            note=note,
            links=links,
            relinked=element in self._model.relinked,
        )

    def _linked_names(self, element: Element) -> dict[str, tuple[str, ...]]:
        """The names of a component's hosts, backups and alternatives, by key."""
        model = self._model
        linked = {}
        if element in model.placements:
            linked["host"] = tuple(hosts[0] for hosts in model.placements[element] if hosts)
        if element in model.backups:
            linked["backups"] = model.backups[element]
        if element in model.alternatives:
            linked["alternatives"] = model.alternatives[element]
        if element in model.replica_types:
            linked["replica_types"] = model.replica_types[element]
        names = {}
        for key, others in linked.items():
            # A file may have emptied the list, and `init` must carry that over too.
            if others or element in model.relinked:
                names[key] = tuple(self._names.unique(other, LINK_KINDS[key]) for other in others)
        return names

    def system(self) -> Iterator[Slot]:
        mission = self._values(SYSTEM, ["mission_time"])
        lives = (*rivals("mttf"), *AGEING)
        timed = [part for part, quantity in self._model.values if quantity in lives]
        if not mission and not timed:
            return
        repairs = ("availability", *rivals("mttr"))
        unrepaired = {part for part in timed if not self._values(part, repairs)}
        missing = not mission and not unrepaired <= self._with_demands()
        note = "parts fail only during a hostDemand" if unrepaired else "parts are repaired"
        yield Slot("system", ("mission_time",), Location(), mission, missing, note)

    def _with_demands(self) -> set[Element]:
        """The parts that work for some step with a hostDemand, with their stand-ins and hosts."""
        model = self._model
        busy = []
        for node in self._nodes:
            if not isinstance(node, Execute):
                continue
            if any(group[0] in model.demands for group in node.holders):
                busy.append(node)
        parts = running_parts(model, busy)
        for part in list(parts):
            for hosts in model.placements.get(part, ()):
                parts.update(hosts)
        return parts

    def budget(self) -> Iterator[Slot]:
        for limit in self._values(SYSTEM, BUDGET):
            yield Slot("system", (limit.quantity,), Location(), (limit,))

    def variables(self) -> Iterator[Slot]:
        # What each use of a variable stands for: None if nothing defines it there.
        definitions: dict[str, list[Parameter | None]] = defaultdict(list)
        first_uses: dict[str, Location] = {}
        pending = list(self._model.values.values())
        for parameter in pending:  # which grows, since a definition may use other variables
            for part in walk(parameter):
                if not isinstance(part, Variable):
                    continue
                definition = self._model.variables.get(part.name) or part.default
                definitions[part.name].append(definition)
                if part.name not in first_uses:
                    first_uses[part.name] = parameter.source
                    if definition:
                        pending.append(definition)
        for name, found in definitions.items():
            values = tuple(dict.fromkeys(filter(None, found)))
            yield Slot("variables", (name,), first_uses[name], values, missing=None in found)

    def components(self) -> Iterator[Slot]:
        holders = self._holders_by_component()
        listed = set(holders)
        for component, found in holders.items():
            lacks_a_value = None in found
            distinct = dict.fromkeys(filter(None, found))
            others = [holder for holder in distinct if holder is not component]
            note = "an actor never fails" if component.actor else ""
            if others and not lacks_a_value and not self._values(component, rivals("reliability")):
                note = f"from '{others[0].name}'"
                if len(others) > 1:
                    note += " and others"
            missing = lacks_a_value and not component.actor
            if component not in (self._model.replica_types.get(component) or [component]):
                missing, note = False, "as its replica types say"
            yield self._slot("components", component, missing=missing, note=note)
            for other in others:
                if other not in listed and other.kind != "role":
                    yield self._slot("components", other)
            listed.update(others)

    def _holders_by_component(self) -> dict[Element, list[Element | None]]:
        """For each use of each component, the holder that supplies its value, or None."""
        holders: dict[Element, list[Element | None]] = defaultdict(list)
        for node in self._nodes:
            if not isinstance(node, Execute):
                continue
            holder = self._holder(node)
            if not node.optional:
                holders[node.component].append(holder)
            elif holder:
                holders[holder].append(holder)
        for spare in _spares(self._model):
            holders[spare].append(spare if self._can_fail(spare) else None)
        return holders

    def _holder(self, node: Execute) -> Element | None:
        for group in node.holders:
            for element in group:
                if self._can_fail(element):
                    return element
        return None

    def typed_failures(self) -> Iterator[Slot]:
        """Palladio's components, each followed by its actions and their types of failure."""
        steps = {node.step: node for node in self._nodes if isinstance(node, Fallible)}
        by_component = defaultdict(list)
        for node in steps.values():
            by_component[node.component].append(node)
        for component, nodes in by_component.items():
            yield self._slot("components", component, note="as its actions say")
            for node in nodes:
                has_a_value = self._can_fail(component) or self._can_fail(node.step)
                missing = node.needs_value and not has_a_value
                note = "as its types say" if node.modes else "never fails"
                yield self._slot("components", node.step, missing=missing, note=note)
                for mode, _ in node.modes:
                    if mode is not node.step:
                        yield self._slot("components", mode)

    def steps(self) -> Iterator[Slot]:
        """A text model's retries, and the steps that have more to say than a reliability."""
        telling = ["exposure", "error_propagation"]
        if self._counts_sizes:
            telling.append("message_size")
        for node in self._nodes:
            step = node.step if isinstance(node, Recovery | Occurrence) else None
            if step and (isinstance(node, Recovery) or self._values(step, telling)):
                yield self._slot("components", step)
            elif self._counts_sizes and isinstance(node, Transfer) and node.carriers:
                yield self._slot("components", node.carriers[0], note="may take a message_size")

    def links(self) -> Iterator[Slot]:
        links = [node.link for node in self._nodes if isinstance(node, LinkUse) and node.link]
        for link in dict.fromkeys(links):
            yield self._slot("links", link, note="never fails")
        for path in self._model.error_paths.values():
            yield self._slot("links", path)
        if self._counts_sizes:
            yield from self._sized_edges()

    def _sized_edges(self) -> Iterator[Slot]:
        for node in self._nodes:
            for edge in node.edges if isinstance(node, Flow) else ():
                if edge.connector and self._values(edge.connector, SIZES):
                    yield self._slot("links", edge.connector)

    def hosts(self) -> Iterator[Slot]:
        used: set[Element] = set()
        for part, places in self._model.placements.items():
            if part.kind != "host":
                used.update(*places)
        for node in self._nodes:
            if isinstance(node, HostsNeeded):
                used.update(host for host, _ in node.hosts)
        for element in self._model.elements:
            if element in used:
                yield self._slot("hosts", element, note="always up")

    def connectors(self) -> Iterator[Slot]:
        connectors = self._model.connectors
        section = SECTIONS["connectors"]
        pairs = [(source, target) for source, target in self._used_ends() if source is not target]
        for pair, connector in connectors.items():
            if _has_given_value(self._values(connector, section.quantities)):
                pairs.append(pair)
        for pair in dict.fromkeys(pairs):
            if all(end.kind in section.kinds for end in pair):
                names = tuple(self._names.unique(end, section.kinds) for end in pair)
                values = self._values(connectors.get(pair), section.quantities)
                yield Slot("connectors", names, pair[0].location, values, note="never fails")

    def _used_ends(self) -> Iterator[_Ends]:
        """The pairs between which control passes, and then those of hosts that the model joins."""
        connectors = self._model.connectors
        for node in self._nodes:
            if isinstance(node, Transfer) and node.source and node.target:
                yield node.source, node.target
            elif isinstance(node, Flow):
                yield from handovers(node)
            elif isinstance(node, LinkUse):
                yield from (pair for pair in node.ends if pair in connectors)
        for source, target in connectors:
            if source.kind == "host":
                yield source, target

    def branches(self) -> Iterator[Slot]:
        for node in self._nodes:
            if isinstance(node, Trial) and node.nature == "disuse":
                yield self._slot("branches", node.element)
            elif isinstance(node, Branching):
                for branch in node.branches:
                    yield self._slot("branches", branch, note="as its guard says")
            elif isinstance(node, Alternatives | DistributedLoop):
                yield from self._decision(node.branches, decides=True)
            elif isinstance(node, Recovery):
                yield self._slot("branches", node.branch, note="after every failure")
            elif isinstance(node, Flow):
                yield from self._flow_branches(node)

    def _flow_branches(self, flow: Flow) -> Iterator[Slot]:
        leaving = defaultdict(list)
        for edge in flow.edges:
            if edge.branch and flow.nodes[edge.source].kind != "fork":
                leaving[edge.source].append(edge)
        for source, edges in leaving.items():
            guarded = any(edge.guarded for edge in edges)
            decides = guarded or flow.nodes[source].kind == "decision"
            branches = [edge.branch for edge in edges if edge.branch]
            yield from self._decision(branches, decides=decides)

    def _decision(self, branches: Sequence[Element], *, decides: bool) -> Iterator[Slot]:
        """The branches that leave one node. Unless it `decides`, only a value makes it a choice."""
        unknown = {branch for branch in branches if not self._values(branch, ["probability"])}
        for branch in branches:
            if not decides and len(unknown) == len(branches):
                yield self._slot("branches", branch, note="runs in parallel")
            elif len(unknown) == 1 and len(branches) > 1:
                yield self._slot("branches", branch, note="the remainder")
            else:
                yield self._slot("branches", branch, missing=branch in unknown)

    def loops(self) -> Iterator[Slot]:
        for node in self._nodes:
            if isinstance(node, LoopBlock):
                yield self._slot("loops", node.loop)
            elif isinstance(node, DistributedLoop):
                missing = not node.counts and self._lacks_a_count(node.loop)
                note = "as its counts say" if node.branches else "as its expression says"
                yield self._slot("loops", node.loop, missing=missing, note=note)
            elif isinstance(node, Loop) and node.maximum is None:
                yield self._slot("loops", node.loop, missing=self._lacks_a_count(node.loop))
            elif isinstance(node, Loop):
                yield self._slot("loops", node.loop, note=f"{node.minimum or 0}..{node.maximum}")
        for element, quantity in self._model.values:
            if quantity == "count" and element.kind != "loop":
                yield self._slot("loops", element)

    def joins(self) -> Iterator[Slot]:
        for flow in self._nodes:
            for node in flow.nodes if isinstance(flow, Flow) else ():
                if node.join:
                    note = f"needs {node.condition or 'all its branches'}"
                    slot = self._slot("joins", node.join, note=note)
                    yield replace(slot, is_drawn=bool(node.condition))

    def _lacks_a_count(self, loop: Element) -> bool:
        """Whether it has neither a count nor the probability of another pass."""
        return not self._values(loop, SECTIONS["loops"].quantities)

    def scenarios(self) -> Iterator[Slot]:
        for scenario in _all_scenarios(self._model):
            note = "one cycle, which takes no share" if scenario.is_cycle else ""
            yield self._slot("scenarios", scenario.element, note=note)

    def states(self) -> Iterator[Slot]:
        for machine in self._model.timed_machines.values():
            for vertex in machine.vertices:
                if vertex.kind != "choice":
                    note = "down, as a failure" if vertex.is_failure else "not marked"
                    yield self._slot("states", vertex.element, note=note)

    def transitions(self) -> Iterator[Slot]:
        for machine in self._model.timed_machines.values():
            for transition in machine.transitions:
                if transition.source.kind == "choice":
                    continue
                has_a_rate = bool(self._values(transition.element, TIMING))
                missing = not has_a_rate and machine.needs_rate(transition)
                yield self._slot("transitions", transition.element, missing=missing, note="no time")

    def unlisted_values(self, slots: Sequence[Slot]) -> Iterator[Slot]:
        """Whatever else a file gave a value to, such as one lifeline. `init` must not lose it."""
        listed: set[Parameter] = set()
        for slot in slots:
            listed.update(slot.values)
        for (element, quantity), value in self._model.values.items():
            if value.rank <= 0 or value in listed:
                continue
            if section := _section_for(element, quantity):
                slot = self._slot(section, element)
                listed.update(slot.values)
                yield slot

    def unlisted_links(self, slots: Sequence[Slot]) -> Iterator[Slot]:
        """Whatever else a file gave hosts or stand-ins to, but no value."""
        listed = {slot.names for slot in slots if slot.section == "components"}
        for element in self._model.elements:
            if element not in self._model.relinked:
                continue
            slot = self._slot("components", element)
            if slot.names not in listed and not _has_given_value(slot.values):
                yield slot


def _has_given_value(values: Iterable[Parameter]) -> bool:
    """Whether any of these comes from a parameter file."""
    return any(value.rank > 0 for value in values)


def _section_for(element: Element, quantity: str) -> str | None:
    for name, section in SECTIONS.items():
        if element.kind in section.kinds and quantity in section.quantities:
            return name
    return None


def _spares(model: Model) -> Iterator[Element]:
    """The components that need a value even where no step executes them."""
    for backups in model.backups.values():
        yield from backups
    yield from model.variants
    for variants in model.variants.values():
        yield from variants.managers
    for alternatives in model.alternatives.values():
        yield from alternatives
    for component, types in model.replica_types.items():
        yield from (kind for kind in types if kind is not component)


def handovers(flow: Flow) -> Iterator[_Ends]:
    """The pairs of components between which control can pass."""
    successors: list[list[int]] = [[] for _ in flow.nodes]
    for edge in flow.edges:
        successors[edge.source].append(edge.target)
    for node, following in zip(flow.nodes, successors, strict=True):
        if not node.component:
            continue
        onward = list(following)
        for index in onward:  # which grows, to look past the nodes that have no component
            if target := flow.nodes[index].component:
                yield node.component, target
            elif len(onward) < _MAX_ONWARD_NODES:
                beyond = successors[index][:_MAX_ONWARD_NODES]
                onward += [later for later in beyond if later not in onward]
