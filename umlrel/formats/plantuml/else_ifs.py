"""What the probabilities along an `if`, its `elseif`s and its `else` are shares of."""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise

from umlrel.formats.drawings import guards
from umlrel.formats.text_diagrams import remarks
from umlrel.formats.text_diagrams.sketches import ActivitySketch, Arrow, Item, Node

_Exits = dict[Item, list[Arrow]]


def settle(sketch: ActivitySketch, chains: list[list[Node]]) -> None:
    """Each chain holds the decisions of one `if` and its `elseif`s, in order."""
    exits: _Exits = defaultdict(list)
    for arrow in sketch.arrows:
        exits[arrow.source].append(arrow)
    gone: set[Item] = set()
    for chain in chains:
        links = _links(chain, exits)
        if _has_shares_of_all_runs(chain, links, exits):
            gone.update(links, chain[1:])
            _make_one_decision(chain, exits)
        else:
            _report_doubts(chain, exits, sketch)
    if gone:
        sketch.nodes = [node for node in sketch.nodes if node not in gone]
        sketch.arrows = [arrow for arrow in sketch.arrows if arrow not in gone]


def _links(chain: list[Node], exits: _Exits) -> set[Arrow]:
    """The arrows from each test to the next."""
    links: set[Arrow] = set()
    for test, following in pairwise(chain):
        links.update(arrow for arrow in exits[test] if arrow.target is following)
    return links


def _has_shares_of_all_runs(chain: list[Node], links: set[Arrow], exits: _Exits) -> bool:
    """Whether it is all branches that add up to 1, as 50, 30 and 20% do, and not the last two."""
    if any(_has_probability(link) or remarks.has_own_values(link) for link in links):
        return False
    shares = []
    for test in chain:
        for arrow in exits[test]:
            if arrow in links:
                continue
            share = _number(_probability(arrow))
            if share is None:
                return False
            shares.append(share)
    return abs(sum(shares) - 1) < abs(sum(shares[-2:]) - 1)


def _make_one_decision(chain: list[Node], exits: _Exits) -> None:
    first, *others = chain
    for test in others:
        first.remarks += test.remarks
        for arrow in exits[test]:
            arrow.source = first


def _report_doubts(chain: list[Node], exits: _Exits, sketch: ActivitySketch) -> None:
    """Say so where an `elseif` has one probability, which could be meant of all runs."""
    for test in chain[1:]:
        valued = list(filter(_has_probability, exits[test]))
        if len(valued) != 1:
            continue
        message = (
            f"the probability at '{test.name}' is taken to hold "
            "among the runs that the tests before it turn away"
        )
        hint = (
            "for shares of all runs give every branch one, the 'else' too; "
            "otherwise give both ways out of each 'elseif' one"
        )
        sketch.log.assume("elseif-probability", message, valued[0].location, hint)


def _has_probability(arrow: Arrow) -> bool:
    return bool(_probability(arrow))


def _probability(arrow: Arrow) -> str:
    """As it is written, in the label or in a comment; empty if there is none."""
    for remark in arrow.remarks:
        for name, content in remarks.statements(remark):
            if remarks.is_probability(name):
                return content
    return guards.read_guard(arrow.label).probability


def _number(text: str) -> float | None:
    """None for anything but a plain number or percentage."""
    try:
        number = float(text.removesuffix("%").replace(",", "."))
    except ValueError:
        return None
    return number / 100 if text.endswith("%") else number
