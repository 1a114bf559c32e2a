"""YAML with a comment beside each value that has evidence.

Every name is quoted if YAML could take it for anything else, and every comment is kept to a line.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from umlrel.estimation.fitting.choices import Chance
from umlrel.estimation.fitting.proportions import Beta, Proportion
from umlrel.model.plain_text import one_line
from umlrel.parameters.yaml.template import scalar

_INDENT = "  "
#: A mapping or list that is longer than this gets a line for each item.
_WIDTH = 100
_SMALLEST_SHARE = Decimal("1e-15")


@dataclass(frozen=True)
class Noted:
    value: Value
    comment: str


#: None is a blank.
Value = str | float | Decimal | Beta | None | Noted | Sequence["Value"] | Mapping[str, "Value"]


def comment_line(text: str, depth: int = 0) -> str:
    return f"{_INDENT * depth}# {one_line(text)}".rstrip()


def section(name: str, content: Mapping[str, Value] | Sequence[Value], comment: str) -> list[str]:
    """A top-level key, after an empty line. Nothing if it has no content."""
    if not content:
        return []
    return ["", comment_line(comment), f"{name}:", *_children(content, 1)]


def _children(value: Mapping[str, Value] | Sequence[Value], depth: int) -> Iterator[str]:
    if isinstance(value, Mapping):
        for key, child in value.items():
            yield from _entry(f"{_key(key)}:", child, depth)
    else:
        for child in value:
            yield from _entry("-", child, depth)


def _entry(lead: str, value: Value, depth: int) -> Iterator[str]:
    """`lead` is a key with its colon, or the dash of an item."""
    comments = []
    while isinstance(value, Noted):
        comments.append(value.comment)
        value = value.value
    remark = f"  {comment_line('; '.join(comments))}" if any(comments) else ""
    start = _INDENT * depth + lead
    flat = _on_one_line(value)
    fits = flat is not None and len(start) + len(flat) < _WIDTH
    if fits or isinstance(value, str | Beta) or not isinstance(value, Mapping | Sequence):
        yield f"{start} {flat}".rstrip() + remark
    elif lead == "-":  # the first key stands beside the dash
        first, *others = _children(value, depth + 1)
        yield f"{start} {first.lstrip()}{remark}"
        yield from others
    else:
        yield start + remark
        yield from _children(value, depth + 1)


def _key(key: str) -> str:
    is_count = key.isascii() and key.isdigit() and not key.startswith("0")
    return key if is_count else scalar(key)


def _on_one_line(value: Value) -> str | None:
    """None if it holds a comment."""
    match value:
        case Noted():
            return None if value.comment else _on_one_line(value.value)
        case None:
            return ""
        case str():
            return scalar(value)
        case Beta(alpha, beta):
            return f"{{beta: [{alpha:.7g}, {beta:.5g}]}}"
        case Decimal():
            return f"{value.normalize():f}"
        case int() | float():
            return f"{value:.6g}"
        case Mapping():
            return _joined([f"{_key(key)}: " for key in value], list(value.values()), "{}")
    return _joined([""] * len(value), value, "[]")


def _joined(leads: Sequence[str], values: Sequence[Value], brackets: str) -> str | None:
    parts = []
    for lead, value in zip(leads, values, strict=True):
        text = _on_one_line(value)
        if text is None:
            return None
        parts.append(lead + text)
    return brackets[0] + ", ".join(parts) + brackets[1]


def chance_value(chance: Chance) -> Value:
    return chance.distribution or chance.mean


def adding_up_to_one(weights: Sequence[float]) -> list[Decimal]:
    """In proportion, to four digits each. The largest takes up the rounding."""
    whole = sum(weights)
    shares = [Decimal(f"{weight / whole:.4g}").quantize(_SMALLEST_SHARE) for weight in weights]
    largest = shares.index(max(shares))
    shares[largest] += 1 - sum(shares)
    return shares


def out_of(proportion: Proportion) -> str:
    return f"{proportion.seen_events:,} of {proportion.seen_trials:,}"
