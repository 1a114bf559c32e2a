"""Writes projects in the form in which StarUML saves them."""

import json
from itertools import count, pairwise
from typing import ClassVar

import umlrel
from tests.support.papyrus import memory


class Element:
    def __init__(self, project, kind, owner=None, /, **fields):
        self.project = project
        self.owner = owner
        self.id = f"AAAAAA{next(project.ids):04}+/="
        self.fields = {"_type": kind, "_id": self.id}
        if owner is not None:
            self.fields["_parent"] = owner.ref
        self.set(**fields)

    @property
    def ref(self):
        return {"$ref": self.id}

    def set(self, **fields):
        """An element stands for a reference to it, and None for a field's default."""
        for key, value in fields.items():
            if value is not None:
                self.fields[key] = value.ref if isinstance(value, Element) else value
        return self

    def add(self, kind, name=None, into="ownedElements", /, **fields):
        child = Element(self.project, kind, self, name=name, **fields)
        self.fields.setdefault(into, []).append(child.fields)
        return child

    def tag(self, **tags):
        for name, value in tags.items():
            if isinstance(value, Element):
                self.add("Tag", name, "tags", kind="reference", reference=value)
            else:
                self.add("Tag", name, "tags", kind="string", value=str(value))
        return self

    def join(self, kind, other):
        """An undirected relation."""
        relation = self.add(kind)
        for key, end in (("end1", self), ("end2", other)):
            made = Element(self.project, "UMLAssociationEnd", relation, reference=end)
            relation.fields[key] = made.fields
        return relation


class Diagram:
    def __init__(self, owner, kind, name=None):
        self.element = owner.add(kind, name or f"{kind.removeprefix('UML')}1")
        self.views = {}

    def view(self, kind, model=None, /, **fields):
        view = self.element.add(kind, None, "ownedViews", model=model, **fields)
        self.views[model] = view
        return view

    def shape(self, model, left, top, width=80, height=40):
        kind = f"{model.fields['_type']}View"
        return self.view(kind, model, left=left, top=top, width=width, height=height)

    def erase(self, *models):
        """As the Delete key does: the elements stay."""
        for model in models:
            self.element.fields["ownedViews"].remove(self.views.pop(model).fields)

    def note(self, text, *on):
        note = self.view("UMLNoteView", text=text, left=900, top=0, width=90, height=40)
        for model in on:
            self.view("UMLNoteLinkView", tail=note, head=self.views[model])
        return note


class Sequence(Diagram):
    """Lifelines are 100 apart, from x = 100, in the order of their first use."""

    def __init__(self, interaction, name=None):
        super().__init__(interaction, "UMLSequenceDiagram", name)
        self.interaction = interaction
        self.lifelines = {}
        self._lines = {}

    def lifeline(self, name, classifier=None):
        if name not in self.lifelines:
            classifier = classifier or self.interaction.project.components.get(name, "")
            role = self.interaction.owner.add("UMLAttribute", "Role", "attributes", type=classifier)
            lifeline = self.interaction.add("UMLLifeline", name, "participants", represent=role)
            self.lifelines[name] = lifeline
            view = self.shape(lifeline, 100 * len(self.lifelines) - 40, 10, 80, 2000)
            self._lines[name] = view.add("UMLLinePartView", None, "subViews", model=lifeline)
        return self.lifelines[name]

    def send(self, sender, receiver, y, name=None, **fields):
        ends = {"source": self.lifeline(sender), "target": self.lifeline(receiver)}
        message = self.interaction.add("UMLMessage", name, "messages", **ends | fields)
        start, end = (100 * (list(self.lifelines).index(one) + 1) for one in (sender, receiver))
        lines = {"tail": self._lines[sender], "head": self._lines[receiver]}
        self.view("UMLSeqMessageView", message, points=f"{start}:{y};{end}:{y}", **lines)
        return message

    def frame(self, operator, *lines, name=None, guards=(), left=50, width=700):
        """`lines` are its top, the borders between its operands, and its bottom."""
        fragment = self.interaction.add(
            "UMLCombinedFragment", name, "fragments", interactionOperator=operator
        )
        view = self.shape(fragment, left, lines[0], width, lines[-1] - lines[0])
        kind = "UMLInteractionOperandCompartmentView"
        compartment = view.add(kind, None, "subViews", model=fragment)
        fragment.operands = []
        for number, top in enumerate([lines[0] + 23, *lines[1:-1]]):
            guard = guards[number] if guards else None
            operand = fragment.add("UMLInteractionOperand", "Operand1", "operands", guard=guard)
            # The last operand's view keeps its least height, however high the frame is.
            place = {"left": left, "top": top, "width": width, "height": 43}
            kind = "UMLInteractionOperandView"
            self.views[operand] = compartment.add(kind, None, "subViews", model=operand, **place)
            fragment.operands.append(operand)
        return fragment

    def use(self, target, y):
        use = self.interaction.add("UMLInteractionUse", "ref", "fragments", refersTo=target)
        self.shape(use, 80, y, 300, 30)
        return use


