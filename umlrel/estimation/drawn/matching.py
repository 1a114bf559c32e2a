"""Which service is which component, and which request is which scenario.

A name matches exactly, or else once it is normalised, and only if one element fits. Names that are
merely alike are suggested, never used.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from difflib import get_close_matches

from umlrel.estimation.counting.records import Operation
from umlrel.estimation.drawn.steps import Drawing
from umlrel.estimation.names import letters, normalised, operation_names
from umlrel.model.design import Model
from umlrel.model.diagnostics import Location, Log, listing
from umlrel.model.elements import Element, Kind
from umlrel.parameters.names import Names

COMPONENT_KINDS: tuple[Kind, ...] = ("component", "role")


class ComponentNames:
    """The components that some scenario runs, by their own names and those of their lifelines."""

    def __init__(self, model: Model, drawings: Iterable[Drawing]) -> None:
        self.drawn: dict[Element, None] = {}
        for drawing in drawings:
            self.drawn.update(dict.fromkeys(drawing.components))
        for component in list(self.drawn):
            self.drawn.update(dict.fromkeys(model.backups.get(component, ())))
            if variants := model.variants.get(component):
                self.drawn.update(dict.fromkeys([*variants.members, *variants.managers]))
        self._names = Names(model.elements)
        self._normalised: dict[str, set[Element]] = defaultdict(set)
        for element in model.elements:
            component = element.component or element
            # A service named "customer" is seldom the actor of that name.
            if element.kind in COMPONENT_KINDS and component in self.drawn and not component.actor:
                for name in (element.name, *element.aliases):
                    self._normalised[normalised(name)].add(component)

    def candidates(self, name: str) -> set[Element]:
        """One for a match; several if the name is ambiguous."""
        exact = {found.component or found for found in self._names.matches(name, COMPONENT_KINDS)}
        return exact.intersection(self.drawn) or self._normalised.get(normalised(name), set())


def match_services(services: Iterable[str], names: ComponentNames, log: Log) -> dict[str, Element]:
    matched = {}
    for service in services:
        candidates = names.candidates(service)
        if len(candidates) == 1:
            (matched[service],) = candidates
        elif candidates:
            choices = listing(sorted(found.qualified_name or found.name for found in candidates))
            message = f"the service '{service}' could be any of {choices}, so it is none of them"
            place = min((found.location for found in candidates), key=str)
            log.warn("match-ambiguous", message, place, f"choose with --map '{service}=COMPONENT'")
    return matched


def match_scenarios(
    requests: Collection[Operation], drawings: Sequence[Drawing], chosen: Mapping[Operation, str]
) -> dict[Operation, Drawing]:
    """By the user's choice, by the scenario's name, or by that of its first message."""
    by_element = {drawing.scenario.element: drawing for drawing in drawings}
    names = Names(by_element)
    matched = {}
    for operation in requests:
        exact = names.matches(chosen.get(operation, operation.name), ["scenario"])
        if len(exact) == 1:
            matched[operation] = by_element[exact[0]]
    for name_of in (lambda drawing: drawing.scenario.name, _first_message):
        free = [drawing for drawing in drawings if drawing not in matched.values()]
        rest = [operation for operation in requests if operation not in matched]
        matched |= _by_normalised_name(rest, free, name_of)
    return matched


def _first_message(drawing: Drawing) -> str:
    messages = [step for step in drawing.steps if step.role == "message"]
    return messages[0].name if messages else ""


def _by_normalised_name(
    operations: Sequence[Operation], drawings: Sequence[Drawing], name_of: Callable[[Drawing], str]
) -> dict[Operation, Drawing]:
    """Of several operations that fit a scenario, none is taken: GET and POST do different work."""
    suitors = defaultdict(list)
    for operation in operations:
        fitting = best_fitting(operation.name, [name_of(drawing) for drawing in drawings])
        if len(fitting) == 1:
            suitors[drawings[fitting[0]]].append(operation)
    return {found[0]: drawing for drawing, found in suitors.items() if len(found) == 1}


def best_fitting(operation: str, drawn_names: Sequence[str]) -> list[int]:
    """The positions of the drawn names that fit the fullest form of an operation's name."""
    drawn_forms = [operation_names(name)[:2] for name in drawn_names]
    for form in operation_names(operation):
        if found := [number for number, forms in enumerate(drawn_forms) if form in forms]:
            return found
    return []


def match_by_components(
    reached: Mapping[Operation, set[Element]], drawings: Sequence[Drawing], log: Log
) -> dict[Operation, Drawing]:
    """A request and a scenario that use the very same components, as no others do."""
    operations = defaultdict(list)
    for operation, components in reached.items():
        operations[frozenset(components)].append(operation)
    scenarios = defaultdict(list)
    for drawing in drawings:
        drawn = frozenset(found for found in drawing.components if not found.actor)
        scenarios[drawn].append(drawing)

    matched = {}
    for used, alike in scenarios.items():
        if len(used) > 1 and len(alike) == 1 and len(operations[used]) == 1:
            operation, drawing = operations[used][0], alike[0]
            matched[operation] = drawing
            _assume_match(operation, drawing.scenario.name, drawing.scenario.element.location, log)
    return matched


def _assume_match(operation: Operation, scenario: str, place: Location, log: Log) -> None:
    message = f"'{operation.name}' is taken to be '{scenario}', as only they use these components"
    hint = f"confirm it with --map '{operation.name}={scenario}'"
    log.assume("match-by-components", message, place, hint)


def nearest(name: str, others: Iterable[str]) -> str | None:
    """A name that may be meant: one that holds the other, or is spelt much like it."""
    by_letters = {letters(other): other for other in others if letters(other)}
    key = letters(name)
    for form, other in by_letters.items():
        if min(len(form), len(key)) > 3 and (form in key or key in form):
            return other
    close = get_close_matches(key, by_letters, n=1, cutoff=0.65)
    return by_letters[close[0]] if close else None
