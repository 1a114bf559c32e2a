"""YAML as a tree of texts with line numbers.

Scalars stay text, so `No` is a name and 0.999999999999999 keeps every digit.
"""

from __future__ import annotations

import contextlib
import copy
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import Any

from umlrel.model.diagnostics import Location, UmlrelError, error, listing, suggestion
from umlrel.model.sources import Source
from umlrel.model.values.decimal_commas import cuts_a_number, regrouped
from umlrel.model.values.vsl_text import VslError

MAX_NODES = 2_000_000
MAX_DEPTH = 100


class YamlNode:
    """A scalar, list or mapping, read through accessors that refuse the wrong shape."""

    def __init__(self, node: Any, file: str, what: str) -> None:
        self._node = node
        #: Names the node in messages.
        self.what = what
        self.location = Location(file, node.start_mark.line + 1 if node else 1)
        self.column: int = node.start_mark.column + 1 if node else 1

    @property
    def empty(self) -> bool:
        return self._node is None or self._node.tag == "tag:yaml.org,2002:null"

    @property
    def is_mapping(self) -> bool:
        return not self.empty and self._node.id == "mapping"

    @property
    def is_list(self) -> bool:
        return not self.empty and self._node.id == "sequence"

    def refuse(self, problem: str, hint: str, code: str = "yaml-shape") -> UmlrelError:
        return error(code, f"{self.what} {problem}", self.location, hint)

    def text(self) -> str:
        if self._node is None or self._node.id != "scalar":
            raise self.refuse(
                "must be a single value", "put quotes around a name that has : , [ or { in it"
            )
        return str(self._node.value).strip()

    def items(self) -> list[YamlNode]:
        if self.empty:
            return []
        if not self.is_list:
            raise self.refuse(
                "must be a list", "start each item with '- ', or write [first, second]"
            )
        return [
            YamlNode(item, self.location.file, f"an item of {self.what}")
            for item in self._node.value
        ]

    def numbers(self, count: int) -> list[YamlNode]:
        """The items of a list of `count` numbers, which YAML cuts apart at their decimal commas."""
        items = self.items()
        if len(items) <= count or any(item._node.id != "scalar" for item in items):
            return items
        pieces = [items[0].text()]
        for before, item in pairwise(items):
            gap = "" if _only_a_comma_between(before._node, item._node) else " "
            pieces.append(gap + item.text())
        try:
            texts = regrouped(pieces, count)
        except VslError as problem:
            raise self.refuse(
                f"cannot be read: {problem}", problem.hint, "value-unreadable"
            ) from None
        return [
            YamlNode(_with_text(items[0]._node, text), self.location.file, items[0].what)
            for text in texts
        ]

    def some_items(self) -> list[YamlNode]:
        if not (items := self.items()):
            raise self.refuse("is empty", "list at least one item")
        return items

    def ends(self, fields: dict[str, YamlNode]) -> tuple[tuple[str, ...], bool]:
        """Takes `from` and `to`, or `between`, out of this node's fields: the two names, and whether both ways."""
        given = {key: fields.pop(key) for key in ("from", "to", "between") if key in fields}
        both_ways = "between" in given
        ends = given["between"].items() if both_ways else list(given.values())
        if len(ends) != 2 or (both_ways and len(given) > 1):
            raise self.refuse(
                "needs two ends", "write {from: A, to: B, ...}, or {between: [A, B], ...}"
            )
        return tuple(end.text() for end in ends), both_ways

    def pairs(self) -> Iterator[tuple[YamlNode, YamlNode]]:
        """The keys and values of a mapping, those merged in with `<<` included."""
        if self.empty:
            return
        if not self.is_mapping:
            raise self.refuse(
                "must be a mapping", "write 'name: value', with a space after the colon"
            )
        seen: dict[str, YamlNode] = {}
        merged: list[YamlNode] = []
        for raw_key, raw_value in _with_decimal_commas(self._node.value):
            key = YamlNode(raw_key, self.location.file, f"a name in {self.what}")
            value = YamlNode(raw_value, self.location.file, f"'{key.text()}'")
            if raw_key.tag == "tag:yaml.org,2002:merge":
                merged += value.items() if value.is_list else [value]
                continue
            if (first := seen.setdefault(key.text(), key)) is not key:
                message = f"'{key.text()}' is given twice, first on line {first.location.line}"
                raise error("duplicate-name", message, key.location, "keep one")
            yield key, value
        for mapping in merged:
            yield from (
                (key, value)
                for key, value in mapping.pairs()
                if seen.setdefault(key.text(), key) is key
            )

    def fields(
        self, allowed: Collection[str], required: Collection[str] = ()
    ) -> dict[str, YamlNode]:
        """The mapping's filled-in values, by keys that must be among `allowed`."""
        found = {}
        for key, value in self.pairs():
            if key.text() not in allowed:
                hint = suggestion(key.text(), allowed)
                if key.text().isdecimal():
                    hint = "write decimals with a point: inside { } and [ ] a comma separates items"
                raise error(
                    "unknown-key", f"'{key.text()}' is not a key of {self.what}", key.location, hint
                )
            if not value.empty:
                found[key.text()] = value
        if missing := [key for key in required if key not in found]:
            raise self.refuse(f"lacks '{missing[0]}'", f"it needs {listing(required)}")
        return found

    def check_version(self, supported: int) -> None:
        """To be called on a file first: a later format may have keys that this release does not know."""
        for key, value in self.pairs():
            if (
                key.text() == "format_version"
                and not value.empty
                and value.text() not in map(str, range(1, supported + 1))
            ):
                problem = f"is {value.text()}, but this release reads versions up to {supported}"
                raise value.refuse(problem, "upgrade umlrel", "format-version")


