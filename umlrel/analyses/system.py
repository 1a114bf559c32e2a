"""The system as one scenario: its scenarios, weighted by their shares."""

from __future__ import annotations

from collections.abc import Sequence

from umlrel.engine.evaluator import Method
from umlrel.engine.numbers import Numbers
from umlrel.engine.outcomes import Outcome, weighted
from umlrel.engine.traits import Traits, declares, traits_of
from umlrel.model.behaviours import Call, Choice, Decision
from umlrel.model.design import BoundScenario, Scenario
from umlrel.model.elements import Element
from umlrel.model.values.expressions import Parameter, walk


def system_scenario(members: Sequence[BoundScenario], shares: Decision) -> BoundScenario:
    """One scenario, so that a parameter that the members share has one value in all of them."""
    element = Element("scenario", "System", shares.location._replace(element=None))
    choice = Choice(tuple(Call(member.scenario.element) for member in members), shares)
    groups = {frozenset(group): group for member in members for group in member.groups}
    own = [value for value in walk(*shares.weights) if isinstance(value, Parameter)]
    notes = dict.fromkeys(diagnostic for member in members for diagnostic in member.diagnostics)
    valued = any(
        all(diagnostic.code != "no-values" for diagnostic in member.diagnostics)
        for member in members
    )
    return BoundScenario(
        Scenario(element, "system", choice),
        (*groups.values(), {element: choice}),
        frozenset().union(*(member.recursive for member in members)),
        tuple(
            dict.fromkeys(
                [*own, *(parameter for member in members for parameter in member.parameters)]
            )
        ),
        tuple(note for note in notes if not (valued and note.code == "no-values")),
    )


def system_method(members: Sequence[BoundScenario], shares: Decision, method: Method) -> Method:
    """The weighted mean of a method's results, which for an approximation differs from its result for a choice."""

    @declares(Traits(markov=traits_of(method).markov))
    def mean(scenario: BoundScenario, numbers: Numbers) -> Outcome:
        outcome = weighted(
            [numbers[share].value for share in shares.weights],
            [method(m, numbers) for m in members],
        )
        numbers.blocks.clear()
        return outcome

    return mean
