"""Random diagrams, their exact reliability, and each of them as XMI, PlantUML and Mermaid.

A tree is a `Part`. The exact figures come from the trees alone, by the formula for each kind.
"""

from fractions import Fraction
from itertools import count
from typing import NamedTuple

from tests.support.papyrus import Model
from tests.support.random_diagrams import written

ACTIVITY_KINDS = ("series", "choice", "switch", "fork", "while", "break", "goto")
STATE_KINDS = ("series", "choice", "while", "composite", "fork")
SEQUENCE_KINDS = ("series", "choice", "opt", "fork", "while", "times", "times or break")
#: Each participant's reliability, and that on receiving a reply.
PARTICIPANTS = {
    "Shop": (Fraction(99, 100), Fraction(995, 1000)),
    "Bank": (Fraction(9, 10), Fraction(1)),
    "Store": (Fraction(97, 100), Fraction(98, 100)),
}
PASSES = 3


class Part(NamedTuple):
    kind: str
    #: A step's reliability, or else the chance of the first branch.
    p: Fraction
    #: The chance of a second branch.
    q: Fraction = Fraction(0)
    parts: tuple = ()
    #: For a step of a sequence, the caller and the callee.
    ends: tuple = ()


def random_part(rng, depth, kinds):
    if depth == 0:
        reliability = Fraction(rng.randint(70, 99), 100)
        return Part("step", reliability, ends=tuple(rng.sample(list(PARTICIPANTS), 2)))
    kind = rng.choice(kinds)
    size = 3 if kind == "switch" else 2
    parts = tuple(random_part(rng, rng.randrange(depth), kinds) for _ in range(size))
    return Part(kind, Fraction(rng.randint(1, 6), 10), Fraction(rng.randint(1, 3), 10), parts)


def kinds_in(part):
    return {part.kind}.union(*map(kinds_in, part.parts))


def exact(part, step=lambda part: part.p):
    if part.kind == "step":
        return step(part)
    p, q = part.p, part.q
    a, b, *others = [exact(inner, step) for inner in part.parts]
    match part.kind:
        case "choice":
            return p * a + (1 - p) * b
        case "switch":
            return p * a + q * b + (1 - p - q) * others[0]
        case "opt":
            return (p * a + 1 - p) * b
        case "while":  # while p: a. Then b.
            return (1 - p) / (1 - p * a) * b
        case "break":  # while p: a; if q, leave; b.
            return (1 - p + p * a * q) / (1 - p * a * (1 - q) * b)
        case "goto":  # a; if p, go back. Then b.
            return a * (1 - p) / (1 - p * a) * b
        case "times":
            return a**PASSES * b
        case "times or break":  # each pass: a; if p, b and leave.
            goes_on = a * (1 - p)
            return goes_on**PASSES + sum(goes_on**done * a * p * b for done in range(PASSES))
    return a * b


def percent(chance):
    return f"{chance * 100}%"


def _value(mark, reliability):
    return f"{mark} umlrel: reliability = {written(reliability)}"


def _plantuml(lines):
    return "\n".join(["@startuml", *lines, "@enduml", ""])


# Activities


def activity_texts(tree):
    graph = _Graph()
    first, last = graph.draw(tree)
    model = Model()
    activity = model.activity("Run", f"* {first}", f"{last} .").rate(
        **{name: written(value) for name, value in graph.steps.items()}
    )
    for source, target, chance in graph.edges:
        activity.edge(source, target, chance and written(chance))
    plantuml = _plantuml(["start", *_structured(tree, count()), "stop"])
    return model.xml(), plantuml, _flowchart(graph, first)


