"""Finds the ids in raw paths that look like words, such as the name in /users/alice.

Their form does not give them away, but their variety does: many words stand in one place, each
rarely.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

from umlrel.estimation.spans import Facts

_PLACEHOLDER = "{id}"
#: A place with more words than this may hold ids. There a word is an id if it is rare.
_MANY_WORDS = 24
_RARE_SHARE = 0.04


def with_ids_hidden(facts: Sequence[Facts], spans: Sequence[int]) -> list[Facts]:
    """`spans` says how many spans have each of the facts."""
    paths: dict[int, list[str]] = {}
    for label, one in enumerate(facts):
        if one.is_from_path:
            paths[label] = one.operation.split("/")
    longest = max(map(len, paths.values()), default=0)
    for depth in range(1, longest):  # what stands before the first slash is the method
        for labels in _places(facts, paths, depth):
            _hide_rare_words(labels, paths, depth, spans)

    hidden = list(facts)
    for label, segments in paths.items():
        hidden[label] = facts[label]._replace(operation="/".join(segments))
    return hidden


def _places(facts: Sequence[Facts], paths: dict[int, list[str]], depth: int) -> list[list[int]]:
    """The labels whose paths agree up to this depth, and go on."""
    places = defaultdict(list)
    for label, segments in paths.items():
        if len(segments) > depth:
            places[facts[label].service, *segments[1:depth]].append(label)
    return list(places.values())


def _hide_rare_words(
    labels: list[int], paths: dict[int, list[str]], depth: int, spans: Sequence[int]
) -> None:
    uses: Counter[str] = Counter()
    for label in labels:
        uses[paths[label][depth]] += spans[label]
    if len(uses) <= _MANY_WORDS:
        return
    rare = _RARE_SHARE * uses.total()
    for label in labels:
        if uses[paths[label][depth]] < rare:
            paths[label][depth] = _PLACEHOLDER
