"""What is peculiar to Jaeger's and Zipkin's JSON."""

import pytest

from tests.estimation.inputs.support import (
    START,
    TRACE,
    jaeger_span,
    jaeger_trace,
    lines,
    read,
    refusal,
    zipkin_span,
)
from umlrel.estimation.spans import Facts, Span

PARENT = "00000000000000aa"


def jaeger(**fields):
    (span,) = read({"data": [jaeger_trace(jaeger_span(**fields))]}).spans
    return span


def zipkin(**fields):
    (span,) = read([zipkin_span(**fields)]).spans
    return span


def reference(kind, span=PARENT, trace=TRACE):
    return {"refType": kind, "traceID": trace, "spanID": span}


def test_both_give_the_same_span():
    tags = {"http.method": "GET", "http.url": "http://stock:80/items/7", "error": "true"}
    facts = Facts("shop", "GET /items/{id}", "client", "failed", True, "stock", "stock:80", True)
    expected = Span(TRACE, f"{1:016x}", PARENT, START, START + 7000, facts)
    assert zipkin(name="get", kind="CLIENT", parentId=PARENT.upper(), tags=tags) == expected
    tags["span.kind"] = "client"
    assert jaeger(operationName="GET", references=[reference("CHILD_OF")], tags=tags) == expected


def test_the_shapes_of_jaegers_files():
    trace = jaeger_trace(jaeger_span())
    stored = jaeger_span(process={"serviceName": "shop"}, processID=None)
    expected = read({"data": [trace]}).spans
    for content in (trace, [trace], lines([trace]), lines([stored]), [stored]):
        assert read(content).spans == expected


@pytest.mark.parametrize(
    ("tags", "outcome"),
    [
        ({"error": True}, "failed"),
        ({"error": "True"}, "failed"),
        ({"error": False}, "ok"),
        ({"error": "false"}, "ok"),
        ({"otel.status_code": "ERROR"}, "failed"),
        ({"error": True, "http.status_code": 404}, "rejected"),
    ],
)
def test_jaegers_errors(tags, outcome):
    assert jaeger(tags=tags).facts.outcome == outcome


@pytest.mark.parametrize(
    ("references", "kind", "parent", "is_detached"),
    [
        ([], "client", "", False),
        ([reference("FOLLOWS_FROM")], "server", PARENT, True),
        ([reference("FOLLOWS_FROM", "bb"), reference("CHILD_OF")], "client", PARENT, False),
        ([reference("FOLLOWS_FROM", trace="ff")], "consumer", "", True),
        ([reference("FOLLOWS_FROM", trace="ff")], "server", "", False),
        ([reference("CHILD_OF", trace=TRACE.lstrip("0"))], "server", PARENT, False),
    ],
)
def test_references(references, kind, parent, is_detached):
    span = jaeger(references=references, tags={"span.kind": kind})
    assert (span.parent, span.facts.is_detached) == (parent, is_detached)


@pytest.mark.parametrize(
    ("sampler", "parameter", "weight"),
    [
        ("probabilistic", 0.01, 100),
        ("probabilistic", "0.25", 4),
        ("probabilistic", 0, 0),
        ("probabilistic", [], 0),
        ("ratelimiting", 0.5, 0),
        ("lowerbound", 0.01, 0),
        ("const", True, 0),
    ],
)
def test_jaegers_samplers(sampler, parameter, weight):
    assert jaeger(tags={"sampler.type": sampler, "sampler.param": parameter}).facts.weight == weight


@pytest.mark.parametrize("duration", [-5, 2**64 - 5])
def test_a_clock_that_was_set_back(duration):
    assert jaeger(duration=duration).end == zipkin(duration=duration).end == START


def test_an_unknown_process():
    assert "process" in refusal(jaeger_trace(jaeger_span(processID="p2"))).message


def test_an_answer_with_errors():
    answer = {"data": [jaeger_trace(jaeger_span())], "errors": [{"msg": "trace not found"}]}
    assert read(answer).codes == ["data-partial"]


def test_zipkins_error_tag_may_be_empty():
    assert zipkin(tags={"error": ""}).facts.outcome == "failed"


def test_springs_class_of_the_http_code():
    assert zipkin(tags={"outcome": "SERVER_ERROR", "status": "503"}).facts.outcome == "failed"


def test_a_shared_span_keeps_its_clients_id():
    client = zipkin_span(kind="CLIENT", parentId=PARENT)
    server = zipkin_span(shared=True, parentId=PARENT, localEndpoint={"serviceName": "stock"})
    first, second = read([client, server]).spans
    assert (second.id, second.parent, second.facts.kind) == (first.id, PARENT, "server")


def test_zipkins_remote_service():
    remote = {"kind": "CLIENT", "remoteEndpoint": {"serviceName": "ledger"}}
    assert zipkin(**remote, tags={"db.system": "mysql"}).facts.peer == "ledger"
    assert zipkin(**remote, tags={"peer.service": "books"}).facts.peer == "books"
    facts = zipkin(kind="CLIENT", remoteEndpoint={"ipv4": "10.0.0.1", "port": 80}).facts
    assert (facts.peer, facts.address) == ("", "10.0.0.1:80")


def test_an_error_that_is_reported_late_joins_its_span():
    late = zipkin_span(timestamp=None, duration=None, name=None, tags={"error": "timeout"})
    (span,) = read([late, zipkin_span(kind="SERVER")]).spans
    assert span.facts == Facts("shop", "work", "server", "failed", True)


def test_a_span_without_a_time_starts_with_its_parent():
    parent = zipkin_span(2, timestamp=START // 1000 + 5)
    spans = read([zipkin_span(1), parent, zipkin_span(3, timestamp=None, parentId=parent["id"])])
    assert [span.start - START for span in spans.spans] == [0, 5000, 5000]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ([{"traceId": "a", "id": "b", "duration": 1, "binaryAnnotations": []}], "v1"),
        ({"spans": [{"operationName": "a", "tags": [{"key": "error", "vBool": True}]}]}, "Jaeger"),
    ],
)
def test_kindred_formats_are_not_misread_as_tables(content, cause):
    assert cause in refusal(content).message
