"""Binds a scenario together with everything that it calls."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cache, partial
from typing import Any, assert_never

from umlrel.binding.connectors import Connectors
from umlrel.binding.decisions import decide, unknown_probability
from umlrel.binding.diagrams import share_stand_ins
from umlrel.binding.failures import Failures
from umlrel.binding.flows import unfold
from umlrel.binding.loops import bind_loop, bind_occurrence, either
from umlrel.binding.shares import decide_shares
from umlrel.binding.steps import Steps
from umlrel.binding.totals import add_up_totals
from umlrel.binding.values import Values
from umlrel.binding.weights import bind_branching, bind_counted, live_parts
from umlrel.model.behaviours import (
    SKIP,
    Behaviour,
    Bound,
    Call,
    Choice,
    Decision,
    Repeat,
    Step,
    Structure,
    descendants,
    fold,
)
from umlrel.model.design import BoundScenario, Model, Scenario
from umlrel.model.diagnostics import Diagnostic, Location, Log, UmlrelError, error
from umlrel.model.drawn import (
    Alternatives,
    Branching,
    Broken,
    DistributedLoop,
    Drawn,
    Execute,
    Fallible,
    Flow,
    HostsNeeded,
    LinkUse,
    Loop,
    LoopBlock,
    Occurrence,
    Transfer,
    Trial,
    Unreached,
)
from umlrel.model.elements import Element
from umlrel.model.settings import Settings
from umlrel.model.values.expressions import Expression, Parameter, walk
from umlrel.model.values.quantities import BUDGET, REQUIREMENTS
from umlrel.results.analysis import Totals
from umlrel.solve.graphs import strong_components

_NOT_FOR_SCENARIOS = ("share", *REQUIREMENTS, *BUDGET, "cost", "weight", "max_replicas")
_OF_FAILING = ("reliability", "failure_probability", "availability", "mttf", "failure_rate")


@dataclass
class _Diagram:
    """One scenario's own behaviour, bound."""

    behaviour: Behaviour = SKIP
    callees: list[Element] = field(default_factory=list)
    parameters: list[Parameter] = field(default_factory=list)
    errors: list[Diagnostic] = field(default_factory=list)
    log: Log = field(default_factory=Log)
    has_values: bool = False


