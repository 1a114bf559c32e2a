"""Writes small models in the form that Papyrus saves them."""

import json
from itertools import count, pairwise
from xml.sax.saxutils import escape, quoteattr

import umlrel

NAMESPACES = {
    "xmi": "http://www.omg.org/spec/XMI/20131001",
    "uml": "http://www.eclipse.org/uml2/5.0.0/UML",
    "GQAM": "http://www.eclipse.org/papyrus/GQAM/1",
    "Core": "http://com.masdes.dam/profiles/Core/1.0",
    "Redundancy": "http://com.masdes.dam/profiles/Redundancy/1.0",
}
# The first character of a node's name gives its class; any other name is an action's.
NODE_TYPES = {
    "*": "InitialNode",
    ".": "ActivityFinalNode",
    ",": "FlowFinalNode",
    "?": "DecisionNode",
    "&": "MergeNode",
    "<": "ForkNode",
    ">": "JoinNode",
}


class Element:
    def __init__(self, model, feature, uml_type=None, text=None, **attributes):
        self.model, self.feature, self.text = model, feature, text
        self.id = f"_e{next(model.ids)}"
        self.attributes = {
            "xmi:type": uml_type and f"uml:{uml_type}",
            "xmi:id": self.id,
            **attributes,
        }
        self.children = []

    def add(self, feature, uml_type=None, maker=None, **attributes):
        child = (maker or Element)(self.model, feature, uml_type, **attributes)
        self.children.append(child)
        return child

    def tag(self, stereotype="Core:DaStep", **tags):
        """Apply a stereotype. A dict is a complex type, and a list a repeated tag."""
        application = Element(self.model, stereotype, base_NamedElement=self)
        application.fill(tags)
        self.model.applications.append(application)
        return self

    def fill(self, tags):
        for name, value in tags.items():
            if name in ("prob", "rep", "resMult") or isinstance(value, Element):
                self.attributes[name] = value
                continue
            for item in value if isinstance(value, list) else [value]:
                if isinstance(item, dict):
                    self.add(name).fill(item)
                else:
                    self.add(name, text=str(item))

    def comment(self, body):
        self.model.add("ownedComment", "Comment", annotatedElement=self).add("body", text=body)
        return self

    def lines(self, depth):
        indent = "  " * depth
        if self.text is not None:
            yield f"{indent}<{self.feature}>{escape(self.text)}</{self.feature}>"
            return
        written = "".join(
            f" {key}={quoteattr(_text(v))}" for key, v in self.attributes.items() if v is not None
        )
        yield f"{indent}<{self.feature}{written}{'>' if self.children else '/>'}"
        for child in self.children:
            yield from child.lines(depth + 1)
        if self.children:
            yield f"{indent}</{self.feature}>"


def _text(value):
    if isinstance(value, list):
        return " ".join(map(_text, value))
    return value.id if isinstance(value, Element) else str(value)


class Activity(Element):
    """An activity or a structured node."""

    def __init__(self, *arguments, **attributes):
        super().__init__(*arguments, **attributes)
        self.nodes, self.edges = {}, {}

    def __getitem__(self, name):
        return self.node(name)

    def node(self, name, uml_type=None, **attributes):
        if name not in self.nodes:
            uml_type = uml_type or NODE_TYPES.get(name[0], "OpaqueAction")
            shown = name[1:] if name[0] in NODE_TYPES else name
            self.nodes[name] = self.add(
                "node", uml_type, Activity, name=shown or None, **attributes
            )
        return self.nodes[name]

    def edge(self, source, target, prob=None, guard=None, uml_type="ControlFlow"):
        ends = [self.node(end) if isinstance(end, str) else end for end in (source, target)]
        edge = self.edges[source, target] = self.add(
            "edge", uml_type, source=ends[0], target=ends[1]
        )
        if guard:
            edge.add("guard", "LiteralString", value=guard)
        if prob is not None:
            edge.tag("GQAM:GaStep", prob=prob)
        return edge

    def flow(self, *paths):
        """Each path is node names with spaces between; a number between two is that
        edge's probability.
        """
        for path in paths:
            names, probs = [], {}
            for word in path.split():
                if word[0].isdigit() or word[0] == "$":
                    probs[len(names)] = word
                else:
                    names.append(word)
            for position, (source, target) in enumerate(pairwise(names), 1):
                self.edge(source, target, probs.get(position))
        return self

    def rate(self, **reliabilities):
        for name, reliability in reliabilities.items():
            self.node(name).tag(reliability=reliability)
        return self

    def partition(self, name, nodes="", represents=None, inside=None):
        partition = (inside or self).add(
            "subpartition" if inside else "group", "ActivityPartition", name=name
        )
        partition.attributes.update(
            represents=represents, node=[self.node(n) for n in nodes.split()] or None
        )
        return partition

    def handler(self, protected, body):
        self.node(protected).add("handler", "ExceptionHandler", handlerBody=self.node(body))


