"""YAML as a tree of texts with line numbers.

Scalars stay text, so `No` is a name and 0.999999999999999 keeps every digit.
"""

from __future__ import annotations

import copy
from collections.abc import Collection, Iterator
from itertools import chain, pairwise
from typing import Any

from umlrel.model.diagnostics import Location, UmlrelError, error, listing, suggestion
from umlrel.model.sources import Source
from umlrel.model.values.decimal_commas import cuts_a_number, regrouped
from umlrel.model.values.vsl_text import VslError
from umlrel.parameters.text_files import CONFLICT_MARKERS, decode_text, merge_conflict

MAX_NODES = 2_000_000
MAX_DEPTH = 100

_NULL = "tag:yaml.org,2002:null"
_MERGE = "tag:yaml.org,2002:merge"


class YamlNode:
    """A scalar, list or mapping, read through accessors that refuse the wrong shape."""

    def __init__(self, node: Any, file: str, what: str) -> None:
        self._node = node
        #: Names the node in messages.
        self.what = what
        line = column = 1
        if node is not None:  # an empty file has no node
            line += node.start_mark.line
            column += node.start_mark.column
        self.location = Location(file, line)
        self.column = column

    def _child(self, node: Any, what: str) -> YamlNode:
        return YamlNode(node, self.location.file, what)

    @property
    def empty(self) -> bool:
        return self._node is None or self._node.tag == _NULL

    @property
    def is_mapping(self) -> bool:
        return not self.empty and self._node.id == "mapping"

    @property
    def is_list(self) -> bool:
        return not self.empty and self._node.id == "sequence"

    def refuse(self, problem: str, hint: str, code: str = "yaml-shape") -> UmlrelError:
        return error(code, f"{self.what} {problem}", self.location, hint)

    def unreadable(self, problem: VslError) -> UmlrelError:
        return self.refuse(f"cannot be read: {problem}", problem.hint, "value-unreadable")

    def text(self) -> str:
        if self._node is None or self._node.id != "scalar":
            hint = "put quotes around a name that has : , [ or { in it"
            raise self.refuse("must be a single value", hint)
        return str(self._node.value).strip()

    def items(self) -> list[YamlNode]:
        if self.empty:
            return []
        if not self.is_list:
            hint = "start each item with '- ', or write [first, second]"
            raise self.refuse("must be a list", hint)
        return [self._child(item, f"an item of {self.what}") for item in self._node.value]

    def one_or_more(self) -> list[YamlNode]:
        """The items of a list, or else the node itself."""
        if self.is_list:
            return self.items()
        return [self]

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
            raise self.unreadable(problem) from None
        first = items[0]
        return [self._child(_with_text(first._node, text), first.what) for text in texts]

    def some_items(self) -> list[YamlNode]:
        items = self.items()
        if not items:
            raise self.refuse("is empty", "list at least one item")
        return items

    def ends(self, fields: dict[str, YamlNode]) -> tuple[tuple[str, ...], bool]:
        """Take `from` and `to`, or `between`, out of this node's fields.

        Gives the two names, and whether they are joined both ways.
        """
        ends = [fields.pop(key) for key in ("from", "to") if key in fields]
        both_ways = "between" in fields
        mixed = both_ways and bool(ends)
        if both_ways:
            ends = fields.pop("between").items()
        if mixed or len(ends) != 2:
            hint = "write {from: A, to: B, ...}, or {between: [A, B], ...}"
            raise self.refuse("needs two ends", hint)
        return tuple(end.text() for end in ends), both_ways

    def pairs(self) -> Iterator[tuple[YamlNode, YamlNode]]:
        """The keys and values of a mapping, those merged in with `<<` included."""
        if self.empty:
            return
        if not self.is_mapping:
            hint = "write 'name: value', with a space after the colon"
            raise self.refuse("must be a mapping", hint)
        seen: dict[str, YamlNode] = {}
        merged: list[YamlNode] = []
        for raw_key, raw_value in _with_decimal_commas(self._node.value):
            key = self._child(raw_key, f"a name in {self.what}")
            name = key.text()
            value = self._child(raw_value, f"'{name}'")
            if raw_key.tag == _MERGE:
                merged += value.one_or_more()
                continue
            if name in seen:
                message = f"'{name}' is given twice, first on line {seen[name].location.line}"
                raise error("duplicate-name", message, key.location, "keep one")
            seen[name] = key
            yield key, value
        for mapping in merged:
            for key, value in mapping.pairs():
                if key.text() not in seen:
                    seen[key.text()] = key
                    yield key, value

    def fields(
        self, allowed: Collection[str], required: Collection[str] = ()
    ) -> dict[str, YamlNode]:
        """The mapping's filled-in values, by keys that must be among `allowed`."""
        found = {}
        for key, value in self.pairs():
            name = key.text()
            if name not in allowed:
                hint = suggestion(name, allowed)
                if name.isdecimal():
                    hint = "write decimals with a point: inside { } and [ ] a comma separates items"
                message = f"'{name}' is not a key of {self.what}"
                raise error("unknown-key", message, key.location, hint)
            if not value.empty:
                found[name] = value
        if missing := [key for key in required if key not in found]:
            raise self.refuse(f"lacks '{missing[0]}'", f"it needs {listing(required)}")
        return found

    def check_version(self, supported: int) -> None:
        """Call this first on a file: a later format may have keys unknown to this release."""
        known = [str(version) for version in range(1, supported + 1)]
        for key, value in self.pairs():
            if key.text() != "format_version" or value.empty:
                continue
            if value.text() not in known:
                problem = f"is {value.text()}, but this release reads versions up to {supported}"
                raise value.refuse(problem, "upgrade umlrel", "format-version")


