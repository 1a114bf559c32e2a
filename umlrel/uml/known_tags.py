"""Whether a tool's own tag is meant for umlrel. Unlike `tool_tags`, this needs the metamodels."""

from __future__ import annotations

from umlrel.uml.stereotypes import is_known_tag, normal
from umlrel.uml.tag_names import PLAIN_WORDS, QUANTITY_OF
from umlrel.uml.tool_tags import as_profile_tag, holds_comment

_QUANTITIES = {normal(name) for name in QUANTITY_OF if name not in PLAIN_WORDS}


def gives_value(name: str, value: str) -> bool:
    """Whether a tag is umlrel's own, or has a number under a name that umlrel knows."""
    own, text = as_profile_tag(name, value)
    is_known = is_known_tag(own) or normal(own) in _QUANTITIES
    return holds_comment(name) or (is_known and any(map(str.isdigit, text)))
