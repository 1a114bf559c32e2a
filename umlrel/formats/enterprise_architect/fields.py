"""What the fields of the tool's tables mean. Its project files and its exports all carry them."""

from __future__ import annotations

import html
import re

from umlrel.results.annotations import RESULT_TAG

#: A frame's operator, by its subtype.
OPERATORS = {
    "0": "alt",
    "1": "opt",
    "2": "break",
    "3": "par",
    "4": "loop",
    "5": "critical",
    "6": "neg",
    "7": "assert",
    "8": "strict",
    "9": "seq",
    "10": "ignore",
    "11": "consider",
}
#: The value of a tag whose text is in its notes. Any other value is cut at 255 characters.
MEMO = "<memo>"
#: The names of the tags that hold a result, or the tool's own references.
NOT_VALUES = (RESULT_TAG, "ea_guid", "operation_guid")

_FORMATTING = re.compile(r"(?i)</?(b|i|u|font|sup|sub|ul|ol|li|a)\b[^<>]*>")
#: A note that is this long is prose, whatever numbers it holds.
_PROSE_LENGTH = 200
#: A label such as `1.2: *[more] next()`, where `*` repeats and a bracket holds a condition.
_MARKED_LABEL = re.compile(r"(?:[0-9.]+:?\s*)?[*\[]")


def tag_value(text: str, notes: str = "") -> str:
    """In an export, a tag's own notes follow its value. They are the value of a long tag."""
    value, *own_notes = re.split(r"#NOTES#|\$ea_notes=", text, maxsplit=1)
    if value.strip() in (MEMO, f"{MEMO}*"):
        value = "".join(own_notes) or notes
    return value.strip()


def stereotype_names(first: str, xrefs: str) -> list[str]:
    """An element has a field for one stereotype, and lists all in its cross references."""
    listed = re.findall(r"@STEREO;Name=([^;]*);", xrefs)
    return [name for name in (first, *listed) if name]


def may_hold_a_value(notes: str) -> bool:
    if "umlrel" in notes.lower():
        return True
    return len(notes) < _PROSE_LENGTH and re.search("[0-9]", notes) is not None


def plain(notes: str) -> str:
    """Notes have a little HTML, but real line breaks."""
    return html.unescape(_FORMATTING.sub("", notes))


def is_conditional(condition: str, label: str) -> bool:
    """Whether a message has a condition, or repeats."""
    own = condition.partition("«")[0].strip()  # the field also repeats a stereotype
    return bool(own or _MARKED_LABEL.match(label))