class Graph(Diagram):
    """A node's name gives its type: `*` starts, `.` ends, and one that ends in `?` decides."""

    def __init__(self, behaviour, kind, holder):
        super().__init__(behaviour, kind)
        self.behaviour = behaviour
        self.holder = holder
        self.nodes = {}
        self.links = {}

    def node(self, name, kind=None, inside=None, at=None, **fields):
        if name not in self.nodes:
            usual, defaults = self.TYPES.get(name[-1], self.TYPES[""])
            shown = None if name in "*." else name
            node = (inside or self.holder).add(kind or usual, shown, self.NODES, **defaults)
            self.nodes[name] = node.set(**fields)
            self.shape(node, *(at or (2000, 60 * len(self.nodes))))
        return self.nodes[name]

    def link(self, source, target, kind=None, **fields):
        ends = [self.node(end) if isinstance(end, str) else end for end in (source, target)]
        link = self.holder.add(kind or self.LINK, None, self.LINKS, source=ends[0], target=ends[1])
        tail, head = (self.views.get(end) for end in ends)
        self.view(f"{self.LINK}View", link, tail=tail, head=head, points="0:0;9:9")
        self.links[source, target] = link.set(**fields)
        return link

    def flow(self, *paths):
        for path in paths:
            for source, target in pairwise(path.split()):
                self.link(source, target)
        return self

    def rate(self, **reliabilities):
        for name, reliability in reliabilities.items():
            self.node(name).tag(reliability=reliability)
        return self


class Activity(Graph):
    NODES, LINKS, LINK = "nodes", "edges", "UMLControlFlow"
    TYPES: ClassVar = {
        "*": ("UMLInitialNode", {}),
        ".": ("UMLActivityFinalNode", {}),
        "?": ("UMLDecisionNode", {}),
        "": ("UMLAction", {}),
    }

    def lane(self, name, left, width=200, inside=None):
        owner, into = (inside, "subgroups") if inside else (self.behaviour, "groups")
        lane = owner.add("UMLActivityPartition", name, into)
        self.view("UMLSwimlaneView", lane, left=left, top=0, width=width, height=1000)
        return lane


class Machine(Graph):
    NODES, LINKS, LINK = "vertices", "transitions", "UMLTransition"
    TYPES: ClassVar = {
        "*": ("UMLPseudostate", {"kind": "initial"}),
        ".": ("UMLFinalState", {}),
        "?": ("UMLPseudostate", {"kind": "choice"}),
        "": ("UMLState", {}),
    }


class Flowchart(Graph):
    NODES, LINKS, LINK = "ownedElements", "ownedElements", "FCFlow"
    TYPES: ClassVar = {
        "*": ("FCTerminator", {}),
        ".": ("FCTerminator", {}),
        "?": ("FCDecision", {}),
        "": ("FCProcess", {}),
    }


