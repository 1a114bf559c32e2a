"""The sample pipeline, against the shop's checkout worked out by hand."""

import subprocess
import sys

from pyecore.resources import URI, ResourceSet

import umlrel
from tests.support import SAMPLES, close


def checkout(gateways):
    storefront, inventory, internet, shipping, mailer = 0.9995, 0.998, 0.998, 0.997, 0.996
    attempt = storefront * internet * (1 - 0.01**gateways)
    # One payment in twenty is declined, and goes back over the internet to be tried again.
    paid = attempt * 0.95 / (1 - attempt * 0.05 * internet)
    return storefront * inventory * (0.9 * paid * shipping * mailer + 0.1 * storefront)


def add_replica(model, folder):
    script = SAMPLES / "pipeline" / "add_replica.py"
    return subprocess.check_output(
        [sys.executable, script, model, "Payment gateway", folder], text=True
    )


def saved_checkout(folder):
    resources = ResourceSet()
    resources.metamodel_registry.update(umlrel.metamodels())
    (analysis,) = resources.get_resource(URI(str(folder / "model.umlrelresults"))).contents
    assert analysis.results[0].scenario == "Checkout"
    return analysis.results[0].reliability.lower


def test_each_run_adds_a_replica(tmp_path):
    shown = add_replica(SAMPLES / "shop.uml", tmp_path / "two")
    assert shown.startswith(f"Checkout: {checkout(1):.6f} -> {checkout(2):.6f}\n")
    assert saved_checkout(tmp_path / "two") == close(checkout(2))

    add_replica(tmp_path / "two" / "model.xmi", tmp_path / "three")
    assert saved_checkout(tmp_path / "three") == close(checkout(3))
