"""Spans as rows of numbers, which can be sorted and stored in bulk."""

from __future__ import annotations

from collections.abc import Sequence
from hashlib import blake2b
from typing import Any

import numpy as np
from numpy.typing import NDArray

from umlrel.estimation.spans import Facts, Span

#: `label` is the number of the span's facts. A root has the `parent` 0.
ROW = np.dtype(
    [
        ("trace_high", "u8"),
        ("trace_low", "u8"),
        ("id", "u8"),
        ("parent", "u8"),
        ("start", "i8"),
        ("end", "i8"),
        ("label", "i4"),
    ]
)
Rows = NDArray[Any]

_WORD_DIGITS = 16
_NO_PARENT = "0" * _WORD_DIGITS


def pack(spans: Sequence[Span]) -> tuple[Rows, list[Facts]]:
    """The rows, and the facts that their labels stand for."""
    labels: dict[Facts, int] = {}
    rows = np.empty(len(spans), ROW)
    traces = _as_words([span.trace for span in spans], 2)
    rows["trace_high"] = traces[:, 0]
    rows["trace_low"] = traces[:, 1]
    rows["id"] = _as_words([span.id for span in spans], 1)[:, 0]
    rows["parent"] = _as_words([span.parent or _NO_PARENT for span in spans], 1)[:, 0]
    rows["start"] = [span.start for span in spans]
    rows["end"] = [span.end for span in spans]
    rows["label"] = [labels.setdefault(span.facts, len(labels)) for span in spans]
    return rows, list(labels)


def _as_words(ids: list[str], words: int) -> NDArray[np.uint64]:
    """Each id as so many 64-bit words."""
    digits = words * _WORD_DIGITS
    data = b""
    if set(map(len, ids)) == {digits}:
        data = _from_hex("".join(ids))  # the usual case, in one call
    if len(data) != 8 * words * len(ids):
        data = b"".join([_as_bytes(text, digits) for text in ids])
    return np.frombuffer(data, ">u8").reshape(len(ids), words)


def _as_bytes(text: str, digits: int) -> bytes:
    """Hex is padded with zeros. Any other id is hashed."""
    data = _from_hex(text.zfill(digits))
    if 2 * len(data) == digits:
        return data
    return blake2b(text.encode(errors="replace"), digest_size=digits // 2).digest()


def _from_hex(text: str) -> bytes:
    try:
        return bytes.fromhex(text)
    except ValueError:
        return b""


def scrambled(trace_low: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """Evenly spread numbers for traces, whose ids may be mere counters (Fibonacci hashing)."""
    folded = trace_low ^ (trace_low >> np.uint64(32))
    return folded * np.uint64(0x9E3779B97F4A7C15)
