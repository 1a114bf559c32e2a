"""What `!define`, `!$name =` and procedures define. Only plain text is put in for a name."""

from __future__ import annotations

import re

from umlrel.formats.plantuml.syntax import Match

#: A longer text is not put in, so that definitions made of definitions cannot multiply a file.
LONGEST_TEXT = 200

#: A name may follow the `\n` of a label directly.
_WORD = re.compile(r"\\n|%\w++\(\)?|\$?\w++")
_LITERAL = re.compile(r""""([^"]*+)"|'([^']*+)'|(-?[\d.]++|#\w++|true|false)""")
_LINE_BREAKS = ("%n()", "%newline()")
#: The built-in functions that can make a statement, or a text that comes from elsewhere.
_POWERFUL = re.compile(
    r"%(?:invoke_procedure|call_user_func|retrieve_procedure|[gs]et_variable_value|eval|breakline"
    r"|load_json|getenv)\(\)?"
)


class Definitions:
    def __init__(self) -> None:
        #: None for a macro, and for a name whose text is not known for certain.
        self._texts: dict[str, str | None] = {}

    def define(self, name: str, text: str) -> None:
        expanded, macro = self.expand(text)
        is_plain = not macro and len(expanded) <= LONGEST_TEXT
        self._texts[name] = expanded if is_plain else None

    def assign(self, name: str, expression: str) -> None:
        if literal := _LITERAL.fullmatch(expression):
            self.define(name, literal[1] or literal[2] or literal[3] or "")
        else:
            self._texts[name] = self._texts.get(expression)

    def define_macro(self, name: str) -> None:
        self._texts[name] = None

    def forget(self, name: str) -> None:
        self._texts.pop(name, None)

    def __contains__(self, name: str) -> bool:
        return name in self._texts

    def expand(self, text: str) -> tuple[str, str]:
        """The text with plain definitions put in, and the first macro that is left in it."""
        if not self._texts and "%" not in text:
            return text, ""
        macros = []

        def replacement(match: Match) -> str:
            word = match[0]
            if word in _LINE_BREAKS:
                return "\\n"
            known = self._texts.get(word, word)
            if known is None or _POWERFUL.fullmatch(word):
                macros.append(word.rstrip("()"))
                return word
            return known

        expanded = " ".join(_WORD.sub(replacement, text).split())
        return expanded, macros[0] if macros else ""
