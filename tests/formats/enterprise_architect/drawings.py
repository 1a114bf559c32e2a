"""Writes one drawing as Enterprise Architect exports it, in XMI 1.1 and 2.1, and as its project.

A box is (left, top, right, bottom). Each element's name is also its id.
"""

from itertools import pairwise
from typing import NamedTuple

from tests.formats.enterprise_architect.qea.projects import Project

_OPERATOR_NUMBERS = {"alt": 0, "opt": 1, "break": 2, "loop": 4}


class Message(NamedTuple):
    """It goes to a lifeline of its own, which has this reliability."""

    name: str
    reliability: float
    y: int
    span: tuple = (100, 300)


class Frame(NamedTuple):
    name: str
    operator: str
    box: tuple
    #: The guard and the height of each, from the top down.
    operands: tuple


class Lane(NamedTuple):
    name: str
    reliability: float | None
    box: tuple
    owner: str = ""
    kind: str = "ActivityPartition"


class Step(NamedTuple):
    name: str
    box: tuple
    owner: str = ""


def _geometry(box):
    return "Left={};Top={};Right={};Bottom={};".format(*box)


def _points(message):
    start, end = message.span
    return f"PtStartX={start};PtStartY=-{message.y};PtEndX={end};PtEndY=-{message.y};"


def _xrefs(frame):
    operands = reversed(frame.operands)
    return "".join(f"@PAR;Name={guard};Size={height};@ENDPAR;" for guard, height in operands)


def _flow(steps):
    return list(pairwise(["start", *(step.name for step in steps), "end"]))


def _boxes(*shapes):
    return {shape.name: shape.box for shape in shapes}


_START_AND_END = {"start": (900, 0, 910, 10), "end": (900, 20, 910, 30)}


# XMI 1.1


def _element1(kind, name, attributes="", **tags):
    values = "".join(
        f'<UML:TaggedValue tag="{tag}" value="{value}"/>' for tag, value in tags.items() if value
    )
    return f"""<UML:{kind} xmi.id="{name}" name="{name}" {attributes}>
        <UML:ModelElement.taggedValue>{values}</UML:ModelElement.taggedValue></UML:{kind}>"""


def _file1(elements, kind, boxes):
    shapes = "".join(
        f'<UML:DiagramElement geometry="{_geometry(box)}" subject="{name}"/>'
        for name, box in boxes.items()
    )
    return f"""<XMI xmi.version="1.1" xmlns:UML="omg.org/UML1.3">
        <XMI.header><XMI.documentation>
        <XMI.exporter>Enterprise Architect</XMI.exporter>
        </XMI.documentation></XMI.header>
        <XMI.content><UML:Package xmi.id="package" name="Shop">
        <UML:Namespace.ownedElement>{"".join(elements)}</UML:Namespace.ownedElement></UML:Package>
        <UML:Diagram xmi.id="run" name="Run" diagramType="{kind}Diagram" owner="package">
        <UML:Diagram.element>{shapes}</UML:Diagram.element></UML:Diagram>
        </XMI.content></XMI>"""


def sequence_xmi1(messages, frames):
    """The messages are numbered in the order given."""
    elements = [_element1("ClassifierRole", "caller", reliability=1)]
    for number, message in enumerate(messages, 1):
        receiver = f"{message.name}_receiver"
        ends = f'sender="caller" receiver="{receiver}"'
        tags = {"seqno": number, "sequence_points": _points(message), "diagram": "run"}
        elements.append(_element1("ClassifierRole", receiver, reliability=message.reliability))
        elements.append(_element1("Message", message.name, ends, ea_type="Sequence", **tags))
    for frame in frames:
        operator = str(_OPERATOR_NUMBERS[frame.operator])
        tags = {"ea_ntype": operator, "$ea_xref_property": _xrefs(frame)}
        elements.append(_element1("Class", frame.name, ea_stype="InteractionFragment", **tags))
    return _file1(elements, "Sequence", _boxes(*frames))


def activity_xmi1(steps, lanes):
    """The steps run one after another."""
    elements = [
        _element1("PseudoState", "start", ea_stype="StateNode", ea_ntype=100),
        _element1("PseudoState", "end", ea_stype="StateNode", ea_ntype=101),
    ]
    for step in steps:
        elements.append(_element1("ActionState", step.name, ea_stype="Action", owner=step.owner))
    for lane in lanes:
        tags = {"owner": lane.owner, "reliability": lane.reliability}
        elements.append(_element1("ActionState", lane.name, ea_stype=lane.kind, **tags))
    for source, target in _flow(steps):
        ends = f'source="{source}" target="{target}"'
        elements.append(_element1("Transition", f"to_{target}", ends, ea_type="ControlFlow"))
    return _file1(elements, "Activity", _boxes(*steps, *lanes) | _START_AND_END)


# XMI 2.1


def _element2(tag, kind, name, attributes="", content=""):
    identity = f'xmi:type="uml:{kind}" xmi:id="{name}" name="{name}"'
    return f"<{tag} {identity} {attributes}>{content}</{tag}>\n"


