"""`dataclasses.dataclass`, made cheap to declare.

The standard decorator compiles six methods for each frozen class, which would be a sixth of a
small run. Most are never called. This one makes the same class, but has the standard decorator
write each method only when it is first needed.
"""

from __future__ import annotations

import dataclasses
from functools import partial
from typing import TYPE_CHECKING, Any

#: The option of `dataclasses.dataclass` that asks for each method.
_OPTION_FOR = {"__init__": "init", "__repr__": "repr", "__eq__": "eq", "__hash__": "eq"}
_NO_METHODS = dict.fromkeys(_OPTION_FOR.values(), False)
#: With any other option, the standard decorator does all the work at once.
_KNOWN_OPTIONS = {"frozen", "kw_only", *_NO_METHODS}


class _Unwritten:
    """Stands in for a method of a class, and puts the real one in its place at first use."""

    def __init__(self, cls: type, name: str) -> None:
        self._cls = cls
        self._name = name

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        cls, name = self._cls, self._name
        # An empty subclass has the same fields, and so gets the same method.
        names = {key: getattr(cls, key) for key in ("__module__", "__qualname__", "__doc__")}
        twin = type(cls.__name__, (cls,), names)
        options = {**_NO_METHODS, _OPTION_FOR[name]: True}
        dataclasses.dataclass(frozen=True, **options)(twin)
        method = vars(twin)[name]
        setattr(cls, name, method)
        return method.__get__(instance, owner)


def _declare(cls: Any = None, /, **options: bool) -> Any:
    if cls is None:
        return partial(_declare, **options)
    if not _can_wait(cls, options):
        return dataclasses.dataclass(**options)(cls)
    dataclasses.dataclass(kw_only=options.get("kw_only", False), **_NO_METHODS)(cls)
    for name, option in _OPTION_FOR.items():
        if options.get(option, True):
            setattr(cls.__dataclass_params__, option, True)
            if vars(cls).get(name) is None:
                setattr(cls, name, _Unwritten(cls, name))
    _freeze(cls)
    return cls


def _can_wait(cls: type, options: dict[str, bool]) -> bool:
    """A class with no docstring gets its signature for one, and so needs `__init__` at once."""
    is_plain = options.get("frozen", False) and options.keys() <= _KNOWN_OPTIONS
    has_dataclass_base = dataclasses.is_dataclass(cls)
    return is_plain and bool(cls.__doc__) and not has_dataclass_base


def _freeze(cls: Any) -> None:
    """As in any frozen dataclass, a plain subclass may still set attributes of its own."""

    def refuse(instance: object, name: str, change: str) -> None:
        if type(instance) is cls or name in cls.__dataclass_fields__:
            raise dataclasses.FrozenInstanceError(f"cannot {change} field {name!r}")

    def assign(self: Any, name: str, value: object) -> None:
        refuse(self, name, "assign to")
        super(cls, self).__setattr__(name, value)

    def delete(self: Any, name: str) -> None:
        refuse(self, name, "delete")
        super(cls, self).__delattr__(name)

    cls.__setattr__ = assign
    cls.__delattr__ = delete
    cls.__dataclass_params__.frozen = True


if TYPE_CHECKING:  # a type checker understands only the standard decorator
    from dataclasses import dataclass as dataclass
else:
    dataclass = _declare
