"""Writes the ids of traces and spans in one way, so that those of different files meet."""

from __future__ import annotations

import base64
import re

from umlrel.estimation.inputs.pieces import BadRecordError

_HEX = re.compile(r"(?:0x|\\x)?([0-9a-f]+)", re.IGNORECASE)
#: 8 or 16 bytes.
_BASE64 = re.compile(r"[\w+/-]{11}=|[\w+/-]{22}==", re.ASCII)


def normal_id(text: str) -> str:
    """Lower-case hex for hex and base64. Any other text stays as it is."""
    if digits := _HEX.fullmatch(text):
        return digits[1].lower()
    if _BASE64.fullmatch(text):
        return base64.urlsafe_b64decode(text).hex()
    return text


def required_id(text: str | None, noun: str) -> str:
    if not text:
        raise BadRecordError(f"a span has no {noun} id")
    return normal_id(text)


def parent_id(text: str | None) -> str:
    """Empty for a root, whose parent some tracers write as zeros."""
    parent = normal_id(text) if text else ""
    return parent if parent.strip("0") else ""
