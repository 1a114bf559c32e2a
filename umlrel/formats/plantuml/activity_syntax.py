"""The statements of an activity diagram in the new syntax."""

from __future__ import annotations

from umlrel.formats.plantuml.markup import plain
from umlrel.formats.plantuml.syntax import ARROW_STYLE, COLOUR, DECORATIONS, QUOTED, pattern

_PAINTED = f"(?:{COLOUR} ?:)?"
_DONE = f";?{DECORATIONS}"
_ARROW = f"(?:->|-{ARROW_STYLE}->)"
#: A label before a keyword, as in `(no) elseif`.
_INCOMING = r"(?:\((?P<incoming>(?>.*?(?=\) ?(?:else|backward))))\) ?)?"

ACTION = pattern(f"{DECORATIONS} ?:(?P<text>.*)")
LIST_ITEM = pattern(r"[-*](?![->\[]) ?(?P<text>.+)")
ARROW = pattern(f"(?P<arrow>-?{_ARROW}) ?(?P<text>.*)")
TERMINAL = pattern(f"(?P<keyword>start|stop|end){_DONE}")
DETACH = pattern("(?:detach|kill);?")
CONNECTOR = pattern(rf"{_PAINTED}\((?P<letter>\S)\){_DONE}")
LABEL = pattern(r"label (?P<name>[\w.]++);?")
GOTO = pattern(r"goto (?P<name>[\w.]++);?")
ARROW_COLOUR = pattern(r"link #\w++;?")

IF = pattern(rf"(?:{DECORATIONS} ?:?)if{DECORATIONS} ?(?P<clauses>\(.*)")
ELSE_IF = pattern(rf"{_PAINTED}{_INCOMING}else ?if ?(?P<clauses>\(.*)")
ELSE = pattern(r"else(?: ?(?P<clauses>\(.*)| when (?P<when>.*)|;)?")
END_IF = pattern(f"end ?if{_DONE}")
SWITCH = pattern(rf"{_PAINTED}switch ?(?P<clauses>\(.*)")
CASE = pattern(r"case ?(?P<clauses>\(.*)")
END_SWITCH = pattern(f"end ?switch{_DONE}")

WHILE = pattern(rf"{_PAINTED}while ?(?P<clauses>\(.*)")
END_WHILE = pattern(r"(?:end ?while|while ?end) ?(?:(?P<clauses>\(.*)|;)?")
REPEAT = pattern(f"{DECORATIONS}:?repeat ?(?::(?P<text>.*)|{_DONE})")
REPEAT_WHILE = pattern(rf"repeat ?while ?(?:(?P<clauses>\(.*)|{_ARROW}.*|{_DONE})")
BACKWARD = pattern(f"{_INCOMING}backward ?:(?P<text>.*)")
BREAK = pattern("break;?")

FORK = pattern(f"(?P<keyword>fork|split){_DONE}")
FORK_AGAIN = pattern("(?P<keyword>fork|split) ?again;?")
END_FORK = pattern(
    r"(?:end ?(?P<keyword>fork|split|merge)|(?P<first>fork|split) ?end) ?(?P<condition>\{.*\})?;?"
)

SWIMLANE = pattern(r"\|(?:#[^|]++\|)?(?P<code>[^|]++)\|(?P<label>[^|]*+)")
NAMED_SWIMLANE = pattern(
    rf"swimlane (?:{COLOUR} ?)?(?P<code>(?>.+?(?= as |$)))(?: as (?P<label>.+))?"
)
GROUP = pattern(
    rf"(?:partition|package|rectangle|card|group)(?: {COLOUR})?"
    rf"(?: (?P<name>{QUOTED}|[^#<{{]*+){DECORATIONS} ?\{{?| (?P<words>.*))?"
)
END_GROUP = pattern(r"\}|(?:end ?group|group ?end);?")

#: What may follow the `;` of an action: its looks, or the label of the arrow after `backward`.
_AFTER_ACTION = pattern(rf"{DECORATIONS}(?: ?\((?P<label>.*)\))?")
_BEFORE_LOOKS = pattern(r"; ?(?:<<|\[\[)")
#: In the older generation these and `|` also end an action, and give it a shape.
_OLD_ENDINGS = ("<", ">", "/", "]", "}", "\\\\")
_CLOSING_MARKUP = pattern(r"(?:</?\w{1,9}>|>>|\]\]|//)$")

_SEPARATOR = pattern(r"\) ?(then|is|equals?|not) ?\(")
_AFTER_CLAUSES = pattern(rf" ?(?:then)?(?: when (?P<when>.*))? ?(?:{_ARROW}(?P<arrow>.*))?{_DONE}")
_STYLED = pattern(f"^{_ARROW}")


def ended_text(line: str, is_backward: bool = False) -> tuple[str, str] | None:
    """The text before the `;` that ends an action, and the label after it. None if it goes on."""
    text, semicolon, rest = line.rpartition(";")
    if rest and (before_looks := _BEFORE_LOOKS.search(line)):  # which may have a `;` of their own
        text, rest = line[: before_looks.start()], line[before_looks.start() + 1 :]
    after = _AFTER_ACTION.fullmatch(rest)
    if not semicolon or after is None or (after["label"] and not is_backward):
        return None
    return text, arrow_label(after["label"] or "")


def has_old_ending(line: str) -> bool:
    if line.endswith("|"):
        return line.count("|") == 1  # else it is a row of a table
    return line.endswith(_OLD_ENDINGS) and not _CLOSING_MARKUP.search(line[-12:])


def arrow_label(text: str) -> str:
    """A label in parentheses may begin with the style of its arrow."""
    return plain(_STYLED.sub("", text))


def open_parentheses(text: str) -> int:
    return text.count("(") - text.count(")")


def clauses(text: str) -> dict[str, str] | None:
    """Takes apart `(test) is (yes) not (no)`. The first clause has the empty keyword.

    `equals`, `then` and `when` are other words for `is`. None if the text has another form.
    """
    inside, closing, rest = text[1:].rpartition(")")
    after = _AFTER_CLAUSES.fullmatch(rest)
    if not closing or after is None:
        return None
    pieces = _SEPARATOR.split(inside)
    found = {"": arrow_label(pieces[0])}
    for keyword, piece in zip(pieces[1::2], pieces[2::2], strict=True):
        key = "not" if keyword.lower() == "not" else "is"
        found.setdefault(key, arrow_label(piece))
    if after["when"]:
        found["is"] = plain(after["when"].removesuffix(";"))
    if after["arrow"]:
        found["arrow"] = plain(after["arrow"].removesuffix(";"))
    return found
