"""A UML file as a model: every diagram with a flow is a scenario."""

from __future__ import annotations

from collections.abc import Callable

from umlrel.ecore.metamodel import EObject
from umlrel.formats.uml_xmi.foreign import refuse_foreign
from umlrel.model.behaviours import Behaviour
from umlrel.model.design import SYSTEM, Model, Scenario
from umlrel.model.diagnostics import Diagnostic, Log, UmlrelError
from umlrel.model.drawn import Broken
from umlrel.model.elements import Element
from umlrel.model.sources import LoadOptions, Source
from umlrel.model.values.expressions import Parameter
from umlrel.uml.activities import read_activity
from umlrel.uml.calls import has_flow, note_empty_diagrams
from umlrel.uml.connectors import read_connectors
from umlrel.uml.deployment import read_deployment
from umlrel.uml.doubts import executed_by, place_doubts, place_unread_numbers
from umlrel.uml.informal_values import read_informal_values
from umlrel.uml.interactions import read_interaction
from umlrel.uml.message_prob import read_message_probabilities
from umlrel.uml.mtbf import take_repair_out_of_mtbf
from umlrel.uml.reader import UML, UmlReader
from umlrel.uml.redundancy import read_redundancy
from umlrel.uml.registry import OF_COMPONENTS, RELIABILITY, ElementRegistry
from umlrel.uml.requests import read_requests
from umlrel.uml.state_machines import NO_RUN, read_state_machine
from umlrel.uml.tags import Tags

_DIAGRAMS: dict[str, tuple[str, Callable[[EObject, ElementRegistry, Log], Behaviour]]] = {
    "Activity": ("activity", read_activity),
    "Interaction": ("sequence", read_interaction),
    "StateMachine": ("state machine", read_state_machine),
}
#: What may take time beside the steps of a run.
_WORK = (UML.ExecutionSpecification, UML.Operation, UML.Transition)


def transform(source: Source, options: LoadOptions) -> Model:
    log = Log()
    reader = UmlReader(source, log)
    diagrams = _diagrams(reader, log)
    registry = ElementRegistry(reader, Tags(reader, log), log)
    logs = {diagram: reader.notes(diagram) for diagram in diagrams}
    behaviours = {diagram: _read(diagram, registry, logs[diagram]) for diagram in diagrams}
    interactions = {d: logs[d] for d in diagrams if isinstance(d, UML.Interaction)}
    read_message_probabilities(interactions, registry, options.message_prob)
    backups, variants = read_redundancy(registry, log)
    for tagged in registry.tags.tagged:  # a parameter file may make any of these a backup
        if tagged.eClass.name in ("Component", "Class", "Artifact") and registry.has(
            tagged, OF_COMPONENTS
        ):
            registry.component(tagged)
    placements = read_deployment(registry, log)
    read_connectors(registry)
    take_repair_out_of_mtbf(registry, log)
    _read_mission_time(registry)
    unread = read_informal_values(registry, options, log)
    read_requests(registry.tags, reader, log)
    by_diagram = {
        d: Scenario(
            _scenario(d, registry), _DIAGRAMS[d.eClass.name][0], behaviours[d], tuple(logs[d])
        )
        for d in diagrams
    }
    scenarios = tuple(by_diagram.values())
    own_files = {document.source.path for document in reader.own_documents}
    listed = dict.fromkeys(
        s for s in scenarios if s.element.location.file in own_files and _has_a_run(s, log)
    )
    if not listed:
        refuse_foreign(source.data, source.path)
        message = (
            "the model has no activity, sequence diagram or state machine with a run to analyse"
        )
        hint = "draw how one run flows through the components; structure alone has no reliability"
        raise UmlrelError(
            Diagnostic(
                "error",
                "no-scenario",
                message,
                reader.document.location(reader.document.root),
                hint,
            ),
            *log,
        )
    executed = executed_by(*scenarios)
    demands = _read_demands(registry, executed)
    doubts = place_doubts(registry, by_diagram, listed, executed)
    place_unread_numbers(unread, registry, by_diagram, doubts)
    log.extend(doubts.of_model)
    return Model(
        source.path,
        reader.exporter,
        tuple(map(doubts.added_to, listed)),
        tuple(registry.elements.values()),
        registry.values,
        registry.connectors,
        dict.fromkeys(registry.tags.variables),
        tuple(log),
        tuple(doubts.added_to(scenario) for scenario in scenarios if scenario not in listed),
        placements,
        backups,
        variants,
        demands=demands,
        failure_steps=frozenset(
            element for (element, _), tag in registry.filed.items() if tag.name == "kind"
        ),
        gaps=doubts.gaps,
        unread_numbers={number.warning: number.element for number in unread if number.element},
    )


