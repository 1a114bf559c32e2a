"""Visits to the states of a chain with intervals."""

import numpy as np
import pytest

from umlrel.solve.reaching import visits
from umlrel.solve.spans import Span
from umlrel.solve.whole_chains import END, State


def test_cells_with_the_same_chain_and_with_different_ones_each_get_their_own_visits():
    success = np.array([[0.9, 0.5, 0.9, 0.0]])
    again = Span(np.array([[0.1], [0.1], [0.2]]), np.array([[0.3], [0.4], [0.3]]))
    leave = Span(1 - again.upper, 1 - again.lower)
    state = State(Span(success, success), [again, leave], [])
    found = visits([[0, END]], [state], [END, 0], (3, 4), 1e-12)
    for bound, chance in zip(found[0], again, strict=True):
        assert bound == pytest.approx(1 / (1 - success * chance))


def test_a_state_behind_one_that_may_fail_for_sure_counts_only_for_the_most_visits():
    surely = Span(1.0, 1.0)
    first = Span(np.array([[0.0, 0.0, 0.5]]), np.array([[0.0, 0.8, 0.8]]))
    second = np.array([[0.1, 0.2, 0.3]])
    # The run goes 0, 2, 1.
    states = [State(success, [surely], []) for success in (first, surely, Span(second, second))]
    with np.errstate(all="ignore"):
        found = visits([[2], [END], [1]], states, [END], (1, 3), 1e-12)
    assert found[END].lower[0] == pytest.approx([0, 0, 0.15])
    assert found[END].upper[0] == pytest.approx([0, 0.16, 0.24])