class Region(Activity):
    """Its nodes are states, and its edges transitions."""

    def node(self, name, uml_type=None, **attributes):
        if name not in self.nodes:
            uml_type = {"*": "Pseudostate", "?": "Pseudostate", ".": "FinalState"}.get(
                name[0], "State"
            )
            kind = "choice" if name[0] == "?" else None
            self.nodes[name] = self.add(
                "subvertex", uml_type, name=name.lstrip("*?.") or None, kind=kind, **attributes
            )
        return self.nodes[name]

    def edge(self, source, target, prob=None):
        edge = super().edge(source, target, prob, uml_type="Transition")
        edge.feature = "transition"
        return edge

    def inside(self, state, *paths):
        return self.node(state).add("region", "Region", Region).flow(*paths)


class Fragments(Element):
    """An interaction or an operand."""

    def __init__(self, *arguments, interaction=None, **attributes):
        super().__init__(*arguments, **attributes)
        self.interaction = interaction or self
        self.lifelines = {}

    def lifeline(self, name, represents=None):
        """Typed by the model's component of the same name, if there is one."""
        owner = self.interaction
        if name not in owner.lifelines:
            classifier = represents or self.model.components.get(name)
            part = classifier and owner.add(
                "ownedAttribute", "Property", name=name.lower(), type=classifier
            )
            owner.lifelines[name] = owner.add("lifeline", "Lifeline", name=name, represents=part)
        return owner.lifelines[name]

    def send(self, sender, receiver, name=None, sort=None):
        ends = [
            end
            and self.add("fragment", "MessageOccurrenceSpecification", covered=self.lifeline(end))
            for end in (sender, receiver)
        ]
        message = self.interaction.add(
            "message",
            "Message",
            name=name,
            messageSort=sort,
            receiveEvent=ends[1],
            sendEvent=ends[0],
        )
        for end in filter(None, ends):
            end.attributes["message"] = message
        return message

    def reply(self, sender, receiver, name=None):
        return self.send(sender, receiver, name, "reply")

    def combined(self, operator, *probs, name=None, guards=(), bounds=None):
        """The operands of a new fragment: one for each probability (None for none), and
        at least one.
        """
        fragment = self.add("fragment", "CombinedFragment", name=name, interactionOperator=operator)
        operands = []
        for position, prob in enumerate(probs or [None]):
            operand = fragment.add(
                "operand", "InteractionOperand", Fragments, interaction=self.interaction
            )
            guard = operand.add("guard", "InteractionConstraint")
            if guards:
                guard.add("specification", "LiteralString", value=guards[position])
            for feature, bound in zip(("minint", "maxint"), bounds or (), strict=False):
                guard.add(feature, "LiteralUnlimitedNatural", value=bound or None)
            operands.append(operand if prob is None else operand.tag("GQAM:GaStep", prob=prob))
        return operands if len(operands) > 1 else operands[0]

    def ref(self, target):
        return self.add("fragment", "InteractionUse", name="ref", refersTo=target)


