"""Where the failures of parts only overlap, so that a submodular bound holds.

Let each part's reliability be a variable. Call a function of them *supermodular* if it is not
negative, rises with each, and rises the faster with one, the higher any other is. A function of
one variable that rises is such. So are sums and products of such functions, their powers from 1
up, and their limits. That covers sequences, decisions, loops, chains and calls, and the mean over
hosts. The failure probability is then submodular.

Redundancy is the exception: of two parts that make up for each other, one gains less as the other
improves.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import chain
from typing import NamedTuple, assert_never

import numpy as np
from numpy.typing import NDArray

from umlrel.model import behaviours as forms
from umlrel.model.behaviours import Behaviour, as_bound, descendants
from umlrel.model.design import BoundScenario
from umlrel.model.values.expressions import Parameter, span, walk
from umlrel.solve.circuit import Array
from umlrel.solve.knapsack import Choices

#: Gives the loss of each of some choices.
Losses = Callable[[Choices], Array]


class Overlap(NamedTuple):
    #: The parts that must be fixed for the failure probability to be submodular in the rest.
    held: NDArray[np.bool_]
    #: From a design, losses of that kind: never above the true ones, and equal to its own.
    losses_near: Callable[[Choices], Losses]


def parts_to_hold(scenario: BoundScenario, free: Sequence[Parameter]) -> NDArray[np.bool_] | None:
    """With these of the `free` numbers fixed, the exact reliability is supermodular in the rest.

    None if no such promise can be made.
    """
    rows = {number: row for row, number in enumerate(free)}
    held = np.zeros(len(free), dtype=bool)
    nodes = list(descendants(*scenario.behaviours))
    may_leave = any(isinstance(node, forms.Leave) for node in nodes)
    for node in nodes:
        if _is_supermodular(node, may_leave):
            continue
        below = list(descendants(node, parts=scenario.below))
        # To leave early can make up for a part outside of the node.
        if any(isinstance(inner, forms.Leave) for inner in below):
            return None
        values = walk(*chain.from_iterable(inner.expressions() for inner in below))
        inside = {rows[value] for value in values if isinstance(value, Parameter) and value in rows}
        not_yet_held = sorted(row for row in inside if not held[row])
        held[not_yet_held[1:]] = True
    return held


def _is_supermodular(behaviour: Behaviour, may_leave: bool) -> bool:
    """Whether it is, if its parts are."""
    node = as_bound(behaviour)
    match node:
        case forms.Step() | forms.Sequence() | forms.Parallel() | forms.PerRun() | forms.Call():
            return True
        case forms.Choice() | forms.While() | forms.Graph() | forms.Scope() | forms.Leave():
            return True
        case forms.Repeat():
            count = span(node.count)
            is_whole = count.lower == count.upper == int(count.lower)
            return is_whole or (count.lower >= 1 and not may_leave)
        case forms.Structure():
            return all(rule == len(inputs) for rule, inputs in node.gates)
        case forms.Recover() | forms.TypedFailure():
            return False
        case _:
            assert_never(node)