class Binder:
    """Binds the scenarios of one model. Each diagram is bound once, however many call it."""

    def __init__(self, model: Model, settings: Settings, values: Values | None = None) -> None:
        self._log = Log()
        self._model = model
        self._values = values or Values(model, settings)
        self._steps = Steps(model, self._values, settings)
        self._links = Connectors(model, self._values, self._steps)
        self._failures = Failures(model, self._values, self._steps)
        self._settings = settings
        self._scenarios = model.behaviours
        self._diagrams: dict[Element, _Diagram] = {}

    def bind(self, scenario: Scenario) -> BoundScenario:
        elements = [scenario.element]
        index = {scenario.element: 0}
        for element in elements:  # grows as callees are found
            for callee in self._diagram(element).callees:
                if index.setdefault(callee, len(elements)) == len(elements):
                    elements.append(callee)
        diagrams = [self._diagrams[element] for element in elements]
        log = Log(diagnostic for diagram in diagrams for diagnostic in diagram.log)
        if errors := [problem for diagram in diagrams for problem in diagram.errors]:
            raise UmlrelError(
                *errors, *(diagnostic for diagnostic in log if diagnostic.severity == "warning")
            )
        # A guard may rule out all that can fail, and then 1 is the true answer.
        ruled_out = self._model.typed and any(
            name in ("failure_probability", "mttf") for _, name in self._model.values
        )
        if not (ruled_out or any(diagram.has_values for diagram in diagrams)):
            self._warn_of_no_values(scenario, log)
        calls = [[index[callee] for callee in diagram.callees] for diagram in diagrams]
        groups = strong_components(calls)
        return BoundScenario(
            scenario,
            tuple(
                {elements[member]: diagrams[member].behaviour for member in group}
                for group in groups
            ),
            frozenset(
                elements[m] for group in groups for m in group if len(group) > 1 or m in calls[m]
            ),
            tuple(
                dict.fromkeys(parameter for diagram in diagrams for parameter in diagram.parameters)
            ),
            tuple(log),
        )

    def with_settings(self, settings: Settings) -> Binder:
        """A binder for another view of the same model, with the same parameters."""
        return Binder(self._model, settings, self._values)

    def shares(self, log: Log) -> tuple[list[Scenario], Decision] | None:
        """The scenarios that make up the system and their shares, if the model has any."""
        return decide_shares(self._model, self._values, log)

    def value(self, element: Element, quantity: str) -> Parameter | None:
        return self._values.get(element, quantity)

    def bound(self, parameter: Parameter) -> Parameter:
        return self._values.bind(parameter)

    def totals(self, log: Log) -> Totals | None:
        return add_up_totals(self._model, self._values, log)

    def warn_of_unused_values(self, log: Log) -> None:
        """To be called once every scenario is bound."""
        for parameter in self._values.unread():
            if parameter.quantity not in _NOT_FOR_SCENARIOS and (
                parameter.rank or not self._model.typed
            ):
                log.warn(
                    "value-unused", f"no scenario uses the {parameter.label}", parameter.source
                )
        for scenario in self._model.library:
            for quantity in ("share", *REQUIREMENTS):
                given = self._values.given(scenario.element, quantity)
                # What another file asks of its own scenario is checked with that file.
                if given and (given.rank or scenario.element.location.file == self._model.file):
                    message = f"the {given.label} is not used, as '{scenario.name}' gets no result"
                    log.warn("value-unused", message, given.source)

    def count_of_values(self) -> int:
        """How many of the model's values say how often something fails."""
        return sum(quantity in _OF_FAILING for _, quantity in self._model.values)

    def _warn_of_no_values(self, scenario: Scenario, log: Log) -> None:
        basis = (
            "rests on the default alone"
            if self._settings.default_reliability
            else "means nothing yet"
        )
        cause = f"nothing in '{scenario.name}' has a reliability value"
        hint = "'umlrel init MODEL -o FILE' writes a parameter file to fill in"
        if count := self.count_of_values():
            values = "value is" if count == 1 else f"{count} values are"
            cause = f"the model's {values} not used by '{scenario.name}'"
            hint = f"tie its steps to the components, by a partition or lifeline that represents each; or {hint}"
        log.warn("no-values", f"{cause}, so its result {basis}", scenario.element.location, hint)

    def _diagram(self, element: Element) -> _Diagram:
        if element not in self._diagrams:
            scenario = self._scenarios[element]
            self._log = Log(scenario.diagnostics)
            diagram = self._diagrams[element] = _Diagram(log=self._log)

            def combine(drawn: Behaviour, parts: list[Behaviour]) -> Behaviour:
                # Binding goes on after an error, so that one run reports them all.
                try:
                    return self._bind(drawn, parts)
                except UmlrelError as problem:
                    diagram.errors.extend(problem.diagnostics)
                    return SKIP

            diagram.behaviour = fold(
                scenario.behaviour, combine, parts=cache(partial(live_parts, values=self._values))
            )
            nodes = list(descendants(diagram.behaviour))
            diagram.callees = list(
                dict.fromkeys(node.target for node in nodes if isinstance(node, Call))
            )
            diagram.parameters = list(_parameters(e for node in nodes for e in node.expressions()))
            diagram.log.extend(
                note for p in diagram.parameters for note in self._values.notes.get(p, ())
            )
            steps = (node.reliability for node in nodes if isinstance(node, Step))
            diagram.has_values = any(parameter.rank >= 0 for parameter in _parameters(steps))
        return self._diagrams[element]

    def _bind(self, node: Behaviour, parts: list[Behaviour]) -> Behaviour:
        if isinstance(node, Drawn):
            return self._bind_drawn(node, parts)
        if isinstance(node, Structure):
            return share_stand_ins(node, parts)
        if not isinstance(node, Bound):
            self._note_foreign(node)
        rebuilt: Any = node
        return replace(rebuilt, parts=tuple(parts)) if parts else node

    def _note_foreign(self, node: Behaviour) -> None:
        """A plugin's loader may make a form of its own, for that plugin's method to read."""
        message = (
            f"the model holds a {type(node).__name__}, which is a plugin's own kind of behaviour; "
            "only that plugin's methods can analyse it"
        )
        self._log.warn("behaviour-foreign", message, Location(self._model.file))

    def _bind_drawn(self, drawn: Drawn, parts: list[Behaviour]) -> Behaviour:
        match drawn:
            case Execute():
                return self._steps.execution(drawn, self._log)
            case Trial():
                return self._steps.trial(drawn)
            case LoopBlock(loop=loop):
                count = self._values.get(loop, "count")
                if count is None:
                    raise error(
                        "name-kind",
                        f"the loop block '{loop.name}' needs a count",
                        loop.location,
                        "give it one",
                    )
                return Repeat((parts[0],), count, loop)
            case Occurrence():
                return bind_occurrence(drawn, parts[0], self._values, self._log)
            case Transfer(source, target, own):
                return (
                    self._links.connector(own)
                    if self._links.has_value(own)
                    else self._links.link(source, target, self._log)
                )
            case Alternatives():
                return self._alternatives(drawn, parts)
            case Loop():
                return bind_loop(drawn, parts[0], self._values, self._log)
            case Flow():
                self._note_uncounted_connectors(drawn)
                return unfold(
                    self._links.with_calls(drawn), parts, self._values, self._links, self._log
                )
            case Fallible():
                return self._failures.execution(drawn, self._log)
            case HostsNeeded():
                return self._failures.demand(drawn, self._log)
            case LinkUse():
                return self._failures.crossing(drawn)
            case Branching():
                return bind_branching(drawn, parts, self._values, self._steps, self._log)
            case DistributedLoop():
                return bind_counted(drawn, parts[0], self._values, self._log)
            case Broken(diagnostics) | Unreached(diagnostics):
                raise UmlrelError(*diagnostics)
            case _:
                assert_never(drawn)

    def _alternatives(self, drawn: Alternatives, parts: list[Behaviour]) -> Behaviour:
        if len(parts) > 1:
            return Choice(
                tuple(parts),
                decide(drawn.name, drawn.location, drawn.branches, self._values, self._log),
            )
        (branch,) = drawn.branches
        chance = self._values.get(branch, "probability")
        if chance is None and self._settings.unknown_branches == "bounds":
            chance = unknown_probability(branch, branch.location)
            message = (
                f"{drawn.name} has no probability, so the result spans the best and the worst case"
            )
            self._log.warn("branch-unknown", message, drawn.location)
        elif chance is None:
            chance = Parameter(branch.name, "probability", Decimal("0.5"), branch.location, rank=-1)
            self._log.assume(
                "optional-half",
                f"{drawn.name} has no probability; it is taken to happen in half of the runs",
                drawn.location,
                "give a probability in the model, or under 'branches' in a parameter file",
            )
        return either(chance, parts[0], SKIP, drawn.name, drawn.location)

    def _note_uncounted_connectors(self, flow: Flow) -> None:
        """Connectors are paid between the nodes of one flow, never across the edge of a call."""
        if not self._links.senders:
            return
        contents = []
        for node, part in zip(flow.nodes, flow.parts, strict=True):
            nested = list(descendants(part))
            bodies = [self._scenarios[n.target].behaviour for n in nested if isinstance(n, Call)]
            found = {
                n.component for n in (*nested, *descendants(*bodies)) if isinstance(n, Execute)
            }
            contents.append(found | {node.component} if node.component else found)
        places = Counter(component for found in contents for component in found)
        for node, found in zip(flow.nodes, contents, strict=True):
            inside = found - {node.component}
            outside = (
                {c for c, count in places.items() if count > (c in inside)} if inside else set()
            )
            if inside and (links := self._links.linked(inside, outside)):
                self._log.assume(
                    "connector-across-call",
                    f"entering and leaving the inside of '{node.name}' costs no connector, not even '{links[0].name}'",
                    node.location,
                    "give the cost as a reliability on the edge into or out of the node",
                )


def _parameters(expressions: Iterator[Expression]) -> Iterator[Parameter]:
    return (value for value in walk(*expressions) if isinstance(value, Parameter))
