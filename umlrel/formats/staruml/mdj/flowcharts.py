"""Flowcharts, which are read as activities."""

from __future__ import annotations

from umlrel.formats.staruml.mdj.activities import CONNECTORS, Activity
from umlrel.formats.staruml.mdj.kinds import parts_of
from umlrel.formats.staruml.mdj.presence import Presence
from umlrel.formats.staruml.mdj.project import Item

_CONTROL_NODES = {
    **dict.fromkeys((*CONNECTORS, "FCOr", "FCSummingJunction"), "MergeNode"),
    "FCDecision": "DecisionNode",
}


class Flowchart(Activity):
    """Adds one flowchart."""

    def read(self) -> None:
        context, flowchart = self._context, self._activity
        message = "the flowchart is read as an activity, with a step for each box"
        self._notes.assume(flowchart, message)
        parts = [part for part in parts_of(flowchart) if part.type.startswith("FC")]
        shapes = [part for part in parts if part.type != "FCFlow"]
        flows = [part for part in parts if part.type == "FCFlow"]
        presence = Presence(context, flowchart, shapes, flows)
        entered = {context.project.follow(flow, "target") for flow in presence.links}
        left = {context.project.follow(flow, "source") for flow in presence.links}

        for shape in presence.nodes:
            self._add_node(shape, self._class_of_shape(shape, shape in entered, shape in left))
        for flow in presence.links:
            self._add_edge(flow, "ControlFlow", guard=flow.text("condition"))
        presence.report(self._notes)

    def _class_of_shape(self, shape: Item, is_entered: bool, is_left: bool) -> str:
        """The start and the end have the same shape."""
        if shape.type == "FCTerminator" and not is_left:
            return "ActivityFinalNode"
        if shape.type == "FCTerminator" and not is_entered:
            return "InitialNode"
        if self._context.calls.is_call(shape):
            return "CallBehaviorAction"
        return _CONTROL_NODES.get(shape.type, "OpaqueAction")
