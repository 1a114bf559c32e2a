"""Finding the inputs, and what becomes of those that are none."""

import gzip
import os
import sys

import pytest
import zstandard

from tests.estimation.inputs.support import (
    as_bytes,
    lines,
    numbers,
    otlp,
    otlp_resource,
    otlp_span,
    parquet,
    protobuf,
    read,
    read_paths,
    refusal,
    row,
    table,
)
from umlrel.estimation import inputs
from umlrel.model.diagnostics import Log, UmlrelError
from umlrel.model.sources import Source


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(as_bytes(content))
    return str(path)


def test_folders_are_walked_in_order_without_hidden_files(tmp_path):
    for number, name in enumerate(["a", "b/c/x", "b/y", "c", ".hidden", ".git/z"], start=1):
        write(tmp_path / name, otlp(otlp_span(number)))
    assert numbers(read_paths([str(tmp_path)])) == [1, 2, 3, 4]


@pytest.mark.skipif(os.name == "nt", reason="needs links and pipes")
def test_loops_dead_links_and_pipes_in_a_folder_do_no_harm(tmp_path):
    write(tmp_path / "inner" / "a", otlp(otlp_span()))
    (tmp_path / "inner" / "up").symlink_to(tmp_path)
    (tmp_path / "again").symlink_to(tmp_path / "inner" / "a")
    (tmp_path / "dead").symlink_to(tmp_path / "absent")
    os.mkfifo(tmp_path / "pipe")
    assert numbers(read_paths([str(tmp_path)])) == [1]


def test_a_file_given_twice_is_read_once(tmp_path):
    path = write(tmp_path / "a", otlp(otlp_span()))
    (file,) = inputs.find_files([str(tmp_path), path, f"{tmp_path}/./a", Source(path)], Log())
    assert (file.name, file.size, file.is_named) == (path, os.path.getsize(path), True)


def test_a_folder_in_memory():
    names = ["in/b/x", "in/a", "in/.hidden", "inner", "out/a"]
    files = {name: as_bytes(otlp(otlp_span(n))) for n, name in enumerate(names, start=1)}
    assert numbers(read_paths([Source("in", files)])) == [2, 1]
    assert numbers(read_paths([Source(".", files)])) == [2, 1, 4, 5]


@pytest.mark.parametrize("content", [gzip.compress(as_bytes(otlp(otlp_span()))), parquet([row()])])
def test_standard_input(content, monkeypatch):
    reader, writer = os.pipe()
    os.write(writer, content)
    os.close(writer)
    with open(reader) as pipe:
        monkeypatch.setattr(sys, "stdin", pipe)
        assert numbers(read_paths(["-", "-"])) == [1]


@pytest.mark.parametrize("path", ["absent", "nul\0", Source("absent", {})])
def test_a_missing_file(path):
    with pytest.raises(UmlrelError) as raised:
        read_paths([path])
    assert raised.value.diagnostics[0].code == "file-unreadable"


def test_an_empty_folder(tmp_path):
    assert read_paths([str(tmp_path)]).codes == ["data-empty"]


NO_DATA = [
    ("", "data-empty"),
    (" \n", "data-empty"),
    (gzip.compress(b""), "data-empty"),
    ("[]", "data-empty"),
    ('{"data": [], "total": 0}', "data-empty"),
    ('{"resourceMetrics": []}', "data-empty"),
    ("trace_id,span_id,parent_id,service,name,start\n", "data-empty"),
    ("<testsuites/>", "data-empty"),
    ("# Notes\n\nname, status and so on\n", "data-unrecognised"),
    ('{"name": "app", // not even JSON', "data-unrecognised"),
    ('{"trace_id": "a", "span_id": "b", "message": "a log line"}', "data-unrecognised"),
    ("name,reliability\nshop,0.99\n", "data-unrecognised"),
    ("<project><testsuite/></project>", "data-unrecognised"),
    (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "data-unrecognised"),
    (b"PK\x03\x04....", "data-unrecognised"),
    (bytes(100), "data-unrecognised"),
    (parquet([{"name": "shop"}]), "data-unrecognised"),
]


@pytest.mark.parametrize(("content", "code"), NO_DATA, ids=range(len(NO_DATA)))
def test_what_is_no_data_is_an_error_only_if_it_was_named(content, code, tmp_path):
    assert refusal(content).code == code
    path = write(tmp_path / "a", content)
    write(tmp_path / "b", otlp(otlp_span()))
    result = read_paths([str(tmp_path)])
    warning = result.diagnostics[-1]
    assert (warning.severity, warning.code, warning.location.file) == ("warning", code, path)
    assert numbers(result) == [1]


@pytest.mark.parametrize(
    "content",
    [
        '{"resourceSpans": [}]}',
        '{"resourceSpans": [{"resource": ',
        gzip.compress(as_bytes(otlp(otlp_span())))[:20],
        lines([otlp(otlp_span())] * 2)[30:],
        table([row(status="perhaps")]),
        parquet([row()])[:-20],
        "<testsuite><testcase>",
    ],
    ids=range(7),
)
def test_damaged_data_in_a_folder_is_still_an_error(content, tmp_path):
    write(tmp_path / "a", content)
    with pytest.raises(UmlrelError):
        read_paths([str(tmp_path)])


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(as_bytes(otlp(otlp_span()))),
        parquet([row(number) for number in range(1, 2000)]),
        b"no data\n" * 100_000,
    ],
    ids=range(3),
)
def test_progress_adds_up_to_the_stored_size(content, tmp_path, small_pieces):
    write(tmp_path / "a", content)
    (file,) = inputs.find_files([str(tmp_path)], Log())
    told = []
    list(inputs.split(file, {}, Log(), told.append))
    assert sum(told) == len(content)
    assert min(told) >= 0


@pytest.mark.parametrize(
    ("module", "content"),
    [
        ("zstandard", zstandard.compress(b"{}")),
        ("pyarrow.parquet", parquet([row()])),
        ("opentelemetry.proto.trace.v1.trace_pb2", protobuf(otlp_resource([otlp_span()]))),
    ],
    ids=range(3),
)
def test_only_binary_formats_need_the_extra(module, content, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    problem = refusal(content)
    assert (problem.code, "[traces]" in problem.hint) == ("extra-missing", True)
    assert numbers(read(otlp(otlp_span()))) == [1]
