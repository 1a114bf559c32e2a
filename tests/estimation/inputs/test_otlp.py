"""OTLP in JSON and protobuf, and the console exporter, partly as the real SDK writes them."""

import gzip
import io
import json

import pytest
import zstandard
from google.protobuf.json_format import MessageToJson, ParseDict
from opentelemetry import trace
from opentelemetry.exporter.otlp.proto.common.trace_encoder import encode_spans
from opentelemetry.proto.logs.v1.logs_pb2 import LogsData
from opentelemetry.proto.metrics.v1.metrics_pb2 import MetricsData
from opentelemetry.proto.trace.v1.trace_pb2 import ResourceSpans, TracesData
from opentelemetry.sdk.metrics import MeterProvider
from opentelemetry.sdk.metrics.export import InMemoryMetricReader
from opentelemetry.sdk.resources import Resource
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import ConsoleSpanExporter, SimpleSpanProcessor
from opentelemetry.sdk.trace.export.in_memory_span_exporter import InMemorySpanExporter

from tests.estimation.inputs.support import (
    START,
    TRACE,
    lines,
    numbers,
    otlp,
    otlp_resource,
    otlp_span,
    prefixed,
    protobuf,
    read,
    refusal,
)
from umlrel.estimation.spans import Facts, Span

ALL = list(range(1, 201))
RESOURCE = otlp_resource([otlp_span(number) for number in ALL])
MESSAGES = [protobuf(otlp_resource([otlp_span(number)])) for number in (1, 2, 3)]


@pytest.fixture(scope="module")
def recorded():
    """Three spans of the real SDK, and what they should be read as."""
    exporter = InMemorySpanExporter()
    provider = TracerProvider(resource=Resource({"service.name": "shop"}))
    provider.add_span_processor(SimpleSpanProcessor(exporter))
    tracer = provider.get_tracer("test")
    state = trace.TraceState([("ot", "th:c"), ("other", "x")])
    remote = trace.SpanContext(7, 8, True, trace.TraceFlags(1), state)
    context = trace.set_span_in_context(trace.NonRecordingSpan(remote))
    served = {"http.request.method": "GET", "http.route": "/cart", "http.status_code": 503}
    with tracer.start_as_current_span("GET", context, trace.SpanKind.SERVER, served):
        called = {"db.system.name": "redis", "tags": ["a", "b"]}
        with tracer.start_span("GET cart:7", None, trace.SpanKind.CLIENT, called) as call:
            call.set_status(trace.StatusCode.ERROR, "down")
    tracer.start_span("mail", links=[trace.Link(remote)], start_time=START).end(START + 1000)

    spans = exporter.get_finished_spans()
    facts = [
        Facts("shop", "GET", "client", "failed", True, peer="redis", weight=4),
        Facts("shop", "GET /cart", "server", "failed", False, weight=4),
        Facts("shop", "mail", "internal", is_detached=True),
    ]
    expected = []
    for span, its_facts in zip(spans, facts, strict=True):
        ids = f"{span.context.trace_id:032x}", f"{span.context.span_id:016x}"
        parent = f"{span.parent.span_id:016x}" if span.parent else ""
        expected.append(Span(*ids, parent, span.start_time, span.end_time, its_facts))
    return spans, expected


@pytest.mark.parametrize(
    "encode",
    [
        lambda message: message.SerializeToString(),
        lambda message: prefixed(message.SerializeToString()),
        lambda message: gzip.compress(prefixed(b"", message.SerializeToString(), b"")),
        lambda message: prefixed(zstandard.compress(message.SerializeToString())),
        lambda message: zstandard.compress(prefixed(message.SerializeToString())),
        lambda message: prefixed(zstandard.compress(MessageToJson(message).encode())),
        lambda message: prefixed(MessageToJson(message, indent=None).encode()),
        MessageToJson,
        lambda message: MessageToJson(message, preserving_proto_field_name=True),
        lambda message: MessageToJson(message, use_integers_for_enums=True, sort_keys=True),
        lambda message: MessageToJson(message, always_print_fields_with_no_presence=True),
    ],
)
def test_what_the_sdk_encodes(encode, recorded):
    spans, expected = recorded
    result = read(encode(encode_spans(spans)))
    assert (result.spans, result.codes) == (expected, [])


def printed(spans):
    out = io.StringIO()
    ConsoleSpanExporter(out=out).export(spans)
    return out.getvalue()


def test_the_console_exporter(recorded):
    spans, expected = recorded
    result = read(printed(spans))
    assert result.codes == []
    for span, other in zip(result.spans, expected, strict=True):
        assert (span.trace, span.id, span.parent) == (other.trace, other.id, other.parent)
        assert span.facts == other.facts
        # It prints microseconds.
        assert abs(span.start - other.start) <= 1000 and abs(span.end - other.end) <= 1000


def test_printed_metrics_between_printed_spans(recorded):
    reader = InMemoryMetricReader()
    MeterProvider([reader]).get_meter("test").create_counter("orders").add(1)
    metrics = reader.get_metrics_data().to_json() + "\n"
    result = read(metrics + printed(recorded[0]) + metrics)
    assert (len(result.spans), result.codes) == (3, ["signals-passed-over"])


def test_other_output_between_printed_spans(recorded):
    first = printed(recorded[0][:1])
    problem = refusal(first + "Listening on port 80\n" + first)
    assert problem.location.line == first.count("\n") + 1


