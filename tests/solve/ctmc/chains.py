"""Chains for tests, and their solution in decimals of 150 digits."""

import decimal
from decimal import Decimal

import numpy as np

from umlrel.solve.ctmc.chain import Chain, Jump


def chain_of(moves, size, jumps=()):
    """From (source, target, rate), starting in state 0."""
    sources, targets, rates = zip(*moves, strict=True)
    jumps = tuple(Jump(interval, np.array(targets)) for interval, targets in jumps)
    start = np.eye(1, size)
    return Chain(np.array(sources), np.array(targets), np.array([rates], float), start, jumps)


def parts_chain(failing, repair, tests=(), fatal=None):
    """Independent parts, with the readings up and down. A state has a bit for each failed part.

    `tests` are (interval, part). With `fatal` failures the system is down, and stays so;
    without, it is down while all parts are.
    """
    count = len(failing)
    states = np.arange(2**count)
    failed = (states[:, None] >> np.arange(count)) & 1
    down = failed.sum(axis=1) >= (fatal or count)
    frozen = down & bool(fatal)
    rates = np.where(failed, repair, failing) * ~frozen[:, None]
    targets = states[:, None] ^ (1 << np.arange(count))
    jumps = tuple(
        Jump(interval, np.where(frozen, states, states & ~(1 << part))) for interval, part in tests
    )
    start = np.eye(1, len(states))
    chain = Chain(np.repeat(states, count), targets.ravel(), rates.reshape(1, -1), start, jumps)
    return chain, np.stack([~down, down], axis=1)[None].astype(float)


def precise_distribution(chain, time):
    """By the plain Taylor series and squaring. The digits outlast all that is lost."""
    with decimal.localcontext(prec=150):
        size = chain.size
        generator = np.full((size, size), Decimal(0))
        for source, target, rate in zip(chain.sources, chain.targets, chain.rates[0], strict=True):
            generator[source, target] += Decimal(rate)
            generator[source, source] -= Decimal(rate)
        squarings = int(chain.rates.sum() * time).bit_length() + 20
        generator *= Decimal(time) / 2**squarings
        total = term = np.eye(size, dtype=int).astype(object)
        for order in range(1, 20):
            term = term @ generator / order
            total = total + term
        for _ in range(squarings):
            total = total @ total
        return total[0].astype(float)
