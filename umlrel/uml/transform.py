"""A UML model as a design to analyse: every diagram with a flow is a scenario."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from umlrel.ecore.metamodel import EObject
from umlrel.model.behaviours import Behaviour
from umlrel.model.design import CYCLE, SYSTEM, Model, Scenario
from umlrel.model.diagnostics import Diagnostic, Log, UmlrelError
from umlrel.model.drawn import Broken
from umlrel.model.elements import Element, Kind
from umlrel.model.sources import LoadOptions
from umlrel.model.values.expressions import Parameter
from umlrel.model.values.quantities import LIMITS_OVER_TIME, SIZES
from umlrel.uml.calls import errors_in, has_flow, note_empty_diagrams
from umlrel.uml.connectors import read_connectors
from umlrel.uml.deployment import read_deployment
from umlrel.uml.doubts import Doubts, executed_by, place_doubts, place_unread_numbers
from umlrel.uml.endless import EndlessMachines, Flows
from umlrel.uml.front_end import UmlModel
from umlrel.uml.informal_values import UnreadNumber, read_informal_values
from umlrel.uml.message_prob import read_message_probabilities
from umlrel.uml.metamodel import DIAGRAMS, UML
from umlrel.uml.mtbf import take_repair_out_of_mtbf
from umlrel.uml.reader import UmlReader
from umlrel.uml.redundancy import read_redundancy
from umlrel.uml.registry import OF_COMPONENTS, ElementRegistry
from umlrel.uml.requests import read_requests
from umlrel.uml.tags import Tags

if TYPE_CHECKING:
    from umlrel.model.machines import Machine

_KINDS = {"Activity": "activity", "Interaction": "sequence", "StateMachine": "state machine"}
#: What may take time beside the steps of a run.
_WORK = (UML.ExecutionSpecification, UML.Operation, UML.Transition)
_REQUIREMENTS = ("min_reliability", "max_failure_probability")
#: The quantity whose tag, with source=req, states a limit over time.
_REQUIRED_OVER_TIME = {"min_availability": "availability", "min_mttf": "mttf"}
#: For the warnings about a number that is not read, the kinds of element that could have it.
_COULD_HAVE: dict[str, tuple[Kind, ...]] = {
    "probabilities-unused": ("branch", "loop"),
    "count-unused": ("branch", "loop"),
    "reliabilities-unused": ("component", "role", "step"),
}
_Gaps = dict[Element, tuple[Diagnostic, ...]]


def transform(model: UmlModel, options: LoadOptions) -> Model:
    """What a UML model means for reliability. Raises `UmlrelError` if it has no scenario."""
    log = Log()
    reader = UmlReader(model)
    diagrams = _diagrams(reader, log)
    registry = ElementRegistry(reader, Tags(reader, log), log)
    flows = _read_flows(diagrams, registry, options)
    endless = EndlessMachines(flows, registry)
    endless.read_cycles(options.cycles)
    flows |= endless.cycles
    machines = _read_machines(diagrams, registry)

    backups, variants = read_redundancy(registry, log)
    _read_idle_components(registry)
    placements = read_deployment(registry, log)
    read_connectors(registry)
    take_repair_out_of_mtbf(registry, log)
    _read_mission_time(registry)
    unread = read_informal_values(registry, options, log)
    read_requests(registry.tags, reader, log)

    scenarios = _scenarios(flows, endless, registry)
    timed = [one for one in machines if machines[one].is_timed(registry.values)]
    scenarios |= endless.stand_ins(timed, scenarios, options.cycles)
    listed = _listed(scenarios, endless, model, log)
    only_called = [scenario for scenario in scenarios.values() if scenario not in listed]
    only_called += endless.called_by(list(scenarios.values()))
    executed = executed_by(*scenarios.values())
    demands = _read_demands(registry, executed)
    error_paths = _read_passing(registry, flows)
    _read_errors_beside_lives(registry)
    doubts = place_doubts(registry, scenarios, listed, executed)
    place_unread_numbers(unread, registry, scenarios, doubts)
    error_gaps = _read_error_chances(registry, doubts.gaps)
    return Model(
        file=model.location.file,
        exporter=model.exporter,
        scenarios=tuple(map(doubts.added_to, listed)),
        elements=tuple(registry.elements.values()),
        values=registry.values,
        connectors=registry.connectors,
        variables=dict.fromkeys(registry.tags.variables),
        diagnostics=tuple(Log([*model.diagnostics, *log, *doubts.of_model])),
        library=tuple(map(doubts.added_to, only_called)),
        placements=placements,
        backups=backups,
        variants=variants,
        demands=demands,
        failure_steps=_failure_steps(registry),
        gaps=doubts.gaps,
        error_gaps=error_gaps,
        error_paths=error_paths,
        unread_numbers=_unread_numbers(unread, flows, registry),
        machines=_with_doubts(machines, doubts),
    )


def _diagrams(reader: UmlReader, log: Log) -> list[EObject]:
    """The diagrams that have a flow. The model's own empty ones are reported."""
    found: list[EObject] = []
    latest = reader.all(*DIAGRAMS)
    while len(latest) > len(found):  # building one diagram can open a file that has more
        found, latest = latest, reader.all(*DIAGRAMS)

    with_flow, empty = [], []
    for diagram in found:
        if has_flow(diagram) or errors_in(diagram, reader):
            with_flow.append(diagram)
        elif reader.location(diagram).file in reader.model.own_files:
            empty.append(diagram)
    note_empty_diagrams(empty, reader, log)
    return with_flow


