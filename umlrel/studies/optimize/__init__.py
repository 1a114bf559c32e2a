"""Chooses replicas and alternatives.

The best design is the most reliable within a budget, or the cheapest that is enough.
"""

from __future__ import annotations

from typing import TypedDict

from umlrel.runs.inputs import Quantity


class OptimizeOptions(TypedDict, total=False):
    #: For the totals over all components, hosts and replicas; by default the model's own.
    max_cost: Quantity | None
    max_weight: Quantity | None
    #: A target to reach at the lowest cost. A belief is at `threshold`.
    min_reliability: Quantity | None
    min_belief: Quantity | None
    #: For components that give no `max_replicas`.
    max_replicas: int | None
    #: Whether the replicas of one component may be different alternatives.
    mix: bool
    #: Seconds after which the best design so far is the answer.
    time_limit: float


DEFAULT_TIME_LIMIT = 60.0