def _entry(name, reliability=None, content=""):
    if reliability is not None:
        content += f'<tags><tag name="reliability" value="{reliability}"/></tags>'
    return f'<element xmi:idref="{name}">{content}</element>'


def _file2(behaviour, parts, entries, connectors, boxes):
    merged = _element2("packagedElement", behaviour, f"EA_{behaviour}1", content="".join(parts))
    shapes = "".join(
        f'<element geometry="{_geometry(box)}" subject="{name}"/>' for name, box in boxes.items()
    )
    return f"""<xmi:XMI xmi:version="2.1" xmlns:uml="http://schema.omg.org/spec/UML/2.1"
        xmlns:xmi="http://schema.omg.org/spec/XMI/2.1">
        <xmi:Documentation exporter="Enterprise Architect"/>
        <uml:Model xmi:type="uml:Model" name="EA_Model">
        {_element2("packagedElement", "Package", "Shop", content=merged)}</uml:Model>
        <xmi:Extension extender="Enterprise Architect">
        <elements>{"".join(entries)}</elements><connectors>{"".join(connectors)}</connectors>
        <diagrams><diagram xmi:id="run"><model package="Shop"/><properties name="Run"/>
        <elements>{shapes}</elements></diagram></diagrams></xmi:Extension></xmi:XMI>"""


def _message2(name, receiver):
    ends = f'sendEvent="{name}_sent" receiveEvent="{name}_got"'
    return [
        _element2("lifeline", "Lifeline", receiver),
        _element2("fragment", "OccurrenceSpecification", f"{name}_sent", 'covered="caller"'),
        _element2("fragment", "OccurrenceSpecification", f"{name}_got", f'covered="{receiver}"'),
        _element2("message", "Message", name, ends),
    ]


def _fragment2(frame):
    operands = ""
    for number, (guard, _) in enumerate(frame.operands):
        body = f'<specification xmi:type="uml:OpaqueExpression" body="{guard}"/>'
        constraint = f'<guard xmi:type="uml:InteractionConstraint">{body}</guard>'
        operands += _element2(
            "operand", "InteractionOperand", f"{frame.name}_{number}", "", constraint
        )
    operator = f'interactionOperator="{frame.operator}"'
    return _element2("fragment", "CombinedFragment", frame.name, operator, operands)


def sequence_xmi2(messages, frames):
    """The exporter has put nothing into the frames, as when they are narrower than the arrows."""
    parts = [_element2("lifeline", "Lifeline", "caller")]
    entries = [_entry("caller", reliability=1)]
    connectors = []
    for number, message in enumerate(messages, 1):
        receiver = f"{message.name}_receiver"
        parts += _message2(message.name, receiver)
        entries.append(_entry(receiver, message.reliability))
        connectors.append(
            f"""<connector xmi:idref="{message.name}"><appearance seqno="{number}"/>
            <extendedProperties diagram="run" sequence_points="{_points(message)}"/></connector>"""
        )
    for frame in reversed(frames):  # the two exports need not list things in one order
        parts.append(_fragment2(frame))
        entries.append(_entry(frame.name, content=f'<xrefs value="{_xrefs(frame)}"/>'))
    return _file2("Interaction", parts, entries, connectors, _boxes(*frames))


def activity_xmi2(steps, lanes):
    parts = [
        _element2("node", "InitialNode", "start"),
        _element2("node", "ActivityFinalNode", "end"),
    ]
    entries = []
    for step in steps:
        parts.append(_element2("node", "Action", step.name))
        entries.append(_entry(step.name, content=f'<model owner="{step.owner}"/>'))
    for lane in reversed(lanes):  # the two exports need not list things in one order
        parts.append(_element2("group", lane.kind, lane.name))
        entries.append(_entry(lane.name, lane.reliability, f'<model owner="{lane.owner}"/>'))
    for source, target in _flow(steps):
        ends = f'source="{source}" target="{target}"'
        parts.append(_element2("edge", "ControlFlow", f"to_{target}", ends))
    return _file2("Activity", parts, entries, [], _boxes(*steps, *lanes) | _START_AND_END)


# The project


def sequence_qea(messages, frames):
    project = Project()
    diagram = project.diagram("Run", "Sequence")
    caller = diagram.draw("Sequence", "caller", reliability=1)
    for name, reliability, y, span in messages:
        receiver = diagram.draw("Sequence", f"{name}_receiver", reliability=reliability)
        diagram.message(caller, receiver, name, y, span)
    for frame in frames:
        diagram.frame(frame.operator, frame.name, frame.box, *frame.operands)
    return project.data()


def activity_qea(steps, lanes):
    project = Project()
    diagram = project.diagram("Run", "Activity")
    made = {"": None}
    for lane in lanes:
        tags = {} if lane.reliability is None else {"reliability": lane.reliability}
        made[lane.name] = diagram.draw(lane.kind, lane.name, lane.box, made[lane.owner], **tags)
    diagram.run(*(diagram.draw("Action", name, box, made[owner]) for name, box, owner in steps))
    return project.data()
