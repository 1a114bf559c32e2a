"""Builds small inputs, and reads them as the command does."""

import base64
import csv
import io
import json
import pickle
from typing import NamedTuple

import pyarrow.parquet
import pytest
from google.protobuf.json_format import ParseDict
from opentelemetry.proto.trace.v1.trace_pb2 import TracesData

from umlrel.estimation import inputs
from umlrel.model.diagnostics import Log, UmlrelError
from umlrel.model.sources import Source

TRACE = "0af7651916cd43dd8448eb211c80319c"
START = 1_700_000_000_000_000_000
KINDS = {"internal": 1, "server": 2, "client": 3, "producer": 4, "consumer": 5}


class Read(NamedTuple):
    spans: list
    tests: list
    diagnostics: list
    pieces: list

    @property
    def codes(self):
        return [diagnostic.code for diagnostic in self.diagnostics]

    @property
    def facts(self):
        return [span.facts for span in self.spans]


def read_paths(paths, columns=None):
    log = Log()
    spans, tests, pieces = [], [], []
    for file in inputs.find_files(paths, log):
        for piece in inputs.split(file, columns or {}, log, lambda count: None):
            decoded = inputs.decode(pickle.loads(pickle.dumps(piece)))
            spans += decoded.spans
            tests += decoded.tests
            log.extend(decoded.diagnostics)
            pieces.append(piece)
    return Read(spans, tests, list(log), pieces)


def as_bytes(content):
    if isinstance(content, dict | list):
        content = json.dumps(content)
    return content.encode() if isinstance(content, str) else content


def read(content, **columns):
    return read_paths([Source("data", {"data": as_bytes(content)})], columns)


def refusal(content, **columns):
    with pytest.raises(UmlrelError) as raised:
        read(content, **columns)
    (diagnostic,) = raised.value.diagnostics
    assert diagnostic.hint
    return diagnostic


def lines(documents):
    return "".join(json.dumps(document) + "\n" for document in documents)


def key_values(attributes):
    types = {str: "stringValue", int: "intValue", float: "doubleValue", bool: "boolValue"}
    return [{"key": key, "value": {types[type(value)]: value}} for key, value in attributes.items()]


def otlp_span(number=1, name="work", kind="server", attributes=None, **fields):
    return {
        "traceId": TRACE,
        "spanId": f"{number:016x}",
        "name": name,
        "kind": KINDS[kind],
        "startTimeUnixNano": str(START + number),
        "endTimeUnixNano": str(START + number + 500),
        "attributes": key_values(attributes or {}),
        **fields,
    }


def otlp_resource(spans, service="shop"):
    return {
        "resource": {"attributes": key_values({"service.name": service})},
        "scopeSpans": [{"scope": {"name": "test"}, "spans": spans}],
    }


def otlp(*spans, service="shop"):
    return {"resourceSpans": [otlp_resource(list(spans), service)]}


def facts_of(name="work", kind="server", attributes=None, **fields):
    (facts,) = read(otlp(otlp_span(1, name, kind, attributes, **fields))).facts
    return facts


def numbers(result):
    return [int(span.id, 16) for span in result.spans]


def protobuf(*resources):
    """OTLP's JSON as a message. Protobuf's own parser wants the ids in base64."""
    resources = json.loads(json.dumps(resources))
    for resource in resources:
        for span in resource["scopeSpans"][0]["spans"]:
            for key in {"traceId", "spanId", "parentSpanId"} & span.keys():
                span[key] = base64.b64encode(bytes.fromhex(span[key])).decode()
    return ParseDict({"resourceSpans": resources}, TracesData()).SerializeToString()


def prefixed(*messages):
    return b"".join(len(message).to_bytes(4) + message for message in messages)


def jaeger_span(number=1, tags=None, references=(), **fields):
    return {
        "traceID": TRACE,
        "spanID": f"{number:016x}",
        "operationName": "work",
        "references": list(references),
        "startTime": START // 1000,
        "duration": 7,
        "tags": [{"key": key, "value": value} for key, value in (tags or {}).items()],
        "processID": "p1",
        **fields,
    }


def jaeger_trace(*spans):
    return {"traceID": TRACE, "spans": list(spans), "processes": {"p1": {"serviceName": "shop"}}}


def zipkin_span(number=1, **fields):
    return {
        "traceId": TRACE,
        "id": f"{number:016x}",
        "name": "work",
        "timestamp": START // 1000,
        "duration": 7,
        "localEndpoint": {"serviceName": "shop"},
        **fields,
    }


def row(number=1, **cells):
    return {
        "trace_id": TRACE,
        "span_id": f"{number:016x}",
        "parent_id": "",
        "service": "shop",
        "name": "work",
        "start": START,
        **cells,
    }


def table(rows, delimiter=",", **options):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), delimiter=delimiter, **options)
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def parquet(rows, **options):
    sink = io.BytesIO()
    content = pyarrow.Table.from_pylist(rows) if isinstance(rows, list) else rows
    pyarrow.parquet.write_table(content, sink, **options)
    return sink.getvalue()
