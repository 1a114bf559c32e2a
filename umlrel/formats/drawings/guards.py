"""The numbers in guards: which are values, and which only look like one."""

from __future__ import annotations

import re
from typing import NamedTuple

_PERCENTAGE = r"(?:\d{1,20}(?:[.,]\d{1,40})?|\.\d{1,40})(?:[eE]-\d{1,2})? ?%"
_COUNT = r"\d{1,15}(?: ?\.\. ?(?:\d{1,15}|\*))?(?: times?)?"
#: The whole guard, or its end in square brackets. On a transition an effect may follow.
_WITH_PERCENTAGE = re.compile(
    rf"\(({_PERCENTAGE})\)|({_PERCENTAGE})|(?P<label>.*?)\[ ?({_PERCENTAGE}) ?\](?P<effect> ?/.*)?"
)
_WITH_COUNT = re.compile(
    rf"\(({_COUNT})\)|({_COUNT})|(?P<label>.*?)\[ ?({_COUNT}) ?\]", re.IGNORECASE
)
_BOUNDS = re.compile(r"\d+|\*")

#: After a comparison, as in `load > 80%`, a number is a part of the condition.
_STANDS_ALONE = r"(?<![\w.,<>≤≥])(?<![<>≤≥] )(?<![<>=!]=)(?<![<>=!]= )"
_LIKE_A_PROBABILITY = re.compile(
    rf"{_STANDS_ALONE}{_PERCENTAGE}"
    r"|(?:[\[(]|\b(?:p|prob|probability) ?[=:]) ?0?[.,]\d{1,40}",
    re.IGNORECASE,
)
_BRACKETED_PERCENTAGE = re.compile(rf"\[ ?{_PERCENTAGE} ?\]")
_TIMES = r"(?:x|times?|retries|tries|attempts|iterations|rounds|passes|repetitions)\b"
_LIKE_A_COUNT = re.compile(rf"(?<![\w.,])\d[\d.,-]{{0,30}} ?{_TIMES}", re.IGNORECASE)
_LIKE_BOUNDS = re.compile(
    r"(?<![\w.,])(?:x ?\d{1,15}\b|\d{1,15} ?(?:\.{2,3}|to|,|-) ?(?:\d{1,15}|\*|n)(?= ?[)\]]|$))"
    r"|\b(?:max|maximum|at most|up to) ?\d{1,15}(?= ?[)\]]|$)",
    re.IGNORECASE,
)


class Guard(NamedTuple):
    #: What is left without its value, so that a branch keeps its name when the value changes.
    label: str
    #: As in `90%`; empty if it has none.
    probability: str = ""
    #: A loop's least and most passes. None for the most is no limit.
    bounds: tuple[int, int | None] | None = None


def read_guard(text: str) -> Guard:
    text = _tidied(text)
    found = _WITH_PERCENTAGE.fullmatch(text) if "%" in text else None
    if found is None:
        return Guard(text)
    label = f"{found['label'] or ''}{found['effect'] or ''}"
    return Guard(_tidied(label), (found[1] or found[2] or found[4]).replace(" ", ""))


def read_loop_guard(text: str) -> Guard:
    """A percentage is the chance of each further pass."""
    guard = read_guard(text)
    found = _WITH_COUNT.fullmatch(guard.label)
    if found is None:
        return guard
    numbers = _BOUNDS.findall(found[1] or found[2] or found[4])
    most = None if numbers[-1] == "*" else int(numbers[-1])
    return Guard(_tidied(found["label"] or ""), guard.probability, (int(numbers[0]), most))


def _tidied(text: str) -> str:
    """On one line, and without the brackets that UML puts around a whole guard."""
    text = " ".join(text.split())
    inner = text[1:-1]
    if text.startswith("[") and text.endswith("]") and inner.find("[") <= inner.find("]"):
        return inner.strip()
    return text


def like_a_probability(label: str) -> str:
    """What looks like a probability in a guard's label, as in `50% chance`; else nothing."""
    return _first(_LIKE_A_PROBABILITY, label).lstrip("[( ")


def bracketed_percentage(text: str) -> str:
    """For a text that is no guard. There a percentage is usually data, unless written like one."""
    return _first(_BRACKETED_PERCENTAGE, text) if "%" in text else ""


def like_a_count(label: str, of_loop: bool) -> str:
    """What looks like a number of passes, as in `retry 3 times`. A period is none."""
    if found := _first(_LIKE_A_COUNT, label):
        return found
    return _first(_LIKE_BOUNDS, label) if of_loop else ""


def _first(pattern: re.Pattern[str], text: str) -> str:
    found = pattern.search(text)
    return found[0] if found else ""