class _Graph:
    """Its nodes are named as `tests.support.papyrus` wants them."""

    def __init__(self):
        self.serial = count()
        self.steps = {}
        self.edges = []

    def node(self, symbol):
        return f"{symbol}n{next(self.serial)}"

    def path(self, *ends, chance=None):
        """Edges from the first end to the second, from the third to the fourth, and so on."""
        for source, target in zip(ends[::2], ends[1::2], strict=True):
            self.edges.append((source, target, chance))
            chance = None

    def draw(self, part):
        """The first node and the last."""
        if part.kind == "step":
            name = self.node("")
            self.steps[name] = part.p
            return name, name
        drawn = [self.draw(inner) for inner in part.parts]
        a, b = drawn[:2]
        if part.kind in ("series", "composite"):
            self.path(a[1], b[0])
            return a[0], b[1]
        if part.kind in ("while", "break", "goto"):
            return self._cycle(part, a, b)
        split, meet = map(self.node, "<>" if part.kind == "fork" else "?&")
        chances = {"fork": [None, None], "choice": [part.p, None], "switch": [part.p, part.q, None]}
        for arm, chance in zip(drawn, chances[part.kind], strict=True):
            self.path(split, *arm, meet, chance=chance)
        return split, meet

    def _cycle(self, part, a, b):
        top, test = self.node("&"), self.node("?")
        if part.kind == "goto":
            self.path(top, *a, test, test, b[0])
            self.path(test, top, chance=part.p)
            return top, b[1]
        self.path(top, test)
        if part.kind == "while":
            self.path(test, *a, top, test, b[0], chance=part.p)
            return top, b[1]
        leave, end = self.node("?"), self.node("&")
        self.path(test, *a, leave, leave, *b, top, test, end, chance=part.p)
        self.path(leave, end, chance=part.q)
        return top, end


def _flowchart(graph, first):
    """A flowchart has only boxes and diamonds, so a box that cannot fail stands for the rest."""
    names = [first]
    for source, target, _ in graph.edges:
        names += [source, target]
    lines = ["flowchart TD", "begin", _value("%%", Fraction(1))]
    for name in dict.fromkeys(names):
        if name.startswith("?"):
            lines.append(f"{name[1:]}{{{name[1:]}}}")
        else:
            lines += [_bare(name), _value("%%", graph.steps.get(name, Fraction(1)))]
    lines.append(f"begin --> {_bare(first)}")
    for source, target, chance in graph.edges:
        label = f"|{percent(chance)}|" if chance else ""
        lines.append(f"{_bare(source)} -->{label} {_bare(target)}")
    return "\n".join([*lines, ""])


def _bare(name):
    return name.lstrip("?&<>")


def _structured(part, serial):
    number = next(serial)
    if part.kind == "step":
        return [f":step {number};", _value("'", part.p)]
    a, b, *others = [_structured(inner, serial) for inner in part.parts]
    p, q = percent(part.p), percent(part.q)
    match part.kind:
        case "choice":
            return [f"if (ok {number}?) then (yes [{p}])", *a, "else (no)", *b, "endif"]
        case "switch":
            cases = [f"case ({p})", *a, f"case (two [{q}])", *b, "case (rest)", *others[0]]
            return [f"switch (kind {number}?)", *cases, "endswitch"]
        case "fork":
            return ["fork", *a, "fork again", *b, "end fork"]
        case "while":
            return [f"while (more {number}?) is ({p})", *a, "endwhile", *b]
        case "break":
            leave = [f"if (enough {number}?) then ({q})", "break", "endif"]
            return [f"while (more {number}?) is ({p})", *a, *leave, *b, "endwhile"]
        case "goto":
            back = [f"if (again {number}?) then ({p})", f"goto top{number}", "endif"]
            return [f"label top{number}", *a, *back, *b]
    return [*a, *b]


# State machines


def state_texts(tree):
    model, serial = Model(), count()
    lines = _region(tree, model.state_machine("Run"), serial)
    plantuml = [line.replace("MARK", "'") for line in lines]
    mermaid = [line.replace("MARK", "%%") for line in lines]
    return model.xml(), _plantuml(plantuml), "\n".join(["stateDiagram-v2", *mermaid, ""])


def _region(tree, region, serial):
    """Draws the tree into an XMI region, and gives the same as lines of either language."""
    lines, edges = [], []
    first, last = _states(tree, region, serial, lines, edges)
    region.flow(f"* {first}", f"{last} .")
    lines += [f"[*] --> {_bare(first)}", f"{_bare(last)} --> [*]"]
    for source, target, chance in edges:
        region.edge(source, target, chance and written(chance))
        label = f" : go [{percent(chance)}]" if chance else ""
        lines.append(f"{_bare(source)} --> {_bare(target)}{label}")
    return lines


