"""A label as it is shown: without quotes, HTML, Markdown and icons, and with entities decoded."""

from __future__ import annotations

import html
import html.entities
import re

_MAY_BE_MARKED_UP = re.compile(r"""[<#&*"`\\:]""")
_WRAP = re.compile(r"\A:?(?:no)?wrap:")
_LINE_BREAK = re.compile(r"</?br\s*+/?>|\\n", re.IGNORECASE)
#: Only HTML's own tags, so that `List<Order>` keeps its brackets.
_TAG = re.compile(
    r"</?(?:a|b|big|center|code|del|div|em|font|h[1-6]|hr|i|img|li|ol|p|pre|s|small|span|strong"
    r"|sub|sup|table|td|th|tr|tt|u|ul)(?:\s[^<>]*+|/)?>"
)
_ICON = re.compile(r"\bfa[bklrs]?:fa-[\w-]++")
_BOLD = re.compile(r"\*\*(?=\S)([^*]++)\*\*")
_EMPHASIS = re.compile(r"(?<!\w)([*_]{1,2}+)(?=\S)([^*_]++)\1(?!\w)")
#: Mermaid writes `#quot;` and `#35;` for HTML's `&quot;` and `&#35;`, and shows those too.
_ENTITY = re.compile(r"&?#(?P<number>[0-9]{1,7}+);|[#&](?P<name>[A-Za-z][A-Za-z0-9]*+);")
_SETTING = re.compile(r"""(?<![\w"'])["']?(\w++)["']?[ \t]*+:[ \t]*+("[^"]*+"|'[^']*+'|[^,\n]*+)""")


def plain(label: str) -> str:
    """The label on one line."""
    return " ".join(_shown(label).split())


def plain_lines(label: str) -> str:
    """The label with its line breaks, as a note may hold a value on each line."""
    lines = [line.strip() for line in _shown(label).split("\n")]
    return "\n".join(lines).strip()


def settings(text: str) -> dict[str, str]:
    """The keys and values between `@{` and `}`."""
    return {key: value.strip().strip("\"'") for key, value in _SETTING.findall(text)}


def _shown(label: str) -> str:
    if not _MAY_BE_MARKED_UP.search(label):
        return label
    text = _WRAP.sub("", label.strip())
    if _is_between('"', text):
        text = text[1:-1]
    if _is_between("`", text):
        text = _EMPHASIS.sub(r"\2", text[1:-1])
    text = _BOLD.sub(r"\1", text)
    text = _LINE_BREAK.sub("\n", text)
    text = _TAG.sub("", text)
    text = _ICON.sub("", text)
    return _ENTITY.sub(_character, text)


def _is_between(quote: str, text: str) -> bool:
    return text.startswith(quote) and text.endswith(quote) and text.count(quote) == 2


def _character(entity: re.Match[str]) -> str:
    if entity["number"]:
        return html.unescape(f"&#{entity['number']};")
    return html.entities.html5.get(f"{entity['name']};", entity[0])
