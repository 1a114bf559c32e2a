"""What the integer program claims to have proven."""

from types import SimpleNamespace

import numpy as np
import pytest

from umlrel.solve import integer_program

FREE = np.zeros((2, 2))
LOSSES = np.array([[3.0, 1.0], [3.0, 1.0]])


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    monkeypatch.setattr(integer_program, "call_silently", lambda solve, *given: solve(*given))


def test_among_free_options_any_choice_within_the_limits_is_the_cheapest():
    choice, proven = integer_program.cheapest(FREE, [(LOSSES, 2.0)], 60)
    assert (choice.tolist(), proven) == ([[1, 1]], True)
    assert integer_program.cheapest(FREE, [(LOSSES, 1.9)], 60) == (None, True)


@pytest.mark.parametrize("costs", [FREE, FREE + 1])
def test_running_out_of_time_does_not_prove_that_there_is_no_choice(monkeypatch, costs):
    out_of_time = SimpleNamespace(x=None, status=1)
    monkeypatch.setattr("scipy.optimize.milp", lambda *_, **__: out_of_time)
    assert integer_program.cheapest(costs, [(LOSSES, 2.0)], 60) == (None, False)
