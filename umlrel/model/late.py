"""Frozen records with fields that are worked out when they are first asked for.

A large model has thousands of names and places that only a message or a parameter file would need.
A subclass hides such a field of its base behind `late`, which gives way to a stored value. So
`dataclasses.replace` still works, and gives an object in which nothing is late.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import fields
from threading import RLock
from typing import Any

#: Sets an attribute of a frozen object.
store = object.__setattr__
#: Threads may share a frozen record, but not the reader whose caches its fields are made from.
_ONE_AT_A_TIME = RLock()


class _Late:
    def __init__(self, work_out: Callable[[Any], Any]) -> None:
        self._work_out = work_out

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        if instance is None:
            return self
        with _ONE_AT_A_TIME:
            value = self._work_out(instance)
        store(instance, self._name, value)
        return value


def late(work_out: Callable[[Any], Any]) -> Any:
    """As `cached_property`, which would give each object a dict of its own."""
    return _Late(work_out)


def keep_room(cls: type, names: Iterable[str]) -> None:
    """Lets the objects of a class take these attributes at any time, and stay compact.

    CPython gives a new object room for the attributes that others of its class have had. Any more
    would cost it a dict of its own, which is twice its size.
    """
    sample: object = object.__new__(cls)
    for name in names:
        store(sample, name, None)


def as_plain(record: Any) -> tuple[type, tuple[Any, ...]]:
    """A `__reduce__` by which `pickle` and `copy` make the base class, with all its fields."""
    return type(record).__bases__[0], tuple(getattr(record, field.name) for field in fields(record))
