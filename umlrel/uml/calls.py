"""Which behaviours have a flow of their own, and so can be analysed and called."""

from __future__ import annotations

from umlrel.model.behaviours import Call
from umlrel.uml.catalogue import Catalogue
from umlrel.uml.reader import UML
from umlrel.xmi.metamodel import EObject


def has_flow(behaviour: EObject | None) -> bool:
    if isinstance(behaviour, UML.Activity):
        nodes = (*behaviour.node, *behaviour.ownedNode, *behaviour.structuredNode, *behaviour.group)
        return any(isinstance(node, UML.Action) for node in nodes)
    if isinstance(behaviour, UML.Interaction):
        pending = list(behaviour.fragment)
        for fragment in pending:
            if isinstance(fragment, UML.CombinedFragment):
                pending.extend(inner for operand in fragment.operand for inner in operand.fragment)
        return bool(behaviour.message) or any(isinstance(fragment, UML.InteractionUse) for fragment in pending)
    if not isinstance(behaviour, UML.StateMachine):
        return False
    states = [vertex for region in behaviour.region for vertex in region.subvertex if isinstance(vertex, UML.State)]
    # Some tools put an unconnected initial and final state into every new diagram.
    if all(isinstance(state, UML.FinalState) for state in states):
        return bool(states) and any(region.transition for region in behaviour.region)
    return True


def call_of(behaviour: EObject | None, catalogue: Catalogue) -> Call | None:
    return Call(catalogue.element("scenario", behaviour)) if has_flow(behaviour) else None
