"""Keeps a state machine that never ends out of a check, unless it has a requirement of its own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from umlrel.model.design import Model
from umlrel.model.diagnostics import Location
from umlrel.model.sources import Loader, Source
from umlrel.model.values.quantities import SCENARIO_LIMITS
from umlrel.parameters.entries import SECTIONS, Entry
from umlrel.parameters.names import Names
from umlrel.runs.inputs import Inputs, Loaded


class CheckedInputs(Inputs):
    """Loads a model again without such cycles, so that they have no bearing on any verdict."""

    def _load(self, loader: Loader, source: Source, entries: Sequence[Entry]) -> Loaded:
        whole = super()._load(loader, source, entries).model
        has_skipped = any(note.code == "state-machine-endless" for note in whole.diagnostics)
        cycles = {one.element.location for one in whole.scenarios if one.is_cycle}
        if not (cycles or has_skipped):
            return Loaded(whole)
        required = _places_with_requirements(whole, entries)
        if cycles <= required and not has_skipped:
            return Loaded(whole)
        options = replace(self._load_options, cycles=required)
        model = loader.load(source.with_pathmaps(self._pathmaps), options)
        return Loaded(model, unread=_matching(whole, entries) - _matching(model, entries))


def _places_with_requirements(model: Model, entries: Sequence[Entry]) -> frozenset[Location]:
    """Those of the scenarios that have a requirement, or that an entry will give one."""
    elements = [element for element in model.elements if element.kind == "scenario"]
    required = list(filter(model.has_requirement, elements))
    names = Names(elements)
    for entry in entries:
        is_required = any(value.quantity in SCENARIO_LIMITS for value in entry.parameters)
        if entry.section == "scenarios" and is_required:
            name = entry.spelled(entry.names[0], ("scenario",), names)
            required += names.matches(name, ["scenario"])
    return frozenset(element.location for element in required)


def _matching(model: Model, entries: Sequence[Entry]) -> frozenset[Entry]:
    """The entries whose names all mean something in a model."""
    names = Names(model.elements)
    found = []
    for entry in entries:
        kinds = SECTIONS[entry.section].kinds if entry.section in SECTIONS else ()
        if all(entry.matches(name, kinds, names) for name in entry.names):
            found.append(entry)
    return frozenset(found)
