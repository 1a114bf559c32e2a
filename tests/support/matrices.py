"""Large chains as (transitions, success, failure)."""

import numpy as np
from scipy.sparse import coo_array, csr_array


def assembled(size, rows, columns, chances, success, failure):
    matrix = csr_array(
        coo_array((chances, (rows.astype(np.int32), columns.astype(np.int32))), shape=(size, size))
    )
    return matrix, success, failure


def long_chain(size, risk=1e-7, seed=0):
    """Loops of five states, one after another. Each state fails with about the chance `risk`."""
    states = np.arange(size)
    failure = risk * np.random.default_rng(seed).uniform(0.5, 1.5, size)
    last = states[4::5]
    onward = (1 - failure) * np.where(states % 5 == 4, 0.7, 1.0)
    success = np.where(states == size - 1, onward, 0.0)
    rows, columns = np.append(states[:-1], last), np.append(states[1:], last - 4)
    return assembled(
        size, rows, columns, np.append(onward[:-1], 0.3 * (1 - failure[last])), success, failure
    )


def long_chain_log_success(failure):
    """Each loop is passed with probability 0.7 r / (1 - 0.3 r), where r is the product of
    its five states.
    """
    logs = np.log1p(-failure).reshape(-1, 5).sum(axis=1)
    return float((logs - np.log1p(-0.3 * np.expm1(logs) / 0.7)).sum())


def random_chain(size, exits=0.01, degree=4, seed=0, failing=1.0):
    """Each state leads to `degree` others anywhere, and is left for good with the chance
    `exits`.
    """
    rng = np.random.default_rng(seed)
    weights = rng.uniform(0.2, 1, (size, degree))
    weights *= (1 - exits) / weights.sum(axis=1, keepdims=True)
    failure = exits * rng.uniform(0, 0.2, size) * failing
    rows = np.repeat(np.arange(size), degree)
    return assembled(
        size,
        rows,
        rng.integers(size, size=size * degree),
        weights.ravel(),
        exits - failure,
        failure,
    )


def widened(chain, part=0.1):
    """The lower and the upper ends of intervals around a chain."""
    return tuple(tuple(numbers * factor for numbers in chain) for factor in (1 - part, 1 + part))
