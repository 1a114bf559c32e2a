"""Infers the kind of a diagram, which `@startuml` does not give.

PlantUML takes the first kind whose syntax fits every line. Here a flow with a mistake in it must
still be known for a flow, so the lines that only one kind can have are counted.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import product

from umlrel.formats.plantuml.activity_syntax import LIST_ITEM
from umlrel.formats.plantuml.preprocessor import Script, Statement
from umlrel.formats.plantuml.reader import MACRO_CALL, NOTE_END, Reader, Rule
from umlrel.formats.plantuml.syntax import COLOUR, NAME, QUOTED, SHAFT, Match, Pattern, pattern
from umlrel.formats.text_diagrams.sketches import Item, Line, Sketch

SEQUENCE = "sequence diagram"
ACTIVITY = "activity diagram"
LEGACY_ACTIVITY = "activity diagram in the legacy syntax"
STATE = "state diagram"
_FLOWS = (STATE, LEGACY_ACTIVITY, ACTIVITY, SEQUENCE)

_CLASS = "class diagram"
_COMPONENT = "component or deployment diagram"
_USE_CASE = "use case diagram"
_TIMING = "timing diagram"
_STRUCTURE = "diagram of structure"

_START = pattern(r"\s*+@start(?P<kind>[a-z]++)")
#: After `@startuml`, these begin another language.
_OTHER_LANGUAGE = pattern(
    r"(?P<kind>salt|ditaa|nwdiag|digraph|jcckit)(?: ?[({].*| \w++ ?\{| --.*)?"
)

_NAMED = r' [\w"“«(\[:$#].*'
_CLASSIFIER = (
    r"[-+#~]?(?:abstract class|abstract|class|interface|enum|annotation|object|struct|protocol"
    r"|exception|metaclass|dataclass|record)"
)
_DEPLOYED = (
    "(?:component|node|artifact|cloud|folder|file|storage|agent|stack|hexagon|person|archimate"
    "|port|portin|portout)"
)

#: Lines that no other kind has.
_SIGNS: dict[str, Pattern] = {
    STATE: pattern(rf"state {NAME}.*|\[\*\] ?[-<].*|[^:\[]*+\[(?:\*|H\*?)\] ?(?::.*)?"),
    LEGACY_ACTIVITY: pattern(
        r'\(\*(?:top)?\).*|.*[>\]] ?\(\*\w*+\)|(?:.*[>\]] ?)?if ?"[^"]*+"(?: as \w++)? ?then'
    ),
    ACTIVITY: pattern(
        r"(?:start|stop|fork|fork again|split|split again|repeat|detach|kill);?"
        rf"|(?:{COLOUR})?:(?:.*;|[^:]*+)|(?:if|while|switch|repeat ?while) ?\(.*|\|[^|]++\|.*"
    ),
    SEQUENCE: pattern(
        rf"(?:participant|activate|deactivate|destroy|ref over) {NAME}.*|==[^>]*=="
        r"|(?:alt|opt|loop|par|critical|box|return|autonumber|autoactivate)(?: [^-.<:].*)?"
    ),
    _CLASS: pattern(_CLASSIFIER + _NAMED),
    _COMPONENT: pattern(_DEPLOYED + _NAMED),
    _USE_CASE: pattern(f"usecase/?{_NAMED}"),
    _TIMING: pattern(rf"(?:compact )?(?:robust|concise|clock|binary|analog){_NAMED}|@[-+]?\d++"),
}

#: Lines that no sequence diagram has, though an activity or a state diagram may.
_SHAPE = pattern(
    r"(?:package|namespace|rectangle|frame|card|together|map|json|circle|diamond|label)\b.*"
    r'|(?:entity|database|queue) .*(?:[{\[]|as ")|allow_?mixing|\(.*|\[(?![ox]?[-<])[^\]]++\].*'
    r"|:[^:]++:.*"
)
#: A relation or a member. Among messages it is more likely to be a slip.
_RELATION = pattern(
    rf"{NAME} ?(?:{QUOTED} ?)?(?:<\|?|[*o+#x}}|^0)]{{1,2}})?(?=[-.]|==){SHAFT}.++"
    rf"|[^:]*\.\.\|?>.*|{NAME} ?:.*"
)
#: The commonest arrow of a sequence diagram, and a rare one elsewhere.
_CALL = pattern(rf"{NAME} ?(?:->>?|<?<-) ?{NAME} ?[-+*!]*+ ?:.*")
_PLAIN_ARROW = pattern(rf"{NAME} ?(?:--?>|<--?) ?{NAME} ?(?::.*)?")
_MEMBERS = pattern(rf"(?:{_CLASSIFIER}|entity|map|json) .*\{{")
_MEMBERS_END = pattern(r"\}")
_DESCRIPTION = pattern(r"\w++ [^:]*\[")
_DESCRIPTION_END = pattern(r"(?:.*[^\]])?\]")
_NOTE_ON_A_SHAPE = pattern(r"note (?:left|right|top|bottom) of (?:[(\[][^:]*+|:[^:]++:)")
_FLOW_LIBRARY = pattern("sequence|dynamic")


def declared_kind(lines: Sequence[Line]) -> str:
    """The kind of a diagram that says that it is not UML, as `@startjson` does; else nothing."""
    texts = (" ".join(line.text.split()) for line in lines)
    for text in filter(None, texts):
        start = _START.match(text)
        if start and start["kind"].lower() == "uml":
            continue
        other = start or _OTHER_LANGUAGE.fullmatch(text)
        return f"{other['kind'].lower()} diagram" if other else ""
    return ""


class Survey(Reader):
    """Counts the signs of each kind, outside notes and other free text."""

    def __init__(self, script: Script) -> None:
        super().__init__(script, Sketch(script.location))
        self._script = script
        self._signs: Counter[str] = Counter()
        self._calls = self._other_arrows = self._relations = 0
        self._shapes = self._list_items = self._unknown_lines = 0
        self._macros: set[str] = set()

    def kind(self) -> str:
        """Where there is doubt it is a sequence diagram, whose reader then reports the cause."""
        # Of kinds with equally many signs a flow comes first, so that it is not passed over.
        likeliest = max(_SIGNS, key=lambda kind: self._signs[kind])
        if self._signs[likeliest]:
            return likeliest
        libraries = self._script.libraries
        if self._shapes:
            return _STRUCTURE
        if self._calls > self._relations or any(map(_FLOW_LIBRARY.search, libraries)):
            return SEQUENCE
        if self._relations or any(map(self._declares_structure, self._macros)):
            return _STRUCTURE
        if libraries and self._macros:
            return "diagram of a library's shapes"
        if self._list_items and not self._macros:
            return ACTIVITY
        is_incomplete = any(found.code != "include-skipped" for found in self._script.log)
        if self._other_arrows or self._macros or is_incomplete or any(self.log):
            return SEQUENCE
        if self._unknown_lines:
            return "diagram of no known kind"
        return "diagram with no elements"

    def _declares_structure(self, macro: str) -> bool:
        signs = (_SIGNS[_CLASS], _SIGNS[_COMPONENT], _SHAPE)
        texts = self._script.macros.get(macro, ())
        return any(sign.fullmatch(text) for sign, text in product(signs, texts))

    def rules(self) -> Sequence[Rule]:
        signs = [(sign, partial(self._count, kind)) for kind, sign in _SIGNS.items()]
        return [
            (_CALL, self._call),
            (_PLAIN_ARROW, self._arrow),
            (_NOTE_ON_A_SHAPE, self._skip_note),
            *signs,
            (_SHAPE, self._shape),
            (_RELATION, self._relation),
        ]

    def depends_on_text(self, line: Statement) -> bool:
        return False

    def not_understood(self, statement: Statement) -> None:
        self._unknown_lines += 1
        if LIST_ITEM.fullmatch(statement.text):
            self._list_items += 1
        if "->" in statement.text or "<-" in statement.text:
            self._other_arrows += 1
        if call := MACRO_CALL.fullmatch(statement.text):
            self._macros.add(call["name"])
        elif statement.doubt:
            self._macros.add(statement.text.partition("(")[0])

    def noted(self, note: Match) -> Item | None:
        if note["link"]:
            self._relations += 1
        return None

    def _call(self, _: Match) -> None:
        self._calls += 1

    def _arrow(self, _: Match) -> None:
        self._other_arrows += 1

    def _count(self, kind: str, match: Match) -> None:
        self._signs[kind] += 1
        if kind not in _FLOWS:
            self._skip_body(match[0])

    def _relation(self, _: Match) -> None:
        self._relations += 1

    def _shape(self, match: Match) -> None:
        self._shapes += 1
        self._skip_body(match[0])

    def _skip_body(self, text: str) -> None:
        """A member or a description may read like a step, as `start` does."""
        if _MEMBERS.fullmatch(text):
            self.lines_until(_MEMBERS_END, "}")
        elif _DESCRIPTION.fullmatch(text):
            self.lines_until(_DESCRIPTION_END, "]")

    def _skip_note(self, _: Match) -> None:
        self.lines_until(NOTE_END, "end note")
