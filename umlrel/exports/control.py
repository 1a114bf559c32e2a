"""Where control goes in a bound scenario. A place is a behaviour together with what awaits its end."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import reduce
from itertools import accumulate
from operator import or_
from typing import NamedTuple

from umlrel.engine.outcomes import FAILED, LEFT, Lane, typed
from umlrel.exports.names import title
from umlrel.exports.worst_case import WorstCase
from umlrel.model.behaviours import (
    END,
    Behaviour,
    Call,
    Choice,
    Graph,
    Leave,
    Parallel,
    PerRun,
    Recover,
    Repeat,
    Scope,
    Sequence,
    Simultaneous,
    Step,
    Structure,
    TypedFailure,
    While,
    descendants,
    fold,
)
from umlrel.model.diagnostics import Log
from umlrel.model.elements import Element
from umlrel.solve.graphs import strong_components

#: A counted loop, or a part that is used in several places, is written out up to this many states.
MOST_UNROLLED = 1000
_ATOMS = (Step, TypedFailure, Simultaneous, PerRun, Structure)


@dataclass(frozen=True, eq=False)
class Frame:
    """A behaviour that is under way, at one of its parts or passes."""

    behaviour: Behaviour
    position: int
    outer: Frame | None
    #: A bit for each host that the rest of the run may need.
    hosts: int


class Place(NamedTuple):
    """Where a chance is drawn. For a graph, `position` is the state whose exit is being chosen."""

    behaviour: Behaviour
    frame: Frame | None
    position: int = 0


#: A place; or the end of the run, with whether it succeeded.
Target = Place | bool


class _Start(NamedTuple):
    behaviour: Behaviour
    frame: Frame | None


class Control:
    def __init__(self, case: WorstCase, log: Log) -> None:
        self._case = case
        self._bodies = case.scenario.bodies
        self._frames: dict[tuple[Behaviour, int, Frame | None], Frame] = {}
        self._ahead: dict[Behaviour, list[int]] = {}
        #: A bit for each host inside each behaviour.
        self.hosts = self._find_hosts()
        #: The behaviours that become one state, and why.
        self.folded = self._find_folded()
        self._log = log

    def start(self) -> Target:
        return self._go(_Start(self._bodies[self._case.scenario.scenario.element], None))

    def is_whole(self, behaviour: Behaviour) -> bool:
        """Whether it is one state, which has its exact outcome."""
        return isinstance(behaviour, _ATOMS) or behaviour in self.folded

    def after(self, frame: Frame | None, lane: Lane | None) -> Target:
        """Where a part leads if it stops in this lane, or with None if it succeeds."""
        if lane is None:
            return self._go(frame)
        while frame:
            around = frame.behaviour
            if lane == LEFT and isinstance(around, Scope):
                return self._go(frame.outer)
            if isinstance(around, Recover) and (handler := _handler(around, lane)):
                return self._go(_Start(handler, frame.outer))
            frame = frame.outer
        return False

    def branches(self, place: Place) -> tuple[str, list[tuple[float, Target]]]:
        """The name of a decision, and where it leads."""
        behaviour, frame, position = place
        options: list[_Start | Frame | None]
        if isinstance(behaviour, While):
            name, weights = (
                f"test of {title(behaviour)}",
                list(self._case.chance(behaviour.probability)),
            )
            options = [self._part(behaviour, 0, frame), frame]
        else:
            if isinstance(behaviour, Choice):
                decision, options = (
                    behaviour.decision,
                    [_Start(part, frame) for part in behaviour.parts],
                )
            else:
                assert isinstance(behaviour, Graph)
                targets, found = behaviour.exits[position]
                assert found
                decision, options = (
                    found,
                    [frame if t == END else self._part(behaviour, t, frame) for t in targets],
                )
            name, weights = decision.name, [self._case.value(weight) for weight in decision.weights]
        return name, [
            (weight, self._go(option))
            for weight, option in zip(weights, options, strict=True)
            if weight > 0
        ]

    def needed(self, place: Place) -> int:
        """The hosts that a run may need from this place on."""
        behaviour, frame, position = place
        inside = self.hosts[behaviour]
        if isinstance(behaviour, Graph) and not self.is_whole(behaviour):
            inside = self._hosts_after(behaviour)[position]
        return inside | (frame.hosts if frame else 0)

    def _go(self, here: _Start | Frame | None) -> Target:
        """Runs on, from the start of a behaviour or from the end of a frame's part, to the next chance."""
        passed = set()
        while here is not None:
            if here in passed:  # a cycle with no step and no decision never ends
                return False
            passed.add(here)
            onward = self._resume(here) if isinstance(here, Frame) else self._enter(*here)
            if isinstance(onward, Place | bool):
                return onward
            here = onward
        return True

    def _enter(self, behaviour: Behaviour, frame: Frame | None) -> Target | _Start | Frame | None:
        if reason := self.folded.get(behaviour):
            message = f"{title(behaviour)} {reason}, so the chain has one state for it, with its exact outcome"
            self._log.warn("export-folded", message, self._case.scenario.scenario.element.location)
        if self.is_whole(behaviour) or isinstance(behaviour, Choice | While):
            return Place(behaviour, frame)
        match behaviour:
            case Call():
                return _Start(self._bodies[behaviour.target], frame)
            case Leave():
                return self.after(frame, LEFT)
            case Repeat():
                return (
                    self._part(behaviour, 0, frame) if self._case.value(behaviour.count) else frame
                )
            case Sequence() | Parallel() | Graph() | Recover() | Scope():
                return self._part(behaviour, 0, frame) if behaviour.parts else frame
        raise TypeError(f"{type(behaviour).__name__} is not a bound behaviour")

    def _resume(self, frame: Frame) -> Place | _Start | Frame | None:
        behaviour, position, outer = frame.behaviour, frame.position, frame.outer
        match behaviour:
            case Sequence() | Parallel() if position + 1 < len(behaviour.parts):
                return self._part(behaviour, position + 1, outer)
            case Repeat() if position + 1 < self._case.value(behaviour.count):
                return self._part(behaviour, position + 1, outer)
            case While():
                return Place(behaviour, outer)
            case Graph():
                targets, decision = behaviour.exits[position]
                if decision:
                    return Place(behaviour, outer, position)
                return outer if targets[0] == END else self._part(behaviour, targets[0], outer)
        return outer

    def _part(self, behaviour: Behaviour, position: int, outer: Frame | None) -> _Start:
        key = (behaviour, position, outer)
        if key not in self._frames:
            if isinstance(behaviour, Repeat | While):
                last = isinstance(behaviour, Repeat) and position + 1 == self._case.value(
                    behaviour.count
                )
                later = 0 if last else self.hosts[behaviour]
            else:
                later = self._hosts_after(behaviour)[position]
            self._frames[key] = Frame(*key, later | (outer.hosts if outer else 0))
        return _Start(
            behaviour.parts[0 if isinstance(behaviour, Repeat) else position], self._frames[key]
        )

    def _hosts_after(self, behaviour: Behaviour) -> list[int]:
        """For each part, the hosts of the parts that can follow it. The others are forgotten, which saves states."""
        if behaviour not in self._ahead:
            own = [self.hosts[part] for part in behaviour.parts]
            later = list(accumulate(reversed(own), or_, initial=0))[-2::-1]
            if isinstance(behaviour, Graph):
                later = [0] * len(own)
                successors = [
                    [target for target in targets if target != END]
                    for targets, _ in behaviour.exits
                ]
                for states in strong_components(successors):
                    reached = reduce(
                        or_, (own[t] | later[t] for state in states for t in successors[state]), 0
                    )
                    for state in states:
                        later[state] = reached
            self._ahead[behaviour] = later
        return self._ahead[behaviour]

    def _find_hosts(self) -> dict[Behaviour, int]:
        bits = {host: 1 << bit for bit, host in enumerate(self._case.hosts)}
        found: dict[Behaviour, int] = {}
        called: dict[Element, int] = {}

        def combine(node: Behaviour, parts: list[int]) -> int:
            if isinstance(node, Call):
                return called.get(node.target, 0)
            return reduce(
                or_, parts, bits[node] if isinstance(node, PerRun) and node in bits else 0
            )

        for group in self._case.scenario.groups:
            # Behaviours that call each other have the same hosts, which a first pass collects.
            called.update(
                dict.fromkeys(group, reduce(or_, (fold(body, combine) for body in group.values())))
            )
            for body in group.values():
                fold(body, combine, found)
        return found

    def _find_folded(self) -> dict[Behaviour, str]:
        scenario = self._case.scenario
        nodes = list(descendants(*scenario.behaviours))
        uses = Counter(part for node in nodes for part in node.parts)
        calls = Counter(node.target for node in nodes if isinstance(node, Call))
        folded: dict[Behaviour, str] = {}
        sizes: dict[Behaviour, float] = {}

        def size(node: Behaviour, parts: list[float]) -> float:
            states, reason = max(1.0, sum(parts)), ""
            if isinstance(node, _ATOMS):
                return 1
            if isinstance(node, Call) and node.target in scenario.recursive:
                reason = "is recursive"
            elif isinstance(node, Call):
                states = sizes[self._bodies[node.target]]
            elif isinstance(node, Repeat):
                count = self._case.value(node.count)
                states *= count
                if count % 1 or (count > 1 and states > MOST_UNROLLED):
                    reason = f"runs {count:,.15g} times"
            shared = uses[node] > 1 or (isinstance(node, Call) and calls[node.target] > 1)
            if shared and states > MOST_UNROLLED and not reason:
                reason = f"has over {MOST_UNROLLED:,} states and is used in several places"
            if reason:
                folded[node] = reason
            return 1 if reason else states

        for body in scenario.behaviours:
            fold(body, size, sizes)
        return folded


def _handler(recover: Recover, lane: Lane) -> Behaviour | None:
    if not recover.catches:
        return recover.parts[1] if lane == FAILED else None
    pairs = zip(recover.parts[1:], recover.catches, strict=True)
    return next(
        (handler for handler, names in pairs if any(lane == typed(FAILED, name) for name in names)),
        None,
    )
