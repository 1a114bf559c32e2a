"""VSL tuples: `(value=30, unit=hrs)`, and `(30, hrs)` whose fields have no names."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from umlrel.model.patterns import lazy_pattern
from umlrel.model.values.decimal_commas import cuts_a_number
from umlrel.model.values.units import HOURS, unit_key
from umlrel.model.values.vsl_text import VslError, split

#: The literals of MARTE's enumerations, by the field that takes them.
LITERALS = {
    "source": ("est", "meas", "calc", "req"),
    "statq": ("max", "min", "mean", "range", "percent", "distrib", "determ", "other", "variance"),
    "dir": ("incr", "decr"),
}
#: The fields of MARTE's NFP_CommonType, in its library's order.
_COMMON = ("expr", "source", "statq", "dir", "mode")
#: What a duration adds after NFP_Real's `value`, and what any other measure adds.
_OF_DURATION = ("unit", "clock", "precision", "worst", "best")
_OF_MEASURE = ("unit", "precision")
NFP_FIELDS = frozenset((*_COMMON, "value", *_OF_DURATION))

_FIELD = lazy_pattern(r"\s*([A-Za-z_]\w*)\s*=(.*)", re.DOTALL)
_QUALIFIED = lazy_pattern(r"(?:[^\W\d]\w*\s*(?:::|\.)\s*)+([^\W\d]\w*)")
_UNIT = lazy_pattern(r"%|1?/[^\W\d]+|[^\W\d][\w/]*")
_NUMBER = lazy_pattern(r"[+-]?[0-9.][0-9.eE+-]*")
#: No value, and the default value.
_ABSENT = ("", "null", "-", "/")
_HINT = "name each field, as in (value=30, unit=hrs, statQ=mean)"


def literal(text: str) -> str:
    """An enumeration's literal without its type: `hrs` for `TimeUnitKind::hrs`."""
    qualified = _QUALIFIED.fullmatch(text)
    return qualified[1] if qualified else text


def parse_tuple(text: str, timed: bool = True) -> dict[str, str] | None:
    """The fields of a tuple by lower-case name, or None if it is not one. A null field is empty.

    Only in a `timed` tuple can an unnamed `min` be minutes.
    """
    text = text.strip()
    if text[:1] + text[-1:] not in ("()", "{}"):
        return None
    try:
        items = list(split(text[1:-1], ","))
    except VslError:
        return None  # as in (a) * (b)
    named, unnamed = _by_name(items)
    if not named and text[0] == "(" and len(_rejoined(unnamed)) == 1:
        return None  # a formula in brackets
    if not any(_content(item) for item in unnamed):
        return named or {"value": ""}
    unnamed_come_first = not any(_FIELD.fullmatch(item) for item in items[: len(unnamed)])
    if unnamed_come_first:
        fields = _by_position(unnamed, named, timed)
        if fields:
            return fields
    return _by_kind(unnamed, named, timed)


def _content(item: str) -> str:
    content = item.strip()
    return "" if content in _ABSENT else content


def _rejoined(items: Sequence[str]) -> list[str]:
    """The items, with the numbers that were cut at a decimal comma whole again."""
    whole: list[str] = []
    for item in items:
        if whole and cuts_a_number(whole[-1], item):
            whole[-1] += f",{item}"
        else:
            whole.append(item)
    return whole


def _by_name(items: Sequence[str]) -> tuple[dict[str, str], list[str]]:
    """The named fields, and the other items. A field's name sets no decimal comma apart."""
    named: dict[str, str] = {}
    unnamed = []
    last = None
    for item in items:
        if last and cuts_a_number(named[last], item):
            named[last] += f",{item}"
        elif field := _FIELD.fullmatch(item):
            last = field[1].lower()
            if last in named:
                raise VslError(f"it gives '{last}' twice", "keep one")
            named[last] = field[2]
        else:
            last = None
            unnamed.append(item)
    return {name: _content(content) for name, content in named.items()}, unnamed


