"""The tables of a project, and the tool's names for what they hold."""

from __future__ import annotations

_TAG = "Property Value Notes"
#: The columns that are read. To go on without one would be to lose values or flows in silence.
NEEDED = {
    "t_package": "Package_ID Parent_ID Name Notes ea_guid",
    "t_object": (
        "Object_ID Object_Type NType Name Note Stereotype Package_ID ParentID "
        "Classifier Classifier_guid PDATA1 PDATA4 ea_guid"
    ),
    "t_operation": "OperationID Object_ID Name Type Notes Stereotype Behaviour ea_guid",
    "t_attribute": "ID Object_ID Name Notes Stereotype Classifier ea_guid",
    "t_connector": (
        "Connector_ID Connector_Type SubType Name Notes Stereotype Direction "
        "Start_Object_ID End_Object_ID DiagramID SeqNo PtStartX PtStartY PtEndX "
        "PDATA1 PDATA2 PDATA3 PDATA4 StateFlags Top_Mid_Label Btm_Mid_Label ea_guid"
    ),
    "t_diagram": "Diagram_ID Diagram_Type Name Notes Stereotype Package_ID ParentID ea_guid",
    "t_diagramobjects": "Diagram_ID Object_ID RectLeft RectTop RectRight RectBottom",
    "t_diagramlinks": "DiagramID ConnectorID Hidden",
    "t_xref": "Name Type Behavior Description Client Supplier",
    "t_objectproperties": f"Object_ID {_TAG}",
    "t_operationtag": f"ElementID {_TAG}",
    "t_attributetag": f"ElementID {_TAG}",
    "t_connectortag": f"ElementID {_TAG}",
    "t_taggedvalue": "ElementID BaseClass TagValue Notes",
}
#: These are only searched for values that would be lost. Each has the column, and the table, of
#: the item that a row is about.
SEARCHED = {
    "t_objectconstraint": ("Object_ID", "t_object"),
    "t_objectrequires": ("Object_ID", "t_object"),
    "t_objectscenarios": ("Object_ID", "t_object"),
    "t_objecttests": ("Object_ID", "t_object"),
    "t_attributeconstraints": ("Object_ID", "t_object"),
    "t_connectorconstraint": ("ConnectorID", "t_connector"),
    "t_operationparams": ("OperationID", "t_operation"),
    "t_operationpres": ("OperationID", "t_operation"),
    "t_operationposts": ("OperationID", "t_operation"),
}
#: The same for the tables of tagged values.
TAGS = {
    "t_objectproperties": ("Object_ID", "t_object"),
    "t_operationtag": ("ElementID", "t_operation"),
    "t_attributetag": ("ElementID", "t_attribute"),
    "t_connectortag": ("ElementID", "t_connector"),
}

BEHAVIOURS = ("Activity", "StateMachine", "Interaction")
ARROWS = ("ControlFlow", "ObjectFlow", "InterruptFlow", "StateFlow", "ProtocolTransition")
MESSAGES = ("Sequence", "Collaboration")
#: A combined fragment, a ref, and an invariant or a continuation.
SHAPES = ("InteractionFragment", "InteractionOccurrence", "InteractionState")
LIFELINES = ("Sequence", "Lifeline")
NOTES = ("Note", "Text")
#: The nodes of an activity that hold others.
STRUCTURED = (
    "StructuredActivityNode",
    "SequenceNode",
    "LoopNode",
    "ConditionalNode",
    "ExpansionRegion",
)
ACTIONS = ("Action", "Event", *STRUCTURED)
PINS = ("ActionPin", "ExpansionNode", "ObjectNode")
CONNECTION_POINTS = ("EntryPoint", "ExitPoint")
CONTROL_NODES = ("StateNode", "Decision", "MergeNode", "Synchronization", *CONNECTION_POINTS)
