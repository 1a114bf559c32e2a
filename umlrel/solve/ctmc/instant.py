"""Takes out the states that are left at once, the vanishing states of stochastic Petri nets."""

from __future__ import annotations

import numpy as np

from umlrel.solve.circuit import Array
from umlrel.solve.ctmc.chain import Chain, Jump, States

#: A rate per hour from this on stands for a move that takes no time.
INSTANT = 1e14


def without_instant_states(chain: Chain, readings: Array) -> tuple[Chain, Array]:
    """The chain stays as it is unless each such state leads to just one that lasts."""
    lasting = _lasting_states(chain)
    if lasting is None:
        return chain, readings
    is_kept = lasting == np.arange(chain.size)
    numbers = (np.cumsum(is_kept) - 1)[lasting]
    start = np.zeros((len(chain.start), is_kept.sum()))
    np.add.at(start.T, numbers, chain.start.T)
    slow = is_kept[chain.sources]
    jumps = tuple(Jump(jump.interval, numbers[jump.targets[is_kept]]) for jump in chain.jumps)
    sources = numbers[chain.sources[slow]]
    targets = numbers[chain.targets[slow]]
    return Chain(sources, targets, chain.rates[:, slow], start, jumps), readings[:, is_kept]


def _lasting_states(chain: Chain) -> States | None:
    """For each state, the one in which its instant moves end, whatever their order."""
    instant = chain.rates.max(axis=0) >= INSTANT
    if not instant.any() or chain.rates[:, instant].min() < INSTANT:
        return None
    sources = chain.sources[instant]
    targets = chain.targets[instant]
    lasting = np.arange(chain.size)
    lasting[sources] = targets
    for _ in range(chain.size.bit_length()):
        lasting = lasting[lasting]
    if np.isin(lasting, sources).any() or (lasting[sources] != lasting[targets]).any():
        return None
    return lasting