def _read_mission_time(registry: ElementRegistry) -> None:
    """A mission time holds for the whole system, whichever element carries it."""
    found = []
    for element in registry.tags.tagged:
        found.extend(registry.tags.peek(element, "mission_time"))
    registry.put(SYSTEM, found)


def _read_demands(registry: ElementRegistry, executed: list[Element]) -> dict[Element, Parameter]:
    """With those on work that is no step, which binding reports where demands turn out to count."""
    demands = {step: demand for step in executed if (demand := registry.demand(step))}
    for source, tag in registry.tags.untaken():
        if tag.name == "hostDemand" and tag.source != "req" and isinstance(source, _WORK):
            stray = Element("step", registry.reader.name(source), tag.location)
            demands[stray] = Parameter(stray.name, "host_demand", tag.value, tag.location, tag.unit)
    return demands


def _diagrams(reader: UmlReader, log: Log) -> list[EObject]:
    found: list[EObject] = []
    # Building one diagram can open a file that has more.
    while len(everything := reader.all(*_DIAGRAMS)) > len(found):
        found = everything
    own = {
        reader.element(node)
        for document in reader.own_documents
        for node in document.of_type(*_DIAGRAMS)
    }
    note_empty_diagrams([d for d in found if d in own and not has_flow(d)], reader, log)
    return [diagram for diagram in found if has_flow(diagram)]


def _has_a_run(scenario: Scenario, log: Log) -> bool:
    if (
        isinstance(scenario.behaviour, Broken)
        and (cause := scenario.behaviour.diagnostics[0]).code == NO_RUN
    ):
        log.warn(cause.code, f"{cause.message}, so it is skipped", cause.location, cause.hint)
        return False
    return True


def _stands_for(diagram: EObject, use_case: EObject, registry: ElementRegistry) -> bool:
    """A use case's share goes to its classifier behaviour, or else to its only diagram."""
    if has_flow(use_case.classifierBehavior):
        return use_case.classifierBehavior is diagram
    owned = map(registry.reader.element, registry.reader.node(use_case).findall("ownedBehavior"))
    return sum(map(has_flow, owned)) == 1


def _read(diagram: EObject, registry: ElementRegistry, log: Log) -> Behaviour:
    try:
        return _DIAGRAMS[diagram.eClass.name][1](diagram, registry, log)
    except UmlrelError as problem:
        return Broken(problem.diagnostics)


def _scenario(diagram: EObject, registry: ElementRegistry) -> Element:
    """The scenario's element, with the share and the requirement that it or its use case has."""
    element, tags = registry.element("scenario", diagram), registry.tags
    owner = next(registry.reader.owners(diagram), None)
    for carrier in [diagram, *([owner] if isinstance(owner, UML.UseCase) else [])]:
        if (element, "share") not in registry.values and (
            carrier is diagram or _stands_for(diagram, carrier, registry)
        ):
            registry.put(
                element, tags.peek(carrier, "share") + tags.peek(carrier, "probability"), "share"
            )
        if not any(
            (element, name) in registry.values
            for name in ("min_reliability", "max_failure_probability")
        ):
            least, most = (
                tags.peek(carrier, quantity, requirement=True) for quantity in RELIABILITY
            )
            registry.put(element, least + tags.peek(carrier, "min_reliability"), "min_reliability")
            registry.put(element, most, "max_failure_probability")
    return element
