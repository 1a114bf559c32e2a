"""Reads a `stateDiagram` or a `stateDiagram-v2`. They differ only in how they are drawn."""

from __future__ import annotations

import re
from collections import Counter
from typing import Literal, NamedTuple

from umlrel.formats.mermaid.markup import plain, plain_lines
from umlrel.formats.mermaid.scanner import Scanner, StatementError, excerpt, split_trailing_comment
from umlrel.formats.text_diagrams.sketches import Arrow, Remark, State, StateKind, StateSketch
from umlrel.model.diagnostics import Location

_KEY = r"(?:[^\s:;{}%\"-]|%(?!%))++"

_COMMENT = re.compile(r"#([^\n]*+)")
_LOOKS = re.compile(
    r"(?:classDef|class|style|click|scale)[ \t]++(?!-->|:)[^\n]*+"
    r"|direction[ \t]++(?:TB|TD|BT|RL|LR)\b|hide empty description",
    re.IGNORECASE,
)
_DECLARATION = re.compile(r"state[ \t]++(?!-->|:)", re.IGNORECASE)
_SHOWN_AS = re.compile(r'"([^"]*+)"\s*+as\s++', re.IGNORECASE)
_DECLARED = re.compile(r"((?:(?!<<|\[\[)[^\s:;{}\"])++)(?::::[\w-]++)?")
_PSEUDOSTATE = re.compile(r"[ \t]*+(?:<<|\[\[)(choice|fork|join)(?:>>|\]\])", re.IGNORECASE)
_OPENING_BRACE = re.compile(r"\s*+\{")
_CLOSING_BRACE = re.compile(r"\}")
_DIVIDER = re.compile(r"--(?!>)")
_MENTION = re.compile(rf"[ \t]*+(\[\*\]|{_KEY})(?:[ \t]*+:::[ \t]*+{_KEY})?")
_ARROW = re.compile(r"[ \t]*+-->")
_LABEL = re.compile(r"[ \t]*+:((?:[^#;\n]++|#\w++;|#)*+)")
_NOTE = re.compile(rf"note[ \t]++(?:left|right) of[ \t]++({_KEY})", re.IGNORECASE)
_NOTE_LINE = re.compile(r"[ \t]*+:([^\n]*+)")
_NEXT_LINE = re.compile(r"\s*+[^\n]++")
_NOTE_END = re.compile(r"\s*+end note", re.IGNORECASE)
_FLOATING_NOTE = re.compile(r'note[ \t]++"([^"]*+)"[ \t]*+as\b[^\n]*+', re.IGNORECASE)
_STATEMENT_END = re.compile(r"[ \t]*+(?:[\n;}#]|%%|\Z)")
_ANOTHER_WORD = re.compile(r"[ \t]++[^\s:{-]")

_PSEUDOSTATES: dict[str, StateKind] = {"choice": "choice", "fork": "fork", "join": "join"}


class _Region(NamedTuple):
    #: None for the outermost region.
    composite: State | None = None
    number: int = 0


def read_states(scanner: Scanner) -> StateSketch:
    return _StateReader(scanner).read()


