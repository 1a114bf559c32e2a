"""Finds the joins that their author drew as merges: bars whose inputs exclude one another."""

from __future__ import annotations

from collections.abc import Collection

from umlrel.binding.markings import TokenGame
from umlrel.model.drawn import Flow


def exclusive_joins(flow: Flow, game: TokenGame, decisions: Collection[int]) -> list[int]:
    """The strict joins whose inputs part at a decision, and never fork on their way."""

    def forks(node: int) -> bool:
        return len(game.successors[node]) > 1 and node not in decisions

    found = []
    for join, node in enumerate(flow.nodes):
        if node.kind != "join" or game.inlet_counts[join] < 2 or game.is_lenient(join):
            continue
        on_the_way = game.region(join) | {game.dominators[join]}
        if not any(map(forks, on_the_way)):
            found.append(join)
    return found


def first_stuck_join(game: TokenGame, held: Collection[int]) -> list[int]:
    """Of the joins that runs were left waiting at, the first that no run ever got through.

    Only the first, since those after it may be waiting for nothing else.
    """
    stuck = [join for join in held if join not in game.completed]
    return sorted(stuck, key=game.rank.__getitem__)[:1]
