"""A loader that makes the model itself. A `.steps` file is one run:

    Pump = 0.995             a component, and its reliability
    Pump -> Left             what follows it; several arrows are a fork, and meet in a join
    Pump -> Right = 0.999    the same, over a connector with a reliability
    Left -> Alarm [0.1]      arrows with probabilities are a decision

The first component starts. In a file with no arrows, all run in order.
"""

import re
from collections import defaultdict
from collections.abc import Hashable
from itertools import pairwise

from umlrel import extend
from umlrel_example.lines import statements, with_results

_STATEMENT = re.compile(
    r"(?P<name>\w[\w ]*?)"
    r"(\s*->\s*(?P<target>\w[\w ]*?)(\s*\[(?P<probability>.+?)\])?)?"
    r"(\s*=\s*(?P<reliability>.+))?"
)
_HINT = "write NAME = 0.99, or NAME -> NAME"


class StepsLoader:
    def confidence(self, source: extend.Source) -> int:
        return 50 if source.suffix == ".steps" else 0

    def load(self, source: extend.Source, options: extend.LoadOptions) -> extend.Model:
        run = _Run(source)
        for statement, place in statements(source, _STATEMENT, _HINT):
            run.read(statement, place)
        return run.model()

    def annotate(self, source: extend.Source, analysis: extend.Analysis) -> bytes:
        return with_results(source, analysis.results)


class _Run:
    def __init__(self, source: extend.Source) -> None:
        self._scenario = extend.Element("scenario", "Run", extend.Location(source.path, 1, "run"))
        self._elements = [self._scenario]
        self._components: dict[Hashable, extend.Element] = {}
        self._arcs: dict[Hashable, list[extend.Arc]] = defaultdict(list)
        self._values: dict[tuple[extend.Element, str], extend.Parameter] = {}

    def read(self, statement: re.Match[str], place: extend.Location) -> None:
        name, target = statement["name"], statement["target"]
        component = self._component(name, place)
        if target is None:
            self._give(component, "reliability", statement["reliability"], place)
            return
        self._component(target, place)
        branch = extend.Element("branch", f"{name} -> {target}", place)
        self._give(branch, "probability", statement["probability"], place)
        connector = extend.Element("connector", f"{name} -> {target}", place)
        self._give(connector, "reliability", statement["reliability"], place)
        self._elements += [branch, connector]
        self._arcs[name].append(extend.Arc(target, branch, connector))

    def model(self) -> extend.Model:
        place = self._scenario.location
        if not self._components:
            raise extend.error("no-scenario", "the file has no steps", place, _HINT)
        if not self._arcs:
            for name, following in pairwise(self._components):
                self._arcs[name].append(extend.Arc(following))
        start = extend.Arc(next(iter(self._components)))
        flow, reached = extend.build_flow("Run", place, [start], self._describe)

        log = extend.Log()
        for name, component in self._components.items():
            if name not in reached:
                message = f"no arrow reaches '{name}', so it is left out"
                log.warn("unreachable", message, component.location, "draw an arrow to it")
        scenario = extend.Scenario(self._scenario, "steps", flow, tuple(log))
        return extend.Model(place.file, "steps", (scenario,), tuple(self._elements), self._values)

    def _describe(
        self, name: Hashable
    ) -> tuple[extend.FlowNode, extend.Behaviour, list[extend.Arc]]:
        component = self._components[name]
        node = extend.FlowNode("action", component.name, component.location, component)
        return node, extend.Execute(component, ((component,),)), self._arcs[name]

    def _component(self, name: str, place: extend.Location) -> extend.Element:
        if name not in self._components:
            self._components[name] = extend.Element("component", name, place)
            self._elements.append(self._components[name])
        return self._components[name]

    def _give(
        self, element: extend.Element, quantity: str, text: str | None, place: extend.Location
    ) -> None:
        """Without a text the element has no value, until a parameter file gives it one."""
        if text is None:
            return
        if (element, quantity) in self._values:
            message = f"'{element.name}' has a {quantity} already"
            raise extend.error("value-conflict", message, place, "keep one")
        self._values[element, quantity] = extend.parameter(element.name, quantity, text, place)


LOADER = StepsLoader()
