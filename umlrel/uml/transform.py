"""A UML file as a model: every diagram with a flow is a scenario."""

from __future__ import annotations

from collections.abc import Callable

from umlrel.model.behaviours import Behaviour
from umlrel.model.design import Model, Scenario
from umlrel.model.diagnostics import Log, UmlrelError, error
from umlrel.model.drawn import Broken
from umlrel.model.elements import Element
from umlrel.model.sources import LoadOptions, Source
from umlrel.uml.activities import read_activity
from umlrel.uml.calls import has_flow
from umlrel.uml.catalogue import RELIABILITY, Catalogue
from umlrel.uml.connectors import read_connectors
from umlrel.uml.interactions import read_interaction
from umlrel.uml.message_prob import read_message_probabilities
from umlrel.uml.reader import UML, UmlReader
from umlrel.uml.tags import Tags
from umlrel.xmi.metamodel import EObject

_DIAGRAMS: dict[str, tuple[str, Callable[[EObject, Catalogue, Log], Behaviour]]] = {
    "Activity": ("activity", read_activity),
    "Interaction": ("sequence", read_interaction),
}


def transform(source: Source, options: LoadOptions) -> Model:
    log = Log()
    reader = UmlReader(source, log)
    diagrams = _diagrams(reader, log)
    catalogue = Catalogue(reader, Tags(reader, log), log)
    logs = {diagram: Log() for diagram in diagrams}
    behaviours = {diagram: _read(diagram, catalogue, logs[diagram]) for diagram in diagrams}
    interactions = {d: logs[d] for d in diagrams if isinstance(d, UML.Interaction)}
    read_message_probabilities(interactions, catalogue, options.message_prob)
    read_connectors(catalogue)
    scenarios = tuple(
        Scenario(_scenario(d, catalogue), _DIAGRAMS[d.eClass.name][0], behaviours[d], tuple(logs[d])) for d in diagrams
    )
    if not any(isinstance(behaviour, Broken) for behaviour in behaviours.values()):
        catalogue.tags.warn_of_ignored()
    return Model(
        source.path,
        reader.exporter,
        tuple(scenario for scenario in scenarios if scenario.element.location.file == source.path),
        tuple(catalogue.elements.values()),
        catalogue.values,
        catalogue.connectors,
        dict.fromkeys(catalogue.tags.variables),
        tuple(log),
        tuple(scenario for scenario in scenarios if scenario.element.location.file != source.path),
    )


def _diagrams(reader: UmlReader, log: Log) -> list[EObject]:
    found: list[EObject] = []
    # Building one diagram can open a file that has more.
    while len(everything := reader.all(*_DIAGRAMS)) > len(found):
        found = everything
    own = {reader.element(node) for node in reader.document.of_type(*_DIAGRAMS)}
    for empty in (diagram for diagram in found if not has_flow(diagram) and diagram in own):
        log.warn("diagram-empty", f"'{reader.name(empty)}' is empty, and is skipped", reader.identified(empty))
    diagrams = [diagram for diagram in found if has_flow(diagram)]
    if own.isdisjoint(diagrams):
        problem = error(
            "no-scenario",
            "the model has no activity or sequence diagram with anything in it",
            reader.document.location(reader.document.root),
            "draw how one run flows through the components; structure alone has no reliability",
        )
        raise UmlrelError(*problem.diagnostics, *log)
    return diagrams


def _read(diagram: EObject, catalogue: Catalogue, log: Log) -> Behaviour:
    try:
        return _DIAGRAMS[diagram.eClass.name][1](diagram, catalogue, log)
    except UmlrelError as problem:
        return Broken(problem.diagnostics)


def _scenario(diagram: EObject, catalogue: Catalogue) -> Element:
    """The scenario's element, with the share and the requirement that it or its use case has."""
    element, tags = catalogue.element("scenario", diagram), catalogue.tags
    owner = next(catalogue.reader.owners(diagram), None)
    for carrier in [diagram, *([owner] if isinstance(owner, UML.UseCase) else [])]:
        if (element, "share") not in catalogue.values:
            catalogue.put(element, tags.peek(carrier, "share") + tags.peek(carrier, "probability"), "share")
        if not any((element, name) in catalogue.values for name in ("min_reliability", "max_failure_probability")):
            least, most = (tags.peek(carrier, quantity, requirement=True) for quantity in RELIABILITY)
            catalogue.put(element, least + tags.peek(carrier, "min_reliability"), "min_reliability")
            catalogue.put(element, most, "max_failure_probability")
    return element
