"""Text models, analysed over time."""

import json
import tempfile
from pathlib import Path

import umlrel
from umlrel.runs.run import Run


def over_time(block, components, hours=None, at=(), **sections):
    """The analysis of one scenario that is this block."""
    document = {"components": components, "scenarios": {"Run": {"block": block}}, **sections}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.yaml")
        path.write_text(json.dumps(document, indent=1))
        model = umlrel.load(path)
    options = {} if hours is None else {"mission_time": f"{hours} h"}
    return Run(options).lifetime([model], at=at)


def solved(block, components, hours=None, at=(), **sections):
    """Its one result, with no figure refused."""
    analysis = over_time(block, components, hours, at, **sections)
    assert analysis.ok, analysis.diagnostics
    return analysis.results[0]


def value(figure):
    """The one number of a figure that has no range."""
    assert figure.lower == figure.upper
    return figure.lower


def codes(found):
    return [diagnostic.code for diagnostic in found.diagnostics]