def _with_decimal_commas(pairs: list[Any]) -> list[Any]:
    """YAML reads `{a: 0,99}` as `a: 0` and a key `99` without a value. This joins the two again."""
    joined: list[Any] = []
    for key, value in pairs:
        if joined and value.value == "" and _is_fraction(joined[-1][1], key):
            name, whole = joined.pop()
            joined.append((name, _with_text(whole, f"{whole.value},{key.value}")))
        else:
            joined.append((key, value))
    return joined


def _is_fraction(before: Any, after: Any) -> bool:
    return _only_a_comma_between(before, after) and cuts_a_number(before.value, after.value)


def _only_a_comma_between(before: Any, after: Any) -> bool:
    plain = all(node.id == "scalar" and not node.style for node in (before, after))
    return plain and after.start_mark.index == before.end_mark.index + 1


def _with_text(scalar: Any, text: str) -> Any:
    changed = copy.copy(scalar)
    changed.value = text
    return changed


def read_yaml(source: Source, what: str) -> YamlNode:
    from ruamel.yaml import YAML
    from ruamel.yaml.error import YAMLError

    text = decode_text(source).replace("\xa0", " ")  # text pasted from a page has no-break spaces
    lines = text.splitlines()
    if conflict := next(
        (n for n, line in enumerate(lines, 1) if line.startswith(("<<<<<<< ", ">>>>>>> "))), None
    ):
        message = "the file has unresolved merge-conflict markers"
        raise error("merge-conflict", message, Location(source.path, conflict), "finish the merge")
    try:
        root = YAML(typ="safe", pure=True).compose(text)
    except YAMLError as problem:
        mark = getattr(problem, "problem_mark", None)
        cause = getattr(problem, "problem", None) or str(problem).splitlines()[0]
        hint = "indent with spaces, not tabs, and put quotes around names that hold : # ? or start with a symbol"
        raise error(
            "yaml-malformed",
            f"not valid YAML: {cause}",
            Location(source.path, mark.line + 1 if mark else 1),
            hint,
        ) from None
    except RecursionError:
        raise _too_large(source) from None
    if root is not None:
        _measure(root, {}, 0, source)
    return YamlNode(root, source.path, what)


def _measure(node: Any, sizes: dict[int, int], depth: int, source: Source) -> int:
    """The size of a node with its aliases written out."""
    if node.id == "scalar":
        return 1
    if id(node) not in sizes:
        if depth > MAX_DEPTH:
            raise _too_large(source)
        children = (
            node.value if node.id == "sequence" else [part for pair in node.value for part in pair]
        )
        sizes[id(node)] = 1 + sum(_measure(child, sizes, depth + 1, source) for child in children)
        if sizes[id(node)] > MAX_NODES:
            raise _too_large(source)
    return sizes[id(node)]


def _too_large(source: Source) -> UmlrelError:
    return error(
        "limit-yaml",
        f"with its aliases written out, the file nests over {MAX_DEPTH} deep or has over {MAX_NODES:,} items",
        Location(source.path, 1),
        "look for an alias that contains itself, or aliases of aliases",
    )


def decode_text(source: Source) -> str:
    return source.data.decode(text_codec(source)).removeprefix("\ufeff")


def text_codec(source: Source) -> str:
    """The codec of a text file that is Unicode, or else in the Western Windows code page."""
    data = source.data
    marked = [
        c
        for c in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
        if data.startswith("\ufeff".encode(c))
    ]
    if marked:
        candidates = marked[:1]
    elif b"\0" in data[:64]:
        candidates = ["utf-16-be" if data[:64:2].count(0) > data[1:64:2].count(0) else "utf-16-le"]
    else:
        # A wrong guess can only garble names, and a name that matches nothing is an error.
        candidates = ["utf-8", "cp1252"]
    for codec in candidates:
        with contextlib.suppress(UnicodeError):
            data.decode(codec)
            return codec
    raise error(
        "text-encoding",
        "the file is not text in a known encoding",
        Location(source.path, 1),
        "save it as UTF-8",
    )
