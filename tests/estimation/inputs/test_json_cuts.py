"""Large JSON is cut into small pieces with the same spans, and errors keep their lines."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.estimation.inputs.support import (
    START,
    jaeger_span,
    jaeger_trace,
    lines,
    numbers,
    otlp,
    otlp_resource,
    otlp_span,
    read,
    refusal,
    row,
    zipkin_span,
)
from umlrel.estimation.inputs import json_cuts, limits

ALL = list(range(1, 121))
#: Whatever could mislead a scan for quotes and brackets.
TRICKY = {"note": '\\"}]},\n{"spans":[ \\', "other": "[[[{"}
SPANS = [otlp_span(number, attributes=TRICKY) for number in ALL]
ZIPKIN = [zipkin_span(number, tags=TRICKY) for number in ALL]
DOCUMENTS = {
    "one scope": otlp(*SPANS),
    "many resources": {"resourceSpans": [otlp_resource([span]) for span in SPANS]},
    "two services": {
        "result": {"resourceSpans": [otlp_resource(SPANS[:70]), otlp_resource(SPANS[70:], "b")]}
    },
    "jaeger": {"data": [jaeger_trace(jaeger_span(n, TRICKY)) for n in ALL], "errors": None},
    "zipkin": ZIPKIN,
    "zipkin's traces": [ZIPKIN[:50], ZIPKIN[50:51], ZIPKIN[51:]],
    "rows": [row(number, **TRICKY) for number in ALL],
    "search": {"took": 1, "hits": {"hits": [{"_source": row(n, **TRICKY)} for n in ALL]}},
}


@pytest.mark.parametrize("indent", [None, 0, 2])
@pytest.mark.parametrize("name", DOCUMENTS)
def test_one_large_document(name, indent, monkeypatch):
    text = json.dumps(DOCUMENTS[name], indent=indent)
    whole = read(text)
    monkeypatch.setattr(limits, "PIECE_BYTES", 4_200)
    monkeypatch.setattr(json_cuts, "_SCAN_BYTES", 333)
    cut = read(text)
    assert (numbers(whole), len(whole.pieces), cut.codes) == (ALL, 1, [])
    assert cut.spans == whole.spans
    assert max(piece.size for piece in cut.pieces) < 2 * 4_200


@pytest.mark.parametrize("separator", ["", " ", "\n", "\r\n", "\n\n", "\r", "\n\ufeff"])
def test_many_documents(separator, small_pieces):
    result = read(separator.join(json.dumps(otlp(span)) for span in SPANS))
    assert (numbers(result), result.codes) == (ALL, [])
    assert max(piece.size for piece in result.pieces) < 2 * small_pieces


def test_a_resource_that_is_named_after_its_spans_is_kept_whole(small_pieces):
    resource = dict(reversed(otlp_resource(SPANS).items()))
    result = read({"resourceSpans": [resource]})
    assert [facts.service for facts in result.facts] == ["shop"] * len(ALL)


@settings(max_examples=60, deadline=None)
@given(st.sampled_from([None, 2]), st.floats(0.01, 0.99), st.sampled_from(["", "\n", "\0\0\0"]))
def test_a_cut_off_last_document_costs_only_itself(indent, share, ending):
    first, last = (json.dumps(otlp(span), indent=indent) for span in SPANS[:2])
    result = read(f"{first}\n{last[: int(share * len(last))]}{ending}")
    (warning,) = result.diagnostics
    assert (numbers(result), warning.code) == ([1], "data-cut-off")
    assert warning.location.line == first.count("\n") + 2


@pytest.mark.parametrize("line", [1, 60, 119])
@pytest.mark.parametrize("kept", [19, 30, 64, 200])
def test_a_cut_off_line_before_the_last_is_an_error(line, kept, small_pieces):
    texts = [json.dumps(otlp(span)) for span in SPANS]
    texts[line - 1] = texts[line - 1][:kept]
    problem = refusal("\n".join(texts) + "\n")
    assert (problem.code, problem.location.line) == ("data-malformed", line)


@pytest.mark.parametrize("name", DOCUMENTS)
def test_a_cut_off_only_document_is_an_error(name, small_pieces):
    problem = refusal(json.dumps(DOCUMENTS[name])[:-100])
    assert "cut short" in problem.message


def test_errors_deep_in_a_document_have_their_lines(small_pieces):
    text = json.dumps(otlp(*SPANS), indent=2)
    good = f'"{START + 100}"'
    line = text[: text.index(good)].count("\n") + 1
    for bad in ('"SECRET"', "SECRET"):
        problem = refusal(text.replace(good, bad))
        assert (problem.code, problem.location.line) == ("data-malformed", line)
        assert "SECRET" not in str(problem)


@pytest.mark.parametrize(
    "text",
    [
        "[" * 100_000,
        '{"resourceSpans": ' + "[" * 100_000,
        '{"resourceSpans": [], "x": ' + "[" * 100_000 + "]" * 100_000 + '}\n{"resourceSpans": []}',
    ],
    ids=range(3),
)
def test_deep_nesting(text):
    assert refusal(text).code == "limit-nesting"


def test_a_record_that_cannot_be_cut(small_messages):
    problem = refusal(lines([otlp(SPANS[0]), otlp(otlp_span(name="x" * 40_000))]))
    assert (problem.code, problem.location.line) == ("limit-message", 2)


@pytest.mark.parametrize("codec", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(codec):
    result = read(json.dumps(otlp(otlp_span(), service="café"), ensure_ascii=False).encode(codec))
    assert result.facts[0].service == "café"
    assert result.codes == (["data-encoding"] if codec == "cp1252" else [])


def test_what_lax_writers_leave_in_json():
    span = otlp_span(attributes={"ratio": float("nan"), "cut": "half an emoji \ud83d"})
    assert numbers(read(lines([otlp(span), {}, otlp(otlp_span(2))]))) == [1, 2]
