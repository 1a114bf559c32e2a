"""Reports what a parameter file gives in vain, and binding never sees: links and variables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from umlrel.model.behaviours import descendants
from umlrel.model.design import Model
from umlrel.model.diagnostics import Diagnostic
from umlrel.model.drawn import Broken, Execute, Fallible, Transfer
from umlrel.model.elements import Element
from umlrel.model.values.expressions import Parameter, Variable, walk
from umlrel.parameters.entries import Entry

#: What only a whole component can have.
_NOT_FOR_STEPS = ("backups", "alternatives", "max_replicas")


class Usage:
    """What counts in a model that has all its parameters. `earlier` are values that they replaced."""

    def __init__(self, model: Model, earlier: Iterable[Parameter]) -> None:
        self._model = model
        self._parameters = [
            *earlier,
            *model.values.values(),
            *filter(None, model.variables.values()),
        ]

    def diagnostics(
        self, applied: Sequence[tuple[Element | None, Entry]]
    ) -> tuple[Diagnostic, ...]:
        """The model's, brought up to date: a file may put to use what the model left unused."""
        known = self._model.diagnostics
        concerned = [pair for pair in applied if _may_be_idle(*pair)]
        if not concerned and all(note.code != "entry-unused" for note in known):
            return known
        nodes = list(
            descendants(*(scenario.behaviour for scenario in self._model.behaviours.values()))
        )
        if any(isinstance(node, Broken) for node in nodes):  # no telling what it would use
            return known
        running = running_parts(self._model, nodes)
        mentioned = {value.name for value in walk(*self._parameters) if isinstance(value, Variable)}
        settled = {_idle(element) for element in running} | set(map(_unmentioned, mentioned))
        found = [note for note in known if note.message not in settled]
        for element, entry in concerned:
            for message in _complaints(element, entry, running, mentioned):
                found.append(Diagnostic("warning", "entry-unused", message, entry.location))
        return tuple(dict.fromkeys(found))


def _may_be_idle(element: Element | None, entry: Entry) -> bool:
    if element is None:
        return bool(entry.parameters)
    return bool(entry.links) or any(value.quantity in _NOT_FOR_STEPS for value in entry.parameters)


def _complaints(
    element: Element | None, entry: Entry, running: set[Element], mentioned: set[str]
) -> Iterator[str]:
    if element is None:
        if entry.names[0] not in mentioned:
            yield _unmentioned(entry.names[0])
        return
    keys = [*entry.links, *(value.quantity for value in entry.parameters)]
    for key in keys if element.kind == "step" else ():
        if key in _NOT_FOR_STEPS:
            yield f"'{element.name}' is a step, so its {key} are not used: give them to its component"
    has_links = entry.links.get("host") or entry.links.get("backups")
    if has_links and element not in running:
        yield _idle(element)


def _idle(element: Element) -> str:
    return f"no scenario runs '{element.name}', so its host or backups are not used"


def _unmentioned(variable: str) -> str:
    return f"no value uses the variable ${variable}"


def running_parts(model: Model, nodes: Iterable[object]) -> set[Element]:
    """Whatever a scenario executes, and all that can stand in for it."""
    pending: list[Element] = []
    for node in nodes:
        if isinstance(node, Execute) and not node.optional:
            pending.append(node.component)
            for group in node.holders:
                pending += group
        elif isinstance(node, Fallible):
            pending += [node.component, node.step]
        elif isinstance(node, Transfer):  # the hosts of its ends decide which link it crosses
            pending += filter(None, (node.source, node.target))
    running = set()
    while pending:
        element = pending.pop()
        if element in running:
            continue
        running.add(element)
        pending += [*model.backups.get(element, ()), *model.alternatives.get(element, ())]
        if variants := model.variants.get(element):
            pending += [*variants.members, *variants.managers]
    return running
