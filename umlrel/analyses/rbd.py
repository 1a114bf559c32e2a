"""The reliability block diagram of a scenario: each block counts once, if the run needs it."""

from __future__ import annotations

from functools import cached_property

from umlrel.analyses.cheung import CheungWalker
from umlrel.analyses.usage import Usage
from umlrel.engine.numbers import Chance, Numbers
from umlrel.engine.outcomes import FAILED, NEUTRAL, Outcome, in_series, repeated, untyped, weighted
from umlrel.engine.traits import Traits, declares
from umlrel.model.behaviours import (
    Behaviour,
    Cause,
    PerRun,
    Recover,
    Repeat,
    Step,
    Structure,
    descendants,
)
from umlrel.model.design import BoundScenario
from umlrel.model.elements import Element


@declares(Traits(modular=True, product_form=True, keeps_lifetimes=True, counts_blocks=True))
def rbd(scenario: BoundScenario, numbers: Numbers) -> Outcome:
    """Product over blocks of 1 - P (1 - R), where P is the chance that a run needs the block."""
    return _Diagram(scenario, numbers).solve()


class _Diagram:
    def __init__(self, scenario: BoundScenario, numbers: Numbers) -> None:
        self._scenario = scenario
        self._numbers = numbers
        self._exact = CheungWalker(scenario, numbers)

    def solve(self) -> Outcome:
        blocks = self._blocks(self._scenario.groups[-1][self._scenario.scenario.element])
        self._numbers.blocks += [
            (_name(b), use(FAILED), Chance(o.success, o.stopped)) for b, use, o in blocks
        ]
        self._warn_of_overlap([block for block, _, _ in blocks])
        return _product(blocks)

    def _blocks(self, behaviour: Behaviour) -> list[tuple[Behaviour, Outcome, Outcome]]:
        """Each block, its use and its outcome."""
        usage = Usage(self._scenario, self._numbers)
        uses = usage.of(behaviour)
        return [
            (usage.blocks[key], use, self._outcome(usage.blocks[key])) for key, use in uses.items()
        ]

    def _outcome(self, block: Behaviour) -> Outcome:
        if isinstance(block, Step | PerRun):
            return self._exact.outcome(block)
        if isinstance(block, Structure):
            return self._exact.combine(block, [self._outcome(part) for part in block.parts])
        if isinstance(block, Repeat) and block.block:
            return repeated(self._outcome(block.parts[0]), self._numbers[block.count].value)
        if isinstance(block, Recover):
            self._numbers.log.warn(
                "method-limit",
                f"method 'rbd' counts '{block.name}' and its recovery as one block, with their exact reliability",
                block.location,
            )
            return untyped(self._with_calls.outcome(block))
        return _product(self._blocks(block))

    @cached_property
    def _with_calls(self) -> CheungWalker:
        self._exact.solve()
        return self._exact

    def _warn_of_overlap(self, blocks: list[Behaviour]) -> None:
        owners: dict[Cause, list[Behaviour]] = {}
        for block in blocks:
            steps = descendants(
                block, parts=lambda node: () if isinstance(node, PerRun) else node.parts
            )
            for cause in {step.cause for step in steps if isinstance(step, Step) and step.cause}:
                owners.setdefault(cause, []).append(block)
        for cause, found in owners.items():
            elements = [
                element
                for block in found
                if isinstance(element := getattr(block, "block", None), Element)
            ]
            # Two elements that merely share a name are not one component.
            if len(found) > 1 and not all(
                e.kind in ("component", "connector") and e.name == cause.name for e in elements
            ):
                self._numbers.log.warn(
                    "method-limit",
                    f"method 'rbd' counts '{cause.name}' apart in {len(found)} blocks, "
                    "since each has a value or a structure of its own",
                    elements[0].location if elements else self._scenario.scenario.element.location,
                )


def _product(blocks: list[tuple[Behaviour, Outcome, Outcome]]) -> Outcome:
    return in_series(
        weighted([use(FAILED), use.success], [outcome, NEUTRAL]) for _, use, outcome in blocks
    )


def _name(block: Behaviour) -> Cause:
    if isinstance(block, Recover):
        return Cause("recovery", block.name)
    if isinstance(block, PerRun):
        return block.cause if block.cause.kind == "host" else Cause("lifetime", block.cause.name)
    assert isinstance(block, Step | Structure | Repeat) and block.block
    return Cause("group" if isinstance(block, Structure) else block.block.kind, block.block.name)
