"""Builds a state machine."""

from __future__ import annotations

from typing import Literal, get_args

from umlrel.ecore.metamodel import EObject
from umlrel.uml.builder.draft import DiagramBuilder, Draft, ElementBuilder, Target, check_choice

PseudostateKind = Literal[
    "initial",
    "choice",
    "junction",
    "fork",
    "join",
    "shallowHistory",
    "deepHistory",
    "entryPoint",
    "exitPoint",
    "terminate",
]
Moment = Literal["entry", "doActivity", "exit"]


class _RegionOwner(ElementBuilder):
    def region(self, name: str = "") -> RegionBuilder:
        """A new region. Several run at the same time."""
        region = self._draft.add(self, "region", "Region", name)
        return RegionBuilder(self._draft, region, self.element)


class StateMachineBuilder(_RegionOwner, DiagramBuilder):
    """Makes a state machine's regions."""


class StateBuilder(_RegionOwner):
    """Adds to a state. A region makes it a composite one."""

    def behaviour(self, moment: Moment, name: str) -> EObject:
        """What the state does on entry, while it lasts, or on exit. It costs its own value."""
        check_choice(moment, get_args(Moment))
        return self._draft.add(self, moment, "OpaqueBehavior", name)


class RegionBuilder(ElementBuilder):
    """Makes a region's states, and the transitions between them."""

    def __init__(self, draft: Draft, element: EObject, owner: EObject) -> None:
        super().__init__(draft, element)
        self._owner = owner

    def state(self, name: str, submachine: Target | None = None) -> StateBuilder:
        """A state. `UmlBuilder.link` can name its submachine later."""
        state = self._draft.add(self, "subvertex", "State", name, submachine=submachine)
        return StateBuilder(self._draft, state)

    def initial(self, name: str = "") -> EObject:
        return self.pseudostate("initial", name)

    def final(self, name: str = "") -> EObject:
        return self._draft.add(self, "subvertex", "FinalState", name)

    def pseudostate(self, kind: PseudostateKind, name: str = "") -> EObject:
        """An entry or exit point goes on the border of the region's state or machine."""
        check_choice(kind, get_args(PseudostateKind))
        if kind in ("entryPoint", "exitPoint"):
            return self._draft.add(self._owner, "connectionPoint", "Pseudostate", name, kind=kind)
        return self._draft.add(self, "subvertex", "Pseudostate", name, kind=kind)

    def transition(
        self, source: Target, target: Target, guard: str = "", name: str = "", trigger: str = ""
    ) -> EObject:
        """A transition. Its ends may be in any region of the machine."""
        draft = self._draft
        transition = draft.add(self, "transition", "Transition", name, source=source, target=target)
        if guard:
            constraint = draft.add(transition, "ownedRule", "Constraint")
            draft.add(constraint, "specification", "LiteralString", value=guard)
            draft.set(transition, "guard", constraint)
        if trigger:
            draft.add(transition, "trigger", "Trigger", trigger)
        return transition
