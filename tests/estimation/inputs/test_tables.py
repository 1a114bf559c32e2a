"""Flat tables in CSV, JSON and Parquet."""

import csv
import gzip
import json

import pyarrow
import pytest

from tests.estimation.inputs.support import (
    START,
    TRACE,
    key_values,
    lines,
    numbers,
    parquet,
    read,
    refusal,
    row,
    table,
)
from tests.support import ROOT
from umlrel.estimation import inputs
from umlrel.estimation.spans import Facts, Span

ID = f"{1:016x}"
ALL = list(range(1, 201))
every_format = pytest.mark.parametrize("encode", [table, lines, parquet])


def one(encode=table, columns=None, **cells):
    cells = {heading: cell for heading, cell in row(**cells).items() if cell is not None}
    (span,) = read(encode([cells]), **(columns or {})).spans
    return span


EXPORTS = {
    "clickhouse": {
        "Timestamp": "2023-11-14 22:13:20.000000000",
        "TraceId": TRACE,
        "SpanId": ID,
        "ParentSpanId": "",
        "SpanName": "GET",
        "SpanKind": "SPAN_KIND_SERVER",
        "ServiceName": "shop",
        "SpanAttributes": "{'note':'it\\'s','http.route':'/cart'}",
        "Duration": "2000000",
        "StatusCode": "STATUS_CODE_ERROR",
        "Links.TraceId": "[]",
    },
    "data prepper": {
        "traceId": TRACE,
        "spanId": ID,
        "parentSpanId": "",
        "name": "GET",
        "kind": "SPAN_KIND_SERVER",
        "startTime": "2023-11-14T22:13:20Z",
        "durationInNanos": 2_000_000,
        "resource.attributes.service@name": "shop",
        "span.attributes.http@route": "/cart",
        "traceGroupFields.statusCode": 0,
        "status.code": 2,
    },
    "events": {
        "time": "2023-11-14T23:13:20+01:00",
        "trace.trace_id": TRACE.upper(),
        "trace.span_id": f"0x{ID}",
        "trace.parent_id": "null",
        "name": "GET",
        "span.kind": "server",
        "service.name": "shop",
        "duration_ms": 2.0,
        "http.route": "/cart",
        "error": True,
    },
    "pods": {
        "TraceID": TRACE,
        "SpanID": ID,
        "ParentID": "root",
        "PodName": "shop-579b9bff58-t2dbm",
        "OperationName": "GET",
        "time": "22:13",
        "StartTimeUnixNano": START,
        "EndTimeUnixNano": START + 2_000_000,
        "tags": json.dumps(key_values({"span.kind": "server", "http.route": "/cart"})),
        "success": "False",
    },
}


@every_format
@pytest.mark.parametrize("name", EXPORTS)
def test_known_exports(name, encode):
    result = read(encode([EXPORTS[name]]))
    facts = Facts("shop", "GET /cart", "server", "failed", True)
    assert (result.spans, result.codes) == (
        [Span(TRACE, ID, "", START, START + 2_000_000, facts)],
        [],
    )


@pytest.mark.parametrize(
    ("encode", "attributes"),
    [
        (table, '{"http.status_code": 500, "x": NaN}'),
        (table, "{'http.status_code': 500, 'x': None}"),
        (table, "{\\'http.status_code\\':\\'500\\'}"),
        (table, '{"http": {"response": {"status_code": "500"}}}'),
        (lines, {"http": {"status_code": 500}}),
        (lines, [{"key": "http.status_code", "type": "int64", "value": 500}]),
        (parquet, {"http": {"status_code": 500}}),
        (parquet, [{"key": "http.status_code", "value": {"s": None, "i": 500}}]),
    ],
)
def test_the_forms_of_attributes(encode, attributes):
    assert one(encode, attributes=attributes).facts.outcome == "failed"
    assert one(encode, {"attributes": "extra"}, extra=attributes).facts.outcome == "failed"


@every_format
def test_named_columns_overrule_known_ones(encode):
    cells = {"T": TRACE, "S": ID, "P": "", "who": "stock", "service": "x", "name": "a", "time_s": 1}
    cells.update(status="shipped", kind="LLM", bad="yes", took=3)
    columns = {"trace": "T", "span": "s", "parent": "P", "service": "who", "error": "bad"}
    result = read(encode([cells]), **columns, kind="", duration_us="took")
    facts = Facts("stock", "a", "unknown", "failed", True)
    assert (result.spans, result.codes) == ([Span(TRACE, ID, "", 10**9, 10**9 + 3000, facts)], [])


def test_the_manual_lists_every_field():
    page = (ROOT / "docs" / "trace-formats.md").read_text("utf-8")
    assert [field for field in inputs.COLUMNS if f"`{field}`" not in page] == []


