"""The HTTP service: a thin shell over `umlrel.api`.

Workers import this package too, so the web framework is imported only when an application is made.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from umlrel.service.limits import Limits

if TYPE_CHECKING:
    from fastapi import FastAPI

__all__ = ["Limits", "create_app"]


def create_app(limits: Limits | None = None, token: str | None = None) -> FastAPI:
    """The ASGI application. Without a token, it answers only requests addressed to loopback."""
    from umlrel.service.app import build  # needs the extra 'server'

    return build(limits or Limits(), token)
