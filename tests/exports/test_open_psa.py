"""Exported fault trees give the `rbd` figure: by a decision diagram, and by scram."""

import shutil
import subprocess

import pytest
from lxml import etree

from tests.support import close
from tests.support.exported import CASES, exported, top_event


def labels(name):
    root = etree.fromstring(exported(name, "open-psa", "rbd")[0].text.encode())
    return [event.findtext("label") for event in root.iter("define-basic-event")]


@pytest.mark.parametrize("name", CASES)
def test_the_top_event_has_our_probability(name):
    made, _, failure = exported(name, "open-psa", "rbd")
    assert top_event(made.text) == close(failure, 1e-9)


@pytest.mark.skipif(not shutil.which("scram"), reason="scram is not installed")
@pytest.mark.parametrize("name", CASES)
def test_scram_gives_our_probability(name, tmp_path):
    made, _, failure = exported(name, "open-psa", "rbd")
    (path := tmp_path / "tree.xml").write_text(made.text, "utf-8")
    done = subprocess.run(
        ["scram", "--bdd", "--probability", "1", "-l", "2", path], capture_output=True, timeout=60
    )
    assert done.returncode == 0, done.stderr
    (top,) = etree.fromstring(done.stdout).iter("sum-of-products")
    assert float(top.get("probability")) == close(failure, 1e-5)  # it prints six digits


def test_a_shared_component_or_host_is_one_event():
    assert labels("cooling").count("Power supply (lifetime)") == 1
    assert labels("checkout").count("Rack 1 (host)") == 1
    assert {"Storefront (#1)", "Payment gateway (undetected failure)", "Mailer is needed"} <= set(
        labels("checkout")
    )


def test_a_recovery_is_reported_as_one_event():
    assert "Payment.charge (with its recovery)" in labels("ticketing")
    assert "export-folded" in [
        diagnostic.code for diagnostic in exported("ticketing", "open-psa", "rbd")[0].diagnostics
    ]


def test_names_are_labels():
    assert 'a"b\\N \\ <i>&amp; é */ ;\\' in labels("names")
