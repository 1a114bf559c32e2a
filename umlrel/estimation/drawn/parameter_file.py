"""Writes what was measured as a parameter file for the drawn model."""

from __future__ import annotations

from collections.abc import Sequence

from umlrel.estimation.drawn.comparison import Comparison
from umlrel.estimation.drawn.drift import NEVER, new_operations
from umlrel.estimation.drawn.exposures import find_exposures
from umlrel.estimation.drawn.parts import ComponentValue, measure_parts
from umlrel.estimation.drawn.profile import Fitted
from umlrel.estimation.drawn.recoveries import find_recoveries
from umlrel.estimation.drawn.steps import DrawnStep
from umlrel.estimation.drawn.unknowns import Unknown
from umlrel.estimation.fitting.choices import Chance
from umlrel.estimation.writing.outline import (
    Noted,
    Value,
    adding_up_to_one,
    chance_value,
    section,
)
from umlrel.estimation.writing.values import COMPONENTS, CONNECTORS, evidence, heading
from umlrel.model.diagnostics import Location, Log, listing
from umlrel.model.elements import Element
from umlrel.model.values.quantities import FAILING, rivals
from umlrel.model.version import PARAMETER_FORMAT
from umlrel.parameters.entries import SECTIONS
from umlrel.parameters.names import Names
from umlrel.results.estimates import DataSummary

_COMMENTS = {
    "variables": "The chances of branches that were seen too seldom for a plain number.",
    "components": COMPONENTS,
    "connectors": CONNECTORS,
    "branches": "The chance of each branch, in a run in which nothing fails.",
    "loops": "How often each loop runs on average, in such a run.",
    "scenarios": "Each scenario's share of the requests.",
}


def parameter_file(comparison: Comparison, data: DataSummary, log: Log) -> str:
    values = _Values(comparison, log)
    values.add_components()
    values.add_steps()
    values.add_connectors()
    values.add_profile()
    values.add_shares()
    lines = heading(data, PARAMETER_FORMAT)
    for name, comment in _COMMENTS.items():
        content = values.connectors if name == "connectors" else values.sections[name]
        lines += section(name, content, comment)
    return "\n".join(lines) + "\n"


