"""Lays parameter files over a model's own values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from umlrel.model.design import SYSTEM, Model
from umlrel.model.diagnostics import Diagnostic, Log, UmlrelError, error, suggestion
from umlrel.model.elements import Element, Kind
from umlrel.model.values.expressions import Variable, walk
from umlrel.model.values.quantities import LIFETIME, LOOP_RIVALS, REQUIREMENTS, overruled_by, rivals
from umlrel.parameters.entries import LINK_KINDS, SECTIONS, Entry
from umlrel.parameters.names import Names
from umlrel.parameters.settled import without_settled
from umlrel.parameters.unused import Usage


def apply_parameters(
    model: Model, layers: Sequence[Sequence[Entry]], own: bool = False
) -> tuple[Model, dict[Entry, Diagnostic]]:
    """The model with each layer over the last, and the entries that name nothing in it.

    With `own`, the one layer holds the model's own values.
    """
    if not any(layers):
        return model, {}
    log = Log()
    readings = [_in_code_page(layer, model, log) for layer in layers]
    overlay = _Overlay(model, [list(reading.values()) for reading in readings], log)
    unknown: dict[Entry, Diagnostic] = {}
    problems: list[Diagnostic] = []
    for reading in readings:
        overlay.next_layer(own)
        # A value for one direction refines one for both, whichever is written first.
        for given, entry in sorted(reading.items(), key=lambda pair: not pair[1].both_ways):
            try:
                overlay.add(entry)
            except UmlrelError as problem:
                if problem.diagnostics[0].code == "name-unknown":
                    cause = problem.diagnostics[0]
                    unknown[given] = (
                        replace(cause, hint=f"{cause.hint} ({entry.aside})")
                        if entry.aside
                        else cause
                    )
                else:
                    problems += problem.diagnostics
    if problems:
        raise UmlrelError(*problems, *unknown.values())
    return without_settled(overlay.model()), unknown


def _in_code_page(layer: Sequence[Entry], model: Model, log: Log) -> dict[Entry, Entry]:
    """Each entry, and how it reads for this model."""
    if layer and layer[0].code_pages:
        return layer[0].code_pages.choose(model, log)
    return {entry: entry for entry in layer}


def _newcomers(model: Model, entries: list[Entry]) -> Iterator[Element]:
    """Hosts, backups and alternatives that the model lacks.

    A name must be both described and used, so a slip is still an error.
    """
    names = Names(model.elements)
    for section, key in (
        ("hosts", "host"),
        ("components", "backups"),
        ("components", "alternatives"),
    ):
        kinds = SECTIONS[section].kinds
        used = {name for entry in entries for name in entry.links.get(key, ())}
        described = {
            entry.names[0]: entry
            for entry in entries
            if entry.section == section and entry.names[0] in used
        }
        for name, entry in described.items():
            if not entry.matches(name, kinds, names):
                yield Element(kinds[0], name, entry.location)


class _Overlay:
    def __init__(self, model: Model, layers: Sequence[Sequence[Entry]], log: Log) -> None:
        self._model = model
        self._values = dict(model.values)
        self._connectors = dict(model.connectors)
        self._variables = dict(model.variables)
        self._placements = dict(model.placements)
        self._backups = dict(model.backups)
        self._alternatives = dict(model.alternatives)
        self._relinked = set(model.relinked)
        newcomers = _newcomers(model, [entry for layer in layers for entry in layer])
        self._added = list(
            {(element.kind, element.name): element for element in newcomers}.values()
        )
        self._names = Names([*model.elements, *self._added])
        self._log = log
        self._labelled: dict[tuple[Element, str], Entry] = {}
        self._claims: dict[object, Entry] = {}
        given = [*model.values.values(), *filter(None, model.variables.values())]
        self._rank = max((parameter.rank for parameter in given), default=0)
        parameters = [
            parameter for layer in layers for entry in layer for parameter in entry.parameters
        ]
        self._mentioning = [*given, *parameters]
        #: Each entry with the element that took it; a variable has none.
        self._applied: list[tuple[Element | None, Entry]] = []
        for mentioned in walk(*parameters):
            if isinstance(mentioned, Variable):
                self._variables.setdefault(mentioned.name, None)

    def next_layer(self, own: bool) -> None:
        self._rank += not own
        self._claims.clear()

    def add(self, entry: Entry) -> None:
        if entry.section == "variables":
            self._add_variable(entry)
            self._applied.append((None, entry))
            return
        if entry.section == "system":
            self._values.update(
                {(SYSTEM, p.quantity): replace(p, rank=self._rank) for p in entry.parameters}
            )
            return
        section = SECTIONS[entry.section]
        found = [self._find(name, section.kinds, section.noun, entry) for name in entry.names]
        elements = self._connect(entry, *found) if entry.section == "connectors" else found[0]
        for element in elements:
            self._applied.append((element, entry))
            self._drop_overruled(element, entry)
            for parameter in entry.parameters:
                if parameter.quantity == "probability" and not self._has_a_probability(element):
                    message = f"'{element.name}' is a step, not a branch or a loop, so it takes no probability"
                    hint = "name a branch as 'Source -> Target'; 'umlrel init' lists them"
                    raise error("name-kind", message, entry.location, hint)
                if element.kind == "step" and parameter.quantity in LIFETIME:
                    message = f"'{element.name}' is a step, so it takes no {parameter.quantity.replace('_', ' ')}"
                    raise error(
                        "name-kind",
                        message,
                        entry.location,
                        "give it to the step's component, or to a host",
                    )
                group = LOOP_RIVALS if element.kind == "loop" else rivals(parameter.quantity)
                self._claim((element, group), entry)
                for quantity in group:
                    self._values.pop((element, quantity), None)
                self._values[element, parameter.quantity] = replace(
                    parameter, name=element.name, rank=self._rank
                )
                self._labelled[element, parameter.quantity] = entry
        self._link_all(elements, entry)

    def _find(self, name: str, kinds: tuple[Kind, ...], noun: str, entry: Entry) -> list[Element]:
        spelled = self._names.respelled(name, kinds) if entry.any_case else name
        found = self._names.find(spelled, kinds, noun, entry.location)
        if spelled != name:
            self._log.assume(
                "name-case",
                f"'{name}' is read as '{found[0].name}'",
                entry.location,
                "match its case",
            )
        if self._names.is_position(spelled, kinds):
            message = f"'{name}' is taken by its position to be the one at {found[0].location}"
            hint = "give it a name of its own in the model, since a new export may change the order"
            self._log.warn("name-by-position", message, entry.location, hint)
        return found

    def _link_all(self, elements: list[Element], entry: Entry) -> None:
        """An unknown name costs only its own key. It is no error if another model has it."""
        problems = []
        for key, names in entry.links.items():
            kinds = LINK_KINDS[key]
            try:
                others = [self._find(name, kinds, kinds[0], entry)[0] for name in names]
            except UmlrelError as problem:
                cause = problem.diagnostics[0]
                if cause.code != "name-unknown":
                    raise
                message = f"{cause.message}, so '{key}' of '{entry.names[0]}' is not used"
                self._log.warn("entry-unused", message, entry.location, cause.hint)
                problems.append(problem)
                continue
            for element in elements:
                self._link(element, key, others)
        if problems:
            raise problems[0]

    def _link(self, element: Element, key: str, others: list[Element]) -> None:
        if self._rank:
            self._relinked.add(element)
        if key == "host":
            nesting = self._model.placements
            places = tuple(nesting.get(host, [(host,)])[0] for host in others)
            self._placements[element] = places or ((),)
            return
        held = self._backups if key == "backups" else self._alternatives
        held[element.component or element] = tuple(other.component or other for other in others)

    def _drop_overruled(self, element: Element, entry: Entry) -> None:
        given = {parameter.quantity for parameter in entry.parameters}
        for quantity in sorted(overruled_by(given)):
            old = self._values.get((element, quantity))
            if (
                old
                and quantity in REQUIREMENTS
                and (quantity, str(old)) not in {(p.quantity, str(p)) for p in entry.parameters}
            ):
                message = f"this replaces the {old.label}, which is {old} in {old.source}"
                self._log.warn("requirement-replaced", message, entry.location)
            if old and not given.intersection(rivals(quantity)):  # rivals go as each value is set
                del self._values[element, quantity]

    def _has_a_probability(self, element: Element) -> bool:
        return element.kind in ("branch", "loop") or (element, "probability") in self._values

    def _add_variable(self, entry: Entry) -> None:
        (name,) = entry.names
        if name not in self._variables:
            hint = suggestion(name, self._variables)
            if self._names.matches(name, SECTIONS["components"].kinds):
                hint = f"'{name}' is a component: give its value under 'components' in a parameter file"
            raise error("name-unknown", f"the model has no variable '{name}'", entry.location, hint)
        for parameter in entry.parameters:
            self._variables[name] = replace(parameter, rank=self._rank)

    def _connect(
        self, entry: Entry, sources: list[Element], targets: list[Element]
    ) -> list[Element]:
        if not entry.parameters:
            return []
        pairs = list(dict.fromkeys(product(map(self._end, sources), map(self._end, targets))))
        arrow = "<->" if entry.both_ways else "->"
        connector = Element(
            "connector", f"{pairs[0][0].name} {arrow} {pairs[0][1].name}", entry.location
        )
        self._added.append(connector)
        for pair in dict.fromkeys([*pairs, *((t, s) for s, t in pairs if entry.both_ways)]):
            self._claim((pair, entry.both_ways), entry)
            self._connectors[pair] = connector
        return [connector]

    def _end(self, element: Element) -> Element:
        """A connector joins components, unless it names one of several calls of a component."""
        if element.is_call:
            for other in self._model.elements:
                if other.is_call and other.component is element.component and other is not element:
                    return element
        return element.component or element

    def _claim(self, slot: object, entry: Entry) -> None:
        if (first := self._claims.setdefault(slot, entry)) is not entry:
            message = f"'{' -> '.join(entry.names)}' already has this value from line {first.location.line}"
            raise error("duplicate-name", message, entry.location, "keep one")

    def _check_labels(self) -> None:
        """One file is held to one unit as it is read. Those of several files meet only here."""
        first: dict[str, Entry] = {}
        for (_, quantity), entry in self._labelled.items():
            if not (label := entry.labels.get(quantity)):
                continue
            other = first.setdefault(quantity, entry)
            if label.casefold() != (usual := other.labels[quantity]).casefold():
                message = (
                    f"this {quantity} is in {label}, but the one at {other.location} is in {usual}"
                )
                self._log.assume(
                    "units-mixed", message, entry.location, f"give every {quantity} in one unit"
                )

    def model(self) -> Model:
        self._check_labels()
        added = (element for element in self._added if element.kind == "connector")
        replaced = {*self._model.connectors.values(), *added} - set(self._connectors.values())
        model = replace(
            self._model,
            elements=(*self._model.elements, *self._added),
            values={slot: value for slot, value in self._values.items() if slot[0] not in replaced},
            connectors=self._connectors,
            variables=self._variables,
            placements=self._placements,
            backups=self._backups,
            alternatives=self._alternatives,
            relinked=frozenset(self._relinked),
            diagnostics=(*self._model.diagnostics, *self._log),
        )
        return replace(model, diagnostics=Usage(model, self._mentioning).diagnostics(self._applied))
