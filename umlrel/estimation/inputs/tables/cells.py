"""Reads single cells: ids, flags, statuses, names of pods, and maps of attributes.

A cell is text in CSV, and of any type in JSON and Parquet. What cannot be read is a `ValueError`.
"""

from __future__ import annotations

import ast
import json
import re
import warnings
from functools import lru_cache
from typing import Any

import msgspec

from umlrel.estimation.inputs import conventions, ids
from umlrel.estimation.inputs.tables.columns import ATTRIBUTE_KEYS

#: How programs write that a cell has no value.
_NOTHING = frozenset(
    ("", "-", "null", "NULL", "None", "nil", "NaN", "nan", "NaT", "N/A", "n/a", "NA", "<NA>", "\\N")
)
_NO_PARENT = ("root", "ROOT", "Root", "-1", "none")
_TRUE = ("true", "t", "yes", "y", "1", "1.0")
_FALSE = ("false", "f", "no", "n", "0", "0.0")
_GOOD_STATUSES = ("unset", "ok", "success", "succeeded", "successful", "0", "1")
_BAD_STATUSES = ("error", "err", "failure", "failed", "fail", "2")
_STATUS_PREFIX = re.compile(r"^status_?code[._]")
#: Kubernetes makes the ends of names from these characters, so that they spell no words.
_RANDOM = "[bcdfghjklmnpqrstvwxz24-9]"
_REPLICA_SET_SUFFIX = re.compile(rf"-(?:{_RANDOM}{{6,10}}|[0-9a-f]{{8,10}})-[0-9a-z]{{5}}$")
_INSTANCE_SUFFIX = re.compile(rf"-(?:{_RANDOM}{{5}}|\d+)$")
#: The first words of the keys, under which nested attributes would lie.
_NAMESPACES = frozenset(key.partition(".")[0] for key in ATTRIBUTE_KEYS) | {"attributes"}
#: A map of texts as ClickHouse and Python print it: {'key':'value'}.
_QUOTED = r"'((?:[^'\\]|\\.)*)'"
_QUOTED_PAIR = re.compile(rf"{_QUOTED}: ?{_QUOTED}", re.DOTALL)
_LONGEST_LITERAL = 1 << 20


def value_of(cell: Any) -> Any:
    """None for an empty cell. Text is trimmed."""
    if isinstance(cell, str):
        cell = cell.strip()
        return None if cell in _NOTHING else cell
    return None if cell != cell else cell  # NaN


def id_of(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bytes):
        is_text = len(value) >= 16 and value.isalnum()
        value = value.decode() if is_text else value.hex()
    elif isinstance(value, float) and abs(value) > 2**53:
        raise ValueError("the id has lost digits")
    elif not isinstance(value, str | int | float):
        value = str(value).replace("-", "")  # a UUID
    text = str(value)
    if "." in text and re.fullmatch(r"\d[.,]\d+[eE]\+\d+", text):
        raise ValueError("the id has lost digits")
    # A column of whole numbers with gaps is often written as floats.
    return ids.normal_id(text.removesuffix(".0"))


def parent_of(value: Any) -> str:
    parent = id_of(value)
    if parent in _NO_PARENT or not parent.strip("0"):
        return ""
    return parent


def flag_of(value: Any) -> bool:
    text = str(value).lower()
    if text not in _TRUE and text not in _FALSE:
        raise ValueError("neither true nor false")
    return text in _TRUE


@lru_cache(256)
def status_of(text: str) -> conventions.Status | tuple[str, str]:
    """The status, or else the attribute that the cell stands for, with its value."""
    word = _STATUS_PREFIX.sub("", text.lower()).removesuffix(".0")
    if word in _GOOD_STATUSES:
        return "ok"
    if word in _BAD_STATUSES:
        return "error"
    if conventions.http_outcome(text):
        return conventions.HTTP_CODE_KEYS[0], text
    # A number might be of any scheme, and "unknown" may only mean that nobody knows.
    if not word.isdigit() and word != "unknown" and conventions.grpc_outcome(text):
        return conventions.GRPC_CODE_KEYS[0], text
    if text.startswith("{"):
        status = _parsed(text)
        if isinstance(status, dict) and status.keys() <= {"code", "message"}:
            return status_of(str(status.get("code", 0)))
    raise ValueError("not a status")


@lru_cache(1 << 12)
def service_of_pod(pod: str) -> str:
    """Without what a deployment, a daemon set or a stateful set adds to the name."""
    for suffix in (_REPLICA_SET_SUFFIX, _INSTANCE_SUFFIX):
        if match := suffix.search(pod):
            return pod[: match.start()]
    return pod


def has_links(value: Any) -> bool:
    return bool(value) and value not in ("[]", "{}", "0")


def attributes_of(value: Any) -> dict[str, Any]:
    """The attributes of interest in an object, a map, a list of pairs, or the text of one."""
    if isinstance(value, bytes):
        value = value.decode()
    if isinstance(value, str):
        value = _parsed(value)
    if isinstance(value, list):
        value = dict(map(_pair, value))
    if not isinstance(value, dict):
        raise ValueError("no attributes")
    attributes = {key: value[key] for key in value if key in ATTRIBUTE_KEYS}
    for namespace in _NAMESPACES.intersection(value):
        inner = value[namespace]
        if namespace == "attributes" and isinstance(inner, dict | list):
            attributes.update(attributes_of(inner))
        elif isinstance(inner, dict):
            flat = flattened(inner, f"{namespace}.")
            attributes.update({key: flat[key] for key in flat if key in ATTRIBUTE_KEYS})
    return attributes


def flattened(nested: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """With dotted keys in place of objects inside objects."""
    flat = {}
    for key, value in nested.items():
        if isinstance(value, dict):
            flat.update(flattened(value, f"{prefix}{key}."))
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def _pair(entry: Any) -> tuple[str, Any]:
    """An entry of a map, a tag of Jaeger's, or an attribute of OTLP's."""
    if isinstance(entry, tuple | list) and len(entry) == 2:
        key, value = entry
    elif isinstance(entry, dict) and "key" in entry:
        key, value = entry["key"], entry.get("value")
    else:
        return "", None  # a mere label
    if isinstance(value, dict):
        value = next((one for one in value.values() if one is not None), None)
    return str(key), value


def _parsed(text: str) -> Any:
    if text.startswith("{\\'"):  # as escaped in tab-separated files
        text = text.replace("\\'", "'")
    if text.startswith("{'") and not _QUOTED_PAIR.sub("", text).strip("{}, "):
        return dict(_QUOTED_PAIR.findall(text))
    try:
        return msgspec.json.decode(text)
    except msgspec.DecodeError:
        pass
    try:
        return json.loads(text)  # takes NaN
    except ValueError:
        return _python_literal(text)


def _python_literal(text: str) -> Any:
    """pandas writes a column of dictionaries in this way."""
    if len(text) > _LONGEST_LITERAL:
        raise ValueError("too long")
    try:
        with warnings.catch_warnings(action="ignore"):  # they would quote the text
            return ast.literal_eval(text)
    except (SyntaxError, TypeError, MemoryError):
        raise ValueError("no literal") from None
