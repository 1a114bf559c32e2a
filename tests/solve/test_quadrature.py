import math

import numpy as np
import pytest
from pytest import approx

from umlrel.solve.quadrature import growing, integrals, summation_rule


def test_a_peak_and_a_root_are_integrated_to_each_end():
    def integrand(times):
        return np.array([np.exp(-(((times - 5) / 0.2) ** 2)), np.sqrt(times)])

    peak, root = integrals(integrand, growing(1e-9, 10), np.array([5.0, 10.0]))
    assert peak == approx(0.2 * math.sqrt(math.pi) * np.array([0.5, 1]), rel=1e-10)
    assert root == approx(np.array([5, 10]) ** 1.5 / 1.5, rel=1e-10)


@pytest.mark.parametrize("life", [0.5, 7, 300, 1e9])
def test_a_geometric_series_is_summed(life):
    numbers, weights = summation_rule(40 * life)
    assert weights @ np.exp(-numbers / life) == approx(-1 / math.expm1(-1 / life), rel=1e-9)