class Project(Element):
    def __init__(self):
        self.ids = count(1)
        self.components = {}
        super().__init__(self, "Project", name="Untitled")
        self.model = self.add("UMLModel", "Model")

    def component(self, name, reliability=None, kind="UMLComponent"):
        component = self.components[name] = self.model.add(kind, name)
        return component if reliability is None else component.tag(reliability=reliability)

    def rate(self, **reliabilities):
        for name, reliability in reliabilities.items():
            self.component(name, reliability)
        return self

    def sequence(self, name="Talk", inside=None):
        collaboration = (inside or self.model).add("UMLCollaboration", "Collaboration1")
        return Sequence(collaboration.add("UMLInteraction", "Interaction1"), name)

    def activity(self, name="Run", *paths, inside=None, into="ownedElements"):
        activity = (inside or self.model).add("UMLActivity", name, into)
        return Activity(activity, "UMLActivityDiagram", activity).flow(*paths)

    def machine(self, name="Life", *paths):
        machine = self.model.add("UMLStateMachine", name)
        region = machine.add("UMLRegion", None, "regions")
        return Machine(machine, "UMLStatechartDiagram", region).flow(*paths)

    def flowchart(self, name, *paths):
        flowchart = self.add("FCFlowchart", name)
        return Flowchart(flowchart, "FCFlowchartDiagram", flowchart).flow(*paths)

    def text(self):
        return json.dumps(self.fields, indent="\t", ensure_ascii=False)

    def line_of(self, element, key=None):
        """That of its opening brace, or of one of its fields."""
        lines = self.text().splitlines()
        at = next(n for n, line in enumerate(lines) if f'"_id": "{element.id}"' in line)
        if key is None:
            return at - 1
        indent = lines[at].partition('"')[0]
        return next(n for n in range(at, len(lines)) if lines[n].startswith(f'{indent}"{key}"')) + 1

    def source(self):
        return memory("design.mdj", self.text())

    def save(self, folder, name="design.mdj"):
        (folder / name).write_text(self.text(), encoding="utf-8")
        return folder / name

    def analyze(self, yaml=None, **options):
        if yaml is not None:
            options["parameters"] = memory("values.yaml", yaml)
        return analysis_of(self.source(), **options)

    def figures(self, yaml=None, **options):
        analysis = self.analyze(yaml, **options)
        assert analysis.ok, "\n".join(map(str, analysis.diagnostics))
        return {result.scenario: result.reliability.lower for result in analysis.results}

    def reliability(self, yaml=None, **options):
        return next(iter(self.figures(yaml, **options).values()))

    def said(self, code, **options):
        return [note for note in self.analyze(**options).diagnostics if note.code == code]

    def remarks(self):
        """All that is said, but that a component of the fixture is not used."""
        return [note for note in self.analyze().diagnostics if note.code != "value-unused"]

    def messages(self, code, **options):
        return "\n".join(note.message for note in self.said(code, **options))


def analysis_of(source, **options):
    try:
        return umlrel.analyze(source, **options)
    except umlrel.UmlrelError as problem:
        return umlrel.Analysis(diagnostics=problem.diagnostics)


def shop():
    """A sequence that an activity calls, with a connector and a host, and a state machine."""
    project = Project().rate(Web=0.99, Bank=0.95, Store=0.9)
    parts = project.components
    project.component("User", kind="UMLActor")
    parts["Web"].join("UMLAssociation", parts["Bank"]).tag(reliability=0.98)
    rack = project.component("Rack", kind="UMLNode").tag(ssAvail=0.97)
    parts["Store"].add("UMLDeployment", source=parts["Store"], target=rack)

    pay = project.sequence("Pay")
    pay.send("User", "Web", 100, "order")
    choice = pay.frame("alt", 120, 220, 400, name="method", guards=["card", "voucher"])
    choice.operands[0].tag(prob=0.7)
    pay.send("Web", "Bank", 160, "charge")
    pay.send("Bank", "Web", 190, "done", messageSort="reply")
    pay.note("umlrel: rep = 2", pay.frame("loop", 260, 360, name="each", left=60, width=600))
    pay.send("Web", "Store", 300, "redeem")
    pay.send("Web", "User", 450, "receipt", messageSort="reply")

    buy = project.activity("Buy")
    buy.node("checkout", subactivity=pay.interaction)
    buy.flow("* browse found? checkout .", "found? .").rate(browse=0.96)
    buy.links["found?", "checkout"].set(guard="yes", documentation="umlrel: prob = 60%")

    life = project.machine("Life", "* Idle Busy .", "Busy Idle").rate(Idle=0.999, Busy=0.98)
    life.links["Busy", "Idle"].tag(prob=0.25)
    return project
