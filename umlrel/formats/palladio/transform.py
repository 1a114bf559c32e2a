"""A Palladio model as a model: every usage scenario is a scenario."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from umlrel.formats.palladio.actions import Actions
from umlrel.formats.palladio.calls import MAX_DEPTH
from umlrel.formats.palladio.files import choose_files
from umlrel.formats.palladio.reader import PcmReader, version_of
from umlrel.formats.palladio.registry import ElementRegistry
from umlrel.formats.palladio.variables import Frame
from umlrel.model.behaviours import Behaviour
from umlrel.model.design import Model, Scenario
from umlrel.model.diagnostics import Log, UmlrelError, error
from umlrel.model.drawn import Broken
from umlrel.model.paths import name_of
from umlrel.model.sources import Source


def transform(source: Source) -> Model:
    log = Log()
    reader = PcmReader(log)
    usage_file, allocation_file = choose_files(source)
    usage, allocation = (
        reader.root(usage_file, "UsageModel"),
        reader.root(allocation_file, "Allocation"),
    )
    if not usage.usageScenario_UsageModel:
        raise error(
            "no-scenario",
            "the usage model has no scenario",
            reader.location(usage),
            "add a usage scenario",
        )
    registry = ElementRegistry(reader)
    actions = Actions(registry, usage, allocation)
    scenarios = []
    for scenario in usage.usageScenario_UsageModel:
        registry.log = Log()
        actions.calls.forget()
        element = registry.element("scenario", scenario)
        behaviour: Behaviour
        try:
            with _deep_stack():
                behaviour = actions.control.steps(
                    reader.need(scenario, "scenarioBehaviour_UsageScenario"), Frame()
                )
        except UmlrelError as problem:
            behaviour = Broken(problem.diagnostics)
        except RecursionError:
            message = f"the calls of '{element.name}' nest too deeply"
            behaviour = Broken(
                error("limit-calls", message, element.location, "flatten the services").diagnostics
            )
        scenarios.append(Scenario(element, "usage scenario", behaviour, tuple(registry.log)))
    return Model(
        f"{source.path} + {name_of(allocation_file.path)}" if source.companion else source.path,
        f"Palladio Component Model {version_of(reader.workspace.documents[0])}",
        tuple(scenarios),
        tuple(registry.elements.values()),
        registry.values,
        diagnostics=tuple(log),
        library=tuple(actions.calls.library),
        typed=True,
    )


@contextmanager
def _deep_stack() -> Iterator[None]:
    """Each call between services costs a few dozen Python frames."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, 25 * MAX_DEPTH))
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)