class _Values:
    def __init__(self, comparison: Comparison, log: Log) -> None:
        self._comparison = comparison
        self._model = comparison.matches.model
        self._names = Names(self._model.elements)
        self._parts = measure_parts(comparison)
        self._log = log
        self._steps: list[DrawnStep] = []
        for drawing in comparison.matches.drawings:
            self._steps += drawing.steps
        self.sections: dict[str, dict[str, Value]] = {name: {} for name in _COMMENTS}
        self.connectors: list[Value] = []

    def _key(self, section_name: str, element: Element) -> str:
        return self._names.unique(element, SECTIONS[section_name].kinds)

    def _put(self, section_name: str, element: Element, value: Value, comment: str = "") -> None:
        self.sections[section_name][self._key(section_name, element)] = Noted(value, comment)

    def add_components(self) -> None:
        for component in self._comparison.matches.drawn_components:
            measured = self._parts.components.get(component)
            if measured is None:
                if not component.actor:
                    self._put("components", component, None, "not seen in the traces")
            elif not measured.own_failures:
                self._put("components", component, None, "the data cannot say")
            elif self._has_spare_replicas(component):
                self._leave_replicated(component, measured)
            else:
                self._add_component(component, measured)

    def _add_component(self, component: Element, measured: ComponentValue) -> None:
        remarks = [evidence(measured.own_failures, "executions")]
        if measured.undrawn_failure:
            remarks.append(f"{measured.undrawn_failure:.3g} more fail by what is not drawn")
        if measured.steps != 1:
            remarks.append(f"spread over {measured.steps:.3g} drawn steps each")
        fields: dict[str, Value] = {"reliability": measured.success(self._parts.count)}
        steps = [step for step in self._steps if step.component is component]
        if any(step.role == "reply" for step in steps):
            fields["return_reliability"] = 1  # an execution includes its answer
        self._put("components", component, fields, "; ".join(remarks))
        self._warn_of_own_values(component, steps)
        self._warn_of_hosts(component)

    def _has_spare_replicas(self, component: Element) -> bool:
        replicas = self._model.values.get((component, "replicas"))
        is_mixed = bool(self._model.replica_types.get(component))
        return is_mixed or (replicas is not None and str(replicas) != "1")

    def _leave_replicated(self, component: Element, measured: ComponentValue) -> None:
        remark = f"of all replicas together, {evidence(measured.own_failures, 'executions')}"
        self._put("components", component, None, remark)
        message = (
            f"'{component.name}' keeps its value: the model replicates it, "
            "and traces may show the service with all its replicas"
        )
        hint = "if the model's replicas run already, estimate with a file that sets 'replicas: 1'"
        self._log.warn("estimate-unwritten", message, component.location, hint)

    def _warn_of_own_values(self, component: Element, steps: Sequence[DrawnStep]) -> None:
        """A step's own value beats that of its component, even one from a parameter file."""
        stubborn = {}
        for step in steps:
            own = step.holders[0] if step.name else None
            if own and any((own, name) in self._model.values for name in rivals("reliability")):
                stubborn[own.name] = own.location
        if stubborn and not self._model.typed:
            message = f"the estimate of '{component.name}' does not count for {listing(stubborn)}"
            hint = "these steps have values of their own; take them out of the model"
            self._log.warn("estimate-unwritten", message, min(stubborn.values(), key=str), hint)

    def _warn_of_hosts(self, component: Element) -> None:
        hosts = {element for element, quantity in self._model.values if quantity in FAILING}
        hosts = {element for element in hosts if element.kind == "host"}
        if not self._model.typed:  # in Palladio, hosts are needed by actions and not by placement
            hosts &= set().union(*self._model.placements.get(component, ()))
        if hosts:
            message = "the measured failures include those of hosts, which the model counts again"
            hint = "its figures are then on the safe side"
            self._log.warn("hosts-counted-twice", message, Location(self._model.file), hint)

    def add_steps(self) -> None:
        for element, exposure in find_exposures(self._comparison, self._parts).items():
            self._add_to(element, {"exposure": exposure}, "times the component's failure rate")
        for element, recovery in find_recoveries(self._comparison, self._parts).items():
            fields: dict[str, Value] = {}
            if recovery.attempts > 1:
                fields["attempts"] = recovery.attempts
            if recovery.harmless:
                fields["harmless"] = recovery.harmless
            self._add_to(element, fields, "failures are made good in a way that is not drawn")

    def _add_to(self, element: Element, fields: dict[str, Value], remark: str) -> None:
        earlier = self.sections["components"].get(self._key("components", element))
        if isinstance(earlier, Noted) and isinstance(earlier.value, dict):
            fields = earlier.value | fields
            remark = "; ".join(dict.fromkeys([*earlier.comment.split("; "), remark]))
        self._put("components", element, fields, remark)

    def add_connectors(self) -> None:
        drawn_pairs = self._comparison.matches.drawn_pairs()
        for (source, target), failures in self._parts.connectors.items():
            success = failures.of_success(self._parts.count)
            self._connect(source, target, success, evidence(failures, "calls"))
            back = (target, source)
            may_cost = back in self._model.connectors or self._model.placements or self._model.typed
            if back in drawn_pairs and back not in self._parts.connectors and may_cost:
                self._connect(target, source, 1, "the answer is counted with the call")

    def _connect(self, source: Element, target: Element, success: Value, comment: str) -> None:
        drawn = self._model.connectors.get((source, target))
        if drawn and (per_size := self._model.values.get((drawn, "per_size"))):
            message = (
                f"the calls from '{source.name}' to '{target.name}' are not used, "
                "as the value of their connector is per size, and traces give none"
            )
            self._log.warn("value-unused", message, per_size.source)
            return
        fields = {
            "from": self._key("connectors", source),
            "to": self._key("connectors", target),
            "reliability": success,
        }
        self.connectors.append(Noted(fields, comment))

    def add_profile(self) -> None:
        determined = self._comparison.fitted.determined
        for unknown, fitted in determined.items():
            if unknown.quantity == "count":
                count = round(fitted.values[0], 4)
                self._put("loops", unknown.elements[0], count, f"give or take {fitted.error:.2g}")
            else:
                self._add_decision(unknown, fitted)
        for pairing in self._comparison.pairings:
            left = [unknown for unknown in pairing.unknowns if unknown not in determined]
            if left:
                names = listing(unknown.elements[0].name for unknown in left)
                message = f"the traces cannot tell how often these run: {names}"
                hint = "they keep the model's values; name a step as its operation is named"
                self._log.warn("profile-unfitted", message, left[0].elements[0].location, hint)

    def _add_decision(self, unknown: Unknown, fitted: Fitted) -> None:
        chances = [0.0 if value < NEVER else value for value in fitted.values]
        rest = 1 - sum(chances)
        if not unknown.is_closed:
            chances.append(rest if rest > NEVER else 0.0)
        values: list[Value] = list(adding_up_to_one(chances))
        first = chances[0] / sum(chances)
        chance = Chance(first, first * (1 - first) / fitted.error**2)
        # A distribution reaches up to 1, where a cycle or a recursion would never end.
        may_repeat = unknown.is_on_a_cycle or self._comparison.has_recursion
        if len(chances) == 2 and chance.distribution and not may_repeat:
            values = self._uncertain_branches(unknown, chance)
        remarks = [f"give or take {fitted.error:.2g}", *[""] * len(values)]
        for element, value, remark in zip(unknown.elements, values, remarks, strict=False):
            self._put("branches", element, value, remark)

    def _uncertain_branches(self, unknown: Unknown, chance: Chance) -> list[Value]:
        """Two branches add up to 1 only if the second is left blank, or both use one variable."""
        if not unknown.is_closed or (unknown.elements[1], "probability") not in self._model.values:
            return [chance_value(chance), None]
        variables = self.sections["variables"]
        name = f"estimated_branch_{len(variables) + 1}"
        variables[name] = chance_value(chance)
        return [f"${name}", f"1 - ${name}"]

    def add_shares(self) -> None:
        comparison = self._comparison
        idle = comparison.idle_drawings
        requests = comparison.profile.requests
        weights = {}
        for pairing in comparison.pairings:
            own = [requests[found] for found in pairing.observed.requests if found in requests]
            weights[pairing] = sum(demand.weight for demand in own)
        if not any(weights.values()) or (idle and new_operations(comparison)):
            message = "the shares are not written, since a scenario may have run by another name"
            hint = "pair them with --map 'OPERATION=SCENARIO'"
            self._log.warn("estimate-unwritten", message, Location(self._model.file), hint)
            return
        shares = adding_up_to_one(list(weights.values()))
        for pairing, share in zip(weights, shares, strict=True):
            remark = f"{pairing.observed.size:,.0f} runs"
            self._put("scenarios", pairing.drawing.scenario.element, {"share": share}, remark)
        paired = {pairing.drawing for pairing in weights}
        for drawing in comparison.matches.drawings:
            has_share = (drawing.scenario.element, "share") in self._model.values
            if drawing in idle or (has_share and drawing not in paired):
                self._put("scenarios", drawing.scenario.element, {"share": 0}, "no request")
