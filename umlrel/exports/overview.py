"""What is drawn where a scenario is too large: one node for each component, connector and host."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

from umlrel.exports import dot
from umlrel.exports.dot import Shares
from umlrel.exports.names import Key, blame_key, blame_keys
from umlrel.exports.worst_case import WorstCase
from umlrel.model.behaviours import (
    END,
    Behaviour,
    Call,
    Choice,
    Graph,
    Leave,
    Recover,
    Repeat,
    Scope,
    Structure,
    While,
    descendants,
    fold,
)
from umlrel.model.elements import Element

#: Among the last parts of a behaviour, this stands for whatever ran before it.
_BEFORE = ("", "start")
_END = ("", "success")
_COLUMNS = 5
# More arrows than this for each node make a tangle, which is also slow to lay out.
_MOST_EDGES = 3


class _Ends(NamedTuple):
    """The parts that can run first, last, and last before a break."""

    first: frozenset[Key] = frozenset()
    last: frozenset[Key] = frozenset([_BEFORE])
    left: frozenset[Key] = frozenset()


def component_graph(case: WorstCase, shares: Shares | None, most_nodes: int) -> dot.Document:
    """An arrow says that one part can run straight after another."""
    keys = _parts(case)
    edges = _Successions(case).edges if len(keys) <= most_nodes else None
    if edges is None or len(edges) > _MOST_EDGES * most_nodes:
        return ranking(case, "Markov chain", shares, most_nodes)
    names = {key: f"n{number}" for number, key in enumerate([_BEFORE, _END, *keys])}
    statements = [
        f"n0 [{dot.attributes(shape='point', width=0.16, fillcolor=dot.INK, tooltip='start')}]",
        f"n1 [{dot.attributes(label='success', shape='ellipse', peripheries=2, height=0.3)}]",
        *(f"{names[key]} [{_box(key, keys[key], shares)}]" for key in keys),
        *sorted(
            f"{names[source]} -> {names[target]}" for source, target in edges if source != target
        ),
    ]
    hosts = [names[key] for key in keys if key[0] == "host"]
    statements += [f"{above} -> {below} [style=invis]" for above, below in pairwise(hosts)]
    note = "Too large to draw step by step: one node for each part. An arrow means 'can run next'."
    return dot.document(
        dot.caption(case, "Markov chain", shares, note), statements, nodesep=0.3, ranksep=0.35
    )


def ranking(case: WorstCase, kind: str, shares: Shares | None, most_nodes: int) -> dot.Document:
    """The largest contributors in rows, with no structure."""
    order = case.shares() if shares is None else shares
    rows = _parts(case)
    keys = sorted(rows, key=lambda key: -sum(order.get(row, 0.0) for row in rows[key]))
    shown = keys if len(keys) <= most_nodes else keys[: most_nodes - 1]
    boxes = [_box(key, rows[key], shares) for key in shown]
    if others := keys[len(shown) :]:
        their_rows = dict.fromkeys(chain.from_iterable(rows[key] for key in others))
        lines, colours = dot.look(f"{len(others):,} others", (), list(their_rows), shares)
        boxes.append(dot.attributes(label=lines, style="filled,dashed", **colours))
    statements = [f"n{number} [{box}]" for number, box in enumerate(boxes)]
    statements += [
        f"n{number - _COLUMNS} -> n{number} [style=invis]" for number in range(_COLUMNS, len(boxes))
    ]
    which = (
        f"the {len(shown):,} largest contributors of {len(keys):,} parts"
        if others
        else "one node for each part"
    )
    note = f"Too large to draw with its structure: {which}, largest first."
    return dot.document(
        dot.caption(case, kind, shares, note), statements, nodesep=0.15, ranksep=0.15
    )


def _box(key: Key, rows: Sequence[Key], shares: Shares | None) -> str:
    lines, colours = dot.look(key[1], [key[0] if key[0] != "component" else ""], rows, shares)
    return dot.attributes(label=lines, width=1.6, **colours)


def _below(node: Behaviour) -> tuple[Behaviour, ...]:
    return () if blame_key(node) else node.parts


def _parts(case: WorstCase) -> dict[Key, list[Key]]:
    """Each part, with the contributions that its box stands for."""
    parts: dict[Key, list[Key]] = {}
    for node in descendants(*reversed(case.scenario.behaviours), parts=_below):
        if key := blame_key(node):
            parts[key] = list(dict.fromkeys([*parts.get(key, ()), *blame_keys(node)]))
    return parts


class _Successions:
    """Which part can follow which, as in Glushkov's automaton; nothing is unrolled."""

    def __init__(self, case: WorstCase) -> None:
        self.edges: set[tuple[Key, Key]] = set()
        self._called: dict[Element, _Ends] = {}
        done: dict[Behaviour, _Ends] = {}
        for group in case.scenario.groups:
            recursive, before = not case.scenario.recursive.isdisjoint(group), None
            found = dict.fromkeys(group, _Ends(last=frozenset()))
            while found != before:
                self._called.update(before := found)
                found = {
                    key: fold(body, self._ends, None if recursive else done, _below)
                    for key, body in group.items()
                }
        whole = self._called[case.scenario.scenario.element]
        self.edges.update((_BEFORE, key) for key in whole.first)
        self.edges.update((key, _END) for key in whole.last)

    def _ends(self, node: Behaviour, parts: list[_Ends]) -> _Ends:
        if key := blame_key(node):
            # A host is needed, but control does not pass through it.
            return _Ends() if key[0] == "host" else _Ends(frozenset([key]), frozenset([key]))
        match node:
            case Call():
                return self._called[node.target]
            case Leave():
                return _Ends(last=frozenset(), left=frozenset([_BEFORE]))
            case Scope():
                return _Ends(parts[0].first, parts[0].last | parts[0].left)
            case Choice() | Structure():
                return self._chain(
                    [_Ends(), *parts], [range(1, len(parts) + 1), *[[END]] * len(parts)]
                )
            case Repeat():
                return self._chain(parts, [[0, END]])
            case While():
                return self._chain([_Ends(), *parts], [[1, END], [0]])
            case Recover():
                return self._chain(
                    parts, [[*range(1, len(parts)), END], *[[END]] * (len(parts) - 1)]
                )
            case Graph():
                return self._chain(parts, [targets for targets, _ in node.exits])
        return (
            self._chain(parts, [[n] for _, n in pairwise([*range(len(parts)), END])])
            if parts
            else _Ends()
        )

    def _chain(self, parts: list[_Ends], targets: Sequence[Iterable[int]]) -> _Ends:
        senders: dict[int, set[Key]] = {0: {_BEFORE}, END: set()}
        pending = [0]
        while pending:
            state = pending.pop()
            last = _after(senders[state], parts[state].last)
            for target in targets[state]:
                if not last <= senders.setdefault(target, set()):
                    senders[target] |= last
                    pending += [target] if target != END else []
        last = senders.pop(END)
        first = (
            key for state, keys in senders.items() if _BEFORE in keys for key in parts[state].first
        )
        left = (key for state, keys in senders.items() for key in _after(keys, parts[state].left))
        self.edges.update(
            (a, b)
            for state, keys in senders.items()
            for a in keys - {_BEFORE}
            for b in parts[state].first
        )
        return _Ends(frozenset(first), frozenset(last), frozenset(left))


def _after(before: set[Key], last: frozenset[Key]) -> set[Key]:
    return set(last - {_BEFORE}) | (before if _BEFORE in last else set())
