"""The reliability of a software architecture, straight from its model.

The names are those of `umlrel.api.public`. They are imported at first use, so that a command
loads only what it needs.
"""

import sys
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import TYPE_CHECKING, Any

from umlrel.model.version import VERSION

__version__ = VERSION

if TYPE_CHECKING:
    from umlrel.api.public import *  # noqa: F403
else:

    def __getattr__(name: str) -> Any:
        # `from umlrel import plugins` asks here first, and must not load the whole library.
        if not _is_submodule(name):
            public = import_module("umlrel.api.public")
            if name == "__all__" or name in public.__all__:
                return getattr(public, name)
        raise AttributeError(f"module 'umlrel' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return [*__getattr__("__all__"), "__version__"]


def _is_submodule(name: str) -> bool:
    """A folder of data, such as the installed `metamodels`, can be imported but has no origin."""
    spec = find_spec(f"umlrel.{name}") if name.isidentifier() else None
    return spec is not None and spec.origin is not None


class _Library(ModuleType):
    """Keeps an import of that folder, as by `importlib.resources`, from hiding the function."""

    def __setattr__(self, name: str, value: object) -> None:
        if name != "metamodels" or not isinstance(value, ModuleType):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Library
