"""The least and the greatest reliability, over boxes of values for the uncertain parameters."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from umlrel.engine.evaluator import Evaluator, Method, exact_point
from umlrel.engine.monotonicity import EITHER, RISES, directions, influences
from umlrel.engine.nominal import decisions_of
from umlrel.engine.traits import traits_of
from umlrel.model.behaviours import (
    Behaviour,
    Choice,
    Decision,
    Graph,
    Leave,
    Recover,
    Repeat,
    Scope,
    descendants,
    fold,
)
from umlrel.model.design import BoundScenario
from umlrel.model.diagnostics import Log, error
from umlrel.model.values.affine import affine
from umlrel.model.values.expressions import Parameter, span
from umlrel.solve.boxes import Boxes, Extreme, Simplex

#: Operations on enclosures that one question may spend; a few seconds' worth.
SEARCH_WORK = 40_000


class Bounder:
    """`extra` parameters are free too, and come last. Callers give each of them one value per box."""

    def __init__(
        self,
        scenario: BoundScenario,
        method: Method,
        log: Log | None = None,
        extra: Sequence[Parameter] = (),
    ) -> None:
        uncertain = any(parameter.uncertain for parameter in scenario.parameters)
        moves = directions(scenario.behaviours) if uncertain else {}
        self.parameters = list(moves)
        self.evaluator = Evaluator(scenario, method, [*moves, *extra], log)
        self._moves = np.array([*moves.values(), *[RISES] * len(extra)], dtype=int).reshape(
            -1, 1, 1
        )
        self.monotone = EITHER not in moves.values()
        places = [] if self.monotone else list(decisions_of(scenario.behaviours))
        self.simplices = _simplices(places, self.parameters)
        self._separable = (
            not self.monotone
            and traits_of(method).markov
            and not self.evaluator.has_draws
            and _decided_alone(scenario, places, {p for p, way in moves.items() if way == EITHER})
        )

    def hull(self) -> Boxes:
        """The one box that holds all values."""
        spans = [span(parameter) for parameter in self.parameters]
        return Boxes(exact_point([s.lower for s in spans]), exact_point([s.upper for s in spans]))

    def extremes(self, boxes: Boxes, work: float = SEARCH_WORK) -> tuple[Extreme, Extreme]:
        """The worst and the best case in each box."""
        return self.extreme(boxes, -1, work), self.extreme(boxes, 1, work)

    def extreme(self, boxes: Boxes, sense: int, work: float = SEARCH_WORK) -> Extreme:
        """`sense` is 1 for the best case and -1 for the worst."""
        way = sense * self._moves
        lower = np.where(way > 0, boxes.upper, boxes.lower)
        if self.monotone:
            return Extreme(np.array(self.evaluator.at(lower)), lower, True)
        from umlrel.solve.extremes import branch_and_bound, policy_iteration

        boxes, program = (
            Boxes(lower, np.where(way < 0, boxes.lower, boxes.upper)),
            self.evaluator.program,
        )
        found = policy_iteration(program, boxes, self.simplices, sense) if self._separable else None
        if not (found and found.exact):
            found = branch_and_bound(program, boxes, self.simplices, sense, work)
        return found._replace(bound=self.evaluator.checked(found.bound))


def _simplices(decisions: list[Decision], parameters: list[Parameter]) -> list[Simplex]:
    index = {parameter: position for position, parameter in enumerate(parameters)}
    groups: dict[Parameter, tuple[frozenset[Parameter], Decimal]] = {}
    for decision in decisions:
        group = (frozenset(decision.free), decision.fixed)
        for member in decision.free:
            if groups.setdefault(member, group) != group:
                message = f"the {member.label} is tied to different branches in two decisions, such as {decision.name}"
                hint = "narrow it so that a remainder can always make up the sum, or use a variable for each decision"
                raise error("branch-sum", message, member.source, hint)
    by_size: dict[int, list[tuple[list[int], float]]] = {}
    for members, fixed in dict.fromkeys(groups.values()):
        by_size.setdefault(len(members), []).append(
            (sorted(index[p] for p in members), float(fixed))
        )
    return [
        Simplex(np.array([m for m, _ in sets]).T, np.array([f for _, f in sets]))
        for sets in by_size.values()
    ]


def _decided_alone(
    scenario: BoundScenario, places: list[Decision], undecided: set[Parameter]
) -> bool:
    """Whether each such parameter enters one decision, linearly, and has the same best value at every visit."""
    uses = Counter(
        p for decision in places for p in {p for w in decision.weights for p, _ in influences(w)}
    )
    for node in descendants(*scenario.behaviours):
        if (
            isinstance(node, Recover) and node.catches
        ):  # which branch is best depends on the handlers around it
            return False
        if not isinstance(node, Choice | Graph):
            uses.update(
                {p: 2 for expression in node.expressions() for p, _ in influences(expression)}
            )
    for decision in places:
        curved = (
            atom
            for weight in decision.weights
            for atom in affine(weight)[1]
            if not isinstance(atom, Parameter)
        )
        uses.update({p: 2 for atom in curved for p, _ in influences(atom)})
    # In a counted loop, what a break is worth depends on the passes that are left.
    leaves: dict[Behaviour, bool] = {}
    for body in scenario.behaviours:
        fold(
            body,
            lambda node, parts: (
                isinstance(node, Leave) or (any(parts) and not isinstance(node, Scope))
            ),
            leaves,
        )
    counted = descendants(
        *(node for node, leaks in leaves.items() if leaks and isinstance(node, Repeat))
    )
    uses.update(
        {
            p: 2
            for node in counted
            if leaves[node]
            for e in node.expressions()
            for p, _ in influences(e)
        }
    )
    return all(uses[parameter] == 1 for parameter in undecided)