class Model(Element):
    def __init__(self, name="Design"):
        self.ids = count(1)
        self.applications, self.components = [], {}
        super().__init__(self, "uml:Model", name=name)

    def component(self, name, reliability=None, uml_type="Component", inside=None):
        component = self.components[name] = (inside or self).add(
            "packagedElement", uml_type, name=name
        )
        return (
            component
            if reliability is None
            else component.tag("Core:DaComponent", reliability=reliability)
        )

    def link(self, one, other, reliability, uml_type="Association"):
        link = self.add("packagedElement", uml_type)
        link.attributes["memberEnd"] = [
            link.add("ownedEnd", type=self.components[end]) for end in (one, other)
        ]
        return link.tag("Core:DaConnector", reliability=reliability)

    def node(self, name, *deployed, inside=None, **tags):
        """A node, with an artifact for each of the named components."""
        node = self.components[name] = (inside or self).add(
            "nestedNode" if inside else "packagedElement", "Node", name=name
        )
        for component in deployed:
            artifact = self.add("packagedElement", "Artifact", name=f"{component}.jar")
            artifact.add(
                "manifestation", client=artifact, utilizedElement=self.components[component]
            )
            node.add("deployment", client=node, deployedArtifact=artifact)
        return node.tag("Core:DaComponent", **tags) if tags else node

    def state_machine(self, name="Life", *paths):
        return (
            self.add("packagedElement", "StateMachine", name=name)
            .add("region", "Region", Region)
            .flow(*paths)
        )

    def activity(self, name="Run", *paths):
        return self.add("packagedElement", "Activity", Activity, name=name).flow(*paths)

    def interaction(self, name="Talk"):
        return self.add("packagedElement", "Interaction", Fragments, name=name)

    def xml(self):
        spaces = " ".join(f'xmlns:{prefix}="{uri}"' for prefix, uri in NAMESPACES.items())
        lines = [
            '<?xml version="1.0" encoding="UTF-8"?>',
            f'<xmi:XMI xmi:version="20131001" {spaces}>',
        ]
        for root in (self, *self.applications):
            lines += root.lines(1)
        return "\n".join([*lines, "</xmi:XMI>", ""])

    def line_of(self, element):
        return next(
            n
            for n, line in enumerate(self.xml().splitlines(), 1)
            if f'xmi:id="{element.id}"' in line
        )

    def source(self):
        return memory("model.uml", self.xml())

    def save(self, folder, name="model.uml"):
        (folder / name).write_text(self.xml(), encoding="utf-8")
        return folder / name

    def analyze(self, yaml=None, **options):
        if yaml is not None:
            options["parameters"] = memory("values.yaml", yaml)
        try:
            return umlrel.analyze(self.source(), **options)
        except umlrel.UmlrelError as problem:
            return umlrel.Analysis(diagnostics=problem.diagnostics)

    def result(self, yaml=None, **options):
        """The first result, of an analysis that must have no errors."""
        analysis = self.analyze(yaml, **options)
        assert analysis.ok, "\n".join(map(str, analysis.diagnostics))
        return analysis.results[0]

    def reliability(self, yaml=None, **options):
        bounds = self.result(yaml, **options).reliability
        assert bounds.lower == bounds.upper
        return bounds.lower

    def codes(self, yaml=None, **options):
        return [diagnostic.code for diagnostic in self.analyze(yaml, **options).diagnostics]

    def error(self, yaml=None, **options):
        """The first error, which must have a place and a hint."""
        found = next(d for d in self.analyze(yaml, **options).diagnostics if d.severity == "error")
        assert found.location.line or found.location.file.startswith("--")
        assert found.hint
        return found


def memory(name, text):
    return umlrel.Source(name, {name: text if isinstance(text, bytes) else text.encode()})


def text_model(content, **options):
    """The analysis of a text model, given as YAML or as data."""
    return umlrel.analyze(
        [memory("model.yaml", content if isinstance(content, str) else json.dumps(content))],
        **options,
    )
