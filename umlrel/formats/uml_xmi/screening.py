"""A quick test of whether a stereotype application can matter to an analysis.

A large export has one for each element, with the tool's own bookkeeping, and an analysis skips
those. A rule of `uml.stereotypes` or `uml.informal_values` that comes to read more of an
application must be allowed for here.
"""

from __future__ import annotations

from functools import lru_cache

from umlrel.formats.uml_xmi.applications import is_tag
from umlrel.model.values.quantities import OF_MACHINES
from umlrel.uml.informal_values import is_fraction
from umlrel.uml.relevance import profile_of, sounds_like_dependability
from umlrel.uml.stereotypes import MARKERS, is_known_tag
from umlrel.xmi.parsing import Node, local_name

_is_tag = lru_cache(maxsize=4096)(is_tag)


def may_matter(application: Node) -> bool:
    """False only if no rule would use or report anything of it."""
    if _stereotype_may_matter(str(application.tag)):
        return True
    for name, text in application.items():
        if _is_tag(name) and (_name_may_matter(name) or _text_may_matter(text)):
            return True
    return len(application) > 0 and any(map(_child_may_matter, application))


def _child_may_matter(child: Node) -> bool:
    tag = str(child.tag)
    if not _is_tag(tag):
        return False
    has_fields = len(child) > 0 or any(_is_tag(name) for name in child.attrib if name != "href")
    if has_fields or _name_may_matter(tag):
        return True
    return any(map(_text_may_matter, [child.text or "", *child.values()]))


@lru_cache(maxsize=1024)
def _stereotype_may_matter(tag: str) -> bool:
    namespace, stereotype = tag.removeprefix("{").partition("}")[0], local_name(tag)
    return stereotype in MARKERS or profile_of(namespace, stereotype) != "other"


@lru_cache(maxsize=4096)
def _name_may_matter(name: str) -> bool:
    return is_known_tag(name) or name.lower() in OF_MACHINES or sounds_like_dependability(name)


@lru_cache(maxsize=4096)
def _text_may_matter(text: str) -> bool:
    """It may be a tuple, whose fields have names of their own, or else a probability."""
    return "=" in text or is_fraction(text)