def _orders() -> Iterator[tuple[str, ...]]:
    """Tools list inherited fields first or last, and people begin with the value."""
    for own in ((), _OF_DURATION, _OF_MEASURE):
        yield (*_COMMON, "value", *own)
        yield (*own, "value", *_COMMON)
        yield ("value", *own, *_COMMON)
    yield ("value", "expr", "unit", "statq", "dir", "source", "precision")


def _by_position(items: Sequence[str], named: dict[str, str], timed: bool) -> dict[str, str] | None:
    """The fields, if the items fit an order of fields. All orders that fit must mean the same."""
    for candidate in (items, _rejoined(items)):
        readings = []
        for order in _orders():
            fields = _in_order(order, candidate, timed)
            if fields and "value" not in named:
                fields = _with_value(fields)
            if fields and named.keys().isdisjoint(fields):
                readings.append(fields | named)
        meanings = list(dict.fromkeys(map(_meaning, readings)))
        if len(meanings) > 1:
            raise VslError(f"it may be {meanings[0]} or {meanings[1]}", _HINT)
        if readings:
            return readings[0]
    return None


def _in_order(order: Sequence[str], items: Sequence[str], timed: bool) -> dict[str, str] | None:
    """The items as fields in this order, or None if they do not fit it or give no value."""
    contents = [_content(item) for item in items]
    if any(contents[len(order) :]):
        return None
    fields = {}
    for position, (name, content) in enumerate(zip(order, contents, strict=False)):
        if not content:
            continue
        if not _fits(name, content, first=position == 0, timed=timed):
            return None
        fields[name] = content
    if "value" in fields and _NUMBER.fullmatch(fields.get("expr", "")):
        return None  # two numbers, as a decimal comma leaves them
    if fields.keys().isdisjoint(("value", "expr", "best")):
        return None
    return fields


def _with_value(fields: dict[str, str]) -> dict[str, str]:
    """A lone number or formula means the same as `expr` and as `value`, so call it the value."""
    if "value" in fields:
        return fields
    renamed = {"expr": "value"}
    return {renamed.get(name, name): content for name, content in fields.items()}


def _meaning(fields: dict[str, str]) -> str:
    items = [f"{name}={content}" for name, content in sorted(fields.items(), reverse=True)]
    return f"({', '.join(items)})"


def _fits(name: str, content: str, *, first: bool, timed: bool) -> bool:
    """Whether a field's type can hold this. A bare word is a variable only if it comes `first`."""
    word = literal(content)
    quoted = content[0] in "'\""
    if name in LITERALS:
        return word.lower() in LITERALS[name] and "UnitKind" not in content
    if name in ("clock", "mode"):
        return quoted
    if name == "unit":
        if word == "min":
            return timed and "QualifierKind" not in content
        is_literal = any(word.lower() in literals for literals in LITERALS.values())
        return bool(_UNIT.fullmatch(word)) and not is_literal
    if name in ("value", "expr"):
        if _UNIT.fullmatch(word):
            return first and unit_key(word) not in HOURS
        return not quoted
    return bool(_NUMBER.fullmatch(content))


def _by_kind(items: Sequence[str], named: dict[str, str], timed: bool) -> dict[str, str]:
    """For items in no known order: each goes to the one field that can hold it."""
    fields = dict(named)
    contents = [_content(item) for item in _rejoined(items) if _content(item)]
    if not named.get("value") and not named.get("expr"):
        fields["value"] = contents.pop(0)
    # `min` fits two fields, so it goes last and takes the one that is left.
    for content in sorted(contents, key=lambda content: content == "min"):
        free = [name for name in ("unit", *LITERALS) if name not in fields]
        fitting = [name for name in free if _fits(name, content, first=False, timed=timed)]
        if not fitting:
            raise VslError(f"'{content}' has no field name", _HINT)
        if len(fitting) > 1 and contents[0] != content:
            hint = "write unit=min or statQ=min"
            raise VslError(f"'{content}' may be minutes or a minimum", hint)
        fields[fitting[0]] = content
    return fields
