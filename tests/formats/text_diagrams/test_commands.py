"""Text diagrams in the other commands, and in the service."""

import shutil

import pytest

import umlrel
from tests.formats.text_diagrams.support import PAY, fenced, figures, puml, source
from tests.support import SAMPLES, close
from umlrel.service import Limits, jobs
from umlrel.service.choosing import choose_model
from umlrel.service.fields import ANNOTATION_FIELDS
from umlrel.service.forms import File, as_form

CHECKOUT = 0.999 * (0.3 + 0.7 * 0.99 * 0.999)


def test_the_samples():
    (result,) = umlrel.analyze(SAMPLES / "checkout.puml").results
    assert result.reliability.lower == close(CHECKOUT)
    app, routes = 0.9995, 0.999
    results = umlrel.analyze(SAMPLES / "delivery.md").results
    assert [result.reliability.lower for result in results] == close(
        [app * (routes * app) ** 2, app * (0.8 + 0.2 * routes * app)]
    )


@pytest.mark.parametrize("suffix", ["yaml", "csv"])
def test_init_writes_names_that_fit(run, tmp_path, suffix):
    document, values = tmp_path / "a.md", tmp_path / f"values.{suffix}"
    twins = ['participant "S" as a', 'participant "S" as b', "opt ok", "a -> b", "end"]
    chart = fenced("flowchart LR", "A[Scan] --> B[Scan]")
    document.write_text(fenced(*twins, language="plantuml") * 2 + fenced(*PAY) + chart)
    assert "--flowcharts" in run("init", document, "-o", values, "--flowcharts").output
    assert run("analyze", document, "-p", values, "--flowcharts").exit_code == 0


def test_compare_report_and_the_rest(run, tmp_path):
    before = shutil.copy(SAMPLES / "checkout.puml", tmp_path / "before.puml")
    after = tmp_path / "after.puml"
    after.write_text(before.read_text().replace("0.99\n", "0.995\n"))
    compared = run("compare", before, after)
    assert (compared.exit_code, "Bank" in compared.stdout) == (0, True)

    page = tmp_path / "report.html"
    assert run("report", SAMPLES / "delivery.md", "-o", page).exit_code == 0
    assert "Track a parcel" in page.read_text("utf-8")
    assert "PlantUML" in run("inspect", before).stdout
    assert "Bank" in run("sensitivity", before).stdout


def test_an_estimate_becomes_the_sidecar_of_a_document(run, tmp_path):
    cast = ["actor User", "participant storefront as Web front", "participant I as Search index"]
    search = ["User->>storefront: search", "opt not cached", "storefront->>I: query", "end"]
    document = tmp_path / "shop.md"
    document.write_text("# Search\n" + fenced("sequenceDiagram", *cast, *search))
    traces = SAMPLES / "traces" / "shop.otlp.jsonl.gz"
    run("estimate", traces, "--model", document, "-o", tmp_path / "shop.umlrel.yaml")
    (result,) = umlrel.analyze(document).results
    # Of the 1,376 searches in the traces, 0.2% fail.
    assert result.mean.lower == pytest.approx(0.998, abs=0.002)
    assert result.assumptions == 0


def test_a_resource_keeps_what_is_broken_and_in_doubt():
    text = "# Bad\n" + fenced("sequenceDiagram", "A->>B: x", "end")
    text += "# Good\n" + fenced(*PAY, "loop retry 3 times", "U->>U: wait", "end")
    direct = umlrel.analyze(source("a.md", text))
    copied = umlrel.analyze(umlrel.read(source("a.md", text)))
    assert (figures(copied), copied.diagnostics) == ({"Good": 0.9}, direct.diagnostics)


SHOP = (SAMPLES / "shop.uml").read_bytes()
SKETCH = puml("A -> B").encode()


@pytest.mark.parametrize(
    ("files", "model"),
    [
        ({"shop.uml": SHOP, "README.md": b"Words", "docs/a.puml": SKETCH}, "shop.uml"),
        ({"README.md": fenced("pie").encode(), "a.puml": SKETCH}, "a.puml"),
        ({"a.adoc": b"plantuml::parts/b.puml[]", "parts/b.puml": SKETCH}, "a.adoc"),
        ({"a.puml": puml("!include b.puml").encode(), "b.puml": b"A -> B"}, "a.puml"),
        ({"a.puml": SKETCH, "b.puml": SKETCH}, None),
        ({"shop.uml": SHOP, "a.md": fenced(*PAY).encode()}, None),
    ],
)
def test_the_model_of_an_upload(files, model):
    if model:
        assert choose_model(files, []).path == model
    else:
        with pytest.raises(umlrel.UmlrelError, match="could be any of"):
            choose_model(files, [])


def test_the_service_takes_the_options():
    chart = ("model", File("a.mmd", b"flowchart LR\nA --> B\n"))
    options = {"flowcharts": "true", "caption": "true", "default_reliability": "0.5"}
    form = as_form([chart, *options.items()], ANNOTATION_FIELDS)
    assert b"Reliability 0.250000" in jobs.perform(jobs.annotate, form, Limits()).body