def test_every_field_can_be_named():
    for field in inputs.COLUMNS:
        cells = [{**row(), "x": ""}]
        if field not in ("trace", "span"):
            assert len(read(table(cells), **{field: "x"}).spans) == 1


@pytest.mark.parametrize(
    ("columns", "dropped", "said"),
    [
        ({"servce": "service"}, None, "did you mean 'service'"),
        ({"status": "nme"}, None, "did you mean 'name'"),
        ({}, "parent_id", "--column parent="),
        ({}, "service", "--column service="),
    ],
)
def test_missing_columns(columns, dropped, said):
    cells = row()
    cells.pop(dropped, None)
    problem = refusal(table([cells]), **columns)
    assert (problem.code, said in problem.hint) == ("data-column", True)


def test_json_rows_may_leave_things_out():
    result = read(lines([row(), row(2, error=True)]), peer="absent")
    assert [facts.outcome for facts in result.facts] == ["blank", "failed"]
    assert result.codes == ["data-column"]


@pytest.mark.parametrize(
    ("cells", "outcome"),
    [
        ({}, "unknown"),
        ({"status": ""}, "blank"),
        ({"http.status_code": "NaN"}, "blank"),
        ({"attributes": "{}"}, "blank"),
        ({"status": "Unset"}, "ok"),
        ({"status": "StatusCode.ERROR"}, "failed"),
        ({"status": '{"code": 2}'}, "failed"),
        ({"status_code": "2.0"}, "failed"),
        ({"status_code": "1"}, "ok"),
        ({"status_code": "503"}, "failed"),
        ({"status": "UNAVAILABLE"}, "failed"),
        ({"status": "error", "status_code": "404"}, "rejected"),
        ({"status": "", "http_status_code": "200"}, "ok"),
        ({"status": "ok", "error": "1"}, "failed"),
        ({"success": "TRUE"}, "ok"),
        ({"grpc_code": "14"}, "failed"),
        ({"tags": '{"error": "timeout"}'}, "failed"),
    ],
)
def test_outcomes(cells, outcome):
    assert one(**cells).facts.outcome == outcome


def test_what_is_doubtful_about_a_status_is_told():
    assert read(table([row(status=1)])).codes == ["status-number"]
    assert read(table([row(status=1)]), error="status").facts[0].outcome == "failed"
    assert read(table([row(attributes="{}")])).codes == ["data-column"]


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("status", "ok", "SECRET"),
        ("status", "ok", "14"),
        ("status", "ok", "true"),
        ("status", "ok", "unknown"),
        ("error", "0", "SECRET"),
        ("http.status_code", "200", "SECRET"),
        ("kind", "server", "SECRET"),
        ("attributes", "{}", "{SECRET"),
        ("start", "1", "01/02/2024 10:00"),
        ("end", "1", "2024-13-01T00:00:00Z"),
        ("duration_ms", "1", "SECRET"),
        ("span_id", "1", "1.23E+15"),
    ],
)
@every_format
def test_an_unreadable_cell(heading, good, bad, encode):
    problem = refusal(encode([row(**{heading: good}), row(**{heading: bad})]))
    assert (problem.code, f"'{heading}'" in problem.message) == ("data-malformed", True)
    assert "SECRET" not in str(problem)
    assert problem.location.line == {table: 3, lines: 2, parquet: None}[encode]
    assert problem.message.startswith("row 2: ") == (encode is parquet)


@pytest.mark.parametrize(
    ("heading", "value"),
    [
        ("start", "1700000000.25"),
        ("start", "1700000000,25"),
        ("start", "1700000000250"),
        ("start", "1700000000250000"),
        ("start", "1.70000000025e18"),
        ("start", "2023-11-14 22:13:20.25 +0000 UTC"),
        ("start", "2023-11-14T17:13:20.250-05:00"),
    ],
)
def test_times(heading, value):
    assert one(**{heading: value}).start == START + 250_000_000


def test_a_heading_overrules_the_magnitude():
    assert one(start=None, startTimeMillis=15).start == 15_000_000


def test_a_spreadsheets_serial_date_is_no_silent_guess():
    assert read(table([row(start=45306.4)])).codes == ["time-unit"]


