"""A tool's own tagged values and stereotypes, which are free text and belong to no profile."""

from __future__ import annotations

import re

from umlrel.model.patterns import lazy_pattern

#: The namespace of the stereotypes that stand in for a profile's.
NAMESPACE = "urn:umlrel:tagged-values"
#: The stereotypes that change what the tags of their element mean.
QUALIFIERS = ("DaConnector", "DaComponent", "DaStep")

_DAM_STEREOTYPE = lazy_pattern("Da[A-Z][A-Za-z]+")
#: What comes between the parts of `DaStep::failure/occurrenceProb` or `failure.MTTF`.
_SEPARATOR = lazy_pattern(r"/|::|(?<=[A-Za-z])\.(?=[A-Za-z])")
#: The DAM tags that have fields of their own.
_COMPLEX_TAGS = (
    "failure",
    "fault",
    "error",
    "errorprop",
    "hazard",
    "repair",
    "recovery",
    "commonmodefailure",
)


def holds_comment(name: str) -> bool:
    """Whether a tag of this name holds the same text as a `umlrel:` comment."""
    return name.strip().lower() == "umlrel"


def as_profile_tag(name: str, value: str) -> tuple[str, str]:
    """The name and text that a profile would have, such as `failure` and `(MTTF=100 h)`."""
    *outer, own = _SEPARATOR.split(name.strip())
    if outer and outer[-1].strip().lower() in _COMPLEX_TAGS:
        return _identifier(outer[-1]), f"({_identifier(own)}={value})"
    return _identifier(own), value


def _identifier(name: str) -> str:
    """A tag's name, as XML allows it for an attribute."""
    key = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_") or "unnamed"
    return key if key[0].isalpha() else f"_{key}"


def may_be_number(stereotype: str) -> bool:
    """Some people write a probability as a stereotype, since that is drawn."""
    return any(map(str.isdigit, stereotype))


def without_profile(stereotype: str) -> str:
    return stereotype.strip().rpartition(":")[2]


def is_dam_stereotype(name: str) -> bool:
    return _DAM_STEREOTYPE.fullmatch(name) is not None
