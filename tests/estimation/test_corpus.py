"""The public traces, against their manifest and the figures of their description."""

import csv
from functools import cache

import pytest
from pytest import approx

import umlrel
from tests.support import CORPUS, needs_corpus
from tests.support.estimates import codes, component

pytestmark = needs_corpus
TRACES = CORPUS / "traces"


def manifest():
    if not TRACES.is_dir():
        return {}
    with open(TRACES / "MANIFEST.tsv", encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    return {row["file"]: row for row in rows if row["spans"] != "-"}


@cache
def estimated(name):
    return umlrel.estimate(TRACES / name)


def analysis(name):
    model = umlrel.Source("model.yaml", {"model.yaml": estimated(name).text.encode()})
    return umlrel.analyze(model, samples=2000)


@pytest.mark.parametrize("name", manifest())
def test_counts_are_those_of_the_manifest_and_the_model_can_be_analysed(name):
    row = manifest()[name]
    for figure in ("traces", "spans", "services", "error_spans", "failed_root_spans"):
        assert row[figure] in ("-", str(getattr(estimated(name).data, figure))), figure
    assert analysis(name).ok


def test_hotrod_survives_the_failures_of_redis():
    found = estimated("hotrod.jaeger.json.gz")
    assert component(found, "redis").failures == 2343
    assert found.system.predicted >= 0.99
    assert analysis("hotrod.jaeger.json.gz").system[0].mean.lower >= 0.99


def test_the_demo_fails_by_its_silent_cart():
    found = estimated("otel-demo-cart-down.binpb.gz")
    assert found.data.rootless_traces == 5079
    assert found.system.predicted == approx(0.905, abs=0.015)
    assert component(found, "cartservice").reliability.estimate == 0
    (system,) = analysis("otel-demo-cart-down.binpb.gz").system
    assert system.mean.lower == approx(0.905, abs=0.015)
    assert system.contributions[0].name == "cartservice"


def test_three_encodings_give_one_model():
    endings = ("otlp.jsonl.gz", "parquet", "csv.gz")
    assert len({estimated(f"otel-demo-part.{ending}").text for ending in endings}) == 1


def test_rejections_are_no_failures():
    assert estimated("shop-dataprepper.ndjson.gz").system.failures == 4


@pytest.mark.parametrize("name", ["trainticket-nezha.csv.gz", "online-boutique-nezha.csv.gz"])
def test_data_with_no_status_gives_structure_only(name):
    found = estimated(name)
    assert {part.reliability for part in found.components} == {None}
    assert found.system.predicted is found.system.observed is None
    assert "status-missing" in codes(found)
    assert not any(result.has_values for result in analysis(name).results)
