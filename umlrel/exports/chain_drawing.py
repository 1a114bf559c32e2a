"""The chain as an architect reads it: each step and decision once, with loops and recovery marked."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import NamedTuple

from umlrel.exports import dot
from umlrel.exports.dot import Shares
from umlrel.exports.names import blamed_inside, component_and_step, loop_name
from umlrel.exports.overview import component_graph
from umlrel.exports.worst_case import WorstCase
from umlrel.model.behaviours import (
    END,
    SKIP,
    Behaviour,
    Call,
    Choice,
    Decision,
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
)
from umlrel.model.diagnostics import listing
from umlrel.model.values.expressions import Parameter
from umlrel.solve.graphs import flow_order

_DEEPEST = 60
_FRAME = dot.attributes(label="", style="rounded", color="#9aa5b1")


class _TooLargeError(Exception):
    pass


class _Arrow(NamedTuple):
    """An edge that still lacks its head."""

    tail: str
    label: str = ""
    #: For an edge that a failure takes, the frame that it leaves.
    frame: str = ""


_Arrows = list[_Arrow]


def draw_chain(case: WorstCase, shares: Shares | None, most_nodes: int) -> dot.Document:
    try:
        statements = _Sketch(case, shares, most_nodes).statements()
    except _TooLargeError:
        return component_graph(case, shares, most_nodes)
    label = dot.caption(
        case, "Markov chain", shares, "R is the chance to get through a step; otherwise it fails."
    )
    return dot.document(label, statements, compound="true", nodesep=0.45, ranksep=0.25)


class _Sketch:
    def __init__(self, case: WorstCase, shares: Shares | None, most_nodes: int) -> None:
        self._case = case
        self._shares = shares
        self._bodies = case.scenario.bodies
        self._room = most_nodes
        # Parts that draw nothing cost time too, and shared ones can be met exponentially often.
        self._visits = 100 * most_nodes + 10_000
        self._depth = 0
        self._serial = 0
        self._lines: list[str] = []
        self._edges: list[str] = []
        self._called = {case.scenario.scenario.element}
        self._breaks: list[_Arrows] = [[]]
        self._hosts: dict[PerRun, None] = {}
        self._types = {
            cause.type_id: cause.point.type_name
            for node in descendants(*case.scenario.behaviours)
            if isinstance(node, TypedFailure)
            for cause in node.causes
            if cause.point
        }

    def statements(self) -> list[str]:
        start = self._node([], shape="point", width=0.16, fillcolor=dot.INK, tooltip="start")
        ends = self._draw(self._bodies[self._case.scenario.scenario.element], [_Arrow(start)])
        self._node(ends, label="success", shape="ellipse", peripheries=2, height=0.3)
        if self._hosts:
            with self._frame([], "Up or down for a whole run") as (title,):
                hosts = [title.tail, *map(self._host, self._hosts)]
            self._edges += [f"{above} -> {below} [style=invis]" for above, below in pairwise(hosts)]
        return self._lines + self._edges

    def _draw(self, behaviour: Behaviour, arrows: _Arrows) -> _Arrows:
        self._depth += 1
        if self._depth > _DEEPEST:
            raise _TooLargeError
        needs: list[PerRun] = []
        for part in self._in_order(behaviour):
            if isinstance(part, PerRun):
                needs.append(part)
                continue
            if isinstance(part, Step | Structure) and not (
                part.cause and part.cause.kind == "connector"
            ):
                arrows, needs = self._step(part, needs, arrows), []
            else:
                arrows, needs = self._construct(part, self._checks(needs, arrows)), []
        self._depth -= 1
        return self._checks(needs, arrows)

    def _in_order(self, behaviour: Behaviour) -> Iterator[Behaviour]:
        pending = [behaviour]
        while pending:
            self._visits -= 1
            if self._visits < 0:
                raise _TooLargeError
            part = pending.pop()
            if isinstance(part, Sequence | TypedFailure | Simultaneous):
                pending += reversed(part.parts)
            else:
                yield part

    def _construct(self, part: Behaviour, arrows: _Arrows) -> _Arrows:
        match part:
            case Step() | Structure():
                return self._step(part, [], arrows)
            case Choice():
                return self._choice(part, arrows)
            case Graph():
                return self._graph(part, arrows)
            case Repeat():
                return self._loop(
                    part, loop_name(part), _times(self._case.value(part.count)), arrows
                )
            case While():
                again, done = self._case.chance(part.probability)
                with self._frame(arrows, f"loop {loop_name(part)}") as inside:
                    test = self._diamond("again?", inside)
                    self._join(self._draw(part.parts[0], [_Arrow(test, dot.chance(again))]), test)
                return [_Arrow(test, dot.chance(done))]
            case Parallel():
                fork = self._bar(arrows, "all of these run")
                ends = [end for branch in part.parts for end in self._draw(branch, [_Arrow(fork)])]
                return [_Arrow(self._bar(ends, "all must succeed"))]
            case Recover():
                return self._recover(part, arrows)
            case Scope():
                self._breaks.append([])
                return self._draw(part.parts[0], arrows) + self._breaks.pop()
            case Leave():
                self._breaks[-1] += [
                    arrow._replace(label=f"{arrow.label} break") for arrow in arrows
                ]
                return []
            case Call():
                return self._call(part, arrows)
        raise TypeError(f"{type(part).__name__} is not a bound behaviour")

    def _step(self, step: Step | Structure, needs: list[PerRun], arrows: _Arrows) -> _Arrows:
        name, detail = component_and_step(step)
        notes = [detail, _group_note(step) if isinstance(step, Structure) else ""]
        notes.append(f"R = {dot.reliability(*self._case.mean(self._case.walker.outcome(step)))}")
        self._hosts.update(
            (n, None) for n in descendants(step) if isinstance(n, PerRun) and n.cause.kind == "host"
        )
        if needs:
            self._hosts.update(dict.fromkeys(needs))
            names = dict.fromkeys(
                "its lifetime" if host.cause == step.cause else host.cause.name for host in needs
            )
            notes.append(f"needs {', '.join(names)}")
        lines, colours = dot.look(
            name, notes, blamed_inside(step, self._case.scenario), self._shares
        )
        shape: dict[str, object] = {
            "style": "filled,rounded",
            "peripheries": 1 + isinstance(step, Structure),
        }
        if step.cause and step.cause.kind == "connector":
            shape = {"style": "filled,dashed", "fontsize": 9, "height": 0.3}
        return [_Arrow(self._node(arrows, label=lines, **shape, **colours))]

    def _checks(self, needs: list[PerRun], arrows: _Arrows) -> _Arrows:
        """Hosts that no step goes with."""
        if not needs:
            return arrows
        self._hosts.update(dict.fromkeys(needs))
        text = f"needs {', '.join(dict.fromkeys(host.cause.name for host in needs))}"
        return [
            _Arrow(
                self._node(
                    arrows,
                    label=dot.wrapped(text),
                    tooltip=text,
                    color="white",
                    fontsize=9,
                    height=0.2,
                )
            )
        ]

    def _host(self, host: PerRun) -> str:
        figure = f"up {dot.reliability(*self._case.mean(self._case.walker.outcome(host)))}"
        lines, colours = dot.look(host.cause.name, [figure], [host.cause[:2]], self._shares)
        return self._node([], label=lines, shape="box3d", **colours)

    def _branches(self, decision: Decision, arrows: _Arrows) -> _Arrows:
        name = decision.name.removeprefix("decision ")
        diamond = self._diamond(name[1:-1] if name[:1] == name[-1:] == "'" else name, arrows)
        names = [
            w.name.rpartition(" -> ")[2] if isinstance(w, Parameter) else ""
            for w in decision.weights
        ]
        figures = (dot.chance(self._case.value(weight)) for weight in decision.weights)
        return [
            _Arrow(diamond, f"{n}: {f}" if 0 < len(n) <= 20 else f)
            for n, f in zip(names, figures, strict=True)
        ]

    def _choice(self, choice: Choice, arrows: _Arrows) -> _Arrows:
        loops = [part for part in choice.parts if isinstance(part, Repeat)]
        others = [
            part for part in choice.parts if part is not SKIP and not isinstance(part, Repeat)
        ]
        if (
            not others
            and len({loop.parts for loop in loops}) == 1
            and choice.decision.name.startswith("loop ")
        ):
            # One loop, whose count has a distribution.
            counts = [
                self._case.value(part.count) if isinstance(part, Repeat) else 0
                for part in choice.parts
            ]
            mean = sum(
                self._case.value(w) * n
                for w, n in zip(choice.decision.weights, counts, strict=True)
            )
            passes = f"{min(counts):g} to {_times(max(counts))}, {mean:.4g} on average"
            return self._loop(
                loops[0], choice.decision.name.removeprefix("loop ").strip("'"), passes, arrows
            )
        branches = zip(choice.parts, self._branches(choice.decision, arrows), strict=True)
        return [end for part, arrow in branches for end in self._draw(part, [arrow])]

    def _loop(self, loop: Repeat, name: str, passes: str, arrows: _Arrows) -> _Arrows:
        with self._frame(arrows, f"loop {name}", passes) as inside:
            return self._draw(loop.parts[0], inside)

    def _graph(self, graph: Graph, arrows: _Arrows) -> _Arrows:
        """States in flow order. One that an arrow leads back to starts with a dot."""
        order = flow_order(
            [[target for target in targets if target != END] for targets, _ in graph.exits]
        )
        rank = {state: position for position, state in enumerate(order)}
        looped = {
            t
            for state in order
            for t in graph.exits[state].targets
            if t != END and rank[t] <= rank[state]
        }
        waiting: dict[int, _Arrows] = {0: arrows, END: []}
        heads: dict[int, str] = {}
        for state in order:
            ends = waiting.pop(state, [])
            if state in looped:
                heads[state] = self._node(ends, shape="point", width=0.07, fillcolor=dot.FAINT)
                ends = [_Arrow(heads[state])]
            ends = self._draw(graph.parts[state], ends)
            targets, decision = graph.exits[state]
            onward = [[arrow] for arrow in self._branches(decision, ends)] if decision else [ends]
            for target, leaving in zip(targets, onward, strict=True):
                if target in heads:
                    self._join(leaving, heads[target])
                else:
                    waiting.setdefault(target, []).extend(leaving)
        return waiting[END]

    def _recover(self, recover: Recover, arrows: _Arrows) -> _Arrows:
        body, attempts = _attempts(recover, {})
        if attempts > 1:
            title = f"up to {attempts:,} attempts", f"retried on {self._failures(recover, 0)}"
            with self._frame(arrows, *title) as inside:
                return self._draw(body, inside)
        with self._frame(arrows, f"try {recover.name}") as inside:
            ends = self._draw(recover.parts[0], inside)
        last, frame = f"n{self._serial}", f"cluster_{inside[0].tail}"
        for number, handler in enumerate(recover.parts[1:]):
            ends = ends + self._draw(
                handler, [_Arrow(last, f"on {self._failures(recover, number)}", frame)]
            )
        return ends

    def _failures(self, recover: Recover, handler: int) -> str:
        if not recover.catches:
            return "failure"
        names = sorted(
            self._types[name] for name in recover.catches[handler] if name in self._types
        )
        return ", ".join(names) or "failures that cannot occur"

    def _call(self, call: Call, arrows: _Arrows) -> _Arrows:
        if call.target not in self._called:
            self._called.add(call.target)
            with self._frame(arrows, f"call {call.target.name}") as inside:
                return self._draw(self._bodies[call.target], inside)
        figure = f"R = {dot.reliability(*self._case.mean(self._case.walker.outcome(call)))}"
        lines, colours = dot.look(f"call {call.target.name}", ["as drawn before", figure], (), None)
        return [_Arrow(self._node(arrows, label=lines, shape="tab", **colours))]

    def _diamond(self, name: str, arrows: _Arrows) -> str:
        label = dot.wrapped(name, 18)
        return self._node(
            arrows,
            label=label,
            tooltip=name,
            shape="diamond",
            fontsize=10,
            margin="0.06,0.02",
            height=0.35,
        )

    def _bar(self, arrows: _Arrows, meaning: str) -> str:
        return self._node(
            arrows,
            label="",
            tooltip=meaning,
            fixedsize="true",
            height=0.05,
            width=1,
            fillcolor=dot.INK,
        )

    def _node(self, arrows: _Arrows, **attributes: object) -> str:
        self._room -= 1
        if self._room < 0:
            raise _TooLargeError
        self._serial += 1
        self._lines.append(f"n{self._serial} [{dot.attributes(**attributes)}]")
        self._join(
            arrows,
            f"n{self._serial}",
            arrowhead="none" if attributes.get("shape") == "point" else "normal",
        )
        return f"n{self._serial}"

    def _join(self, arrows: _Arrows, head: str, **attributes: object) -> None:
        for tail, label, frame in arrows:
            style: dict[str, object] = (
                {"ltail": frame, "style": "dashed", "minlen": 2} if frame else {}
            )
            if label:
                style["label"] = dot.wrapped(label)
            self._edges.append(f"{tail} -> {head} [{dot.attributes(**style, **attributes)}]")

    @contextmanager
    def _frame(self, arrows: _Arrows, *title: str) -> Iterator[_Arrows]:
        """The title is the first node inside, since arrows would run through a label."""
        self._lines.append(f"subgraph cluster_n{self._serial + 1} {{ graph [{_FRAME}]")
        label = [line for text in title for line in dot.wrapped(text, 30)]
        style = {"fillcolor": "#e4e7eb", "color": "#e4e7eb", "fontsize": 10, "height": 0.25}
        yield [_Arrow(self._node(arrows, label=label, tooltip="; ".join(title), **style))]
        self._lines.append("}")


def _times(count: float) -> str:
    return "once" if count == 1 else f"{count:,.10g} times"


def _group_note(group: Structure) -> str:
    if group.cause is None:
        return "block diagram"
    causes = [
        (node.cause, node.label)
        for node in descendants(group)
        if isinstance(node, Step) and node.cause
    ]
    replicas = len(
        {label for cause, label in causes if cause == group.cause and label.startswith("#")}
    )
    notes = [f"{replicas} replicas"] if replicas else []
    for word, hosts in (("with", False), ("on", True)):
        names = dict.fromkeys(
            c.name for c, _ in causes if c != group.cause and (c.kind == "host") == hosts
        )
        notes += [f"{word} {listing(names, 3, quote='')}"] if names else []
    return " ".join(notes)


def _attempts(
    node: Behaviour, done: dict[Behaviour, tuple[Behaviour, int]]
) -> tuple[Behaviour, int]:
    """What a nest of retries tries, and how often. Anything else is itself, once."""
    if node not in done:
        done[node] = node, 1
        if isinstance(node, Recover) and len(node.catches) == 1:
            (first, some), (second, more) = (
                _attempts(part, done)
                if isinstance(part, Recover) and part.location == node.location
                else (part, 1)
                for part in node.parts
            )
            if first is second:
                done[node] = first, some + more
    return done[node]