def _states(part, region, serial, lines, edges):
    name = f"s{next(serial)}"
    if part.kind == "step":
        region.rate(**{name: written(part.p)})
        lines += [f'state "Step {name}" as {name}', _value("MARK", part.p)]
        return name, name
    if part.kind in ("composite", "fork"):
        inner = [part._replace(kind="series")] if part.kind == "composite" else part.parts
        lines.append(f"state {name} {{")
        for each in inner:
            lines += [*_region(each, region.inside(name), serial), "--"]
        lines[-1] = "}"
        return name, name

    a, b = [_states(inner, region, serial, lines, edges) for inner in part.parts]
    if part.kind == "series":
        edges.append((a[1], b[0], None))
        return a[0], b[1]
    test, meet = f"?{name}", f"?{name}m"
    lines.append(f"state {name} <<choice>>")
    edges += [(test, a[0], part.p), (test, b[0], None)]
    if part.kind == "while":
        edges.append((a[1], test, None))
        return test, b[1]
    lines.append(f"state {name}m <<choice>>")
    edges += [(a[1], meet, None), (b[1], meet, None)]
    return test, meet


# Sequences


def exact_sequence(tree):
    """A user who never fails calls the shop first. Each step is a call and its reply."""

    def call_and_reply(part):
        caller, callee = part.ends
        return PARTICIPANTS[callee][0] * PARTICIPANTS[caller][1]

    return PARTICIPANTS["Shop"][0] * exact(tree, call_and_reply)


def sequence_texts(tree):
    model = Model()
    model.component("User", uml_type="Actor")
    lines = ["actor User"]
    for name, (reliability, returning) in PARTICIPANTS.items():
        values = f"reliability = {written(reliability)}; return_reliability = {written(returning)}"
        model.component(name).comment(f"umlrel: {values}")
        lines += [f"participant {name}", f"MARK umlrel: {values}"]
    talk = model.interaction("Run")
    talk.send("User", "Shop")
    lines += ["User CALL Shop : begin", *_events(tree, talk)]

    plantuml = {"MARK": "'", "CALL": "->", "REPLY": "-->", "AND": "else"}
    mermaid = {"MARK": "%%", "CALL": "->>", "REPLY": "-->>", "AND": "and"}
    return (
        model.xml(),
        _plantuml(_in_words(lines, plantuml)),
        "\n".join(["sequenceDiagram", *_in_words(lines, mermaid), ""]),
    )


def _in_words(lines, words):
    return [" ".join(words.get(word, word) for word in line.split()) for line in lines]


def _events(part, into):
    """Draws a part into an XMI interaction, and gives the same as lines of either language."""
    if part.kind == "step":
        caller, callee = part.ends
        into.send(caller, callee)
        into.reply(callee, caller)
        return [f"{caller} CALL {callee} : ask", f"{callee} REPLY {caller} : answer"]
    a, b = part.parts
    p, chance = percent(part.p), written(part.p)
    match part.kind:
        case "choice":
            yes, no = into.combined("alt", chance, None)
            return [f"alt ok [{p}]", *_events(a, yes), "else not", *_events(b, no), "end"]
        case "fork":
            one, other = into.combined("par", None, None)
            return ["par one", *_events(a, one), "AND other", *_events(b, other), "end"]
        case "opt" | "while":
            operator = "opt" if part.kind == "opt" else "loop"
            body = _events(a, into.combined(operator, chance))
            return [f"{operator} {p}", *body, "end", *_events(b, into)]
        case "times":
            body = _events(a, into.combined("loop", bounds=(PASSES, PASSES)))
            return [f"loop {PASSES} times", *body, "end", *_events(b, into)]
        case "times or break":
            loop = into.combined("loop", bounds=(PASSES, PASSES))
            body = [*_events(a, loop), f"break {p}", *_events(b, loop.combined("break", chance))]
            return [f"loop {PASSES} times", *body, "end", "end"]
    return [*_events(a, into), *_events(b, into)]
