"""Cuts an OTLP message of any size into smaller ones, by walking protobuf's wire format.

A message holds resources, a resource holds scopes, and a scope holds spans. Joined messages are
again a message, so only a large resource has to be taken apart.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from umlrel.estimation.inputs import limits
from umlrel.estimation.inputs.pieces import BadRecordError
from umlrel.estimation.inputs.reading import Stream
from umlrel.model.diagnostics import Location

#: The tags of the fields 1 and 2, with a length. The first is a message's resources and a
#: resource's description; the second is a resource's scopes and a scope's spans.
_FIRST = 0x0A
_SECOND = 0x12
_SCHEMA_URL = 0x1A
_VARINT = 0
_WITH_LENGTH = 2
_FIXED_LENGTHS = {1: 8, 5: 4}
_LONGEST_VARINT = 10
_NOT_OTLP = "it is not OTLP protobuf, or it is damaged"


class _Field(NamedTuple):
    tag: int
    length: int


def is_message(head: bytes) -> bool:
    """The first tag is also a line feed, but the tag of a scope or a value is in no text."""
    if not head or head[0] != _FIRST or _SECOND not in head:
        return False
    stream = Stream([head[1:]])
    try:
        length = _varint(stream)
        return length == 0 or _varint(stream) in (_FIRST, _SECOND, _SCHEMA_URL)
    except (EOFError, BadRecordError):
        return False


def could_start_message(data: bytes) -> bool:
    stream = Stream([data])
    try:
        while (field := _next_field(stream)).tag == _FIRST:
            stream.read(field.length)
    except EOFError:
        return True
    except BadRecordError:
        pass
    return False


def smaller_messages(stream: Stream, location: Location) -> Iterator[bytes]:
    """Messages that together hold all spans of the stream. An early end is an `EOFError`."""
    while stream.peek(1):
        field = _next_field(stream)
        if field.tag != _FIRST:
            raise BadRecordError(_NOT_OTLP)
        if field.length <= limits.PIECE_BYTES:
            yield _encoded(_FIRST, _content(stream, field, location))
        else:
            yield from _cut_resource(stream, field.length, location)


def _cut_resource(stream: Stream, length: int, location: Location) -> Iterator[bytes]:
    """Each part needs the resource's description. If that comes last, the parts wait for it."""
    description = b""
    waiting: list[bytes] = []
    start = stream.position
    for field in _fields(stream, length):
        if field.tag == _SECOND:
            scopes = _cut_scope(stream, field.length, location)
        else:
            scopes = iter([b""])
            content = _content(stream, field, location)
            if field.tag == _FIRST:
                description += _encoded(_FIRST, content)
        for scope in scopes:
            waiting.append(scope)
            if description:
                yield from (_encoded(_FIRST, description + part) for part in waiting if part)
                waiting.clear()
            elif stream.position - start > limits.MAX_MESSAGE_BYTES:
                raise limits.too_large("a resource that is named after its spans", location)
    yield from (_encoded(_FIRST, part) for part in waiting if part)


def _cut_scope(stream: Stream, length: int, location: Location) -> Iterator[bytes]:
    spans = bytearray()
    for field in _fields(stream, length):
        content = _content(stream, field, location)
        if field.tag == _SECOND:
            spans += _encoded(_SECOND, content)
        if len(spans) >= limits.PIECE_BYTES:
            yield _encoded(_SECOND, bytes(spans))
            spans.clear()
    yield _encoded(_SECOND, bytes(spans))


def _fields(stream: Stream, length: int) -> Iterator[_Field]:
    """The fields in the next bytes. The caller reads the content of each."""
    end = stream.position + length
    while stream.position < end:
        field = _next_field(stream)
        if stream.position + field.length > end:
            raise BadRecordError(_NOT_OTLP)
        yield field


def _next_field(stream: Stream) -> _Field:
    tag = _varint(stream)
    wire_type = tag & 7
    if tag < 8:
        raise BadRecordError(_NOT_OTLP)
    if wire_type == _WITH_LENGTH:
        return _Field(tag, _varint(stream))
    if wire_type == _VARINT:
        _varint(stream)
        return _Field(tag, 0)
    if wire_type in _FIXED_LENGTHS:
        return _Field(tag, _FIXED_LENGTHS[wire_type])
    raise BadRecordError(_NOT_OTLP)


def _content(stream: Stream, field: _Field, location: Location) -> bytes:
    if field.length > limits.MAX_MESSAGE_BYTES:
        raise limits.too_large(f"the field at byte {stream.position:,}", location)
    content = stream.read(field.length)
    if len(content) < field.length:
        raise EOFError
    return content


def _varint(stream: Stream) -> int:
    number = 0
    for index in range(_LONGEST_VARINT):
        byte = stream.read(1)
        if not byte:
            raise EOFError
        number |= (byte[0] & 0x7F) << (7 * index)
        if byte[0] < 0x80:
            return number
    raise BadRecordError(_NOT_OTLP)


def _encoded(tag: int, content: bytes) -> bytes:
    header = [tag]
    length = len(content)
    while length >= 0x80:
        header.append(length & 0x7F | 0x80)
        length >>= 7
    return bytes([*header, length]) + content
