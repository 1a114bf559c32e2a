"""The reliability of a software architecture, straight from its model.

The names are those of `umlrel.api.public`. They are imported at first use, so that a command
loads only what it needs.
"""

from importlib import import_module
from importlib.util import find_spec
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
    return name.isidentifier() and find_spec(f"umlrel.{name}") is not None
