"""Reads times and durations as nanoseconds. What cannot be read is a `ValueError`."""

from __future__ import annotations

import re
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Annotated, Any

import msgspec

#: Times are kept in 64 bits.
LATEST = 2**63 - 1
Microseconds = Annotated[int, msgspec.Meta(ge=0, le=LATEST // 1_000)]

SECOND = 10**9
#: From 1973 on, the size of a number tells its unit.
EARLIEST_TOLD = 10**17
UNITS = {"ns": 1, "us": 10**3, "ms": 10**6, "s": SECOND}
_UNIT_WORDS = {
    "ns": r"ns|nanos?|nanoseconds?",
    "us": r"us|[µμ]s|micros?|microseconds?",
    "ms": r"ms|millis?|milliseconds?",
    "s": r"s|secs?|seconds?",
}
_NUMBER = r"-?\d{1,30}(?:[.,]\d{0,30})?(?:[eE][+-]?\d{1,2})?"
_AMOUNT = re.compile(rf"({_NUMBER}) ?([a-zµμ]*)")
_CLOCK = re.compile(rf"(?:(\d+) days? )?(\d+):(\d\d):({_NUMBER})")
_ISO_TIME = re.compile(
    r"(\d{4}[-/]\d\d[-/]\d\d[T ]\d\d?:\d\d(?::\d\d)?)(?:[.,](\d+))?"
    r" ?(Z|[+-]\d\d(?::?\d\d)?)?(?: ?(?:UTC|GMT))?",
    re.IGNORECASE,
)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def unit_in(heading: str) -> int | None:
    """The nanoseconds in the unit that ends a heading, such as durationMs or "time (s)"."""
    words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-zµμ]+", heading)
    if not words:
        return None
    return _unit_named(words[-1].lower())


@lru_cache(64)
def _unit_named(word: str) -> int | None:
    for unit, pattern in _UNIT_WORDS.items():
        if re.fullmatch(pattern, word):
            return UNITS[unit]
    return None


def unit_by_magnitude(value: Any) -> int | None:
    """The unit in which a number is a time between 1973 and 5138. None for text."""
    number = _number(value)
    if number is None:
        return None
    for unit in (SECOND, UNITS["ms"], UNITS["us"]):
        if number * unit < 1_000 * EARLIEST_TOLD:
            return unit
    return 1


def instant(value: Any, unit: int | None = None) -> int:
    """Since 1970. Text with no time zone is in UTC."""
    number = _number(value)
    if number is not None:
        return _in_range(number * (unit or unit_by_magnitude(number) or 1))
    match = _ISO_TIME.fullmatch(str(value))
    if match is None:
        raise ValueError("not a time")
    seconds, fraction, zone = match.groups("")
    return _in_range(_whole_seconds(seconds, zone) * SECOND + int(fraction[:9].ljust(9, "0")))


@lru_cache(1 << 10)
def _whole_seconds(text: str, zone: str) -> int:
    date, clock = text[:10].replace("/", "-"), text[11:]
    if clock[1] == ":":
        clock = "0" + clock
    moment = datetime.fromisoformat(f"{date}T{clock}{zone.upper() or 'Z'}")
    return (moment - _EPOCH) // timedelta(seconds=1)


def end_of(start: int, nanoseconds: int) -> int:
    """A clock that is set back gives a negative duration, or a huge one without its sign."""
    if 0 <= nanoseconds <= LATEST - start:
        return start + nanoseconds
    return start


def is_number(value: Any) -> bool:
    return _number(value) is not None


def duration(value: Any, unit: int) -> int:
    """`unit` is for a bare number. Text may have its own, as in "12 ms" or "00:00:01.5"."""
    number = _number(value)
    if number is not None:
        return int(number * unit)
    if amount := _AMOUNT.fullmatch(str(value)):
        own_unit = _unit_named(amount[2])
        if own_unit is not None:
            return duration(amount[1], own_unit)
    if clock := _CLOCK.fullmatch(str(value)):
        minutes = (int(clock[1] or 0) * 24 + int(clock[2])) * 60 + int(clock[3])
        return minutes * 60 * SECOND + duration(clock[4], SECOND)
    raise ValueError("not a duration")


def _number(value: Any) -> int | Decimal | None:
    if type(value) is int or isinstance(value, Decimal):
        return value
    text = str(value)
    if text.isdecimal():
        return int(text)
    if re.fullmatch(_NUMBER, text):
        return Decimal(text.replace(",", "."))
    return None


def _in_range(nanoseconds: int | Decimal) -> int:
    if not 0 <= nanoseconds <= LATEST:
        raise ValueError("out of range")
    return int(nanoseconds)
