"""A project as a UML model."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from functools import partial

from umlrel.formats.enterprise_architect.qea.activities import Activity
from umlrel.formats.enterprise_architect.qea.context import Context
from umlrel.formats.enterprise_architect.qea.conversion import AnyScenario, Scenario
from umlrel.formats.enterprise_architect.qea.flow_doubts import report_flows
from umlrel.formats.enterprise_architect.qea.flows import Graph, Home
from umlrel.formats.enterprise_architect.qea.items import Connector, Diagram, Item
from umlrel.formats.enterprise_architect.qea.journals import check_journals
from umlrel.formats.enterprise_architect.qea.project import Project
from umlrel.formats.enterprise_architect.qea.sequences import (
    Interaction,
    messages_by_diagram,
    report_other_shapes,
)
from umlrel.formats.enterprise_architect.qea.states import StateMachine
from umlrel.formats.enterprise_architect.qea.values import Values
from umlrel.model.diagnostics import Log, UmlrelError
from umlrel.model.sources import Source
from umlrel.uml.builder.packages import PackageBuilder
from umlrel.uml.object_model import ObjectModel


def uml_model(source: Source) -> ObjectModel:
    """First the scenarios, then the structure around them, then what gives them values."""
    log = Log()
    check_journals(source, log)
    try:
        context = Context(Project(source))
    except UmlrelError as problem:  # what it lacks may be in its write-ahead log
        raise UmlrelError(*problem.diagnostics, *log) from None
    context.builder.log.extend(log)
    _Scenarios(context).read()
    context.structure.add_all()
    context.structure.set_references()
    Values(context).attach()
    context.structure.set_references()  # of what only its values have brought in
    return context.builder.finish()


class _Scenarios:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._of_graph: dict[Graph, AnyScenario] = {}
        self._on_diagram: dict[Diagram, list[AnyScenario]] = defaultdict(list)
        #: What fills each. A scenario can call any other, so all are made before one is filled.
        self._readers: list[Callable[[], None]] = []

    def read(self) -> None:
        context = self._context
        # Outer behaviours come first, as they own the inner ones.
        for home in sorted(context.flows.graphs, key=_depth):
            self._add_graph(home, context.flows.graphs[home])
        messages = messages_by_diagram(context)
        diagram_counts = Counter(diagram.owner for diagram in messages)
        for diagram in messages:
            anchor = context.links.opener(diagram, "Interaction")
            if anchor is None or diagram_counts[anchor] > 1:
                anchor = diagram
            self._add_interaction(anchor, diagram, messages[diagram])
        for reader in self._readers:
            reader()
        report_flows(context, self._of_graph)
        report_other_shapes(context, self._on_diagram)

    def _add_graph(self, home: Home, graph: Graph) -> None:
        context = self._context
        anchor, kind = home
        package = self._home(anchor, kind)
        scenario: AnyScenario
        if kind == "Activity":
            scenario = activity = Scenario(context, package.activity(anchor.name))
            self._readers.append(Activity(context, graph, activity).read)
        else:
            scenario = machine = Scenario(context, package.state_machine(anchor.name))
            self._readers.append(StateMachine(context, anchor, graph, machine).read)
        self._of_graph[graph] = scenario
        self._register(scenario, anchor, graph.main_diagram())

    def _add_interaction(self, anchor: Item, diagram: Diagram, messages: list[Connector]) -> None:
        context = self._context
        package = self._home(anchor, "Interaction")
        scenario = Scenario(context, package.interaction(anchor.name or diagram.name))
        self._readers.append(partial(Interaction(context, diagram, scenario).read, messages))
        self._register(scenario, anchor, diagram)
        context.calls.by_name[diagram.name].append(scenario.builder.element)

    def _home(self, anchor: Item, kind: str) -> PackageBuilder:
        """Where a scenario is made. It has its anchor's id, but one diagram can mix two kinds."""
        context = self._context
        package = context.structure.home_of(anchor)
        context.at(anchor, kind if anchor in context.elements else "")
        return package

    def _register(self, scenario: AnyScenario, anchor: Item, diagram: Diagram | None) -> None:
        """A diagram stands for its scenario, unless it shows several behaviours side by side."""
        context = self._context
        element = scenario.builder.element
        context.adopt(anchor, element)
        if anchor is not diagram:
            context.calls.of_behaviour[anchor] = element
        if diagram is None:
            return
        self._on_diagram[diagram].append(scenario)
        if anchor is diagram:
            context.calls.of_diagram[diagram].append(element)
        elif diagram in context.links.opened_by(anchor):
            context.calls.of_diagram[diagram].append(element)
            context.carriers[diagram].append(element)


def _depth(home: Home) -> int:
    return len(list(home.anchor.owners()))
