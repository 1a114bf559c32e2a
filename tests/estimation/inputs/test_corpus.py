"""Public exports give the counts that their manifest states."""

import csv
import re

import pytest

from tests.estimation.inputs.support import read_paths
from tests.support import CORPUS, needs_corpus

pytestmark = needs_corpus
TRACES = CORPUS / "traces"


def manifest(of_tests):
    if not TRACES.is_dir():
        return []
    with open(TRACES / "MANIFEST.tsv", encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    chosen = [row for row in rows if ("JUnit" in row["format"]) == of_tests]
    return [pytest.param(row, id=row["file"]) for row in chosen]


def read(name):
    return read_paths([str(TRACES / name)])


@pytest.mark.parametrize("row", manifest(of_tests=False))
def test_counts_of_spans(row):
    result = read(row["file"])
    assert len(result.spans) == int(row["spans"])
    assert len({span.trace for span in result.spans}) == int(row["traces"])
    assert len({facts.service for facts in result.facts}) == int(row["services"])
    assert result.diagnostics == []
    if row["error_spans"] == "-":
        assert {facts.outcome for facts in result.facts} == {"unknown"}
        return
    errors = [span for span in result.spans if span.facts.has_error_status]
    assert len(errors) == int(row["error_spans"])
    assert len([span for span in errors if not span.parent]) == int(row["failed_root_spans"])


@pytest.mark.parametrize(
    ("name", "failed"), [("otel-demo-cart-down.binpb.gz", 535), ("shop-dataprepper.ndjson.gz", 4)]
)
def test_roots_that_fail_by_their_http_codes(name, failed):
    outcomes = [span.facts.outcome for span in read(name).spans if not span.parent]
    assert outcomes.count("failed") == failed


def test_every_encoding_of_the_demo_gives_the_same_spans():
    spans = read("otel-demo-part.otlp.jsonl.gz").spans
    assert read("otel-demo-part.csv.gz").spans == spans
    assert read("otel-demo-part.parquet").spans == spans
    assert read("otel-demo-cart-down.binpb.gz").spans[: len(spans)] == spans


@pytest.mark.parametrize("row", manifest(of_tests=True))
def test_counts_of_tests(row):
    cases, failed, skipped, reruns = map(int, re.findall(r"\d+", row["note"])[:4])
    # The manifest counts the stand-in for a suite that never ran as a failed case.
    dead = {"go.junit.xml": 1, "jest-suite-error.junit.xml": 2}.get(row["file"], 0)
    tests = read(row["file"]).tests
    assert sum(test.skipped for test in tests) == skipped + dead
    assert sum(test.cases for test in tests) == cases - skipped - dead
    assert sum(test.attempts for test in tests) == cases - skipped - dead + reruns
    assert sum(test.failures for test in tests) == failed - dead + reruns