def _read_flows(diagrams: list[EObject], registry: ElementRegistry, options: LoadOptions) -> Flows:
    flows: Flows = {}
    interactions = {}
    for diagram in diagrams:
        log = registry.reader.notes(diagram)
        flows[diagram] = _read_flow(diagram, registry, log), log
        if isinstance(diagram, UML.Interaction):
            interactions[diagram] = log
    read_message_probabilities(interactions, registry, options.message_prob)
    return flows


def _read_flow(diagram: EObject, registry: ElementRegistry, log: Log) -> Behaviour:
    """An error in one diagram does not stop the others.

    One that its front end found broken is read all the same, so that the names in it are known.
    """
    errors = errors_in(diagram, registry.reader)
    try:
        flow = _reader_of(diagram)(diagram, registry, Log() if errors else log)
    except UmlrelError as problem:
        return Broken(errors or problem.diagnostics)
    return Broken(errors, remains=flow) if errors else flow


def _reader_of(diagram: EObject) -> Callable[[EObject, ElementRegistry, Log], Behaviour]:
    """Each is imported here, for start-up time: few models have all kinds of diagram."""
    if isinstance(diagram, UML.Activity):
        from umlrel.uml.activities import read_activity

        return read_activity
    if isinstance(diagram, UML.Interaction):
        from umlrel.uml.interactions import read_interaction

        return read_interaction
    from umlrel.uml.state_machines import read_state_machine

    return read_state_machine


def _read_machines(diagrams: list[EObject], registry: ElementRegistry) -> dict[EObject, Machine]:
    """Each of the model's own state machines, since a parameter file may give any of them rates."""
    reader = registry.reader
    machines = {}
    for diagram in diagrams:
        is_own = reader.location(diagram).file in reader.model.own_files
        if is_own and isinstance(diagram, UML.StateMachine):
            from umlrel.uml.rate_machines import read_machine  # here, for start-up time

            if machine := read_machine(diagram, registry):
                machines[diagram] = machine
    return machines


def _with_doubts(machines: dict[EObject, Machine], doubts: Doubts) -> tuple[Machine, ...]:
    found = []
    for diagram, machine in machines.items():
        notes = (*machine.scenario.diagnostics, *doubts.drawn_in.get(diagram, ()))
        found.append(replace(machine, scenario=replace(machine.scenario, diagnostics=notes)))
    return tuple(found)


def _read_idle_components(registry: ElementRegistry) -> None:
    """Whatever has a component's values is one, since a parameter file may make it a backup."""
    for tagged in registry.tags.tagged:
        is_component = tagged.eClass.name in ("Component", "Class", "Artifact")
        if is_component and registry.has(tagged, OF_COMPONENTS):
            registry.component(tagged)


def _read_mission_time(registry: ElementRegistry) -> None:
    """A mission time holds for the whole system, whichever element carries it."""
    found = []
    for element in registry.tags.tagged:
        found.extend(registry.tags.peek(element, "mission_time"))
    registry.put(SYSTEM, found)


def _read_passing(
    registry: ElementRegistry, flows: Flows
) -> dict[tuple[Element, Element], Element]:
    """Files sizes and error propagations, and gives the `error_paths` of the model."""
    tagged = registry.tags.quantities_on(registry.tags.tagged)
    if tagged.isdisjoint([*SIZES, "error_propagation"]):
        return {}
    from umlrel.uml import passing  # here, for start-up time

    passing.read_sizes(registry)
    return passing.read_propagations(registry, [behaviour for behaviour, _ in flows.values()])


def _read_errors_beside_lives(registry: ElementRegistry) -> None:
    if not registry.tags.error_chances():
        return
    from umlrel.uml import passing  # here, for start-up time

    passing.read_errors_beside_lives(registry)


def _read_error_chances(registry: ElementRegistry, gaps: _Gaps) -> _Gaps:
    if not gaps:
        return {}
    from umlrel.uml import passing  # here, for start-up time

    return passing.read_error_chances(registry, gaps)


def _read_demands(registry: ElementRegistry, executed: list[Element]) -> dict[Element, Parameter]:
    """The time that each step takes.

    Demands on work that is no step are included, for binding to report if demands come to count.
    """
    demands: dict[Element, Parameter] = {}
    for step in executed:
        if demand := registry.demand(step):
            demands[step] = demand
    for source, tag in registry.tags.untaken():
        if tag.name == "hostDemand" and tag.source != "req" and isinstance(source, _WORK):
            stray = Element("step", registry.reader.name(source), tag.location)
            demands[stray] = Parameter(stray.name, "host_demand", tag.value, tag.location, tag.unit)
    return demands


