"""The optimiser takes its short cuts by a method's traits, never by its name."""

import pytest

import umlrel
from tests.support import close
from tests.support.papyrus import memory
from umlrel.analyses.cheung import cheung
from umlrel.engine.traits import Traits, declares, traits_of
from umlrel.runs import lookup

MODEL = """
components:
  A: {reliability: 0.9, cost: 1, max_replicas: 4}
  B: {reliability: 0.8, cost: 1, max_replicas: 4}
scenarios: {S: {sequence: [A, B]}}
"""


@pytest.mark.parametrize(
    ("name", "traits", "is_compiled"),
    [
        ("mine", traits_of(cheung), True),
        ("mine", Traits(modular=True), True),
        ("cheung", Traits(), False),
    ],
)
def test_only_a_modular_method_is_spared_an_analysis_of_each_design(
    monkeypatch, name, traits, is_compiled
):
    calls = []

    @declares(traits)
    def method(scenario, numbers):
        calls.append(scenario)
        return cheung(scenario, numbers)

    monkeypatch.setattr(lookup, "method", lambda _: method)
    found = umlrel.optimize(memory("m.yaml", MODEL), methods=name, max_cost=5)

    assert found.optimal
    assert found.best.replicas == {"A": 2, "B": 3}
    assert found.best.reliability.lower == close((1 - 0.1**2) * (1 - 0.2**3))
    # One circuit for all designs, the best design and the present one.
    assert (len(set(map(id, calls))) == 3) == is_compiled