class _StateReader:
    def __init__(self, scanner: Scanner) -> None:
        self._scanner = scanner
        self._sketch = StateSketch(scanner.start, regions=[[]])
        #: A name means the same state throughout the diagram, but `[*]` is each region's own.
        self._states: dict[str, State] = {}
        self._ends: dict[tuple[_Region, str], State] = {}
        self._homes: dict[State, _Region] = {}
        self._open = [_Region()]
        self._times_open: Counter[State | None] = Counter()

    def read(self) -> StateSketch:
        self._scanner.read_statements(self._sketch, self._statement)
        for composite, _ in self._open:
            if composite is not None:
                message = f"the state '{composite.name}' is never closed"
                self._scanner.refuse(message, composite.location, "add its '}'")
        self._fill_regions()
        return self._sketch

    def _statement(self, location: Location) -> None:
        scanner = self._scanner
        if scanner.take(_LOOKS):
            return
        if comment := scanner.take(_COMMENT):
            scanner.attach(Remark(comment[1].strip(), location))
        elif scanner.take(_DECLARATION):
            self._declaration(location)
        elif scanner.take(_CLOSING_BRACE):
            self._close()
        elif scanner.take(_DIVIDER):
            self._next_region()
        elif note := scanner.take(_NOTE):
            self._note(self._mention(note[1], location), location)
        elif note := scanner.take(_FLOATING_NOTE):
            scanner.attach(Remark(plain_lines(note[1]), location))
        else:
            self._state_or_transition(location)

    def _declaration(self, location: Location) -> None:
        scanner = self._scanner
        hint = "write 'state A', or 'state \"Any text\" as A'"
        shown = scanner.take(_SHOWN_AS)
        key = scanner.expect(_DECLARED, "a state's name", hint)[1]
        state = self._mention(key, location)
        scanner.latest = state
        if shown:
            _show_as(state, shown[1])
        if pseudostate := scanner.take(_PSEUDOSTATE):
            state.kind = _PSEUDOSTATES[pseudostate[1].lower()]
        elif scanner.take(_OPENING_BRACE):
            self._open.append(_Region(state))
            self._times_open[state] += 1
        elif description := scanner.take(_LABEL):
            self._describe(state, description[1], location)
        elif not scanner.sees(_STATEMENT_END):
            raise StatementError("something follows the state's name", hint)

    def _close(self) -> None:
        composite = self._open[-1].composite
        if composite is None:
            raise StatementError("no composite state is open here", "remove this '}'")
        self._open.pop()
        self._times_open[composite] -= 1
        self._scanner.latest = composite

    def _next_region(self) -> None:
        composite, number = self._open[-1]
        if composite is None:
            hint = "put the regions inside 'state A { ... }'"
            raise StatementError("'--' divides only a composite state", hint)
        self._open[-1] = _Region(composite, number + 1)
        self._scanner.latest = None

    def _note(self, state: State, location: Location) -> None:
        if line := self._scanner.take(_NOTE_LINE):
            state.remarks.append(Remark(plain_lines(line[1]), location))
            return
        while not self._scanner.take(_NOTE_END):
            line = self._scanner.expect(_NEXT_LINE, "'end note'", "close the note")
            state.remarks.append(Remark(plain_lines(line[0]), self._scanner.location))

    def _state_or_transition(self, location: Location) -> None:
        scanner = self._scanner
        hint = "a transition is 'A --> B : text', and a name holds no '-', ':' or quote"
        key = scanner.expect(_MENTION, "a state or a transition", hint)[1]
        source = self._mention(key, location)
        if scanner.take(_ARROW):
            key = scanner.expect(_MENTION, "the transition's target", hint)[1]
            self._transition(source, self._mention(key, location, "final"), location)
        else:
            scanner.latest = source
            if description := scanner.take(_LABEL):
                self._describe(source, description[1], location)
        if scanner.sees(_STATEMENT_END):
            return
        if not scanner.sees(_ANOTHER_WORD):
            raise StatementError("something follows a state's name", hint)
        message = f"each loose word of '{scanner.line_here()}' is a state of its own"
        hint = "for a name with spaces write 'state \"Any text\" as A'; for ';' write '#59;'"
        scanner.log.warn("state-name-split", message, location, hint)

    def _transition(self, source: State, target: State, location: Location) -> None:
        arrow = Arrow(location, source, target)
        self._sketch.arrows.append(arrow)
        self._scanner.latest = arrow
        if label := self._scanner.take(_LABEL):
            text, comment = split_trailing_comment(label[1])
            arrow.label = plain(text)
            if comment:
                arrow.remarks.append(Remark(comment, location))

    def _describe(self, state: State, description: str, location: Location) -> None:
        """Mermaid shows a state's first description in place of its name."""
        text, comment = split_trailing_comment(description)
        if state.alias or "umlrel:" in text.lower():
            state.remarks.append(Remark(plain_lines(text), location))
        else:
            _show_as(state, text)
        if comment:
            state.remarks.append(Remark(comment, location))

    def _mention(
        self, key: str, location: Location, end: Literal["initial", "final"] = "initial"
    ) -> State:
        """The state of this name, which its first mention makes. `[*]` stands for `end`."""
        region = self._open[-1]
        if key == "[*]":
            state = self._ends.setdefault((region, end), State(location, end))
        else:
            state = self._states.setdefault(key, State(location, name=key))
        home = self._homes.setdefault(state, region)
        if region.composite is None or home == region or self._times_open[state]:
            return state
        # Mermaid draws a state inside the last composite state that names it.
        self._homes[state] = region
        if home.composite is not None:
            guess = (
                f"'{excerpt(key)}' is also named inside '{excerpt(home.composite.name)}'; "
                "it is taken for one state, which lies where it is named last"
            )
            hint = "write a transition across a border outside all braces; or rename one of them"
            self._scanner.log.assume("state-in-several", guess, location, hint)
        return state

    def _fill_regions(self) -> None:
        members: dict[_Region, list[State]] = {}
        for state, home in self._homes.items():
            members.setdefault(home, []).append(state)
        for region in sorted(members, key=lambda region: region.number):
            if region.composite is not None:
                region.composite.regions.append(members[region])
        self._sketch.regions = [members.get(_Region(), [])]
        self._refuse_circles()

    def _refuse_circles(self) -> None:
        """States that lie inside each other cannot be reached from the outermost region."""
        placed = list(self._sketch.regions[0])
        for state in placed:
            for region in state.regions:
                placed.extend(region)
        lost = set(self._homes).difference(placed)
        if not lost:
            return
        first = next(state for state in self._homes if state in lost and state.regions)
        message = f"'{first.name}' is among composite states that lie inside each other"
        hint = "write the transitions between them outside all braces"
        self._scanner.refuse(message, first.location, hint)
        arrows = self._sketch.arrows
        arrows[:] = [arrow for arrow in arrows if lost.isdisjoint((arrow.source, arrow.target))]


def _show_as(state: State, label: str) -> None:
    name = plain(label)
    if name and name != state.name:
        state.alias = state.alias or state.name
        state.name = name
