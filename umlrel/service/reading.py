"""Reads a request's form into memory.

Starlette's own reader spools large files to disk, and takes a body that was cut short for a whole one.
"""

from __future__ import annotations

import asyncio
from collections.abc import Sequence
from urllib.parse import parse_qsl

from python_multipart.multipart import MultipartParser, parse_options_header
from starlette.requests import ClientDisconnect, Request

from umlrel.model.diagnostics import Location, UmlrelError, error
from umlrel.service.fields import Field
from umlrel.service.forms import File, Form, Part, as_form
from umlrel.service.limits import Limits

_MAX_PARTS = 10_000


async def read_form(request: Request, fields: Sequence[Field], limits: Limits) -> Form:
    """The form and the query together. Raises `UmlrelError`."""
    if (length := request.headers.get("content-length", "")).isdecimal():
        limits.check_size(int(length))
    try:
        query = parse_qsl(
            request.scope["query_string"].decode(), keep_blank_values=True, errors="strict"
        )
        body, size = _Multipart(request.headers.get("content-type")), 0
        async with asyncio.timeout(limits.upload_timeout):
            async for chunk in request.stream():
                limits.check_size(size := size + len(chunk))
                body.parser.write(chunk)
    except UnicodeError:
        raise _malformed("a name or a text is not UTF-8") from None
    except ValueError as problem:  # the parser's errors
        raise _malformed(str(problem)) from None
    except ClientDisconnect:
        raise _malformed("it is cut short") from None
    except TimeoutError:
        message = f"the upload did not arrive within {limits.upload_timeout:g} s"
        raise error("upload-timeout", message, Location(), "send it again, or as a zip") from None
    if not body.complete:  # the part that is lost may be a parameter file
        raise _malformed("it is cut short")
    return as_form([*query, *body.parts], fields)


def _malformed(cause: str) -> UmlrelError:
    return error(
        "form-malformed",
        f"cannot read the form: {cause}",
        Location(),
        "send it as curl -F model=@FILE does",
    )


class _Multipart:
    def __init__(self, content_type: str | None) -> None:
        kind, options = parse_options_header(content_type)
        if kind != b"multipart/form-data" or not options.get(b"boundary"):
            raise _malformed("the body is not multipart/form-data")
        self.parts: list[Part] = []
        self.complete = False
        self._headers: dict[bytes, bytes] = {}
        self._name, self._value, self._data = bytearray(), bytearray(), bytearray()
        self.parser = MultipartParser(
            options[b"boundary"],
            {
                "on_header_field": lambda data, start, end: self._name.extend(data[start:end]),
                "on_header_value": lambda data, start, end: self._value.extend(data[start:end]),
                "on_header_end": self._end_header,
                "on_part_data": lambda data, start, end: self._data.extend(data[start:end]),
                "on_part_end": self._end_part,
                "on_end": self._end,
            },
        )

    def _end_header(self) -> None:
        self._headers[bytes(self._name).lower()] = bytes(self._value)
        self._name.clear()
        self._value.clear()

    def _end_part(self) -> None:
        _, options = parse_options_header(self._headers.get(b"content-disposition"))
        if b"name" not in options:
            raise _malformed("a part has no name")
        if self._headers.get(b"content-transfer-encoding", b"").lower() not in (
            b"",
            b"binary",
            b"8bit",
            b"7bit",
        ):
            raise _malformed("a part has a Content-Transfer-Encoding")
        if len(self.parts) >= _MAX_PARTS:
            raise error(
                "limit-upload",
                f"the form has more than {_MAX_PARTS:,} parts",
                Location(),
                "send a zip",
            )
        file = options.get(b"filename")
        value = self._data.decode() if file is None else File(file.decode(), bytes(self._data))
        self.parts.append((options[b"name"].decode(), value))
        self._headers.clear()
        self._data.clear()

    def _end(self) -> None:
        self.complete = True
