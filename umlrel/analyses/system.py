"""The system as one scenario: its scenarios, weighted by their shares."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

from umlrel.engine.evaluator import Method
from umlrel.engine.numbers import Numbers
from umlrel.engine.outcomes import Outcome, chosen
from umlrel.engine.traits import Traits, declares, traits_of
from umlrel.model.behaviours import Call, Choice, Decision
from umlrel.model.design import BoundScenario, Scenario
from umlrel.model.diagnostics import Log
from umlrel.model.elements import Element
from umlrel.model.values.expressions import Parameter, walk


def system_scenario(members: Sequence[BoundScenario], shares: Decision) -> BoundScenario:
    """One scenario, so that a parameter that the members share has one value in all of them."""
    element = Element("scenario", "System", shares.location._replace(element=None))
    choice = Choice(tuple(Call(member.scenario.element) for member in members), shares)
    groups = {}  # each once, though several members may call it
    recursive: set[Element] = set()
    parameters = [value for value in walk(*shares.weights) if isinstance(value, Parameter)]
    log = Log()
    for member in members:
        for group in member.groups:
            groups[frozenset(group)] = group
        recursive |= member.recursive
        parameters += member.parameters
        log.extend(member.diagnostics)

    notes = list(log)
    if any(member.has_values for member in members):
        notes = [note for note in notes if note.code != "no-values"]
    return BoundScenario(
        scenario=Scenario(element, "system", choice),
        groups=(*groups.values(), {element: choice}),
        recursive=frozenset(recursive),
        parameters=tuple(dict.fromkeys(parameters)),
        diagnostics=tuple(notes),
        laws=tuple(chain.from_iterable(member.laws for member in members)),
    )


def system_method(members: Sequence[BoundScenario], shares: Decision, method: Method) -> Method:
    """The weighted mean of a method's results.

    For an approximation, that differs from its result for a choice among the members.
    """

    traits = traits_of(method)

    @declares(Traits(markov=traits.markov, propagates_errors=traits.propagates_errors))
    def mean(scenario: BoundScenario, numbers: Numbers) -> Outcome:
        weights = [numbers[share].value for share in shares.weights]
        outcomes = [method(member, numbers) for member in members]
        numbers.blocks.clear()  # they are the members', and make no diagram of the system
        return chosen(weights, outcomes)

    return mean
