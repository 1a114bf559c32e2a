"""Reads a `sequenceDiagram`."""

from __future__ import annotations

import re
from typing import Literal, NamedTuple

from umlrel.formats.mermaid.markup import plain, plain_lines, settings
from umlrel.formats.mermaid.scanner import Scanner, StatementError, excerpt, split_trailing_comment
from umlrel.formats.text_diagrams.sketches import (
    Event,
    Fragment,
    Message,
    Operand,
    Participant,
    Remark,
    SequenceSketch,
)
from umlrel.model.diagnostics import Location

#: `;` ends a statement and `#` starts a comment, but for an entity code such as `#59;`.
_TEXT = r"(?:[^#;\n]++|#\w++;)*+"
_NAME = r"(?:#\w++;|[^<>:,;@\n])++"

_STATEMENT = re.compile(_TEXT)
_COMMENT = re.compile(r"(?:#|%(?!%))([^\n]*+)")
_KEYWORD = re.compile(
    r"(?:create[ \t]++(?=participant|actor))?(participant|actor|destroy|(?:de)?activate|autonumber"
    r"|note|title|loop|opt|alt|else|par|par_over|and|critical|option|break|rect|box|end)"
    r"(?![\w-])[ \t]*+",
    re.IGNORECASE,
)
#: Entries for the pop-up menu of a participant.
_MENU = re.compile(rf"(?:links?|properties|details)[ \t]++({_NAME}):{_TEXT}", re.IGNORECASE)
#: As in `participant DB@{ "type": "database" }`.
_CONFIGURED = re.compile(r"([^<>:,;@\s]++)@\{([^}]*+)")
_CLOSING_BRACE = re.compile(r"\}")
_AS = re.compile(r"\sas(?:\s|$)", re.IGNORECASE)
_WHOLE_NAME = re.compile(_NAME)
_NUMBERING = re.compile(r"off|[0-9. \t]*+", re.IGNORECASE)
_NOTE = re.compile(r"(?:left of|right of|over)\b([^:]++):(.*)", re.IGNORECASE)
_ARROW = re.compile(r"(?:<<)?--?>>?")
#: Tried second, as a name such as `ray-x` may seem to hold one.
_RARE_ARROW = re.compile(r"--?(?:[xX)]|\|[\\/]|\\\\|//)|(?P<reversed>[\\/]\||\\\\|//)--?")

#: UML's operator for each word that opens a fragment.
_OPERATORS = {
    "alt": "alt",
    "break": "break",
    "critical": "critical",
    "loop": "loop",
    "opt": "opt",
    "par": "par",
    "par_over": "par",
}
#: The words that start a further operand, and the blocks in which each may stand.
_DIVIDERS = {"else": ("alt",), "and": ("par", "par_over"), "option": ("critical",)}


class _Block(NamedTuple):
    """Something that waits for its `end`. A `rect` or a `box` only colours, and is no fragment."""

    keyword: str
    location: Location
    fragment: Fragment | None
    items_around: list[Event]


def read_sequence(scanner: Scanner) -> SequenceSketch:
    return _SequenceReader(scanner).read()


