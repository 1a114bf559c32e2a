"""Puts values into drawn behaviours, checks them, and records each assumption that this takes."""

from umlrel.binding.scenarios import Binder

__all__ = ["Binder"]
