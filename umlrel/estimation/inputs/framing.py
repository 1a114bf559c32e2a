"""Reads messages that each follow their length, as the collector's file exporter writes them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from umlrel.estimation.inputs import compression, limits, protobuf_wire
from umlrel.estimation.inputs.pieces import BadRecordError
from umlrel.estimation.inputs.reading import HEAD_BYTES, Reading, Stream

_PREFIX_BYTES = 4
_EMPTY_MESSAGE = bytes(_PREFIX_BYTES)


class Message(NamedTuple):
    data: bytes
    #: Where it is in its file, in words.
    place: str


def is_prefixed(head: bytes) -> bool:
    start = 0
    while head.startswith(_EMPTY_MESSAGE, start):
        start += _PREFIX_BYTES
    content = head[start + _PREFIX_BYTES :]
    if content.startswith(compression.ZSTD_MAGIC):
        return True
    if not content or head[start] in b"\t\n\r" or 32 <= head[start] < 127:
        return False  # text, or protobuf with no prefix
    return content.startswith(b'{"resource') or protobuf_wire.is_message(content)


def messages(stream: Stream, reading: Reading) -> Iterator[Message]:
    """The messages that are not empty, each unpacked if it is compressed on its own."""
    unpacker = None
    for message in _stored_messages(stream, reading):
        if message.data.startswith(compression.ZSTD_MAGIC):
            unpacker = unpacker or compression.Unpacker(compression.zstd(), reading)
            message = Message(_unpacked(message, unpacker, reading), message.place)
        if message.data:
            yield message


def _stored_messages(stream: Stream, reading: Reading) -> Iterator[Message]:
    for number in count(1):
        # A crash may leave a long run of zeros, which reads as empty messages.
        while stream.peek(_PREFIX_BYTES) == _EMPTY_MESSAGE:
            ahead = stream.peek(HEAD_BYTES)
            zeros = len(ahead) - len(ahead.lstrip(b"\0"))
            stream.read(zeros - zeros % _PREFIX_BYTES)
        place = f"message {number:,}, at byte {stream.position:,}"
        prefix = stream.read(_PREFIX_BYTES)
        if not prefix:
            return
        length = int.from_bytes(prefix)
        if length > limits.MAX_MESSAGE_BYTES:
            raise limits.too_large(f"{place}, by the length before it,", reading.at())
        message = Message(stream.read(length), place)
        if len(prefix) < _PREFIX_BYTES or len(message.data) < length:
            _drop_last(message, number, reading)
            return
        yield message


def _drop_last(message: Message, number: int, reading: Reading) -> None:
    if _holds_further_messages(message.data):
        problem = BadRecordError("the length before it is wrong")
        raise problem.at(reading.at(), message.place)
    if number == 1:
        raise reading.cut_short("in its first message")
    reading.warn_cut_off(f"{message.place},")


def _holds_further_messages(data: bytes) -> bool:
    """A damaged length looks like an early end, but would cost all that follows it."""
    if data.startswith(b"{"):
        return b"\0" in data.rstrip(b"\0")
    if data.startswith(compression.ZSTD_MAGIC):
        return compression.ZSTD_MAGIC in data[1:]
    return not protobuf_wire.could_start_message(data.rstrip(b"\0"))


def _unpacked(message: Message, unpacker: compression.Unpacker, reading: Reading) -> bytes:
    was_cut_off = reading.is_cut_off
    data = Stream(unpacker.chunks(Stream([message.data]))).read(limits.MAX_MESSAGE_BYTES + 1)
    if len(data) > limits.MAX_MESSAGE_BYTES:
        raise limits.too_large(f"{message.place},", reading.at())
    if reading.is_cut_off and not was_cut_off:
        raise BadRecordError("its zstd data ends too early").at(reading.at(), message.place)
    return data
