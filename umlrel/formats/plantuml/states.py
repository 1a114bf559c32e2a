"""Reads a state diagram.

A name means one state in the whole diagram. The state lies where it is first declared or described,
and failing that, where an arrow first names it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from umlrel.formats.plantuml.markup import plain
from umlrel.formats.plantuml.preprocessor import Script
from umlrel.formats.plantuml.reader import NotUnderstood, Reader, Rule, latest
from umlrel.formats.plantuml.syntax import (
    DECORATIONS,
    NAME,
    SHAFT,
    Match,
    code_and_label,
    is_hidden,
    pattern,
    unquoted,
)
from umlrel.formats.text_diagrams.sketches import Arrow, Item, Node, State, StateKind, StateSketch

_END = r"\[\*\]|[\w.]*+\[H\*?\]|==++[\w.]++==++|[\w.]++"
_TRANSITION = pattern(
    rf"(?P<left>{_END}) ?(?:x?(?P<forward>(?=-){SHAFT})>(?:o )?|(?:o )?<(?P<back>{SHAFT})(?:x )?)"
    rf" ?(?P<right>{_END}){DECORATIONS} ?(?::(?P<label>.*))?"
)
_STATE = pattern(
    rf"state (?P<first>{NAME})(?: as (?P<second>{NAME}))?(?P<decorations>{DECORATIONS})"
    r" ?(?:(?P<opens>\{|begin)(?P<closes> ?\})?|:(?P<text>.*))?"
)
_STATE_END = pattern(r"\}|end ?state")
_DESCRIPTION = pattern(rf"(?P<name>{NAME}) ?:(?P<text>.*)")
_NEXT_REGION = pattern(r"--++|\|\|++")
_STEREOTYPE = pattern(r"<< ?(\w++)\*? ?>>")
_KINDS: dict[str, StateKind] = {
    "start": "initial",
    "end": "final",
    "choice": "choice",
    "junction": "choice",
    "fork": "fork",
    "join": "join",
    "history": "history",
    "entrypoint": "entry_point",
    "inputpin": "entry_point",
    "expansioninput": "entry_point",
    "exitpoint": "exit_point",
    "outputpin": "exit_point",
    "expansionoutput": "exit_point",
}


class _Region(NamedTuple):
    #: None for the machine itself.
    owner: State | None
    number: int = 0


class StateReader(Reader):
    noun = "state diagram"

    def __init__(self, script: Script) -> None:
        self.sketch = StateSketch(script.location)
        super().__init__(script, self.sketch)
        self._open = [_Region(None)]
        self._named: dict[str, State] = {}
        self._unnamed: dict[tuple[_Region, StateKind], State] = {}
        self._homes: dict[State, _Region] = {}
        #: How deep each state lies whose place is settled.
        self._depths: dict[State | None, int] = {None: 0}
        #: What holds the text of each note that has a name, until an arrow ties it to a state.
        self._notes: dict[str, Item] = {}

    def rules(self) -> Sequence[Rule]:
        return [
            (_STATE, self._declare),
            (_TRANSITION, self._transition),
            (_STATE_END, self._close_state),
            (_NEXT_REGION, self._next_region),
            (_DESCRIPTION, self._describe),
        ]

    def noted(self, note: Match) -> Item | None:
        if note["name"]:
            return self._notes.setdefault(note["name"], Item(self.here))
        if note["link"]:
            return latest(self.sketch.arrows)
        if note["target"]:
            return self._state(unquoted(note["target"]))
        # PlantUML draws it beside the newest state, even after an arrow.
        return next(reversed(self._homes), self.sketch)

    def finish(self) -> None:
        for region in self._open[1:]:
            assert region.owner is not None
            self.close_at_the_end("state", "}", region.owner.location)
        for note in self._notes.values():
            self.sketch.remarks += note.remarks
        self._tell_forks_from_joins()
        self._fill_regions()

    # States

    def _state(self, code: str) -> State:
        if code in self._named:
            return self._named[code]
        outer_code, _, inner_code = code.rpartition(".")
        outer = self._named.get(outer_code)
        if outer is None or not inner_code:
            return self._new_state(code, code)
        # `Outer.Inner` names a state by the one that it lies in.
        inner = self._named.get(inner_code)
        if inner is None or self._homes[inner].owner is not outer:
            inner = self._new_state(code, inner_code)
            self._named.setdefault(inner_code, inner)
            self._settle(outer, self._homes[outer])
            self._settle(inner, _Region(outer))
        self._named[code] = inner
        return inner

    def _new_state(self, code: str, label: str) -> State:
        state = self._named[code] = State(self.here, name=plain(label) or code)
        self._homes[state] = self._open[-1]
        return state

    def _settle(self, state: State, region: _Region) -> None:
        if state not in self._depths:
            self._homes[state] = region
            self._depths[state] = self._depths[region.owner] + 1
            self.check_depth(self._depths[state])

    def _report_move(self, state: State) -> None:
        """The older PlantUML leaves such a state where an arrow has first named it."""
        home = self._homes[state]
        if state in self._depths or home.owner is None or home == self._open[-1]:
            return
        message = f"'{state.name}' is taken to lie here, and not where '{home.owner.name}' names it"
        hint = "declare it, where it belongs, before the first arrow that names it"
        self.log.assume("state-moved", message, self.here, hint)

    def _declare(self, match: Match) -> None:
        code, label = code_and_label(match["first"], match["second"])
        state = self._state(code)
        if not match["opens"]:
            self._report_move(state)
        if state not in self._depths:
            state.location = self.here
        self._settle(state, self._open[-1])
        if label != code:
            state.name, state.alias = plain(label) or code, code
        for stereotype in _STEREOTYPE.findall(match["decorations"]):
            state.kind = _KINDS.get(stereotype.lower(), state.kind)
        if match["text"]:
            state.remarks.append(self.remark_of([match["text"]], self.here))
        if match["opens"] and not match["closes"]:
            self._open.append(_Region(state))
        self.last = state

    def _describe(self, match: Match) -> None:
        state = self._state(unquoted(match["name"]))
        self._report_move(state)
        self._settle(state, self._open[-1])
        state.remarks.append(self.remark_of([match["text"]], self.here))
        self.last = state

    def _close_state(self, _: Match) -> None:
        owner = self._open[-1].owner
        if owner is None:
            raise NotUnderstood
        self._open.pop()
        self.last = owner

    def _next_region(self, _: Match) -> None:
        owner, number = self._open[-1]
        self._open[-1] = _Region(owner, number + 1)

    # Transitions

    def _transition(self, match: Match) -> None:
        left, right = match["left"], match["right"]
        if left in self._notes or right in self._notes:
            self._tie_note(left, right)
            return
        shaft = match["forward"] or match["back"]
        if not shaft:
            raise NotUnderstood
        if match["back"]:
            left, right = right, left
        if is_hidden(shaft):
            return
        source, target = self._end(left, "initial"), self._end(right, "final")
        self.last = Arrow(self.here, source, target, plain(match["label"] or ""))
        self.sketch.arrows.append(self.last)

    def _tie_note(self, left: str, right: str) -> None:
        name, other = left, right
        if name not in self._notes:
            name, other = right, left
        if other in self._named:
            self._named[other].remarks += self._notes[name].remarks
            self._notes[name].remarks = []

    def _end(self, text: str, star: StateKind) -> State:
        """The state at one end of an arrow. `star` is what `[*]` means at that end."""
        if text == "[*]":
            return self._pseudostate(self._open[-1], star)
        if text.endswith("]"):
            owner = text.partition("[")[0]
            region = _Region(self._state(owner)) if owner else self._open[-1]
            return self._pseudostate(region, "history")
        state = self._state(text.strip("="))
        if text.startswith("=") and state.kind == "state":
            state.kind = "fork"
        return state

    def _pseudostate(self, region: _Region, kind: StateKind) -> State:
        if (region, kind) not in self._unnamed:
            state = self._unnamed[region, kind] = State(self.here, kind)
            self._homes[state] = region
        return self._unnamed[region, kind]

    # The whole

    def _fill_regions(self) -> None:
        members: dict[_Region, list[State]] = {}
        for state, region in self._homes.items():
            members.setdefault(region, []).append(state)
        for region in sorted(members, key=lambda region: region.number):
            owner = region.owner or self.sketch
            owner.regions.append(members[region])

    def _tell_forks_from_joins(self) -> None:
        """Both are drawn as a bar, so the arrows say which one is meant. It may be both."""
        entering = Counter(arrow.target for arrow in self.sketch.arrows)
        leaving = Counter(arrow.source for arrow in self.sketch.arrows)
        forks: dict[Node | State, State] = {}
        for bar in [state for state in self._homes if state.kind in ("fork", "join")]:
            if entering[bar] > 1:
                bar.kind = "join"
            elif leaving[bar] > 1:
                bar.kind = "fork"
            if bar.kind == "join" and leaving[bar] > 1:
                forks[bar] = State(bar.location, "fork")
                self._homes[forks[bar]] = self._homes[bar]
        for arrow in self.sketch.arrows:
            arrow.source = forks.get(arrow.source, arrow.source)
        self.sketch.arrows += [Arrow(join.location, join, fork) for join, fork in forks.items()]
