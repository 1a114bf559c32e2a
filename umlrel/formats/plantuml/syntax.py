"""The pieces of which the patterns of all kinds of diagram are made.

Patterns are matched against whole statements, whose white space has become single blanks. Runs are
possessive and groups atomic, so that a match takes time linear in the length of the statement.
"""

from __future__ import annotations

import re

Match = re.Match[str]
Pattern = re.Pattern[str]

QUOTES = '"“”«»'
QUOTED = f"[{QUOTES}][^{QUOTES}]++[{QUOTES}]"
#: A name without quotes.
CODE = r"[\w.@]++"
NAME = f"(?:{CODE}|{QUOTED})"

_SHADE = r"\w++(?:[-\\|/]\w++)?"
_PAINTED_PART = rf"(?:text|back|header|shadowing|line(?:\.\w++)?)\b(?::{_SHADE})?"
#: As in `#red`, `#red/white` and `#pink;line:red`.
COLOUR = f"#(?>(?:{_PAINTED_PART}|{_SHADE})(?:;{_PAINTED_PART})*(?:;(?! ?$))?)"

_STEREOTYPE = r"<<(?>.*?>>+)"
_LINK = r"\[\[(?>.*?\]\]+)"
_BORDER = r"##(?:\[\w++\])?\w*+"
_TAG = r"\$\w++"
#: What may follow an element and changes only its looks.
DECORATIONS = f"(?>(?: ?(?:{_STEREOTYPE}|{_LINK}|{_BORDER}|{COLOUR}|{_TAG}))*)"

#: Inside an arrow, as in `-[#red,dashed]->`.
ARROW_STYLE = r"\[[#\w,;= ]++\]"
_DIRECTION = r"(?:left|right|up|down|le?|ri?|u|do?|\*)"
#: The line of an arrow between states or legacy activities, as in `-down[#red]-`.
SHAFT = f"(?>[-.]*+(?:{ARROW_STYLE})?{_DIRECTION}?(?:{ARROW_STYLE})?[-.]*+)"


def pattern(text: str) -> Pattern:
    """PlantUML's keywords are in either case."""
    return re.compile(text, re.IGNORECASE | re.DOTALL)


def unquoted(name: str) -> str:
    if len(name) > 1 and name[0] in QUOTES and name[-1] in QUOTES:
        return name[1:-1]
    return name


def is_hidden(arrow: str) -> bool:
    """Such an arrow is not drawn. It only moves things about."""
    return "hidden" in arrow.lower()


def code_and_label(first: str, second: str | None) -> tuple[str, str]:
    """What `first as second` declares. The one in quotes is shown, and failing that the first."""
    if second is None:
        return unquoted(first), unquoted(first)
    if second[0] in QUOTES and first[0] not in QUOTES:
        return first, unquoted(second)
    return unquoted(second), unquoted(first)
