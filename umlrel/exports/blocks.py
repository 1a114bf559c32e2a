"""The block diagram of a scenario, whose chance of working is its `rbd` figure.

A node that appears in several places is one thing, which works in all of them or in none.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from umlrel.analyses.usage import Usage
from umlrel.engine.outcomes import (
    FAILED,
    NEUTRAL,
    Outcome,
    in_series,
    repeated,
    structured,
    untyped,
    weighted,
)
from umlrel.exports.names import Key, blame_keys, blamed_inside, component_and_step
from umlrel.exports.worst_case import WorstCase
from umlrel.model.behaviours import (
    Behaviour,
    PerRun,
    Recover,
    Repeat,
    Rule,
    Step,
    Structure,
    descendants,
)
from umlrel.model.diagnostics import error

MOST_BLOCKS = 100_000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Node:
    parts: tuple[Node, ...] = ()
    #: Empty for a node that only arranges others.
    name: str = ""
    detail: str = ""
    #: The contributions that take the blame for it.
    keys: tuple[Key, ...] = ()
    #: Known for every node that has a name.
    outcome: Outcome = NEUTRAL


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Part(Node):
    """One independent chance to fail. A `detection` is the chance that a failure is noticed."""

    detection: bool = False


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Vote(Node):
    """Works if `required` of its parts do: all for a series, and one for parallel parts."""

    required: int


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Network(Node):
    """Each part joins two junctions, one way or both. Junction 0 must reach junction 1."""

    links: tuple[tuple[int, int, bool], ...]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Optional(Node):
    """Its only part is needed with probability `use`."""

    use: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Whole(Node):
    """A recovery or a counted loop, which has a figure but no diagram. Its parts are its `hosts`."""

    hosts: tuple[PerRun, ...] = ()


def derive_blocks(case: WorstCase) -> Node:
    scenario = case.scenario
    root, outcome = _Builder(case).product(scenario.groups[-1][scenario.scenario.element])
    case.require(*case.mean(outcome), "block diagram")
    return root


def bottom_up(root: Node) -> Iterator[Node]:
    """Each node once, after its parts. Depth is unlimited."""
    seen: set[Node] = set()
    pending = [(root, False)]
    while pending:
        node, ready = pending.pop()
        if ready:
            yield node
        elif node not in seen:
            seen.add(node)
            pending += [(node, True), *((part, False) for part in reversed(node.parts))]


class _Builder:
    """Follows `umlrel.analyses.rbd`: a host is one node everywhere, and a step is a new one in each block."""

    def __init__(self, case: WorstCase) -> None:
        self._case = case
        self._hosts: dict[PerRun, Node] = {}
        self._room = MOST_BLOCKS

    def product(self, behaviour: Behaviour) -> tuple[Node, Outcome]:
        usage = Usage(self._case.scenario, self._case.numbers)
        parts, outcomes = [], []
        for key, use in usage.of(behaviour).items():
            node, outcome = self._block(usage.blocks[key])
            unused, used = self._case.mean(use)
            outcomes.append(weighted([use(FAILED), use.success], [outcome, NEUTRAL]))
            if used:
                parts.append(Optional(parts=(node,), use=used) if unused else node)
        return parts[0] if len(parts) == 1 else Vote(
            parts=tuple(parts), required=len(parts)
        ), in_series(outcomes)

    def _block(self, block: Behaviour) -> tuple[Node, Outcome]:
        self._spend()
        node: Node
        if isinstance(block, Step):
            name, detail = component_and_step(block, whole=True)
            outcome, detection = self._case.walker.outcome(block), block.nature == "detection"
            node = Part(
                name=name,
                detail=detail,
                keys=blame_keys(block),
                outcome=outcome,
                detection=detection,
            )
        elif isinstance(block, PerRun):
            if block not in self._hosts:
                inner = self._block(block.parts[0])[0]
                detail = ", ".join(
                    filter(
                        None, [inner.detail, "host" if block.cause.kind == "host" else "lifetime"]
                    )
                )
                self._hosts[block] = replace(
                    inner, name=block.cause.name, detail=detail, keys=blame_keys(block)
                )
            return self._hosts[block], self._case.walker.outcome(block)
        elif isinstance(block, Structure):
            node = self._structure(block)
        elif isinstance(block, Repeat) and block.block:
            count = self._case.value(block.count)
            outcome = repeated(self._block(block.parts[0])[1], count)
            node = self._whole(block, block.block.name, f"{count:,.15g} passes", outcome)
        elif isinstance(block, Recover):
            node = self._whole(
                block, block.name, "with its recovery", untyped(self._case.walker.outcome(block))
            )
        else:
            return self.product(block)
        return node, node.outcome

    def _structure(self, block: Structure) -> Node:
        built = [self._block(part) for part in block.parts]
        nodes = [node for node, _ in built]
        disuse = {
            n: part
            for n, part in enumerate(block.parts)
            if isinstance(part, Step) and part.nature == "disuse"
        }
        uses = Counter(n for _, inputs in block.gates for n in inputs)
        for rule, inputs in block.gates:
            trials = [n for n in inputs if n in disuse]
            if rule == 1 and len(inputs) == 2 and len(trials) == 1 and uses[trials[0]] == 1:
                body = next(nodes[n] for n in inputs if n != trials[0])
                nodes.append(
                    Optional(parts=(body,), use=self._case.chance(disuse[trials[0]].reliability)[1])
                )
            else:
                nodes.append(_gate(rule, tuple(nodes[n] for n in inputs)))
        name, detail = component_and_step(block, whole=True)
        outcome = structured([outcome for _, outcome in built], block.gates, None)
        return replace(nodes[-1], name=name, detail=detail, keys=blame_keys(block), outcome=outcome)

    def _whole(self, block: Behaviour, name: str, detail: str, outcome: Outcome) -> Node:
        inside = descendants(block, parts=self._case.scenario.below)
        hosts = tuple(
            node for node in inside if isinstance(node, PerRun) and node in self._case.hosts
        )
        keys = blamed_inside(block, self._case.scenario)
        parts = tuple(self._block(host)[0] for host in hosts)
        return Whole(parts=parts, name=name, detail=detail, keys=keys, outcome=outcome, hosts=hosts)

    def _spend(self) -> None:
        self._room -= 1
        if self._room < 0:
            element = self._case.scenario.scenario.element
            message = f"the block diagram of '{element.name}' has more than {MOST_BLOCKS:,} blocks"
            raise error("export-limit", message, element.location, "export a smaller scenario")


def _gate(rule: Rule, parts: tuple[Node, ...]) -> Node:
    return (
        Vote(parts=parts, required=rule)
        if isinstance(rule, int)
        else Network(parts=parts, links=rule)
    )