def _with_decimal_commas(pairs: list[Any]) -> list[Any]:
    """Join `{a: 0,99}` again, which YAML reads as `a: 0` and a key `99` without a value."""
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
    """The root of a file. `what` names the file in messages."""
    text = decode_text(source).replace("\xa0", " ")  # text pasted from a page has no-break spaces
    for number, line in enumerate(text.splitlines(), 1):
        if line.startswith(CONFLICT_MARKERS):
            raise merge_conflict(Location(source.path, number))
    root = _compose(text, source)
    if root is not None:
        _measure(root, {}, 0, source)
    return YamlNode(root, source.path, what)


def _compose(text: str, source: Source) -> Any:
    # Slow to import, and a run without YAML does not need it.
    from ruamel.yaml import YAML
    from ruamel.yaml.error import YAMLError

    try:
        return YAML(typ="safe", pure=True).compose(text)
    except YAMLError as problem:
        mark = getattr(problem, "problem_mark", None)
        line = mark.line + 1 if mark else 1
        cause = getattr(problem, "problem", None) or str(problem).splitlines()[0]
        hint = (
            "indent with spaces, not tabs, "
            "and put quotes around names that hold : # ? or start with a symbol"
        )
        location = Location(source.path, line)
        raise error("yaml-malformed", f"not valid YAML: {cause}", location, hint) from None
    except RecursionError:
        raise _too_large(source) from None


def _measure(node: Any, sizes: dict[int, int], depth: int, source: Source) -> int:
    """The size of a node with its aliases written out. Refuses a file beyond the limits."""
    if node.id == "scalar":
        return 1
    if id(node) in sizes:
        return sizes[id(node)]
    if depth > MAX_DEPTH:
        raise _too_large(source)
    children = node.value
    if node.id == "mapping":
        children = chain.from_iterable(node.value)
    size = 1 + sum(_measure(child, sizes, depth + 1, source) for child in children)
    if size > MAX_NODES:
        raise _too_large(source)
    sizes[id(node)] = size
    return size


def _too_large(source: Source) -> UmlrelError:
    message = (
        "with its aliases written out, "
        f"the file nests over {MAX_DEPTH} deep or has over {MAX_NODES:,} items"
    )
    hint = "look for an alias that contains itself, or aliases of aliases"
    return error("limit-yaml", message, Location(source.path, 1), hint)
