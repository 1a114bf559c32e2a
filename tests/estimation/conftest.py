import gc

import pytest

import umlrel
from tests.support.simulated_traces import write_otlp


@pytest.fixture(autouse=True)
def no_garbage_collection():
    """Simulations make many small objects, and each collection would visit the whole test run."""
    gc.disable()
    yield
    gc.enable()


@pytest.fixture
def estimate(tmp_path):
    """Estimates from the spans of some traces, and writes `estimate.yaml`."""

    def run(traces, **options):
        data = write_otlp(tmp_path / "traces.jsonl", traces)
        return umlrel.estimate(data, tmp_path / "estimate.yaml", **options)

    return run


@pytest.fixture
def analyzed(tmp_path):
    """The mean reliabilities by scenario that `estimate.yaml` gives, with some components changed.

    It is the model, or else the parameter file of the one that is given.
    """

    def run(model=None, changed=None):
        written = tmp_path / "estimate.yaml"
        parameters = [written] if model else []
        if changed:
            parameters.append(tmp_path / "what_if.yaml")
            entries = [f"  {name}: {value}\n" for name, value in changed.items()]
            parameters[-1].write_text("components:\n" + "".join(entries))
        analysis = umlrel.analyze(model or written, parameters=parameters, samples=500)
        assert analysis.ok, analysis.diagnostics
        results = {result.scenario: result.headline.lower for result in analysis.results}
        if analysis.system:
            results["System"] = analysis.system[0].headline.lower
        return results

    return run