@pytest.mark.parametrize(
    ("cells", "codes"),
    [
        ({"Duration (s)": "0.0015"}, []),
        ({"durationMicros": 1500}, []),
        ({"duration": "1.5ms"}, []),
        ({"duration": "00:00:00.0015"}, []),
        ({"duration": 1500, "start": START // 1000}, ["time-unit"]),
        ({"duration": 1.5, "start": "2023-11-14T22:13:20Z"}, ["time-unit"]),
    ],
)
def test_durations(cells, codes):
    result = read(table([row(**cells)]))
    assert (result.spans[0].end, result.codes) == (START + 1_500_000, codes)


@pytest.mark.parametrize(
    ("pod", "service"),
    [
        ("ts-order-service-6f6cfc45b-h5m2n", "ts-order-service"),
        ("agent-x7k2p", "agent"),
        ("redis-cache-0", "redis-cache"),
        ("payments-store", "payments-store"),
    ],
)
def test_services_from_pods(pod, service):
    assert one(service=None, pod=pod).facts.service == service


def test_other_ids_links_and_weights():
    span = one(trace_id="Request-A", span_id="12", parent_id="11.0")
    assert (span.trace, span.id, span.parent) == ("Request-A", "12", "11")
    assert one(links='[{"spanId": "1"}]').facts.is_detached
    assert one(trace_state="ot=th:8").facts.weight == 2


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_delimiters_and_encodings(delimiter, codec):
    text = table([row(service="café, ;|bar")], delimiter)
    assert read(text.encode(codec)).facts[0].service == "café, ;|bar"


def test_what_people_leave_around_a_table():
    text = "sep=,\nTraces, by name\n\n" + table([row(1)]) + ",,,,,\n\n" + table([row(2)])
    result = read(text.replace(",", ", "))
    assert (numbers(result), result.codes) == ([1, 2], [])


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_quoted_line_breaks_across_pieces(quoting, small_pieces):
    rows = [row(number, note='a "b",\n"\n,c', status="ok") for number in ALL]
    result = read(table(rows, quoting=quoting))
    assert numbers(result) == ALL
    assert max(piece.size for piece in result.pieces) <= small_pieces
    rows[150]["status"] = "perhaps"
    assert refusal(table(rows, quoting=quoting)).location.line == 2 + 3 * 150


def test_a_quote_inside_a_cell_opens_nothing(small_pieces):
    text = table([row(number, note="5in disk") for number in ALL]).replace("5in", '5"', 1)
    result = read(text)
    assert (numbers(result), len(result.pieces) > 2) == (ALL, True)


def test_a_long_cell():
    assert numbers(read(table([row(note="x" * 300_000)]))) == [1]


@pytest.mark.parametrize("lost", [3, 9, 14, 60])
def test_a_cut_off_last_row(lost):
    result = read(table([row(number, note="a,\nb", status="error") for number in (1, 2)])[:-lost])
    (warning,) = result.diagnostics
    assert (numbers(result), warning.code, warning.location.line) == ([1], "data-cut-off", 4)


def test_a_last_row_needs_no_line_break():
    assert read(table([row()]).rstrip()).codes == []


@pytest.mark.parametrize("ending", ["", "\n"])
@pytest.mark.parametrize("damage", ["work,extra", '"work', "work\n"])
def test_a_damaged_row(damage, ending):
    text = table([row(number) for number in range(1, 5)]).replace("work", damage, 1)
    problem = refusal(text.rstrip() + ending)
    assert (problem.code, problem.location.line) == ("data-malformed", 2)


def test_a_quote_that_never_closes(small_messages):
    text = table([row(number) for number in range(1, 1000)]).replace("work", '"work', 1)
    assert refusal(text).code == "limit-message"


def test_a_bulk_file_and_a_row_with_a_wrappers_key():
    assert numbers(read(lines([{"index": {"_id": "1"}}, row(data=[{"a": 1}])]))) == [1]


def test_the_types_of_parquet():
    columns = {
        "trace_id": [bytes.fromhex(TRACE)],
        "span_id": [ID.encode()],
        "parent_id": pyarrow.array([None], pyarrow.binary()),
        "name": pyarrow.array(["work"]).dictionary_encode(),
        "resource": [{"service.name": "shop"}],
        "start": pyarrow.array([5], pyarrow.timestamp("ms")),
        "duration": pyarrow.array([7], pyarrow.duration("us")),
        "status": [{"code": 2, "message": "down"}],
        "attributes": pyarrow.array([[("span.kind", "client")]], pyarrow.map_("str", "str")),
    }
    facts = Facts("shop", "work", "client", "failed", True)
    expected = [Span(TRACE, ID, "", 5_000_000, 5_007_000, facts)]
    assert read(parquet(pyarrow.table(columns))).spans == expected


def test_parquet_comes_in_batches(small_pieces):
    rows = [row(number, status="ok") for number in range(1, 2001)]
    result = read(gzip.compress(parquet(rows, row_group_size=700)))
    assert (numbers(result), len(result.pieces) > 3) == (list(range(1, 2001)), True)
    rows[1500]["status"] = "perhaps"
    assert refusal(parquet(rows)).message.startswith("row 1,501: ")
