"""Finds the plugins that are installed, and asks the loaders which of them reads a file."""

from umlrel.plugins.listing import Plugin, installed
from umlrel.plugins.loading import (
    combined,
    confidence,
    loader_for,
    loaders,
    main_files,
    named_after,
    sidecars,
)

__all__ = [
    "Plugin",
    "combined",
    "confidence",
    "installed",
    "loader_for",
    "loaders",
    "main_files",
    "named_after",
    "sidecars",
]
