"""The reliability of a software architecture, straight from its model."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from umlrel.model.version import VERSION

__version__ = VERSION

if TYPE_CHECKING:
    from umlrel.api.public import *  # noqa: F403
else:
    # The names are imported at first use, so that a command loads only what it needs.
    def __getattr__(name: str) -> Any:
        submodule = name.isidentifier() and find_spec(
            f"umlrel.{name}"
        )  # `from umlrel import api` asks here first
        if not submodule and name in (
            "__all__",
            *(public := import_module("umlrel.api.public")).__all__,
        ):
            return getattr(public, name)
        raise AttributeError(f"module 'umlrel' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return [*__getattr__("__all__"), "__version__"]