class _SequenceReader:
    def __init__(self, scanner: Scanner) -> None:
        self._scanner = scanner
        self._sketch = SequenceSketch(scanner.start)
        self._participants: dict[str, Participant] = {}
        self._open: list[_Block] = []
        #: Where the next message goes.
        self._items = self._sketch.items

    def read(self) -> SequenceSketch:
        self._scanner.read_statements(self._sketch, self._statement)
        for block in self._open:
            message = f"this '{block.keyword}' is never closed"
            self._scanner.refuse(message, block.location, "add its 'end'")
        self._sketch.participants = list(self._participants.values())
        return self._sketch

    def _statement(self, location: Location) -> None:
        scanner = self._scanner
        if comment := scanner.take(_COMMENT):
            scanner.attach(Remark(comment[1].strip(), location))
        elif menu := scanner.take(_MENU):
            if _RARE_ARROW.search(menu[1]):
                raise StatementError("a name starts with a keyword", "rename the participant")
            self._participant(menu[1], location)
        else:
            self._message_or_command(location)

    def _message_or_command(self, location: Location) -> None:
        scanner = self._scanner
        keyword = ""
        if found := scanner.take(_KEYWORD):
            keyword = found[1].lower()
        configured = None
        if keyword in ("participant", "actor"):
            configured = scanner.take(_CONFIGURED)
        if configured:
            scanner.expect(_CLOSING_BRACE, "'}'", "close the participant's settings")
        text, aside = split_trailing_comment(scanner.expect(_STATEMENT, "a statement")[0])
        if not keyword:
            self._message(text, location)
        elif configured:
            self._declare(keyword, configured[1] + text, settings(configured[2]), location)
        else:
            self._command(keyword, text.strip(), location)
        if aside:
            scanner.attach(Remark(aside, location))

    def _command(self, keyword: str, text: str, location: Location) -> None:
        if keyword in ("participant", "actor"):
            self._declare(keyword, text, {}, location)
        elif keyword in _OPERATORS:
            self._open_fragment(keyword, text, location)
        elif keyword in _DIVIDERS:
            self._divide(keyword, text, location)
        elif keyword in ("rect", "box"):
            self._open.append(_Block(keyword, location, None, self._items))
            self._scanner.latest = None
        elif keyword == "end":
            self._close(text)
        elif keyword == "note":
            self._note(text, location)
        elif keyword == "title":
            self._sketch.title = plain(text.removeprefix(":"))
        elif keyword == "destroy":
            self._participant(text, location)
        elif keyword == "autonumber":
            if not _NUMBERING.fullmatch(text):
                raise StatementError("'autonumber' takes two numbers at most", "or write 'off'")
        else:
            _checked_name(text)  # an activation costs nothing

    def _participant(self, written: str, location: Location) -> Participant:
        """The participant that arrows name so. Its first mention makes it."""
        key = written.strip()
        if key not in self._participants:
            name = plain(_checked_name(key)) or key
            alias = key if key != name else ""
            self._participants[key] = Participant(location, name, alias)
        return self._participants[key]

    def _declare(self, keyword: str, text: str, config: dict[str, str], location: Location) -> None:
        key, *label = _AS.split(text, maxsplit=1)
        participant = self._participant(key, location)
        participant.is_actor = config.get("type", keyword) == "actor"
        name = plain("".join(label) or config.get("alias", ""))
        if name and name != key.strip():
            participant.name = name
            participant.alias = key.strip()
        self._scanner.latest = participant

    def _message(self, text: str, location: Location) -> None:
        head, colon, label = text.partition(":")
        arrow = _ARROW.search(head) or _RARE_ARROW.search(head)
        if not arrow or not colon:
            hint = "a message is 'A->>B: text'; in a text, write '#59;' for ';'"
            raise StatementError("it holds something that is no message and no keyword", hint)
        # `()` joins the middle of a lifeline; `+` and `-` start and end an activation.
        left = head[: arrow.start()].rstrip().removesuffix("()")
        right = head[arrow.end() :].lstrip().removeprefix("()")
        if right.startswith(("+", "-")):
            right = right[1:]
        sender = self._participant(left, location)
        receiver = self._participant(right, location)
        if arrow.lastgroup == "reversed":
            sender, receiver = receiver, sender
        message = Message(location, sender, receiver, plain(label), _style(arrow[0]))
        self._items.append(message)
        self._scanner.latest = message
        if arrow[0].startswith("<<"):
            guess = f"the two-way arrow is read as one message, to '{excerpt(receiver.name)}'"
            hint = "draw a message each way"
            self._scanner.log.assume("link-as-arrow", guess, location, hint)
        elif arrow[0].endswith(("x", "X")):
            guess = f"the message that ends in a cross is taken to reach '{excerpt(receiver.name)}'"
            hint = "if it stands for a failure, give it 'reliability = 0'"
            self._scanner.log.assume("cross-as-message", guess, location, hint)

    def _note(self, text: str, location: Location) -> None:
        note = _NOTE.fullmatch(text)
        if note is None:
            raise StatementError("this is no note", "write 'Note over A: text'")
        names = dict.fromkeys(name.strip() for name in note[1].split(",", maxsplit=1))
        remark = Remark(plain_lines(note[2]), location)
        for name in names:
            self._participant(name, location).remarks.append(remark)
        if len(names) > 1 and "umlrel:" in remark.text.lower():
            guess = "the note lies over two participants, and each is given its value"
            hint = "put it over one; for a message, write the value in a comment after it"
            self._scanner.log.assume("note-on-both", guess, location, hint)

    def _open_fragment(self, keyword: str, guard: str, location: Location) -> None:
        fragment = Fragment(location, _OPERATORS[keyword])
        self._items.append(fragment)
        self._open.append(_Block(keyword, location, fragment, self._items))
        self._start_operand(fragment, guard, location)

    def _divide(self, keyword: str, guard: str, location: Location) -> None:
        block = self._open[-1] if self._open else None
        if block is None or block.fragment is None or block.keyword not in _DIVIDERS[keyword]:
            problem = f"'{keyword}' must stand directly inside '{_DIVIDERS[keyword][0]}'"
            raise StatementError(problem, "look for an 'end' too many or too few above it")
        if keyword == "option":
            # Unlike the operands of UML's `critical`, only one of these happens.
            block.fragment.operator = "alt"
        self._start_operand(block.fragment, guard, location)

    def _start_operand(self, fragment: Fragment, guard: str, location: Location) -> None:
        operand = Operand(location, plain(guard))
        fragment.operands.append(operand)
        self._items = operand.items
        self._scanner.latest = operand

    def _close(self, rest: str) -> None:
        if not self._open:
            raise StatementError("nothing is open here", "remove this 'end'")
        block = self._open.pop()
        self._items = block.items_around
        self._scanner.latest = block.fragment
        if rest:
            raise StatementError("'end' must stand alone", "remove what follows it")


def _checked_name(name: str) -> str:
    if not _WHOLE_NAME.fullmatch(name) or name.startswith(("-", "+")) or name.endswith("-"):
        hint = "a name holds none of < > : , ; @; to show those, write 'participant A as text'"
        raise StatementError("a participant's name is expected", hint)
    return name


def _style(arrow: str) -> Literal["call", "async", "dashed"]:
    if "--" in arrow:
        return "dashed"
    return "async" if arrow == "-)" else "call"
