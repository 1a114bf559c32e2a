"""Lays a call tree beside a drawn model: what matches, and how often each drawn step runs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from umlrel.estimation.counting.records import Operation
from umlrel.estimation.drawn.matching import (
    ComponentNames,
    match_by_components,
    match_scenarios,
    match_services,
)
from umlrel.estimation.drawn.observed import Observed
from umlrel.estimation.drawn.probe import Probe, Question
from umlrel.estimation.drawn.profile import FittedProfile, Moment, fit_profile, moments_of
from umlrel.estimation.drawn.steps import Drawing, DrawnStep, Pair, read_drawing
from umlrel.estimation.drawn.unknowns import Unknown, unknowns_of
from umlrel.estimation.drawn.witnesses import Witness, find_witnesses
from umlrel.estimation.fitting.call_tree import CallTree
from umlrel.estimation.fitting.entries import Profile
from umlrel.model.behaviours import Call
from umlrel.model.design import Model
from umlrel.model.diagnostics import Log, UmlrelError
from umlrel.model.elements import Element
from umlrel.solve.errors import UnsolvableError

#: Each unknown of a scenario costs an analysis in each round of the fit.
MAX_UNKNOWNS = 200


class Matches(NamedTuple):
    model: Model
    drawings: list[Drawing]
    #: All that some scenario runs.
    drawn_components: list[Element]
    components: dict[str, Element]
    scenarios: dict[Operation, Drawing]

    def drawn_pairs(self) -> set[Pair]:
        """The components between which some scenario passes control."""
        pairs: set[Pair] = set()
        for drawing in self.drawings:
            pairs |= drawing.pairs
        return pairs

    def services_of(self, component: Element) -> list[str]:
        return [service for service, found in self.components.items() if found is component]


def match(
    model: Model, tree: CallTree, profile: Profile, chosen: Mapping[Operation, str], log: Log
) -> Matches:
    drawings = [read_drawing(model, scenario) for scenario in model.scenarios]
    names = ComponentNames(model, drawings)
    components = match_services(tree.components, names, log)
    operations = [*profile.requests, *profile.background]
    scenarios = match_scenarios(operations, drawings, chosen)

    reached = {}
    for operation in profile.requests:
        if operation not in scenarios:
            services = {routine.operation.service for routine in tree.reached_from([operation])}
            reached[operation] = {components[name] for name in services if name in components}
    free = [drawing for drawing in drawings if drawing not in scenarios.values()]
    scenarios |= match_by_components(reached, free, log)
    return Matches(model, drawings, list(names.drawn), components, scenarios)


@dataclass(eq=False)
class Pairing:
    """A drawn scenario, and the requests that are its runs."""

    drawing: Drawing
    observed: Observed
    witnesses: list[Witness]
    #: None if the drawing does not say how often its steps run.
    probe: Probe | None = None
    unknowns: list[Unknown] = field(default_factory=list)


class Comparison:
    def __init__(self, matches: Matches, tree: CallTree, profile: Profile, log: Log) -> None:
        self.matches = matches
        self.tree = tree
        self.profile = profile
        self.pairings = []
        demands = profile.requests | profile.background
        for drawing in matches.drawings:
            own = [found for found in demands if matches.scenarios.get(found) is drawing]
            if own:
                observed = Observed(tree, {operation: demands[operation] for operation in own})
                self.pairings.append(self._pair(drawing, observed, log))
        self.fitted = self._fit()

    def _pair(self, drawing: Drawing, observed: Observed, log: Log) -> Pairing:
        model = self.matches.model
        witnesses = find_witnesses(drawing, observed, self.matches.components)
        pairing = Pairing(drawing, observed, witnesses)
        unknowns = unknowns_of(drawing.nodes, model)
        if drawing.is_block_diagram:
            obstacle = "it holds a block diagram or a partial join, which does not say what runs"
        elif len(unknowns) > MAX_UNKNOWNS:
            obstacle = f"it has more than {MAX_UNKNOWNS} decisions and loops"
        else:
            try:
                pairing.probe = Probe(model, drawing, unknowns)
            except UmlrelError as problem:
                obstacle = problem.diagnostics[0].message
            except UnsolvableError as problem:
                obstacle = str(problem)
            else:
                pairing.unknowns = unknowns
                return pairing
        message = f"the branches and loops of '{drawing.scenario.name}' are not fitted: {obstacle}"
        log.warn("profile-unfitted", message, drawing.scenario.element.location)
        return pairing

    def _fit(self) -> FittedProfile:
        """All scenarios are fitted together, since they may call the same diagrams."""
        unknowns: dict[Unknown, None] = {}
        moments: list[Moment] = []
        for pairing in self.pairings:
            if pairing.probe:
                unknowns.update(dict.fromkeys(pairing.unknowns))
                for witness in pairing.witnesses:
                    moments += moments_of(pairing.probe, witness, pairing.observed)
        return fit_profile(self.matches.model, list(unknowns), moments)

    @property
    def idle_drawings(self) -> list[Drawing]:
        """The scenarios that no request matches, and that no other scenario calls."""
        accounted_for = {pairing.drawing.scenario.element for pairing in self.pairings}
        for drawing in self.matches.drawings:
            called = {node.target for node in drawing.nodes if isinstance(node, Call)}
            accounted_for |= called - {drawing.scenario.element}
        drawings = self.matches.drawings
        return [drawing for drawing in drawings if drawing.scenario.element not in accounted_for]

    @property
    def has_recursion(self) -> bool:
        return any(pairing.probe and pairing.probe.is_recursive for pairing in self.pairings)

    def mean_steps(self, pairing: Pairing, steps: list[DrawnStep]) -> float:
        """How many of these steps a run has, with the fitted values."""
        assert pairing.probe
        return float(pairing.probe.answers([Question(steps, "mean")], self.fitted.values)[0])
