"""Indented JSON, as `json.dumps(value, indent=2, allow_nan=False)` writes it.

With an indent, `json` leaves its C encoder for one in Python, which takes a tenth of the time of
a large analysis. Nearly all of a result is in flat records, which the C encoder can write if the
line break is a part of its separator.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache

_SCALARS = frozenset({str, int, float, bool, type(None)})


def indented(value: object, margin: str = "\n") -> str:
    """`margin` starts a new line at the depth of `value`."""
    inner = margin + "  "
    encode = _encoder(inner).encode
    if not isinstance(value, (dict, list, tuple)) or not value:
        return encode(value)
    opening, closing = "{}" if isinstance(value, dict) else "[]"
    members = value.values() if isinstance(value, dict) else value
    if _are_scalars(members):
        body = encode(value)[1:-1]
    elif isinstance(value, dict):
        entries = [f"{_key(key)}: {indented(member, inner)}" for key, member in value.items()]
        body = f",{inner}".join(entries)
    elif all(map(_is_flat_record, value)):
        body = _records(value, inner)
    else:
        body = f",{inner}".join([indented(member, inner) for member in value])
    return f"{opening}{inner}{body}{margin}{closing}"


def _are_scalars(values: Iterable[object]) -> bool:
    return _SCALARS.issuperset(map(type, values))


def _is_flat_record(value: object) -> bool:
    return isinstance(value, dict) and bool(value) and _are_scalars(value.values())


def _records(records: Sequence[object], margin: str) -> str:
    """All in one call. No JSON string holds a line break, so only true braces are moved."""
    inner = margin + "  "
    fields = _encoder(inner).encode(records).removeprefix("[{").removesuffix("}]")
    opening, closing = "{" + inner, margin + "}"
    return opening + fields.replace("}," + inner + "{", f"{closing},{margin}{opening}") + closing


@lru_cache(maxsize=256, typed=True)
def _key(key: object) -> str:
    """A key that is a number, say, is written as its text."""
    encode = _encoder("").encode
    return encode(key if isinstance(key, str) else encode(key))


@cache
def _encoder(margin: str) -> json.JSONEncoder:
    return json.JSONEncoder(separators=("," + margin, ": "), allow_nan=False)
