"""gzip and zstd: whole, cut off, damaged, and as bombs."""

import gzip
import zlib

import pytest
import zstandard

from tests.estimation.inputs.support import (
    as_bytes,
    jaeger_span,
    jaeger_trace,
    lines,
    numbers,
    otlp,
    otlp_span,
    read,
    refusal,
    row,
    table,
)
from umlrel.estimation import inputs
from umlrel.estimation.inputs import limits
from umlrel.model.diagnostics import Log
from umlrel.model.sources import Source

LINES = [as_bytes(lines([otlp(otlp_span(number))])) for number in range(1, 4)]
both = pytest.mark.parametrize("compress", [gzip.compress, zstandard.compress])


@both
def test_several_members(compress):
    result = read(b"".join(map(compress, LINES)) + bytes(512))
    assert (numbers(result), result.codes) == ([1, 2, 3], [])


def test_a_skippable_frame_of_zstd():
    assert numbers(read(b"\x50\x2a\x4d\x18\x01\0\0\0x" + zstandard.compress(LINES[0]))) == [1]


@both
def test_a_cut_off_member_costs_only_itself(compress):
    result = read(compress(LINES[0] + LINES[1]) + compress(LINES[2])[:-40])
    assert (numbers(result), result.codes) == ([1, 2], ["data-cut-off"])


def test_a_lost_checksum_costs_nothing_but_is_told():
    result = read(gzip.compress(b"".join(LINES))[:-5])
    assert (numbers(result), result.codes) == ([1, 2, 3], ["data-cut-off"])


def unfinished_gzip(data):
    packer = zlib.compressobj(wbits=31)
    return packer.compress(data) + packer.flush(zlib.Z_SYNC_FLUSH)


def test_the_cut_off_tail_of_one_document_costs_its_last_element():
    document = as_bytes({"data": [jaeger_trace(jaeger_span(number)) for number in (1, 2, 3)]})
    result = read(unfinished_gzip(document[:-30]))
    assert (numbers(result), result.codes) == ([1, 2], ["data-cut-off"])


def test_a_cut_off_row_is_dropped_even_if_it_looks_whole():
    text = table([row(1, status="ok"), row(2, status="error")])
    result = read(unfinished_gzip(text.removesuffix("error\r\n").encode()))
    assert (numbers(result), result.codes) == ([1], ["data-cut-off"])


def test_a_wrong_checksum():
    data = bytearray(gzip.compress(LINES[0]))
    data[-6] ^= 1
    assert refusal(bytes(data)).code == "archive-damaged"


@both
def test_rubbish_after_the_last_member(compress):
    assert refusal(compress(LINES[0]) + b"and some rubbish").code == "archive-damaged"


@both
def test_a_bomb_is_refused_early(compress, monkeypatch):
    monkeypatch.setattr(limits, "FREE_BYTES", 1 << 20)
    bomb = compress(LINES[0]) + compress(b" " * (8 << 20)) * 1000
    assert refusal(bomb).code == "limit-archive"


def test_one_line_repeated_is_no_bomb(monkeypatch):
    monkeypatch.setattr(limits, "FREE_BYTES", 1 << 16)
    data = LINES[0] * 50_000
    (file,) = inputs.find_files([Source("a", {"a": gzip.compress(data)})], Log())
    assert len(data) > 200 * file.size
    assert sum(piece.size for piece in inputs.split(file, {}, Log(), int)) == len(data)