@pytest.mark.parametrize(
    "document",
    [
        {"batches": [RESOURCE]},
        {"result": {"resourceSpans": [RESOURCE]}},
        {"trace": {"resourceSpans": [RESOURCE]}, "metrics": {}},
        [{"resourceSpans": [RESOURCE]}],
        json.dumps({"batches": [RESOURCE]}).replace("scopeSpans", "instrumentationLibrarySpans"),
    ],
    ids=range(5),
)
def test_wrappers(document):
    assert numbers(read(document)) == ALL


def test_ids_times_and_nulls():
    span = otlp_span(0xAB, traceId=TRACE.upper(), spanId="AB" * 8, parentSpanId="0" * 16)
    span.update(startTimeUnixNano=START + 1, endTimeUnixNano=None, status=None, attributes=None)
    facts = Facts("shop", "work", "server")
    assert read(otlp(span)).spans == [Span(TRACE, "ab" * 8, "", START + 1, START + 1, facts)]


def test_equal_facts_are_one_object():
    spans = [otlp_span(n, "GET", attributes={"url.path": f"/a/{n}?b={n}", "c": n}) for n in ALL]
    assert len(set(map(id, read(otlp(*spans)).facts))) == 1


def test_metrics_and_logs_are_passed_over_with_one_notice(small_pieces):
    others = [{"resourceMetrics": [{"scopeMetrics": []}]}, {"resourceLogs": []}] * 200
    result = read(lines([*others, otlp(otlp_span()), *others]))
    assert (numbers(result), result.codes) == ([1], ["signals-passed-over"])


def test_metrics_and_logs_in_protobuf():
    metrics = {"resourceMetrics": [{"scopeMetrics": [{"metrics": [{"name": "n", "sum": {}}]}]}]}
    logs = {"resourceLogs": [{"scopeLogs": [{"logRecords": [{"timeUnixNano": START}]}]}]}
    others = ParseDict(metrics, MetricsData()), ParseDict(logs, LogsData())
    result = read(prefixed(*(other.SerializeToString() for other in others), MESSAGES[0]))
    assert (numbers(result), result.codes) == ([1], ["signals-passed-over"])


def test_spans_without_a_service():
    result = read(otlp(otlp_span(), service=" \n"))
    assert (result.facts[0].service, result.codes) == ("unknown_service", ["service-unnamed"])


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"something": "SECRET"}, "resourceSpans"),
        ("SECRET", "expected"),
        (otlp({"name": "SECRET"}), "traceId"),
        (otlp(otlp_span(spanId="")), "spanId"),
        (otlp(otlp_span(status={"code": "SECRET"})), "status code"),
        (otlp(otlp_span(status={"code": 7})), "status code"),
        (otlp(otlp_span(status="SECRET")), "status"),
        (otlp(otlp_span(endTimeUnixNano="9" * 19)), "endTimeUnixNano"),
    ],
)
def test_a_bad_line(document, cause):
    problem = refusal(lines([otlp(otlp_span()), document, otlp(otlp_span())]))
    assert (problem.code, problem.location.line) == ("data-malformed", 2)
    assert cause in problem.message
    assert "SECRET" not in str(problem)


def with_resource_last(message):
    (resource,) = TracesData.FromString(message).resource_spans
    content = ResourceSpans(scope_spans=resource.scope_spans).SerializeToString()
    content += ResourceSpans(resource=resource.resource).SerializeToString()
    return bytes([0x0A, len(content) & 0x7F | 0x80, len(content) >> 7]) + content


@pytest.mark.parametrize("arrange", [bytes, prefixed, with_resource_last])
def test_a_large_message_is_cut(arrange, small_pieces):
    result = read(arrange(protobuf(RESOURCE)))
    assert result.spans == read({"resourceSpans": [RESOURCE]}).spans
    assert max(piece.size for piece in result.pieces) < 2 * small_pieces


@pytest.mark.parametrize("lost", [1, 50, len(MESSAGES[2]) - 1])
@pytest.mark.parametrize("data", [prefixed(*MESSAGES), b"".join(MESSAGES)], ids=["prefix", "none"])
def test_a_cut_off_last_message(data, lost):
    result = read(data[:-lost])
    assert (numbers(result), result.codes) == ([1, 2], ["data-cut-off"])


def test_a_cut_off_prefix():
    result = read(prefixed(*MESSAGES) + b"\0\0")
    assert (numbers(result), result.codes) == ([1, 2, 3], ["data-cut-off"])


@pytest.mark.parametrize("data", [prefixed(MESSAGES[0]), MESSAGES[0]], ids=["prefix", "none"])
def test_a_cut_off_only_message(data):
    assert "cut short" in refusal(data[:-5]).message


@pytest.mark.parametrize("bad", [b"\x0a\x03\x12\x7fx", protobuf(otlp_resource([{"name": "x"}]))])
def test_a_damaged_message(bad):
    problem = refusal(prefixed(MESSAGES[0], bad, MESSAGES[1]))
    assert problem.message.startswith(f"message 2, at byte {4 + len(MESSAGES[0])}: ")


@pytest.mark.parametrize("pack", [bytes, zstandard.compress])
def test_a_damaged_length_is_no_early_end(pack):
    first, second, third = map(pack, MESSAGES)
    problem = refusal(prefixed(first) + (1 << 20).to_bytes(4) + second + prefixed(third))
    assert "length" in problem.message


@pytest.mark.parametrize("before", [b"", prefixed(MESSAGES[0])], ids=["first", "second"])
def test_a_length_of_four_gigabytes(before):
    assert refusal(before + b"\xff\xff\xff\xff" + MESSAGES[1]).code == "limit-message"


def test_a_message_that_unpacks_to_too_much(small_messages):
    assert refusal(prefixed(zstandard.compress(MESSAGES[0] * 1000))).code == "limit-message"