def _unread_numbers(
    unread: list[UnreadNumber], flows: Flows, registry: ElementRegistry
) -> dict[Diagnostic, Element]:
    """The element that each unread number is on. A front end's warning has its id."""
    found = {number.warning: number.element for number in unread if number.element}
    warnings = []
    for diagram in flows:
        warnings += [n for n in registry.reader.model.notes(diagram) if n.code in _COULD_HAVE]
    if not warnings:
        return found
    by_id = {(element.kind, element.id): element for element in registry.elements.values()}
    for warning in warnings:
        for kind in _COULD_HAVE[warning.code]:
            if element := by_id.get((kind, warning.location.element or "")):
                found.setdefault(warning, element)
    return found


def _failure_steps(registry: ElementRegistry) -> frozenset[Element]:
    """The steps that fail because they are of the kind `failure`."""
    return frozenset(element for (element, _), tag in registry.filed.items() if tag.name == "kind")


def _scenarios(
    flows: Flows, endless: EndlessMachines, registry: ElementRegistry
) -> dict[EObject, Scenario]:
    scenarios = {}
    for diagram, (behaviour, log) in flows.items():
        element = _scenario_element(diagram, registry)
        kind = CYCLE if diagram in endless.cycles else _KINDS[diagram.eClass.name]
        scenarios[diagram] = Scenario(element, kind, behaviour, tuple(log))
    return scenarios


def _scenario_element(diagram: EObject, registry: ElementRegistry) -> Element:
    """The scenario's element, with the share and the requirement that it or its use case has."""
    element = registry.element("scenario", diagram)
    _read_share(element, diagram, registry)
    _read_requirement(element, diagram, registry)
    _read_limits_over_time(element, diagram, registry)
    use_case = registry.reader.model.owner(diagram)
    if not isinstance(use_case, UML.UseCase):
        return element
    has_share = (element, "share") in registry.values
    if not has_share and _stands_for(diagram, use_case, registry.reader.model):
        _read_share(element, use_case, registry)
    if not any((element, name) in registry.values for name in _REQUIREMENTS):
        _read_requirement(element, use_case, registry)
    _read_limits_over_time(element, use_case, registry)
    return element


def _read_share(scenario: Element, carrier: EObject, registry: ElementRegistry) -> None:
    tags = registry.tags
    shares = tags.peek(carrier, "share") + tags.peek(carrier, "probability")
    registry.put(scenario, shares, "share")


def _read_requirement(scenario: Element, carrier: EObject, registry: ElementRegistry) -> None:
    tags = registry.tags
    least = tags.peek(carrier, "reliability", requirement=True)
    registry.put(scenario, least + tags.peek(carrier, "min_reliability"), "min_reliability")
    most = tags.peek(carrier, "failure_probability", requirement=True)
    registry.put(scenario, most, "max_failure_probability")


def _read_limits_over_time(scenario: Element, carrier: EObject, registry: ElementRegistry) -> None:
    """Those that the scenario does not have yet."""
    tags = registry.tags
    for limit in LIMITS_OVER_TIME:
        if (scenario, limit) in registry.values:
            continue
        stated = tags.peek(carrier, limit)
        if quantity := _REQUIRED_OVER_TIME.get(limit):
            stated += tags.peek(carrier, quantity, requirement=True)
        # An MTBF includes the repair, so to require it is not to require an MTTF.
        registry.put(scenario, [tag for tag in stated if not tag.is_mtbf], limit)


def _stands_for(diagram: EObject, use_case: EObject, model: UmlModel) -> bool:
    """A use case's share goes to its classifier behaviour, or else to its only diagram."""
    if has_flow(use_case.classifierBehavior):
        return use_case.classifierBehavior is diagram
    owned = model.contents(use_case, lambda feature: feature == "ownedBehavior")
    return len(list(filter(has_flow, owned))) == 1


def _listed(
    scenarios: dict[EObject, Scenario], endless: EndlessMachines, model: UmlModel, log: Log
) -> dict[Scenario, None]:
    """The scenarios that get a result, in order. It is an error if there are none."""
    listed: dict[Scenario, None] = {}
    for diagram, scenario in scenarios.items():
        if cause := endless.skipped.get(diagram):
            log.warn(cause.code, f"{cause.message}, so it is skipped", cause.location, cause.hint)
        elif scenario.element.location.file in model.own_files:
            listed[scenario] = None
    if listed:
        return listed
    problem = Diagnostic(
        "error",
        "no-scenario",
        "the model has no activity, sequence diagram or state machine with a run to analyse",
        model.location,
        "draw how one run flows through the components; structure alone has no reliability",
    )
    raise UmlrelError(problem, *Log([*model.diagnostics, *log]))
