"""What the heading of a column says. The words come from the tables of sections and quantities."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from umlrel.model.values.quantities import QUANTITIES
from umlrel.model.values.units import unit_key
from umlrel.parameters.entries import SECTIONS

#: The roles of the columns that hold a quantity's numbers, and of those that say more about them.
NUMBERS = ("value", "lower", "upper", "mass")
PARTS = (*NUMBERS, "source", "source_weight", "rule", "unit")
_MAX_LENGTH = 120


class Column(NamedTuple):
    position: int
    heading: str
    #: One of `PARTS`, or section, name, from, to, between, both_ways, quantity, link, note or unknown.
    role: str
    #: The quantity of a part, the section of a name, or the key of a link, if the heading gives it.
    subject: str = ""
    unit: str = ""


def squash(text: str) -> str:
    """Case, spacing and punctuation never tell two headings apart."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def _spellings(roles: dict[str, str]) -> dict[str, str]:
    return {word: role for role, words in roles.items() for word in words.split()}


def _forms(plural: str) -> list[str]:
    return [
        squash(plural),
        squash(plural).removesuffix("s"),
        re.sub("(?<=ch)es$", "", squash(plural)),
    ]


SECTION_WORDS = {word: section for section in SECTIONS for word in _forms(section)}
LINK_WORDS = {
    word: key for section in SECTIONS.values() for key in section.links for word in _forms(key)
}
QUANTITY_WORDS = {squash(quantity): quantity for quantity in QUANTITIES} | _spellings(
    {
        "failure_probability": "probabilityoffailure failureprob unreliability",
        "mttf": "meantimetofailure mtbf",
        "mttr": "meantimetorepair",
    }
)
_PART_WORDS = _spellings(
    {
        "value": "value",
        "lower": "lower lowerbound lowerlimit low",
        "upper": "upper upperbound upperlimit high",
        "mass": "mass beliefmass bpa",
        "source": "source expert",
        "source_weight": "sourceweight expertweight",
        "rule": "rule",
        "unit": "unit units",
    }
)
_OTHER_WORDS = _spellings(
    {
        "section": "section",
        "name": "name element elementname part partname",
        "from": "from",
        "to": "to target and",
        "between": "between",
        "both_ways": "bothways bidirectional direction",
        "quantity": "quantity parameter property",
    }
)
_WORDS: dict[str, tuple[str, str]] = {
    **{
        joined: (role, quantity)
        for name, quantity in QUANTITY_WORDS.items()
        for word, role in _PART_WORDS.items()
        for joined in (name + word, word + name, f"{word}of{name}")
    },
    **{word: ("value", quantity) for word, quantity in QUANTITY_WORDS.items()},
    **{word: (role, "") for word, role in (_PART_WORDS | _OTHER_WORDS).items()},
    **{word: ("link", key) for word, key in LINK_WORDS.items()},
    **{
        word + tail: ("name", section)
        for word, section in SECTION_WORDS.items()
        for tail in ("", "name")
    },
}
_NOTE = re.compile(r"(notes?|comments?|remarks?|description)\b", re.IGNORECASE)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_TRAILING_UNIT = re.compile(
    r"(.+?)(?:[\s_,]+(?:in[\s_]+)?|(?=[%/]))((?:per[\s_]+|1?/\s*)?(?:\w+|%))", re.IGNORECASE
)
_UNITS = {unit for allowed in QUANTITIES.values() for unit in allowed.units}


def tidy_unit(unit: str) -> str:
    """A unit as people write it in headings, in the spelling of values."""
    unit = re.sub(r"^in\s+", "", unit.strip(), flags=re.IGNORECASE)
    if squash(unit) in ("percent", "pct"):
        return "%"
    return (
        ""
        if unit in ("-", "0-1", "0..1")
        else re.sub(r"\s*\bper[\s_]+", "/", unit, flags=re.IGNORECASE)
    )


def is_unit(text: str) -> bool:
    return unit_key(tidy_unit(text)) in _UNITS


def meaning(heading: str) -> tuple[str, str, str]:
    """The role, subject and unit."""
    if _NOTE.match(heading):
        return "note", "", ""
    if len(heading) > _MAX_LENGTH:
        return "unknown", "", ""
    asides = _BRACKETS.findall(heading)
    name = " ".join(
        [_BRACKETS.sub(" ", heading), *(a for a in asides if squash(a) in _PART_WORDS)]
    ).strip()
    units = [aside for aside in asides if squash(aside) not in _PART_WORDS]
    if (
        (split := _TRAILING_UNIT.fullmatch(name))
        and is_unit(split[2])
        and squash(split[1]) in _WORDS
    ):
        name, units = split[1], [*units, split[2]]
    elif "%" in name:
        units.append("%")
    role, subject = _WORDS.get(squash(name), ("unknown", ""))
    return role, subject, " ".join(map(tidy_unit, units)).strip()


def columns_of(headings: Sequence[str]) -> list[Column]:
    """The columns that have a heading."""
    headings = [" ".join(heading.split()) for heading in headings]
    present = set(map(squash, headings))
    return [
        Column(position, heading, *meaning(_as_bound(heading, present)))
        for position, heading in enumerate(headings)
        if heading
    ]


def _as_bound(heading: str, present: set[str]) -> str:
    """'Min' is an end of an interval only beside 'max': alone, it is minutes or a requirement."""
    for word, other, bound in (("min", "max", "lower"), ("max", "min", "upper")):
        found = re.compile(rf"(?<![a-z]){word}(imum)?(?![a-z])", re.IGNORECASE)
        if found.search(heading) and squash(found.sub(rf"{other}\1", heading, count=1)) in present:
            return found.sub(bound, heading, count=1)
    return heading


def is_header(columns: Sequence[Column]) -> bool:
    """Whether a row says both where its names are and where its values are."""
    roles = [column.role for column in columns]
    linked = roles.count("name") > 1 and any(
        squash(column.heading) in LINK_WORDS for column in columns
    )
    valued = linked or any(role in (*NUMBERS, "link") for role in roles)
    return valued and any(role in ("name", "from", "to", "between", "quantity") for role in roles)
